"""GAMMA_DATA: separate ranges in, and a table that reads back to the same data out."""

from math import inf

import numpy as np
import pytest

from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.reader import read_life_data
from gamma_xl.udfs import GAMMA_DATA, CellError
from gamma_xl.udfs.spread import MAX_RESULT_ROWS
from tests.reader.support import (
    CENSORED,
    COMPLETE,
    COUNTS,
    FLAGS,
    GROUPED,
    LETTERS,
    SERIALS,
    TIMES,
    coded,
    life,
    rows,
    table,
)


def test_the_layout_of_the_table():
    assert GAMMA_DATA([10, 20], ["Failed", 0]) == [["Time", "Status", "Count"], [10, "F", 1], [20, "S", 1]]
    assert GAMMA_DATA([None, 5, 9], end_times=[5, 9, None], entry_times=[None, 2, None]) == [
        ["Time", "Status", "Count", "End time", "Entry age"],
        [5, "Left", 1, "", 0],
        [5, "Interval", 1, 9, 2],
        [9, "S", 1, "", 0],
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([rows(TIMES[:5], TIMES[5:])], COMPLETE),
        ([[TIMES[:3], TIMES[3:6], TIMES[6:9], TIMES[9:]]], COMPLETE),
        ([TIMES, [None] * 10, ""], COMPLETE),
        ([rows(TIMES), [LETTERS]], CENSORED),
        ([[TIMES[:5], TIMES[5:]], [FLAGS[:5], FLAGS[5:]]], CENSORED),
        ([["Hours", *TIMES], ["Censored", *coded(0, 1)]], CENSORED),
        ([["gears", *TIMES, None, None], ["x", *FLAGS], ["y", *COUNTS, None]], GROUPED),
        ([["Hours", *TIMES, "Total"], ["Status", *LETTERS, None], ["Qty", *COUNTS, 32]], GROUPED),
        ([["Hours", *TIMES], ["Returned", *FLAGS]], CENSORED),
        ([["Hours", *TIMES], ["No failure", *coded(0, 1)]], CENSORED),
        ([[5, None, 7], ["F", None, "S"]], life((5, 5), (7, inf))),
        ([5, "S", 3], life((5, inf, 3))),
        ([[30, 10, 20], None, None, 10], life((10, 10), (20, 20), (30, 30), (30, inf, 7))),
        ([[10, 20], None, [2, 3], 5], life((10, 10, 2), (20, 20, 3))),
        ([table(["Time", "State"], [4, 9], "FS"), None, None, 5], life((4, 4), (9, inf, 4))),
        ([[0, 5], None, None, 4, [5, 9]], life((0, 5), (5, 9), (9, inf, 2))),
        ([[None, None], None, None, None, [5, 9]], life((0, 5), (0, 9))),
        ([[0, 5, 7, 9], None, None, None, [5, 9, 7, ""]], life((0, 5), (5, 9), (7, 7), (9, inf))),
        ([[5, 7], ["Interval", "F"], None, None, [9, None]], life((5, 9), (7, 7))),
        ([[5, 7], None, None, None, None, [1, 2]], life((5, 5, 1, 1), (7, 7, 1, 2))),
    ],
)
def test_ranges_and_the_way_back(arguments, expected):
    result = GAMMA_DATA(*arguments)
    assert read_life_data(result) == expected
    assert GAMMA_DATA(result) == result


@pytest.mark.parametrize(
    ("arguments", "code", "quoted"),
    [
        ([None], "#VALUE!", "empty"),
        ([TIMES, LETTERS[:9]], "#VALUE!", "same size"),
        ([TIMES, None, COUNTS[:9]], "#VALUE!", "same size"),
        ([TIMES, None, 20], "#VALUE!", "same size"),
        ([rows(TIMES[:5], TIMES[5:]), [LETTERS[:5], LETTERS[5:]]], "#VALUE!", "same size"),
        ([["Hours", *TIMES], [*LETTERS, None]], "#VALUE!", "row"),
        ([["Hours", *TIMES], None, [*COUNTS, None]], "#VALUE!", "row 1"),
        ([[1, 2, 3], ["F", None, "S"]], "#VALUE!", "row 2"),
        ([["x", 2, 3], ["F", "F", "S"]], "#VALUE!", "row 1"),
        ([["Hours", *TIMES], ["Censoring", *FLAGS]], "#VALUE!", "ambiguous"),
        ([["Hours", *TIMES], ["censura", *FLAGS]], "#VALUE!", "ambiguous"),
        ([rows(TIMES, coded(1, 2))], "#VALUE!", "column 2"),
        ([rows(SERIALS, TIMES)], "#VALUE!", "column 1"),
        ([[[1, 2], [3, -4]], [["F", "F"], ["F", "F"]]], "#NUM!", "row 2, column 2"),
        ([TIMES, None, None, 9], "#NUM!", "10 are listed"),
        ([TIMES, None, None, 10.5], "#NUM!", "whole number"),
        ([[5, 9], None, None, None, [6, 8]], "#NUM!", "row 2"),
    ],
)
def test_refusals(arguments, code, quoted):
    ((error, message),) = GAMMA_DATA(*arguments)
    assert error.code == code and quoted in message, message


@pytest.mark.parametrize("times", [[1, -2], [1, "x"]])
def test_an_error_row_passes_on_its_code_and_message(times):
    inner = GAMMA_DATA(times)
    ((error, message),) = inner
    from_a_sheet = [[CellError(error.code), message]]
    padded = [[error.code, message, "#N/A"], ["#N/A"] * 3]
    for value in (inner, error, from_a_sheet, padded, from_a_sheet * 3):
        assert GAMMA_DATA(value) == inner


def test_a_long_result_is_grouped_or_refused():
    times = np.arange(MAX_RESULT_ROWS + 1) % 50 + 1.0
    assert read_life_data(GAMMA_DATA(times)) == LifeData.complete(times)
    ((error, message),) = GAMMA_DATA(np.arange(MAX_RESULT_ROWS) + 1.0)
    assert error.code == "#NUM!" and "give that range itself" in message
