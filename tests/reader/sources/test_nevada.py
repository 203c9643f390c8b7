"""GAMMA_NEVADA, against a triangle that is counted up by hand below."""

import datetime
from math import inf

import pytest

from gamma_xl.reader import read_life_data
from gamma_xl.udfs import GAMMA_MLE, GAMMA_NEVADA
from tests.reader.support import cells_of, edited, life, rows

SHIPPED = [100, 200, 50]
RETURNS = [[1, 4, 0], [None, 2, 7], [None, None, 3]]
# In their first period 1 + 2 + 3 failed, and in their second 4 + 7.
COUNTED = life((0, 1, 6), (1, 2, 11), (3, inf, 95), (2, inf, 191), (1, inf, 47))
MONTHS = ["Jan", "Feb", "Mar", "Apr"]
WHOLE = [
    ["Month", "Shipped", *MONTHS[1:]],
    *([m, n, *r] for m, n, r in zip(MONTHS, SHIPPED, RETURNS, strict=False)),
]
TOTALS = [[*MONTHS[1:], "Total"], [1, 4, 0, 5], [None, 2, 7, 9], [None, None, 3, 3], [1, 6, 10, 17]]
SERIALS = [45323, 45352, 45383]


@pytest.mark.parametrize(
    ("shipped", "returns"),
    [
        (rows(SHIPPED), RETURNS),
        ([SHIPPED], [[cell or 0 for cell in row] for row in RETURNS]),
        (
            ["100", "200", "50", None],
            [[*(cell if cell is not None else "-" for cell in row), None] for row in RETURNS],
        ),
        (["Shipped", *SHIPPED], RETURNS),
        (SHIPPED, [MONTHS[1:], *RETURNS]),
        ([None, *SHIPPED], [[datetime.date(2024, month, 1) for month in (2, 3, 4)], *RETURNS]),
        (["Shipped", *SHIPPED], [[1, 2, 3], *RETURNS]),
        (SHIPPED, [SERIALS, *RETURNS]),
        (rows(MONTHS[:3], SHIPPED), [[month, *row] for month, row in zip(MONTHS, RETURNS, strict=False)]),
        ([row[:2] for row in WHOLE], WHOLE),
        ([*rows(MONTHS[:3], SHIPPED), ["Total", 350]], TOTALS),
        (SHIPPED, [[None, 1, 2, 3], *([at, *row] for at, row in enumerate(RETURNS))]),
    ],
)
def test_with_or_without_headings_labels_and_totals(shipped, returns):
    assert read_life_data(GAMMA_NEVADA(shipped, returns)) == COUNTED


def test_a_blank_is_not_yet_observed_and_a_zero_is():
    def survivors(returns):
        return [row[::2] for row in GAMMA_NEVADA([100, 200], returns)[1:] if row[1] == "S"]

    assert survivors([[1, 0], [None, 0]]) == [[1, 200], [2, 99]]
    assert survivors([[1, None], [None, None]]) == [[0, 200], [1, 99]]


def test_a_period_with_no_shipment_keeps_its_place():
    found = GAMMA_NEVADA([10, None, 20], [[1, 0, 0], [None] * 3, [None, None, 2]])
    assert read_life_data(found) == life((0, 1, 3), (3, inf, 9), (1, inf, 18))


@pytest.mark.parametrize(
    ("shipped", "returns", "code", "quoted"),
    [
        ([100, 8, 50], RETURNS, "#NUM!", "returns row 2: there are more returns (9) than were shipped (8)"),
        (
            SHIPPED,
            edited(RETURNS, 3, 2, 1),
            "#NUM!",
            "row 3, column 2: there is a return before its shipment",
        ),
        (
            SHIPPED,
            [MONTHS[1:], *edited(RETURNS, 2, 1, 5)],
            "#NUM!",
            "row 3, column 1: there is a return before",
        ),
        (SHIPPED, edited(RETURNS, 1, 2, None), "#VALUE!", "row 1, column 2: a blank means not yet observed"),
        (SHIPPED, edited(RETURNS, 1, 2, -1), "#NUM!", "whole number"),
        (SHIPPED, edited(RETURNS, 1, 2, 0.5), "#NUM!", "whole number"),
        (SHIPPED, edited(RETURNS, 2, 2, "two"), "#VALUE!", '"two"'),
        (SHIPPED, edited(RETURNS, 2, 2, "#N/A"), "#VALUE!", "#N/A"),
        (SHIPPED, TOTALS[1:4], "#VALUE!", "total of the others"),
        (SHIPPED[:2], RETURNS, "#VALUE!", "3 rows but shipped has 2"),
        (rows([3, 9, 4], SHIPPED), RETURNS, "#VALUE!", "2 columns"),
        (SHIPPED, None, "#VALUE!", "returns is empty"),
        (None, RETURNS, "#VALUE!", "no units"),
    ],
)
def test_refusals(shipped, returns, code, quoted):
    ((error, message),) = GAMMA_NEVADA(shipped, returns)
    assert error.code == code and quoted in message, message


