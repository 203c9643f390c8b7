"""The sheets of a workbook, as the values that it has stored.

calamine reads xlsx and ods, but gives a blank for an error, which would drop a unit or its failure without a
word. So such cells are first made text, in a copy. That cannot be done to xls, which xlrd reads.
"""

import datetime
import io
import re
import struct
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple

import python_calamine as calamine
import xlrd

from gamma_xl.reader.cell.spelling import DAY_ZERO
from gamma_xl.reader.files.ods_size import check_ods_size
from gamma_xl.reader.files.workbook_check import check_workbook, refusing_damage
from gamma_xl.reader.table.gather import check_size, gather
from gamma_xl.reader.table.grid import Grid

Mend = Callable[[bytes], bytes]
NOT_CALCULATED = b"#N/A a formula with no stored value: open the workbook, recalculate and save it"

_FAULTS = (calamine.CalamineError, xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError)
_DATES = {datetime.date, datetime.datetime}
_DAY, _SECOND = datetime.timedelta(days=1), datetime.timedelta(seconds=1)
_LEAP_DAY = 60
_NEAR_LEAP_DAY = re.compile(rb"v>((?:59|60)(?:\.\d+)?)<")
_LEAP_DAY_IN_DOUBT = "#N/A a duration that its format leaves in doubt by a day: format it as [h]:mm"
_CELL = re.compile(
    rb"<(?P<p>(?:\w+:)?)c\b(?P<head>[^>]*)(?<!/)>(?P<formula><(?P=p)f\b(?:[^>]*/>|.*?</(?P=p)f>))(?P<value>.*?)</(?P=p)c>",
    re.DOTALL,
)
_ERROR = re.compile(rb"""(<(?:\w+:)?c\b[^>]* t=["'])e(["'])""")
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:[\w-]+="[^"]*" calcext:value-type="error"')
_ODS_DURATION = re.compile(rb'(?<=office:time-value=")PT(\d{1,9})H0?(-?\d\d?)M(\d\d?\.\d+)S')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_PLACEHOLDERS = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_FAR_CELL = re.compile(rb'c r="([A-Z]{2,3}|[Q-Z])\d+"[^>]*(?<!/)>')
_DATA_RANGES = {
    "xl/workbook.xml": re.compile(
        rb'<definedName [^>]*\bname="life_data"[^>]*>\'?([^<!\']+)\'?!\$A\$(\d{1,3}):\$([A-Z]{1,2})\$'
    ),
    "content.xml": re.compile(
        rb'<table:named-range table:name="life_data" [^>]*'
        rb'range-address="\$(\w+)\.\$A\$(\d{1,3}):\.\$([A-Z]{1,2})\$'
    ),
}
_ADDRESS = re.compile(rb'c r="[A-Z]+(\d+)"')


class DataRange(NamedTuple):
    """The range named life_data in a workbook of our own. Any row above it holds the columns' roles."""

    sheet: str
    top: int
    width: int


@dataclass(frozen=True)
class Workbook:
    names: list[str]
    visible: list[str]
    rows: Callable[[str], Iterable[list[Any]]]
    path: Path
    data_range: DataRange | None = None

    def grid(self, sheet: str, name: str) -> Grid:
        with refusing_damage(self.path, *_FAULTS):
            return gather(name, self.rows(sheet))


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    kind = check_workbook(path, ("xlsx", "ods", "xls"))
    with ExitStack() as stack:
        with refusing_damage(path, *_FAULTS):
            workbook = _with_xlrd(path) if kind == "xls" else _with_calamine(path, kind, stack)
        yield workbook


