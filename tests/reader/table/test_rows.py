"""Rows and headers that could be taken for something else, and the advice on a row with no time."""

import datetime

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader import read_range
from gamma_xl.udfs import GAMMA_AGES, GAMMA_DATA, GAMMA_GAPS
from tests.reader.support import cells_of

UNITS = "Unit,Hours,Status,Remarks|U1,410,F,|U2,655,F,|U3,980,S,|U4,1210,F,|"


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


def test_a_first_unit_in_words_is_no_header():
    assert "neither a header nor a unit" in GAMMA_DATA(["ND", 4.0, 9.0], ["Left", "F", "F"])[0][0]
    dates = ["not recorded", 45000.0, 45100.0], ["not yet", 45300.0, None]
    assert "row 1" in GAMMA_AGES(*dates, 46000.0)[0][0]


def test_a_total_is_no_repaired_system():
    assert "looks like a total" in GAMMA_GAPS(["A", "A", "B", "Total"], [4.0, 9.0, 7.0, 20.0])[0][0]
    assert GAMMA_GAPS(["A", "Total", "Total"], [4.0, 9.0, 20.0])[-1] == [11.0, "F", 1]


@pytest.mark.parametrize(
    "text", ["SN1,|SN2,410|SN3,520", "WT-09,,|WT-11,410,F|WT-12,520,S", "A1,pending|A2,410"]
)
def test_a_first_unit_with_a_name_and_no_time_is_no_title(text):
    with pytest.raises(GammaError, match="row 1"):
        read_range(cells_of(text))


@pytest.mark.parametrize(("first", "kinds"), [("Aurora", ["units_mentioned"]), ("Ferry gearbox trial", [])])
def test_a_title_that_may_be_a_name_is_a_caution(first, kinds):
    reading = read_range(cells_of(f"{first},,|Borealis,410,F|Calypso,520,S|Dione,730,F"))
    assert [each.kind for each in reading.findings if each.gravity != "note"] == kinds


def test_a_title_with_a_year_is_not_one_of_the_numbered_names():
    assert read_range(cells_of("Run 2024,|Run 1,410|Run 2,520")).records.lower.tolist() == [410, 520]


def test_a_date_among_the_statuses_is_named():
    ((_, message),) = GAMMA_DATA([4.0, 9.0], ["F", datetime.date(2024, 3, 1)])
    assert "row 2: the status is the date" in message