BY_AGE = [[1, 4, 0], [2, 7, None], [3, None, None]]
IN_SERVICE = [f"Month {age} in service" for age in (1, 2, 3)]


@pytest.mark.parametrize(
    ("shipped", "returns"),
    [
        (SHIPPED, BY_AGE),
        (SHIPPED, [IN_SERVICE, *BY_AGE]),  # The first month's 1, 2, 3 are no row numbers.
        (SHIPPED, [["First", "Second", "Third"], *BY_AGE]),
        (["Shipped", *SHIPPED], [[1, 2, 3], *BY_AGE]),
        (SHIPPED, [["Lot", *IN_SERVICE], *([at, *row] for at, row in enumerate(BY_AGE))]),
    ],
)
def test_returns_by_age(shipped, returns):
    assert read_life_data(GAMMA_NEVADA(shipped, returns, "age")) == COUNTED


def test_by_age_a_first_row_that_counts_up_is_a_heading_only_beside_one():
    counting = GAMMA_NEVADA(["Shipped", 10, 20], [[1, 2], [4, None]], "age")
    assert read_life_data(counting) == life((0, 1, 5), (1, 2, 2), (2, inf, 7), (1, inf, 16))
    headed = GAMMA_NEVADA(["Shipped", 10, 20], [[1, 2], [4, None], [None, None]], "age")
    assert read_life_data(headed) == life((0, 1, 4), (1, inf, 6), (0, inf, 20))


@pytest.mark.parametrize(
    "returns",
    [
        BY_AGE,
        [[0, 2, 4], [0, 1, None], [0, None, None]],
        [IN_SERVICE, [0, 2, 4], [0, 1, 0], [0, 0, 0]],
        [["MIS 1", "MIS 2"], [0, 2], [0, 1], [0, None]],
    ],
)
def test_returns_by_age_are_not_read_as_by_calendar(returns):
    ((_, message),) = GAMMA_NEVADA(SHIPPED, returns)
    assert 'give layout "age"' in message


def test_zeros_before_the_shipments_and_a_blank_last_period_are_still_by_calendar():
    found = GAMMA_NEVADA(SHIPPED, [[1, 4, 0], [0, 2, 7], [0, 0, None]])
    assert found == GAMMA_NEVADA(SHIPPED, edited(RETURNS, 3, 3, None))


def test_zeros_beyond_the_warranty_are_no_evidence():
    expected = life((0, 1, 6), (1, 2, 11), (2, inf, 95 + 191), (1, inf, 47))
    assert read_life_data(GAMMA_NEVADA(SHIPPED, RETURNS, None, 2)) == expected
    assert read_life_data(GAMMA_NEVADA(SHIPPED, BY_AGE, "age", 2)) == expected
    assert read_life_data(GAMMA_NEVADA(SHIPPED, RETURNS, None, 36)) == COUNTED
    part = life((0, 1, 6), (1, 1.5, 11), (1.5, inf, 95 + 191), (1, inf, 47))
    assert read_life_data(GAMMA_NEVADA(SHIPPED, RETURNS, None, 1.5)) == part


def test_a_refusal_in_parts_places_its_cell_in_the_range():
    found = dict(GAMMA_NEVADA(SHIPPED, [MONTHS[1:], *RETURNS], None, 1, "refusal"))
    assert found["problem"] == "there is a return after the warranty ended at age 1"
    assert (found["argument"], found["row"], found["column"]) == ("returns", 2, 2)
    assert set(dict(GAMMA_NEVADA(SHIPPED, RETURNS, result="refusal")).values()) == {""}


