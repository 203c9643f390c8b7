"""The flags that say how a file of life data is to be read, and a refusal's advice in terms of them."""

from __future__ import annotations

import argparse
import codecs
import re
from typing import TYPE_CHECKING, Any

from gamma_xl.core.errors import OutOfRange, Unreadable
from gamma_xl.wording import LONGEST_UNIT, printable

if TYPE_CHECKING:
    from gamma_xl.reader import Reading
    from gamma_xl.reader.advice import Way
    from gamma_xl.reader.choices import FileOptions

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}
_DECIMALS = {"point": ".", "comma": ","}
_LAST_ROW = 10**9
_COLUMNS = {
    "time": 'the times; "all" if every cell is a failure time',
    "status": "the status (F, S, Left, Interval, or codes)",
    "count": "the number of units in each row",
    "lower": "the last age at which a unit was seen working",
    "upper": "the age at which it was found failed",
    "entry": "the age at which a unit was first observed",
    "inspected": "the number of units inspected once at that age; the count is those found failed",
    "system": "the repaired system that each row belongs to; the times are then its running totals",
    "start_date": "the date on which a unit went into service; ages are in --unit, days by default",
    "failure_date": "the date on which it failed, if it did",
    "removal_date": "the date on which it left service without failing",
}
_CODES = {
    "failed": "failed",
    "suspended": "still running",
    "left": "below this value, or failed by this time",
}
_PLACEHOLDERS = {"skip_rows": "ROWS", "as_of": "DATE", "sheet": "", "encoding": "NAME"}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the file",
        "A message names these when it needs them. A COLUMN is a header, a letter, a number from 1, or "
        '"none". A CODE or VALUE may be "blank".',
    )
    add = group.add_argument
    add("--sheet", help="the sheet that holds the data, by name or number")
    text = "only the rows with this value; may be repeated"
    add("--where", metavar="COLUMN=VALUE", type=_condition, action="append", default=[], help=text)
    for role, holds in _COLUMNS.items():
        add(_flag(role), metavar="COLUMN", help=holds)
    add("--as-of", metavar="DATE", help="the date up to which the records are complete, such as 2024-03-31")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year in text")
    for name, meaning in _CODES.items():
        text = f"a status that means {meaning}; may be repeated"
        add(_flag(name), metavar="CODE", action="append", default=[], help=text)
    add("--skip-rows", metavar="ROWS", type=_runs, default=(), help="rows to leave out, such as 1-3,17,40-")
    add("--all-rows", action="store_true", help="read rows that look like totals as units")
    add("--decimal", type=_decimal, metavar="{point,comma}", help="the decimal mark")
    add(
        "--delimiter",
        type=_delimiter,
        help=f"what separates columns: {', '.join(_DELIMITERS)} or a character",
    )
    add("--encoding", type=_encoding, help="the text encoding, such as utf-8 or cp1250")


def read_source(arguments: argparse.Namespace, labels: tuple[str, ...] = ()) -> Reading:
    """The life data in the command's FILE, read as its flags say. `labels` are as in `Choices`."""
    from gamma_xl.reader.advice import Refusal
    from gamma_xl.reader.files.life import read_life_file

    try:
        return read_life_file(arguments.file, _options(arguments, labels))
    except Refusal as refusal:
        if not refusal.ways:
            raise
        kind = Unreadable if isinstance(refusal, Unreadable) else OutOfRange
        error = kind(refusal.problem, ", or ".join(map(_worded, refusal.ways)))
        raise error.at(refusal.row, refusal.column).within(refusal.argument, refusal.lead) from None


def time_unit(arguments: argparse.Namespace, reading: Reading) -> str:
    """For the labels: that of --unit, or else the header's."""
    return printable(reading.unit if arguments.unit is None else arguments.unit).strip()[:LONGEST_UNIT]


