"""What can be checked of the look without eyes."""

import functools
import math
import re
import zipfile

import openpyxl
import pytest
from xlsxwriter.utility import xl_pixel_width

from gamma_xl.workbooks.kit import styles
from tests.workbooks.pages import visible
from tests.workbooks.support import NAMES, committed, stored

values_of = functools.cache(lambda name: stored(committed(name)))


@pytest.mark.parametrize("name", NAMES)
def test_every_text_fits_its_cell(name):
    for sheet in visible(name):
        spans = {(area.row, area.column): area.columns for area in sheet.merged}
        depths = {(area.row, area.column): area.rows for area in sheet.merged}
        for (row, column), (_, style) in sheet.cells.items():
            if type(text := values_of(name)[sheet.name].get((row + 1, column + 1))) is str:
                room = sum(sheet.widths[column : column + spans.get((row, column), 1)]) - 9 * style.get(
                    "indent", 0
                )
                size = style.get("font_size", 11)
                lines = sum(
                    math.ceil(xl_pixel_width(line) * size / 11 / (room - 2)) for line in text.split("\n")
                )
                rows = range(row, row + depths.get((row, column), 1))
                height = sum(sheet.heights.get(each, styles.ROW_HEIGHT) for each in rows)
                assert lines <= (height // (1.6 * size) if style.get("text_wrap") else 1), (sheet.name, text)


@pytest.mark.parametrize("name", NAMES)
def test_the_marks_on_a_sheet_of_data_name_no_cell_that_may_be_deleted(name):
    conditions = [rule for sheet in visible(name) if sheet.entry_areas for _, rule, _ in sheet.highlights]
    assert not [rule for rule in conditions if re.search(r"\b[A-Z]{1,2}\$?\d+\b", rule)]


@pytest.mark.parametrize("name", NAMES)
def test_charts_have_axis_titles_and_cover_nothing(name):
    charts = [(sheet, area, chart) for sheet in visible(name) for area, chart in sheet.charts]
    assert charts
    for sheet, area, chart in charts:
        top, left, bottom, right = area.corners
        assert not [at for at in sheet.cells if top <= at[0] <= bottom and left <= at[1] <= right]
        assert chart.x.title and chart.y.title
        assert all(series.x.rows == series.y.rows for series in chart.series)


@pytest.mark.parametrize("name", NAMES)
def test_a_chart_stores_the_values_of_its_cells(name):
    book, archive = openpyxl.load_workbook(committed(name), data_only=True), zipfile.ZipFile(committed(name))
    text = "".join(archive.read(part).decode() for part in archive.namelist() if "charts/chart" in part)
    caches = re.findall(r"<c:numRef><c:f>'?([^!']+)'?!([^<]+)</c:f>(.*?)</c:numRef>", text)
    assert caches
    for sheet, cells, cache in caches:
        expected = [cell.value for (cell,) in book[sheet][cells if ":" in cells else f"{cells}:{cells}"]]
        assert list(map(float, re.findall("<c:v>([^<]*)", cache))) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("name", NAMES)
def test_sheets_print_one_page_across_and_inputs_are_marked(name):
    for sheet in openpyxl.load_workbook(committed(name)):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToWidth in (None, 1)
        for rule in sheet.data_validations.dataValidation:
            first = sheet[str(rule.sqref).partition(":")[0]]
            fill = (first if first.has_style else sheet.column_dimensions[first.column_letter]).fill
            assert f"#{fill.fgColor.rgb[2:]}" == styles.INPUT["bg_color"]