def test_the_summary():
    found = dict(GAMMA_NEVADA(SHIPPED, RETURNS, result="summary"))
    assert found == {"units": 350, "failures": 17, "suspensions": 333, "oldest": 3}


def test_zeros_at_ages_yet_to_come_are_refused():
    padded = [[1, 3, 4, 6], [2, 3, 5, 0], [1, 4, 0, 0], [1, 0, 0, 0]]
    error = GAMMA_NEVADA([500, 600, 550, 700], padded, "age")[0][0]
    assert "row 2, column 4" in error and "not yet observed" in error


@pytest.mark.parametrize(
    "returns",
    [[[9, 9, 9, 9], [9, 9, 9, 0], [0, 0, 0, 0]], [[1, 0, 1, 0], [0, 1, 0, 0], [1, 0, 0, 0]]],
    ids=["cured", "rare"],
)
def test_zeros_that_may_be_true_are_observed(returns):
    assert read_life_data(GAMMA_NEVADA([500, 500, 500], returns, "age")).right.times.tolist() == [4]


@pytest.mark.parametrize(
    "text",
    [
        "Lot,Qty,1,2,3,4|Jan,500,1,3,4,6|Feb,600,,3,5,2|Mar,550,,,4,3|Apr,700,,,,1",
        "Month,Units,Month 1,Month 2,Month 3|Jan,500,1,3,4|Feb,600,2,3,5|Mar,550,1,2,|Apr,400,2,,",
        "Ship month,Shipped,Feb,Mar|Jan,500,1,3|Feb,600,,3",
    ],
)
def test_a_triangle_given_as_lives_is_sent_here(text):
    assert "GAMMA_NEVADA" in GAMMA_MLE(cells_of(text), "shape")


def test_ages_must_be_evenly_spaced():
    by_age = [[1, 4, 0], [2, 7, None], [3, None, None]]
    assert "not evenly spaced" in GAMMA_NEVADA(SHIPPED, [["3 MIS", "6 MIS", "12 MIS"], *by_age], "age")[0][0]
    assert read_life_data(GAMMA_NEVADA(SHIPPED, [["3 MIS", "6 MIS", "9 MIS"], *by_age], "age")) == COUNTED


@pytest.mark.parametrize("days", [(30, 61, 91), (91, 182, 274), (120, 240, 365)])
def test_periods_that_are_headed_in_days_may_differ_by_a_few(days):
    returns = [[f"{each} days" for each in days], [1, 4, 0], [2, 7, None], [3, None, None]]
    assert read_life_data(GAMMA_NEVADA(SHIPPED, returns, "age")) == COUNTED


@pytest.mark.parametrize(
    "headings", [[f"Failed in field, {month}" for month in ("Feb", "Mar", "Apr")], ["After sale 2024"] * 3]
)
def test_headings_that_name_calendar_periods_are_no_ages(headings):
    returns = [[cell or 0 for cell in row] for row in RETURNS]
    assert read_life_data(GAMMA_NEVADA(SHIPPED, [headings, *returns])) == COUNTED


@pytest.mark.parametrize(
    ("over_shipped", "over_returns"),
    [
        ([None, "Sold"], [["Total returns", None, None], ["Feb", "Mar", "Apr"]]),
        (["Units", "sold"], [[2024, 2024, 2025], ["Nov", "Dec", "Jan"]]),
        (["Sold", None], [["Returns", None, None], ["Feb", "Mar", "Apr"]]),
        ([None, None, "Sold"], [["Pumps", None, None], ["Month", None, None], [1, 2, 3]]),
    ],
)
def test_several_rows_of_headings(over_shipped, over_returns):
    assert read_life_data(GAMMA_NEVADA([*over_shipped, *SHIPPED], over_returns + RETURNS)) == COUNTED


def test_a_title_may_say_that_the_columns_are_ages():
    returns = [["Months in service", None, None], [1, 2, 3], [0, 2, 4], [0, 1, 0], [0, 0, 0]]
    assert 'give layout "age"' in GAMMA_NEVADA([None, "Sold", *SHIPPED], returns)[0][0]


def test_a_shipment_in_words_is_no_second_heading():
    returns = [MONTHS[1:], [1, 2, 3], *RETURNS[1:]]
    assert '"about 100" is not a number' in GAMMA_NEVADA(["Sold", "about 100", 200, 50], returns)[0][0]
