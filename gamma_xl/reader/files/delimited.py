"""Text files, whichever separator they use."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from gamma_xl.core.errors import Unreadable
from gamma_xl.reader.advice import Unclear, way
from gamma_xl.reader.cell.headers import ROLES, header, is_unit
from gamma_xl.reader.cell.spelling import amount, looks_like_date, quantity, rough
from gamma_xl.reader.choices import FileOptions
from gamma_xl.reader.files.aligned import is_aligned, split_aligned, without_padding
from gamma_xl.reader.table.gather import MAX_COLUMNS, check_size, gather
from gamma_xl.reader.table.grid import Grid
from gamma_xl.reader.words import UNITS, folded, words_in

MAX_TEXT_BYTES = 100 * 10**6

_LINE = re.compile(r"[^\r\n]*(?:\r{0,2}\n|\r)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_SAMPLE_LINES = 500
_NO_DELIMITER = "\x1f"


@dataclass
class Delimited:
    name: str
    text: str
    options: FileOptions
    delimiter: str = field(init=False)
    widths: list[int] = field(init=False, default_factory=list)
    """The number of fields in each row."""

    def __post_init__(self) -> None:
        breaks = self.text.count("\n") or self.text.count("\r")
        check_size(self.name, breaks + (not self.text.endswith(("\n", "\r"))))
        declared = _DECLARED.match(self.text)
        if declared:  # Its row stays, empty, so that the others keep their numbers.
            self.text = self.text[declared.end() - 1 :]
        given = self.options.delimiter
        self.delimiter = given if given is not None else declared[1] if declared else self._detect()
        if self.delimiter.strip(" "):
            check_size(self.name, cells=self.text.count(self.delimiter) + breaks)

    def grid(self) -> Grid:
        rows: Iterable[list[str]]
        if self.delimiter == " ":
            lines = [
                line.rstrip() if not self.options.skips(row) else ""
                for row, line in enumerate(self._lines(), 1)
            ]
            rows = split_aligned(list(map(self._within_limit, lines)))
        elif self.delimiter == "\t" and self._is_uneven():
            kept = ([] if self.options.skips(at) else row for at, row in enumerate(self._rows(), 1))
            rows = without_padding(list(kept))
        else:
            rows = self._rows()
        self.widths = []
        grid = gather(self.name, self._measured(rows))
        return replace(grid, delimiter=self.delimiter, widths=self.widths)

    def _is_uneven(self) -> bool:
        """Whether the first lines have empty fields or differ in length, as padding makes them."""
        lines = [line.strip("\r\n") for line in islice(self._lines(), _SAMPLE_LINES) if line.strip()]
        return len({line.count("\t") for line in lines}) > 1 or any(
            "" in line.split("\t") for line in lines[:2]
        )

    def _measured(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        for row in rows:
            self.widths.append(len(row))
            yield row

    def _lines(self) -> Iterator[str]:
        return map(re.Match.group, _LINE.finditer(self.text))

    def _rows(self) -> Iterator[list[str]]:
        reader = _reader(map(self._within_limit, self._lines()), self.delimiter)
        line = done = 0
        try:
            for row in reader:
                if reader.line_num > line + 1 and self._runs_on(row):
                    raise csv.Error
                line, done = reader.line_num, done + 1
                yield row
        except csv.Error:
            raise Unreadable(
                f"{self.name} row {done + 1}: a cell is too long, or runs on into the next rows",
                "look for a quotation mark that is not closed",
            ) from None

    def _within_limit(self, line: str) -> str:
        if len(line) > MAX_COLUMNS and self.delimiter:
            check_size(self.name, columns=line.count(self.delimiter) + 1)
        return line

    def _runs_on(self, row: list[str]) -> bool:
        """Whether a stray quotation mark has swallowed the rows after it into one cell."""
        lines = (
            line.split(self.delimiter or _NO_DELIMITER) for cell in row for line in cell.splitlines()[1:]
        )
        return any(
            len(texts) >= len(row) and any(rough(t.strip()) is not None for t in texts) for texts in lines
        )

    def _detect(self) -> str:
        numbered = enumerate(self._lines(), 1)
        kept = (line for row, line in numbered if not self.options.skips(row))
        lines = list(islice((line[:10_000].strip("\r\n") for line in kept if line.strip()), _SAMPLE_LINES))
        for delimiter in "\t;|,":
            if delimiter == "," and self._commas_are_in_numbers(lines):
                return ""
            if _splits(lines, delimiter):
                return delimiter
        widths = {len(_fields(line, ",")) for line in lines}
        if len(widths) == 1 and widths != {1} and not re.search(r"\d", lines[0]):
            return ","
        if is_aligned(lines):
            return " "
        # A heading may have a comma in it, but quoted numbers must still lose their quotes.
        return "," if any(_names_columns(_fields(line, ",")) for line in lines[:1]) else ""

    def _commas_are_in_numbers(self, lines: list[str]) -> bool:
        """Whether this is one column of numbers such as 12,5, as opposed to two columns."""
        first = next((at for at, line in enumerate(lines) if _is_one_number(line)), len(lines))
        numbers = [line.strip() for line in lines[first:] if _is_one_number(line)]
        split = [line for line in numbers if "," in line]
        if not split or 2 * len(numbers) <= len(lines) - first:
            return False
        if self.options.choices.decimal == ",":
            return True
        heading = lines[first - 1] if first else ""
        if _heads_two_columns(heading):
            return False
        endings, have_all = {line.rpartition(",")[2] for line in split}, len(split) == len(numbers)
        if _may_be_statuses(endings, have_all):
            return False
        is_ragged = not have_all or any(len(text) > 1 and text[0] == "0" for text in endings)
        if len(_fields(heading, ",")) == 1 or is_ragged:
            return True
        raise Unclear(
            f'{self.name}: "{split[0]}" may be one number or two',
            "",
            way("for decimals", decimal="comma"),
            way("for thousands", delimiter="none"),
            way("for two", delimiter="comma"),
        )


def _may_be_statuses(endings: set[str], are_on_every_line: bool) -> bool:
    """Whether what follows the commas is nothing at all, or a column of 0 and 1."""
    return endings == {""} or (are_on_every_line and endings <= {"0", "1"})


def _reader(lines: Iterator[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter or _NO_DELIMITER, skipinitialspace=True)


def _fields(line: str, delimiter: str) -> list[str]:
    return [text.strip() for text in next(_reader(iter([line]), delimiter), [])]


def _is_one_number(line: str) -> bool:
    """Whether a line is a number, perhaps with a unit, as 1,200 h is and 400,F is not."""
    numeral, words = quantity(line.strip()) or (line.strip(), "")
    return rough(numeral) is not None and (not words or (words in UNITS and not numeral.endswith(",")))


def _heads_two_columns(line: str) -> bool:
    """Whether the commas in a heading part two headers, as that in "Time, h" does not."""
    fields = _fields(line, ",")
    has_unit = len(fields) == 2 and _is_unit(fields[1]) and not _is_whole_header(fields[0])
    return len(fields) > 1 and (_names_columns(fields) or not (has_unit or ", " in line))


def _is_unit(text: str) -> bool:
    return (
        text != "S"
        and is_unit(text)
        and not text[-1].isdigit()
        and not UNITS.keys().isdisjoint(words_in(text))
    )


def _is_whole_header(text: str) -> bool:
    """Whether no unit of time can follow it, as none can follow "Lot" or "Miles"."""
    return header(text).is_label or folded(text) in UNITS.values()


def _names_columns(fields: list[str]) -> bool:
    return len({header(text).role for text in fields} & set(ROLES)) > 1


def _splits(lines: list[str], delimiter: str) -> bool:
    """Whether a delimiter sets numbers apart in at least half the lines that have any."""
    with_digits = [line for line in lines if re.search(r"\d", line)]
    rows = [_fields(line, delimiter) for line in with_digits]
    votes = Counter(len(row) > 1 for row in rows if any(rough(text) is not None for text in row))
    if with_digits and not votes[True]:  # There may be only dates, or times with their unit.
        valued = [
            row for row in rows if any(amount(text) is not None or looks_like_date(text) for text in row)
        ]
        votes += Counter(len(row) > 1 for row in valued)
    return votes[True] > 0 and votes[True] >= votes[False] and 4 * votes[True] >= min(len(rows), 4 * 3)
