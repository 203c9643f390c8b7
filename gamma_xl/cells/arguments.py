"""Reading a formula's small arguments: numbers, probabilities and keywords."""

import math
import re
from collections.abc import Collection
from decimal import Decimal
from numbers import Real

from gamma_xl.cells.values import Value, error_in, is_date, show, single
from gamma_xl.core.errors import OutOfRange, Unreadable

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)


def number(name: str, value: Value) -> float:
    """A finite number, which may be stored as text."""
    if type(value) is float and math.isfinite(value):
        return value
    cell = single(name, value)
    if isinstance(cell, str) and _NUMBER.fullmatch(text := cell.strip()):
        if THOUSANDS_OR_DECIMAL.fullmatch(text):
            raise Unreadable(
                f"the comma in {name} {show(cell)} may mark thousands or decimals", "enter a number"
            )
        cell = float(text.replace(",", "."))
    if isinstance(cell, bool) or not isinstance(cell, Real | Decimal) or error_in(cell):
        raise Unreadable(f"{name} must be a number, got {show(cell)}")
    try:
        result = float(cell)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise OutOfRange(f"{name} must be a finite number, got {show(cell)}")
    return result


def positive(name: str, value: Value) -> float:
    result = number(name, value)
    if result <= 0:
        raise OutOfRange(f"{name} must be above 0, got {show(result)}")
    return result


def not_negative(name: str, value: Value) -> float:
    result = number(name, value)
    if result < 0:
        raise OutOfRange(f"{name} must be 0 or more, got {show(result)}")
    return result


def time_if_any(name: str, value: Value) -> float | None:
    """For an optional time that has no default."""
    return None if value is None else not_negative(name, value)


def whole(name: str, value: Value, least: int, most: int) -> int:
    result = number(name, value)
    if result != round(result) or not least <= result <= most:
        raise OutOfRange(f"{name} must be a whole number from {least:,} to {most:,}, got {show(result)}")
    return round(result)


def seed(value: Value) -> int:
    return whole("seed", value, 0, 2**53)


def level(name: str, value: Value) -> float:
    """A confidence or coverage: 0.95, 95 (from 50 up to 100 is per cent) or "95%"."""
    if type(value) is float and 0 < value < 1:
        return value
    cell = single(name, value)
    if isinstance(cell, str) and cell.rstrip().endswith("%") and _NUMBER.fullmatch(cell.strip()[:-1].strip()):
        result = _from_per_cent(number(name, cell.rstrip()[:-1]))
    else:
        cell = result = number(name, cell)
        if 50 <= result < 100:
            result = _from_per_cent(result)
    if not 0 < result < 1:
        raise OutOfRange(f"{name} must be between 0 and 1, got {show(cell)}")
    return result


def _from_per_cent(value: float) -> float:
    return float(Decimal(repr(value)) / 100)  # 99.9 / 100 is not the float 0.999.


def label(name: str, value: Value) -> str:
    """Text to be shown as it is, such as a unit of time. It is "" for a blank."""
    cell = single(name, value)
    if isinstance(cell, bool) or is_date(cell) or error_in(cell):
        raise Unreadable(f"{name} must be text, got {show(cell)}").within(name)
    return "" if cell is None else str(cell).strip()


def keyword(name: str, value: Value, choices: Collection[str]) -> str:
    """One of `choices`. Case and outer spaces are ignored; space, hyphen and underscore are the same."""
    cell = single(name, value)
    if isinstance(cell, str):
        word = cell if cell in choices else re.sub(r"[\s_-]+", "_", cell.strip().lower())
        if word in choices:
            return word
    raise Unreadable(f"{name} cannot be {show(cell)}", f"use {_listed(choices)}")


def keyword_if_any(name: str, value: Value, choices: Collection[str]) -> str | None:
    """For an optional keyword that has no default, as a rule because its omission asks for a table."""
    return None if value is None else keyword(name, value, choices)


def is_keyword(value: Value, *words: str) -> bool:
    """Whether the argument is one of these keywords, whatever else it might be."""
    if value is None or (type(value) is str and value.isalpha()):  # A refusal takes time to word.
        return value is not None and value.lower() in words
    try:
        return bool(keyword("", value, words))
    except Unreadable:
        return False


def _listed(choices: Collection[str]) -> str:
    """The choices in full, or factored into stems and endings where a cell could not hold them all."""
    text = ", ".join(choices)
    if len(text) <= 160:
        return text
    endings: dict[str, list[str]] = {}
    for choice in choices:
        stem, _, ending = choice.partition("_")
        if ending:
            endings.setdefault(stem, []).append(ending)
    stems = [stem for stem, own in endings.items() if len(own) > 1]
    if not stems:
        return text
    common = [ending for ending in endings[stems[0]] if all(ending in endings[stem] for stem in stems)]
    factored = {f"{stem}_{ending}" for stem in stems for ending in common}
    rest = ", ".join(choice for choice in choices if choice not in factored)
    return f"{rest}; or {', '.join(stems)} with {', '.join('_' + ending for ending in common)}"
