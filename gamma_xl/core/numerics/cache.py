"""The core's one cache, through which the cells of a sheet share a fit, a posterior or a simulation."""

import functools
import inspect
import threading
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from gamma_xl.core.errors import NoAnswer

P = ParamSpec("P")
T = TypeVar("T")

CACHED_SAMPLES = 16
"""How many answers a function keeps unless it says otherwise: more data sets than a workbook usually has."""

MOST_BYTES = 64 << 20
"""How much data a function's answers may refer to: four tables of a million distinct times."""


class Fingerprinted:
    """An argument that may be large, which the cache knows by its digest and does not hold."""

    @property
    @abstractmethod
    def digest(self) -> bytes: ...

    @property
    @abstractmethod
    def nbytes(self) -> int: ...


class CacheInfo(NamedTuple):
    """The fields of the same names in `functools.lru_cache`."""

    hits: int
    misses: int
    currsize: int


class _Kept(NamedTuple):
    answer: Any
    refusal: NoAnswer | None
    data_bytes: dict[bytes, int]
    """The size of each `Fingerprinted` argument, by its digest. The answer may refer to these."""


class Remembered(Generic[P, T]):
    """`function`, with the outcomes for its latest `size` sets of arguments kept. See `remember`."""

    def __init__(self, function: Callable[P, T], size: int, unless: Callable[..., bool] | None) -> None:
        functools.update_wrapper(self, function)
        self._function, self._size, self._unless = function, size, unless
        self._defaults = [(p.name, p.default) for p in inspect.signature(function).parameters.values()]
        self._entries: dict[Any, _Kept] = {}
        """From the least recently used to the most."""
        self._lock = threading.Lock()
        self._hits = self._misses = 0

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> T:
        if self._unless and self._unless(*arguments, **named):
            return self._function(*arguments, **named)
        data_bytes: dict[bytes, int] = {}
        rest = (named.get(name, default) for name, default in self._defaults[len(arguments) :])
        key = _key((*arguments, *rest), data_bytes)
        entry = self._find(key)
        if entry is None:
            try:
                with np.errstate(all="ignore"):
                    entry = _Kept(self._function(*arguments, **named), None, data_bytes)
            except NoAnswer as refusal:
                entry = _Kept(None, refusal.detached(), {})
            self._keep(key, entry)
        if entry.refusal is not None:
            raise entry.refusal.detached()
        return entry.answer

    def _find(self, key: Any) -> _Kept | None:
        with self._lock:
            entry = self._entries.pop(key, None)
            if entry is None:
                self._misses += 1
            else:
                self._hits += 1
                self._entries[key] = entry
            return entry

    def _keep(self, key: Any, entry: _Kept) -> None:
        # Tables too small to fill `MOST_BYTES` even in every place are not worth the time to add up.
        is_large = sum(entry.data_bytes.values()) * self._size > MOST_BYTES
        with self._lock:
            self._entries[key] = entry
            while len(self._entries) > (1 if is_large and self._bytes_held() > MOST_BYTES else self._size):
                del self._entries[next(iter(self._entries))]

    def _bytes_held(self) -> int:
        sizes = {
            digest: size for entry in self._entries.values() for digest, size in entry.data_bytes.items()
        }
        return sum(sizes.values())

    def cache_info(self) -> CacheInfo:
        return CacheInfo(self._hits, self._misses, len(self._entries))

    def cache_clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._hits = self._misses = 0


def remember(
    size: int = CACHED_SAMPLES, unless: Callable[..., bool] | None = None
) -> Callable[[Callable[P, T]], Remembered[P, T]]:
    """Decorate a pure function of hashable arguments, to keep its latest `size` outcomes.

    - A `NoAnswer` is kept too, and raised again, since a refusal can cost more to reach than an answer.
    - Life data or a fit, alone or in a tuple, is known by its digest. The oldest answers are dropped early
      once their data exceed `MOST_BYTES`; the newest always stays.
    - An argument counts the same whether it is given by position, by name or by default.
    - Threads may share it. Two that ask the same new question at once both work it out.
    - Overflow inside the function is silent, so the function must check its own result.
    - Arguments for which `unless` is true go straight to the function, which answers sooner than a cache.
    """
    return lambda function: Remembered(function, size, unless)


def _key(values: tuple[Any, ...], data_bytes: dict[bytes, int]) -> tuple[Any, ...]:
    """`values` with a digest in place of each `Fingerprinted`, whose size is noted in `data_bytes`."""
    key = []
    for value in values:
        if isinstance(value, Fingerprinted):
            data_bytes[value.digest] = value.nbytes
            value = value.digest
        elif isinstance(value, tuple):
            value = _key(value, data_bytes)
        key.append(value)
    return tuple(key)
