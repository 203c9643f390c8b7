"""From a `BookSpec` to the bytes of an xlsx file that holds live formulas and their values."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Mapping
from itertools import chain, islice
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import Rows, as_rows
from gamma_xl.workbooks.charts import native as charts
from gamma_xl.workbooks.kit import decimals, staleness, styles
from gamma_xl.workbooks.xlsx import snapshot
from gamma_xl.workbooks.xlsx.model import Block, BookSpec, Formula, SheetSpec, Style

_CREATED = datetime.datetime(2000, 1, 1)  # Fixed, so that the same book gives the same bytes.
_CURRENT_CALCULATION = 191029  # Excel recalculates on loading a file from an older calculation engine.
_CALCULATION_FEATURES = ("RD", "Single", "FV", "CNMTM", "LET_WF", "LAMBDA_WF", "ARRAYTEXT_WF")
_FEATURE_LIST = (
    '<extLst><ext uri="{{B58B0392-4F1F-4190-BB64-5DF3571DCE5F}}" '
    'xmlns:xcalcf="http://schemas.microsoft.com/office/spreadsheetml/2018/calcfeatures">'
    "<xcalcf:calcFeatures>{}</xcalcf:calcFeatures></ext></extLst>"
)
_UNTYPED_BLANK = re.compile(rb'(<c r="\w+"(?: s="\d+")?)((?: cm="1")?><f[^<]*</f><v></v>)')
_A4 = 9
_FAR = 200
"""A row and a column in which no sheet has anything."""
_FAILED = {(1, 1), (1, 2)}
"""The sizes of a result that failed: an error, or an error and its message."""


def calculated(book: BookSpec, results_of: Callable[[bytes], Mapping[str, Any]], values_only: bool) -> bytes:
    """Write the book, have it calculated, and write it again with the values.

    `results_of` gives the result of each formula in an xlsx file, by its first cell, as in `Sheet!C2`.
    """
    book = book if values_only else staleness.guarded(book)
    writer = _Writer(results_of(_Writer({}).write(book)))
    if values_only:
        book = snapshot.without_formulas(book, lambda cell: as_rows(writer.value(cell)))
    return _keeping_results(writer.write(book))


def uncalculated(book: BookSpec) -> bytes:
    """The book without its values, in half the time, for a program that has the add-in to calculate it."""
    return _Writer({}).write(staleness.guarded(book))


def _keeping_results(file: bytes) -> bytes:
    """Mend what makes Excel calculate on opening, which without the add-in would lose the stored results.

    It does so unless the file lists every feature of its calculation, and for each "" that has no type.
    """
    features = "".join(f'<xcalcf:feature name="microsoft.com:{name}"/>' for name in _CALCULATION_FEATURES)
    ending = f"{_FEATURE_LIST.format(features)}</workbook>".encode()
    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file)) as source, zipfile.ZipFile(mended, "w") as target:
        for part in source.infolist():
            content = _UNTYPED_BLANK.sub(rb'\1 t="str"\2', source.read(part))
            target.writestr(part, content.replace(b"</workbook>", ending))
    return mended.getvalue()


class _Writer:
    def __init__(self, results: Mapping[str, Any]) -> None:
        self.results = results
        self.file = io.BytesIO()
        self.workbook = Workbook(self.file, {"in_memory": True})
        self.formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def write(self, book: BookSpec) -> bytes:
        self.workbook.set_properties({"title": book.title, "author": "gamma_xl", "created": _CREATED})
        # Without the add-in, recalculating on load would turn the stored values into #NAME?.
        self.workbook.set_calc_mode("auto", calc_id=_CURRENT_CALCULATION)
        self.workbook.calc_on_load = not self.results
        self.workbook.set_size(1400, 900)
        for described in book.sheets:
            sheet = decimals.evened(described, self.value)
            worksheet = self.workbook.add_worksheet(sheet.name)
            self._set_up(worksheet, sheet)
            self._fill(worksheet, sheet)
            self._decorate(worksheet, sheet)
        self.workbook.close()
        return self.file.getvalue()

    def _format(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self.formats:
            self.formats[key] = self.workbook.add_format(style)
        return self.formats[key]

    def _set_up(self, worksheet: Worksheet, sheet: SheetSpec) -> None:
        for column, width in enumerate(sheet.widths):
            style = sheet.column_styles.get(column)
            worksheet.set_column_pixels(column, column, width, style and self._format(style))
        worksheet.hide_gridlines(2)
        worksheet.set_paper(_A4)
        worksheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
        worksheet.set_footer("&L&8&F: &A&R&8Page &P of &N")
        worksheet.fit_to_pages(1, 1 if sheet.is_one_page and not sheet.page_breaks else 0)
        worksheet.set_h_pagebreaks(sheet.page_breaks)
        if not sheet.is_printed:  # The format has no switch for this, but an empty page is left out.
            worksheet.print_area(_FAR, _FAR, _FAR, _FAR)
        if sheet.is_locked:
            worksheet.protect()
        heights = sheet.heights
        if sheet.is_one_page:
            last = max([row for row, _ in sheet.cells] + [area.corners[2] for area, _ in sheet.charts])
            worksheet.print_area(0, 0, last, len(sheet.widths) - 1)
            worksheet.center_horizontally()
            # A row of unstated height is sized anew by each host, and the charts would slip off theirs.
            heights = dict.fromkeys(range(last + 1), styles.ROW_HEIGHT) | heights
        for row, height in heights.items():
            worksheet.set_row_pixels(row, height)
        if sheet.is_hidden:
            worksheet.hide()
        if sheet.selected:
            worksheet.set_selection(*sheet.selected.corners)
        if sheet.frozen_rows:
            worksheet.freeze_panes(sheet.frozen_rows, 0)
            if sheet.is_printed:
                worksheet.repeat_rows(0, sheet.frozen_rows - 1)

    def _fill(self, worksheet: Worksheet, sheet: SheetSpec) -> None:
        for area in sheet.merged:
            worksheet.merge_range(*area.corners, "", self._format(sheet.cells[area.row, area.column].style))
        formulas = []
        for (row, column), (content, style) in sorted(sheet.cells.items()):
            if isinstance(content, Formula):
                formulas.append((Block(sheet.name, row, column, content.rows, content.columns), content))
            else:
                self._constant(worksheet, row, column, content, style)
        for area, formula in formulas:
            self._formula(worksheet, sheet, area, formula)
        for area, hint in sheet.hints:
            worksheet.set_column_pixels(area.column, area.column, styles.MARGIN_WIDTH)
            worksheet.merge_range(*area.corners, hint, self._format(styles.MARGIN))

    def _constant(self, worksheet: Worksheet, row: int, column: int, value: Any, style: Style) -> None:
        if value is None:
            worksheet.write_blank(row, column, None, self._format(style))
        elif isinstance(value, str):
            # XlsxWriter would take <r>...</r> for ready-made XML.
            text = f"{value} " if value.startswith("<r>") else value
            worksheet.write_string(row, column, text, self._format(style))
        else:
            worksheet.write_number(row, column, value, self._format(style))

    def _formula(self, worksheet: Worksheet, sheet: SheetSpec, area: Block, formula: Formula) -> None:
        text, values = formula.text, self._values(area, formula.may_be_smaller)
        look = self._format(sheet.cells[area.row, area.column].style)
        if area.rows == area.columns == 1:
            worksheet.write_formula(area.row, area.column, text, look, values[0][0])
            return
        # Given its whole area, XlsxWriter would fill every cell of it with 0.
        worksheet.write_dynamic_array_formula(*area.cell(0).corners, text, look, values[0][0])
        first = worksheet.table[area.row][area.column]
        worksheet.table[area.row][area.column] = first._replace(range=area.local)
        for at, value in islice(zip(area.places, chain.from_iterable(values), strict=True), 1, None):
            if value not in (None, ""):
                self._constant(
                    worksheet, *at, value, sheet.cells.get(at, sheet.cells[area.row, area.column]).style
                )

    def value(self, cell: Block) -> Any:
        """The result of the formula in this cell, if it holds one."""
        return self.results.get(f"{cell.sheet}!{cell.local}")

    def _values(self, area: Block, may_be_smaller: bool) -> Rows:
        """A formula's result over its whole area. One that failed leaves the rest blank, as in Excel."""
        address = f"{area.sheet}!{area.cell(0).local}"
        rows = as_rows(self.results[address] if self.results else 0)
        size = len(rows), len(rows[0])
        fits = may_be_smaller and size[0] <= area.rows and size[1] <= area.columns
        if not fits and size != (area.rows, area.columns) and (size not in _FAILED or size[1] > area.columns):
            raise ValueError(f"{address} has room for {area.rows} by {area.columns} cells, but gives {size}")
        values: Rows = [[None] * area.columns for _ in range(area.rows)]
        for line, row in zip(values, rows, strict=False):
            line[: len(row)] = [cell.code if isinstance(cell, CellError) else cell for cell in row]
        return values

    def _decorate(self, worksheet: Worksheet, sheet: SheetSpec) -> None:
        for name, area in sheet.names.items():
            self.workbook.define_name(name, f"={area}")
        for name, formula in sheet.definitions.items():
            self.workbook.define_name(name, f"={formula.text}")
        for area, rule in sheet.validations:
            worksheet.data_validation(*area.corners, rule)
        for area, condition, style in sheet.highlights:
            rule = {"type": "formula", "criteria": f"={condition}", "format": self._format(style)}
            worksheet.conditional_format(*area.corners, rule)
        for area, chart in sheet.charts:
            width = sum(sheet.widths[area.column : area.column + area.columns])
            drawn = charts.draw(self.workbook, chart, width - 4, area.rows * styles.ROW_HEIGHT - 6)
            place = {"x_offset": 2, "y_offset": 4, "description": chart.description}
            worksheet.insert_chart(area.row, area.column, drawn, place)