def _options(arguments: argparse.Namespace, labels: tuple[str, ...]) -> FileOptions:
    from gamma_xl.cells.arguments import keyword
    from gamma_xl.reader.choices import Choices, FileOptions
    from gamma_xl.reader.table.dates import DAYS_IN
    from gamma_xl.reader.words import UNITS, folded

    named = {role: name for role in _COLUMNS if (name := getattr(arguments, f"{role}_column")) is not None}
    unit = arguments.unit if ("start_date" in named or arguments.as_of) and arguments.unit else "days"
    choices = Choices(
        columns={role: None if name.casefold() == "none" else name for role, name in named.items()},
        failed=tuple(arguments.failed_code),
        suspended=tuple(arguments.suspended_code),
        left=tuple(arguments.left_code),
        where=tuple(arguments.where),
        labels=labels,
        as_of=arguments.as_of,
        date_order=arguments.date_order,
        time_unit=keyword("--unit", UNITS.get(folded(unit.strip()), unit), DAYS_IN),
        decimal=arguments.decimal,
        all_rows=arguments.all_rows,
        all_times=named.get("time", "").casefold() == "all",
    )
    return FileOptions(choices, arguments.sheet, arguments.encoding, arguments.delimiter, arguments.skip_rows)


def _flag(setting: str) -> str:
    ending = "-column" if setting in _COLUMNS else "-code" if setting in _CODES else ""
    return f"--{setting.replace('_', '-')}{ending}"


def _worded(way: Way) -> str:
    flags = [
        _given(setting, value)
        for setting, values in way.settings.items()
        for value in (values if isinstance(values, list) else [values])
    ]
    return " ".join(filter(None, ["give" if flags else "", *flags, way.text]))


def _given(setting: str, value: Any) -> str:
    """A flag with its value, as it can be typed in any shell."""
    from gamma_xl.reader.table.column import Column

    flag = _flag(setting)
    if value is ...:
        return f"{flag} {_PLACEHOLDERS.get(setting, 'CODE' if setting in _CODES else 'COLUMN')}".strip()
    if value is True and setting not in _CODES:
        return flag
    if isinstance(value, Column):
        is_typable = re.fullmatch(r"[^\W\d][\w ./()\[\]?-]{0,40}", value.title)
        value = value.title if is_typable and value.title.casefold() not in ("none", "all") else value.number
    text = "none" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    if re.search(r'["$`\\!]', text) or not text.isprintable() or len(text) > 80:
        return f"{flag} CODE"
    quoted = text if re.fullmatch(r"[\w.-]+", text) else f'"{text}"'
    return f"{flag}{'=' if text.startswith('-') else ' '}{quoted}"


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not a column and a value, such as Supplier=Acme")
    return name.strip(), value.strip()


def _runs(text: str) -> tuple[tuple[int, int], ...]:
    runs = []
    for part in text.replace(" ", "").split(","):
        match = re.fullmatch(r"([0-9]{1,9})(-([0-9]{1,9})?)?", part)
        if not match or (match[3] and int(match[3]) < int(match[1])):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a row or a run of rows, such as 17, 1-3 or 40-"
            )
        runs.append((int(match[1]), int(match[3] or (_LAST_ROW if match[2] else match[1]))))
    return tuple(runs)


def _decimal(text: str) -> str:
    mark = _DECIMALS.get(text.casefold(), text)
    if mark not in _DECIMALS.values():
        raise argparse.ArgumentTypeError("use point or comma")
    return mark


def _delimiter(text: str) -> str:
    character = _DELIMITERS.get(text.casefold(), "\t" if text == r"\t" else text)
    if len(character) > 1 or character.isalnum() or character in ('"', "\r", "\n"):
        raise argparse.ArgumentTypeError(f"use {', '.join(_DELIMITERS)} or one character")
    return character


def _encoding(text: str) -> str:
    try:
        "a".encode(text)  # Unlike a look-up, this refuses codecs that are not for text.
    except (LookupError, UnicodeError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a text encoding; try utf-8 or cp1252") from None
    return codecs.lookup(text).name
