"""Rows that hold no time: one that may stand for units draws a caution, and any other at most a note."""

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader import read_range
from gamma_xl.reader.audit.findings import ReadingKind
from tests.reader.support import cells_of

UNITS = "Unit,Hours,Status,Remarks|U1,410,F,|U2,655,F,|U3,980,S,|U4,1210,F,|"


def doubted_rows(text):
    findings = read_range(cells_of(text)).findings
    return [
        row for each in findings if each.kind == ReadingKind.ROWS_WITHOUT_TIME for row in each.facts["rows"]
    ]


@pytest.mark.parametrize(
    "row",
    [
        ",,,3 more still on test",
        ",,,two units not yet failed",
        ",,,U5 failed but time unknown",
        "U5 removed for inspection,,,",
        "Note: U5 to U9 OK at 2000 h,,,",
        "Survivors: 6,,,",
        "Total units,10,,",
        "n = 10,,,",
    ],
)
def test_a_footnote_about_further_units_is_a_caution(row):
    assert doubted_rows(UNITS + row) == [6]


@pytest.mark.parametrize(
    "row",
    [
        ",,,checked by Ann on 3 May",
        "Key: 1 = failed and 0 = running,,,",
        "S marks a unit still running,,,",
        "Total,3255,,",
        "Total unit hours,3255,,",
        "Total units,4,,",
        "n = 4,,,",
    ],
)
def test_a_key_or_a_total_of_the_units_read_is_none(row):
    assert doubted_rows(UNITS + row) == []


@pytest.mark.parametrize(("first", "rows"), [("ND", [1]), ("below detection limit", [1]), ("Zinc", [])])
def test_a_nondetect_that_heads_a_list_is_not_lost_in_silence(first, rows):
    assert doubted_rows(f"{first}|4.1|5|2") == rows


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (UNITS + "U5,,,", ">500"),
        ("Copper (ppb)|4.1|5|too low to quantify", "<0.5"),
        ("Serial,Hours,Status", 'no times under "Hours"'),
    ],
)
def test_the_advice_fits_the_column(text, advice):
    with pytest.raises(GammaError, match=advice):
        read_range(cells_of(text))


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Hours (approx.)", "hours"),
        ("Cycles (N)", "cycles"),
        ("Hours (1)", "hours"),
        ("Time (see note)", ""),
        ("Life (Lot A)", ""),
        ("Life (Lot A) [km]", "km"),
        ("Life (landings)", "landings"),
        ("Cycles (millions)", "millions"),
        ("Hours (x1000)", "x1000"),
        ("Miles (k)", "k"),
    ],
)
def test_a_remark_in_brackets_is_no_unit(title, unit):
    assert read_range([[title], [400], [500], [900]]).unit == unit


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Hours,Remarks|410,|655,|980,Total loss of oil", [410, 655, 980]),
        ("Hours,Remarks|410,|655,Max load applied|655,", [410, 655, 655]),
        ("Hours|5|5|5|5|5|25", [5, 5, 5, 5, 5, 25]),
        ("Life (min)|12:30|14:45", [12.5, 14.75]),
        ("Life (min)|1:12:30|0:14:45", [72.5, 14.75]),
    ],
)
def test_a_unit_that_looks_like_something_else_is_read(text, times):
    assert read_range(cells_of(text)).records.lower.tolist() == times


@pytest.mark.parametrize(
    "text",
    [
        "Time|12 Jan|14 Jan|20 Jan",
        "Hours|410 Failed|655|980 Failed",
        "Hours,Note|410,|,ran on without failure|655,",
    ],
)
def test_words_that_may_change_a_unit_are_refused(text):
    with pytest.raises(GammaError, match="row [23]"):
        read_range(cells_of(text))
