"""Texts around a table: one that may stand for units which it does not list draws a caution."""

import pytest

from gamma_xl.reader import read_range
from gamma_xl.reader.audit.findings import ReadingKind
from tests.reader.support import cells_of

UNITS = "Unit,Hours,Status,Remarks|U1,410,F,|U2,655,F,|U3,980,S,|U4,1210,F,|"


def is_doubted(text):
    return any(each.kind == ReadingKind.UNITS_MENTIONED for each in read_range(cells_of(text)).findings)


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
    assert is_doubted(UNITS + row)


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
    assert not is_doubted(UNITS + row)


@pytest.mark.parametrize(
    ("first", "is_value"), [("ND", True), ("below detection limit", True), ("Zinc", False)]
)
def test_a_nondetect_that_heads_a_list_is_not_lost_in_silence(first, is_value):
    assert is_doubted(f"{first}|4.1|5|2") == is_value


@pytest.mark.parametrize(
    ("title", "counts_more"),
    [
        ("20 units on test", True),
        ("Life test of 20 specimens", True),
        ("Units on test:,20", True),
        ("Number of samples tested = 20", True),
        ("n = 20", True),
        ("Sample size,20", True),
        ("4 units on test", False),
        ("3 failed and 1 still running", False),
        ("Units tested at 85", False),
        ("n = 1500 rpm", False),
        ("Lot of 5000 parts", False),
        ("Test,20", False),
    ],
)
def test_a_title_that_counts_more_units_than_were_read_is_a_caution(title, counts_more):
    assert is_doubted(f"{title}|{UNITS}") == counts_more
