"""Records as a short column of text, which a host hands to a formula far sooner than a row for each.

The first cell is a title, with the fields' names and a checksum. The rest is the fields' numbers, to the last
bit, in Base64. So the column holds the data themselves, and cannot go stale as a key to a cache could.
"""

import base64
import math
import re
import zlib
from contextlib import suppress
from dataclasses import asdict, fields

import numpy as np

from gamma_xl.cells.values import Rows, Value, as_rows
from gamma_xl.core.errors import Unreadable
from gamma_xl.reader.records import Records

_TITLE = "Life data packed by GAMMA_COLUMNS"
_HEADING = re.compile(rf"{_TITLE} \((lower upper(?: counts)?(?: entry)?)\), checksum (\w+)")
_NUMBER = np.dtype("<f8")
_CELL = 252
"""Characters. Excel may cut a longer text in an array at 255."""


def pack(records: Records) -> Rows:
    columns = {name: column for name, column in asdict(records).items() if column is not None}
    names, text = (
        " ".join(columns),
        base64.b64encode(np.array([*columns.values()], _NUMBER).tobytes()).decode(),
    )
    heading = f"{_TITLE} ({names}), checksum {_checksum(names, text)}"
    return [[heading], *([text[at : at + _CELL]] for at in range(0, len(text), _CELL))]


def room_for(records: int) -> int:
    """The most cells that so many take."""
    return 1 + math.ceil(records * len(fields(Records)) * _NUMBER.itemsize * 4 / 3 / _CELL)


def unpack(value: Value) -> Records | None:
    """None for any other range."""
    match value:
        case [[str(first), *_], *_] if heading := _HEADING.fullmatch(first):
            names, checksum = heading.groups()
        case _:
            return None
    with suppress(TypeError, ValueError):
        text = "".join([cell for (cell,) in as_rows(value)[1:] if cell is not None])
        if _checksum(names, text) == checksum:
            columns = np.frombuffer(base64.b64decode(text), _NUMBER).reshape(len(names.split()), -1)
            return Records(**dict(zip(names.split(), columns, strict=True)))
    raise Unreadable(
        "the packed data are cut short or changed", "give the whole column that GAMMA_COLUMNS made"
    )


def _checksum(names: str, text: str) -> str:
    return f"{zlib.crc32(f'{names} {text}'.encode()):08x}"
