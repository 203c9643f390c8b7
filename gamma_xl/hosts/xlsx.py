"""Reading what an xlsx file needs for calculation: constants, formulas, names and tables.

openpyxl cannot tell a dynamic-array formula from one of fixed size, and formualizer's own loader forgets
which cells are dates, so the sheets are read here. The stored results of formulas are never read.
"""

from __future__ import annotations

import datetime
import enum
import functools
import os
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel
from openpyxl.utils.escape import unescape

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.formats import shows_date, shows_duration
from gamma_xl.core.errors import OutOfRange
from gamma_xl.hosts.addresses import LAST_COLUMN, LAST_ROW, Area, Position, parse_area
from gamma_xl.reader.files.workbook_check import check_workbook, refusing_damage

MAX_CELLS = 6_500_000
"""Six full columns, and room for formulas."""

_EAST_ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
_LINKED_CALL = re.compile(r'"[^"]*"|\[(\d+)\]!(?=[\w.]+\()')
_TRUE = ("1", "true")


class EntryMode(enum.Enum):
    """How a formula was entered, which decides the cells that show its result."""

    PLAIN = enum.auto()
    FIXED_ARRAY = enum.auto()
    SPILLING = enum.auto()
    DATA_TABLE = enum.auto()


@dataclass(frozen=True)
class FormulaCell:
    area: Area
    text: str
    """Without the leading `=`."""
    entry: EntryMode = EntryMode.PLAIN
    shift: Position = (0, 0)
    """For a shared formula, the distance from the cell that `text` was written for."""


@dataclass(frozen=True)
class NamedTable:
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int


@dataclass
class Sheet:
    name: str
    constants: dict[Position, Any] = field(default_factory=dict)
    formulas: dict[Position, FormulaCell] = field(default_factory=dict)
    dates: dict[Position, bool] = field(default_factory=dict)
    """Cells formatted as a date or time, and whether each is a duration. `constants` has their numbers."""
    merged: list[Area] = field(default_factory=list)
    hides_rows: bool = False


@dataclass
class Book:
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)
    """Definitions by sheet (None for the whole workbook) and upper-case name."""
    tables: dict[str, NamedTable] = field(default_factory=dict)
    """By upper-case name."""
    epoch: datetime.datetime = WINDOWS_EPOCH

    @functools.cached_property
    def definitions(self) -> str:
        """Those of all the names, in upper case, to search at once."""
        return " ".join(self.names.values()).upper()

    def formulas(self) -> list[FormulaCell]:
        return [cell for sheet in self.sheets.values() for cell in sheet.formulas.values()]


