"""Knowing a range again when another formula is given the same cells."""

import hashlib
import io
import pickle
from collections import deque
from typing import Any

from gamma_xl.core.numerics.cache import Fingerprinted

_MOST_BYTES = 4 << 20
"""About 100,000 rows. What is read from them takes several times as much, and more is not kept."""
_MOST_ROWS = 100_000
"""A longer range is not written out to learn its size."""
_glimpses: deque[int] = deque(maxlen=8)


def seems_repeated(value: Any) -> bool:
    """Whether a range as long, and with the same second row, came lately.

    A digest costs up to half as much as reading a clean table, so a range that comes once is spared it.
    """
    if type(value) is not list or not 1 < len(value) <= _MOST_ROWS:
        return False
    try:
        glimpse = hash((len(value), *value[1]))
    except TypeError:  # A flat list, or cells that no host sends.
        return False
    if not (is_known := glimpse in _glimpses):
        _glimpses.append(glimpse)
    return is_known


def _written(values: Any) -> bytes:
    """Empty if they cannot be written."""
    stream = io.BytesIO()
    writer = pickle.Pickler(stream)
    writer.fast = True  # Equal cells are then written alike, whether or not they are one object.
    try:
        writer.dump(values)
    except Exception:  # A Python caller's own class may raise anything.
        return b""
    return stream.getvalue()


class Arguments(Fingerprinted):
    """A range's `name`, and the `values` by which the cache knows it: 1, TRUE and "1" all differ.

    The digest is empty if the values are too large to keep, or of a kind that cannot be compared so.
    """

    def __init__(self, name: str, *values: Any) -> None:
        self.name, self.values = name, values
        is_long = any(type(value) is list and len(value) > _MOST_ROWS for value in values)
        written = b"" if is_long else _written(values)
        self._size = len(written)
        self._digest = hashlib.sha256(written).digest() if 0 < self._size <= _MOST_BYTES else b""

    @property
    def digest(self) -> bytes:
        return self._digest

    @property
    def nbytes(self) -> int:
        return self._size