def _with_xlrd(path: Path) -> Workbook:
    book = xlrd.open_workbook(path, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:  # A date is never so early as a duration, which has no epoch.
            shift = 1462 * (book.datemode and cell.value > 10_000)
            return DAY_ZERO + datetime.timedelta(seconds=round((cell.value + shift) * 86_400))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    visible = [sheet.name for sheet in book.sheets() if not sheet.visibility]
    return Workbook(
        book.sheet_names(),
        visible,
        lambda name: (list(map(value, row)) for row in book[name].get_rows()),
        path,
    )


def _with_calamine(path: Path, kind: str, stack: ExitStack) -> Workbook:
    with zipfile.ZipFile(path) as archive:
        mend = _survey_ods(path, archive) if kind == "ods" else _survey_xlsx(path, archive)
        stream = stack.enter_context(_mended(archive, mend) if mend else path.open("rb"))
        data_range = _data_range(archive)
    book = stack.enter_context(calamine.CalamineWorkbook.from_filelike(stream))
    counted = _Calendar1900(path).duration if kind == "xlsx" else lambda span: span

    def rows(name: str) -> Iterator[list[Any]]:
        sheet = book.get_sheet_by_name(name)
        if sheet.start is not None:
            margin = [None] * sheet.start[1]
            for row in sheet.iter_rows():
                has_dates = not _DATES.isdisjoint(map(type, row))
                yield margin + ([_as_meant(cell, counted) for cell in row] if has_dates else row)

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
    return Workbook([sheet.name for sheet in sheets], visible, rows, path, data_range)


def _data_range(archive: zipfile.ZipFile) -> DataRange | None:
    for part in _DATA_RANGES.keys() & archive.namelist():
        for named in filter(None, map(_DATA_RANGES[part].search, _blocks(archive, part))):
            return DataRange(named[1].decode(), int(named[2]), _column(named[3]))
    return None


def _as_meant(cell: Any, counted: Callable[[datetime.timedelta], Any]) -> Any:
    """A duration formatted as hh:mm comes as an early date."""
    if type(cell) not in _DATES or cell.year >= 1904:
        return cell
    return counted(datetime.datetime(*cell.timetuple()[:6]) - DAY_ZERO)


class _Calendar1900:
    """Excel's has a 29 February 1900, its day 60, which calamine gives as the 28th, like day 59."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def duration(self, since_day_zero: datetime.timedelta) -> datetime.timedelta | str:
        if since_day_zero.days != _LEAP_DAY:
            return since_day_zero - _DAY * (since_day_zero.days < _LEAP_DAY)
        both = since_day_zero - _DAY, since_day_zero
        stored = [each for each in both if any(abs(each - other) < _SECOND for other in self._near_leap_day)]
        return _LEAP_DAY_IN_DOUBT if len(stored) == 2 else (stored or both)[0]

    @cached_property
    def _near_leap_day(self) -> set[datetime.timedelta]:
        """Every number in the workbook that would be such a date."""
        with zipfile.ZipFile(self._path) as archive:
            blocks = (
                each for part in archive.namelist() if "sheet" in part for each in _blocks(archive, part)
            )
            return {float(days) * _DAY for block in blocks for days in _NEAR_LEAP_DAY.findall(block)}


def _survey_xlsx(path: Path, archive: zipfile.ZipFile) -> Mend | None:
    """How to mend the cells that calamine would lose, if there may be any."""
    needs_mending = is_uncalculated = has_results = False
    for part in (name for name in archive.namelist() if name.endswith(".xml")):
        if "workbook" in part:
            is_uncalculated |= any(map(_PLACEHOLDERS.search, _blocks(archive, part)))
        for block in _within_limits(path, _blocks(archive, part)) if "sheet" in part else ():
            formulas = _CELL.finditer(block) if (has_formulas := _FORMULA.search(block)) else ()
            has_results = has_results or any(_stored(cell) not in (b"", b"0") for cell in formulas)
            needs_mending |= bool(has_formulas) or b't="e"' in block or b"t='e'" in block

    def with_value(cell: re.Match[bytes]) -> bytes:
        # Some libraries store 0 for every formula, and leave the real values to the next program.
        is_placeholder = is_uncalculated and not has_results and _stored(cell) == b"0"
        if not is_placeholder and (_stored(cell) or b'"str"' in cell["head"]):
            return cell[0]
        head = re.sub(rb' [ts]="\w*"', b"", cell["head"])
        return cell.expand(rb'<\g<p>c%b t="str"><\g<p>v>%b</\g<p>v></\g<p>c>' % (head, NOT_CALCULATED))

    return (lambda block: _CELL.sub(with_value, _ERROR.sub(rb"\1str\2", block))) if needs_mending else None


def _within_limits(path: Path, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """calamine holds a sheet's whole rectangle, so one far cell could take all the memory."""
    rows = cells = last = width = 0
    for block in blocks:
        rows += block.count(b"<row ") + block.count(b"<row>")
        cells += block.count(b"<c ") + block.count(b"<c>")
        width = max([width, *map(_column, set(_FAR_CELL.findall(block)))])
        if address := _ADDRESS.match(block, max(block.rfind(b'c r="', 0, block.rfind(b"c>")), 0)):
            last = max(last, int(address[1]))
        check_size(f"a sheet of {path.name}", max(rows, last), cells=max(cells, last * width))
        yield block


def _stored(cell: re.Match[bytes]) -> bytes:
    return re.sub(rb"<[^>]*>", b"", cell["value"]).strip()


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _survey_ods(path: Path, archive: zipfile.ZipFile) -> Mend | None:
    check_ods_size(path.name, archive)
    blocks = _blocks(archive, "content.xml")
    if not any(b'value-type="error"' in block or _ODS_DURATION.search(block) for block in blocks):
        return None
    return lambda block: _ODS_DURATION.sub(_as_shown, _ODS_ERROR.sub(b'office:value-type="string"', block))


def _as_shown(duration: re.Match[bytes]) -> bytes:
    """To the millisecond, since LibreOffice may store 1195:00 as PT1195H0-1M59.999999999S."""
    hours, minutes, seconds = map(float, duration.groups())
    minutes, milliseconds = divmod(round(1000 * (3600 * hours + 60 * minutes + seconds)), 60_000)
    return b"PT%dH%02dM%06.3fS" % (*divmod(minutes, 60), milliseconds / 1000)


@contextmanager
def _mended(archive: zipfile.ZipFile, mend: Mend) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as stream:
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for part in archive.namelist():
                has_cells = part == "content.xml" or ("sheet" in part and part.endswith(".xml"))
                with copy.open(part, "w") as target:
                    target.writelines(mend(block) if has_cells else block for block in _blocks(archive, part))
        stream.seek(0)
        yield stream


def _blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that end between rows."""
    with archive.open(part) as stream:
        rest = b""
        while block := stream.read(1 << 20):
            whole, end, after = (rest + block).rpartition(b"row>")
            yield whole + end
            rest = after
        yield rest