def read_book(path: str | os.PathLike[str]) -> Book:
    check_workbook(path)
    with refusing_damage(path), zipfile.ZipFile(path) as archive:
        return _Reader(archive).read()


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self.book = Book()
        self.strings: list[str] = []
        self.date_styles: dict[str, bool] = {}
        self.linked: dict[str, str] = {}
        """The names of the files that formulas refer to as [1], [2] and so on."""
        self.cells_left = MAX_CELLS

    def read(self) -> Book:
        part = self._related("", "officeDocument").popitem()[1]
        root = self._root(part)
        if any(options.get("date1904") in _TRUE for options in root.iterfind("{*}workbookPr")):
            self.book.epoch = MAC_EPOCH
        for strings in self._related(part, "sharedStrings").values():
            self.strings = [_text(item) for item in self._root(strings).iterfind("{*}si")]
        for styles in self._related(part, "styles").values():
            self.date_styles = _date_styles(self._root(styles))
        targets = self._related(part, "")
        for number, link in enumerate(root.iterfind("{*}externalReferences/{*}externalReference"), 1):
            for path in self._related(targets[_relation(link)], "").values():
                self.linked[str(number)] = re.split(r"[\\/]", path)[-1].replace("'", "''")
        tabs = root.findall("{*}sheets/{*}sheet")
        for tab in tabs:
            sheet = self.book.sheets[tab.attrib["name"]] = Sheet(tab.attrib["name"])
            if relation := _relation(tab):
                self._read_sheet(sheet, targets[relation])
        for name in root.iterfind("{*}definedNames/{*}definedName"):
            local = name.get("localSheetId")
            scope = None if local is None else tabs[int(local)].attrib["name"]
            self.book.names[scope, name.attrib["name"].upper()] = self._formula_text(name) or "#REF!"
        return self.book

    def _root(self, part: str) -> Element:
        return ElementTree.fromstring(self.archive.read(self.parts[part.lower()]))

    def _related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` points to, by relationship id."""
        folder, name = posixpath.split(part)
        relations = posixpath.join(folder, "_rels", f"{name}.rels")
        if relations.lower() not in self.parts:
            return {}
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            for link in self._root(relations)
            if not kind or link.attrib["Type"].endswith(f"/{kind}")
        }

    def _read_sheet(self, sheet: Sheet, part: str) -> None:
        shared: dict[str, FormulaCell] = {}
        row = 0
        with self.archive.open(self.parts[part.lower()]) as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag.endswith("}row"):
                    row = int(element.get("r", row + 1))
                    self._read_row(sheet, row, element, shared)
                    element.clear()
                elif element.tag.endswith("}mergeCell"):
                    sheet.merged.append(_area(sheet, element))
        _forget_stored_arrays(sheet)
        for table in map(self._root, self._related(part, "table").values()):
            self.book.tables[table.attrib["displayName"].upper()] = NamedTable(
                _area(sheet, table),
                tuple(unescape(column.attrib["name"]) for column in table.iterfind(".//{*}tableColumn")),
                int(table.get("headerRowCount", 1)),
                int(table.get("totalsRowCount", 0)),
            )

    def _read_row(self, sheet: Sheet, row: int, cells: Element, shared: dict[str, FormulaCell]) -> None:
        space = cells.tag.removesuffix("row")
        sheet.hides_rows |= cells.get("hidden") in _TRUE
        column = 0
        for cell in cells.findall(space + "c"):
            name = cell.get("r")
            column = column_index_from_string(name.rstrip("0123456789")) if name else column + 1
            if not len(cell):
                continue
            if not (1 <= row <= LAST_ROW and column <= LAST_COLUMN):
                raise ValueError("a cell lies outside the sheet")
            self.cells_left -= 1
            position = row, column
            if cell.get("s", "0") in self.date_styles or cell.get("t") == "d":
                sheet.dates[position] = self.date_styles.get(cell.get("s", "0"), False)
            formula = cell.find(space + "f")
            if formula is not None and (formula.text or formula.get("t") in ("shared", "dataTable")):
                formula.text = self._formula_text(formula)
                sheet.formulas[position] = _formula(sheet, position, formula, "cm" in cell.attrib, shared)
            elif (value := self._value(cell, space)) is not None:
                sheet.constants[position] = value
        if self.cells_left < 0:
            raise OutOfRange(
                f"the workbook has more than {MAX_CELLS:,} cells",
                "copy the sheets you need to a new workbook",
            )

    def _formula_text(self, element: Element) -> str:
        """With the file's name in each call of an add-in, which tells ours from another's."""

        def named(match: re.Match[str]) -> str:
            return f"'{self.linked[match[1]]}'!" if match[1] in self.linked else match[0]

        text = (element.text or "").removeprefix("=")
        return _LINKED_CALL.sub(named, text) if self.linked else text

    def _value(self, cell: Element, space: str) -> Any:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_text, cell.findall(space + "is")))
        text = cell.findtext(space + "v")
        if not text:
            return None
        match kind:
            case "n":
                return float(text)
            case "s":
                return self.strings[int(text)]
            case "b":
                return text in _TRUE
            case "e":
                return CellError(text)
            case "d":
                return float(to_excel(from_ISO8601(text), self.book.epoch))
        return unescape(text)


def _formula(
    sheet: Sheet, position: Position, element: Element, is_dynamic: bool, shared: dict[str, FormulaCell]
) -> FormulaCell:
    text, here = element.text or "", Area.at(sheet.name, position)
    match element.get("t"):
        case "array":
            stored = _area(sheet, element) if "ref" in element.attrib else here
            area = Area.at(sheet.name, position, stored.height, stored.width)
            return FormulaCell(area, text, EntryMode.SPILLING if is_dynamic else EntryMode.FIXED_ARRAY)
        case "dataTable":
            return FormulaCell(_area(sheet, element), "TABLE()", EntryMode.DATA_TABLE)
        case "shared" if text:
            shared[element.attrib["si"]] = FormulaCell(here, text)
        case "shared":
            first = shared[element.attrib["si"]]
            return FormulaCell(
                here, first.text, shift=(here.top - first.area.top, here.left - first.area.left)
            )
    return FormulaCell(here, text)


def _forget_stored_arrays(sheet: Sheet) -> None:
    """The further cells of an array formula look like constants, but are its stored result."""
    areas = [cell.area for cell in sheet.formulas.values() if cell.area.size > 1]
    if sum(area.size for area in areas) > MAX_CELLS:
        raise OutOfRange(f"the array formulas of {sheet.name} cover more than {MAX_CELLS:,} cells")
    for area in areas:
        for position in area.positions():
            sheet.constants.pop(position, None)


def _relation(element: Element) -> str:
    return next((value for key, value in element.items() if key.endswith("}id")), "")


def _area(sheet: Sheet, element: Element) -> Area:
    area = parse_area(sheet.name, element.attrib["ref"])
    if area is None:
        raise ValueError("not a range")
    return area


def _text(item: Element) -> str:
    """Plain or rich text, without the phonetic guides of Japanese."""
    return unescape("".join(run.text or "" for run in item.findall("{*}t") + item.findall("{*}r/{*}t")))


def _date_styles(styles: Element) -> dict[str, bool]:
    """Those that show a date or time, and whether each is a duration."""
    codes = BUILTIN_FORMATS | {
        int(entry.attrib["numFmtId"]): entry.attrib["formatCode"]
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    numbers = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return {
        str(index): shows_duration(codes.get(number, ""))
        for index, number in enumerate(numbers)
        if (shows_date(codes[number]) if number in codes else number in _EAST_ASIAN_DATE_FORMATS)
    }
