"""Ranges that must be refused, with the row and the cause."""

import copy
import datetime
import pickle
from math import inf, nan

import numpy as np
import pytest

from gamma_xl.cells.errors import CellError
from gamma_xl.core.errors import GammaError, OutOfRange, Unreadable
from gamma_xl.reader import read_life_data
from gamma_xl.udfs import GAMMA_MLE
from tests.reader.support import COUNTS, FLAGS, LETTERS, NAMES, SERIALS, TIMES, coded, edited, rows, table

COLUMN = rows(TIMES)
FULL = table(["Time", "Status", "Count"], TIMES, LETTERS, COUNTS)
NAMED = table(["Unit", "Hours"], NAMES, TIMES)
BLOCK = [TIMES[:5], TIMES[5:]]
BLANKS = [None] * 10


def refusal(value, kind=GammaError):
    with pytest.raises(kind) as caught:
        read_life_data(value)
    assert len(str(caught.value)) < 255
    return str(caught.value)


BAD_TIMES = [
    ("#N/A", Unreadable, "#N/A"),
    (CellError("#DIV/0!"), Unreadable, "#DIV/0!"),
    (-2146826243, Unreadable, "#SPILL!"),
    (datetime.datetime(2024, 3, 1), Unreadable, "date"),
    (datetime.timedelta(hours=5), Unreadable, "date"),
    (np.datetime64("2024-03-01"), Unreadable, "date"),
    ("2024-03-01", Unreadable, "2024-03-01"),
    ("12:30", Unreadable, "12:30"),
    (True, Unreadable, "TRUE"),
    (nan, Unreadable, "nan"),
    ("nan", Unreadable, "nan"),
    ("n/a", Unreadable, "n/a"),
    ("*", Unreadable, "*"),
    ("1_000", Unreadable, "1_000"),
    ("12O", Unreadable, "12O"),
    ("120 hours", Unreadable, "120 hours"),
    ("about 120", Unreadable, "about 120"),
    ("10\u00b2", Unreadable, "10\u00b2"),
    ("1,234", Unreadable, "1.234 or 1234"),
    ({}, Unreadable, "dict"),
    (-5.0, OutOfRange, "-5"),
    ("\u22125", OutOfRange, "5"),
    (inf, OutOfRange, "finite"),
    (10**400, OutOfRange, "finite"),
    (0.0, OutOfRange, "time 0"),
    ("<0", OutOfRange, "time 0"),
]
PLACES = {
    "top of a column": (COLUMN, 1),
    "column": (COLUMN, 4),
    "foot of a column": (COLUMN, 10),
    "under a heading": ([["gears"], *COLUMN], 2),
    "top of a bare table": (rows(TIMES, LETTERS), 1),
    "beside flags": (rows(TIMES, FLAGS), 2),
    "under a header": (FULL, 2),
    "after empty rows": ([["Pumps", None, None], [None] * 3, *FULL], 7),
    "top of a block": (BLOCK, 1),
    "block": (BLOCK, 2),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_bad_time_is_named_wherever_it_is(place):
    cells, row = PLACES[place]
    for cell, kind, quoted in BAD_TIMES:
        message = refusal(edited(cells, row, 1, cell), kind)
        assert f"row {row}" in message and quoted in message, (cell, message)


UNREADABLE = {
    "nothing": (None, "empty"),
    "no rows": ([], "empty"),
    "blanks": ([[None, ""]] * 3, "empty"),
    "header alone": ([["Time", "Status"]], "no times"),
    "header over blanks": ([["Time", "Status"], [None, None]], "no times"),
    "words": ([["a"], ["b"], ["c"]], "row 2"),
    "stray text": (edited(COLUMN, 5, 1, "broken"), "row 5", "broken"),
    "stray text under the header": ([["Time"], ["broken"], *COLUMN], "row 2", "broken"),
    "stray text in a first row": (edited(rows(TIMES, LETTERS), 1, 1, "broken"), "row 1", "broken"),
    "stray text beside a name": (edited(NAMED, 2, 2, "broken"), "row 2", "broken"),
    "stray text about time": (edited(COLUMN, 5, 1, "lost time"), "row 5", "lost time"),
    "stray text in a row": ([[1, 2, "x", 4]], "column 3"),
    "stray text in a flat list": ([1, 2, "x", 4], "row 3"),
    "no status": (edited(FULL, 4, 2, None), "row 4", "no status"),
    "no status in any row": (table(["Time", "Status"], TIMES, BLANKS), "row 2", "no status", "(optional)"),
    "no status in an optional column": (
        edited(table(["Time", "Status (optional)"], TIMES, LETTERS), 4, 2, None),
        "row 4",
        "no status",
    ),
    "no status in a short row": ([*FULL, [5]], "row 12", "no status"),
    "no status in a first row": (edited(rows(TIMES, LETTERS), 1, 2, None), "row 1", "no status"),
    "no time": (edited(FULL, 4, 1, ""), "row 4", "no time"),
    "no time in a first row": (edited(rows(TIMES, LETTERS), 1, 1, None), "row 1", "no time"),
    "a unit with no time": (edited(NAMED, 11, 2, None), "row 11", "Pump 10"),
    "unknown status": (edited(FULL, 3, 2, "maybe"), "row 3", "maybe"),
    "unknown status without a header": (edited(rows(TIMES, FLAGS), 3, 2, "?"), "row 3", "?"),
    "unknown words beside times": (rows(TIMES, coded("kaput", "fine")), "row 1", "kaput"),
    "error in the status": (edited(FULL, 3, 2, "#REF!"), "row 3", "#REF!"),
    "error in the count": (edited(FULL, 3, 3, "#REF!"), "row 3", "#REF!"),
    "TRUE as a count": (edited(FULL, 3, 3, True), "row 3", "TRUE"),
    "NaN as a count": (edited(FULL, 3, 3, nan), "row 3", "nan"),
    "mark against status": (edited(FULL, 2, 1, ">500"), "row 2", "contradicts"),
    "Censor": (table(["Time", "Censor"], TIMES, FLAGS), "Censor", "ambiguous"),
    "Censoring": (table(["Time", "Censoring"], TIMES, coded(True, False)), "Censoring", "ambiguous"),
    "Censoring status": (table(["Time", "Censoring status"], TIMES, FLAGS), "ambiguous"),
    "Result": (table(["Time", "Result"], TIMES, FLAGS), "ambiguous"),
    "yes under Status": (table(["Time", "Status"], TIMES, coded("yes", "no")), "ambiguous"),
    "legend not understood": (table(["Time", "Status (1 = good)"], TIMES, FLAGS), "ambiguous"),
    "1/2": (table(["Time", "Status"], TIMES, coded(2, 1)), "1/2"),
    "1/2 without a header": (rows(TIMES, coded(2, 1)), "1/2"),
    "flags under an unknown header": (table(["Time", "Flag"], TIMES, FLAGS), "Flag"),
    "survivors among failure modes": (table(["km", "Mode"], TIMES, coded("Wear", "Withdrawn")), "Mode"),
    "survivors in the notes": (table(["Time", "Notes"], TIMES, coded(None, "still running")), "Notes"),
    "survivors marked only": (table(["Time", None], TIMES, coded(None, "+")), "column 2"),
    "only survivors": (table(["Suspension times"], TIMES), "did not fail"),
    "statuses that differ": (table(["Time", "Status", "Event"], TIMES, LETTERS, FLAGS[::-1]), "ambiguous"),
    "two numeric columns": (rows(SERIALS, TIMES), "column 1 and column 2"),
    "three numeric columns": (rows(TIMES, FLAGS, COUNTS), "ambiguous"),
    "numbers beside status": (rows(TIMES, LETTERS, COUNTS), "column 1 and column 3"),
    "title over two columns": ([["Life test", None], *rows(SERIALS, TIMES)], "ambiguous"),
    "table that looks like a block": (rows(SERIALS, TIMES, COUNTS, COUNTS), "column 1"),
    "block with a status": (rows(TIMES, coded(1, 2), TIMES, COUNTS), "column 2"),
    "1/2 across the sheet": ([TIMES, coded(1, 2)], "row 2"),
    "two times": (table(["Hours", "Miles"], TIMES, COUNTS), '"Hours" or "Miles"'),
    "two unknown headers": (table(["Alpha", "Beta"], TIMES, COUNTS), '"Alpha" or "Beta"'),
    "tables side by side": (table(["Time", "Status"] * 2, TIMES, LETTERS, TIMES, LETTERS), "ambiguous"),
    "bare tables side by side": (rows(TIMES, FLAGS, BLANKS, TIMES, FLAGS), "column 2"),
    "count of another table": (table(["Time", None, "Qty"], TIMES, BLANKS, [4, 2] + [None] * 8), "Qty"),
    "numbers failed": (table(["Time", "Number failed"], TIMES, COUNTS), "Number failed"),
    "numbers returned": (table(["Months", "Returns"], SERIALS, COUNTS), "Returns"),
    "mixed units": (table(["Time", "Unit"], TIMES, coded("hours", "days")), "different units"),
    "doubtful count": (table(["Time", "Pump count"], TIMES, COUNTS), "Pump count"),
    "doubtful start": (table(["Start", "Hours"], COUNTS, TIMES), "Start"),
    "only IDs": (table(["Serial", "Status"], SERIALS, LETTERS), "no column of times"),
    "dates as numbers": (table(["Failure date"], range(45000, 45010)), "dates"),
    "dates as an array": (np.array(["2024-01-01", "2024-02-01"], "datetime64[ns]"), "row 1", "date"),
    "repeated header": (FULL + FULL, "row 12", "again"),
    "second table": ([["Time"], *COLUMN, ["Batch B"], *COLUMN], "row 12", "Batch B"),
    "data above the header": ([[5, "F", 1], *FULL], "row 1"),
    "numeric title": ([[2024], ["Hours"], *COLUMN], "row 1", "2024"),
    "numeric title over a block": ([[2024], *BLOCK], "row 1", "title"),
    "total that does not add up": ([*NAMED, ["Total", 999]], "row 12", "Total"),
    "total with a status": ([*table(["ID", "t", "State"], NAMES, TIMES, LETTERS), ["Sum", 9, "F"]], "row 12"),
    "subtotal": ([*NAMED[:4], ["Lot A total", 85.75], *NAMED[4:]], "row 5", "Lot A total"),
    "average in the middle": ([*NAMED[:4], ["Average", 28.58], *NAMED[4:]], "row 5", "Average"),
    "average on top": ([NAMED[0], ["Mean", 49.4], *NAMED[1:]], "row 2", "Mean"),
    "results under an average": ([*NAMED, ["Average", 49.4], ["B10", 17.2]], "row 12", "Average"),
    "results under a maximum": ([*NAMED, ["Max", 95.5], ["B10", 17.2]], "row 12", "Max"),
    "a lone maximum": ([*NAMED, ["Max", 95.5]], "row 12", "Max"),
    "parameters under the data": ([*NAMED, ["Shape", 2.9], ["Scale", 17.2]], "row 12", "Shape"),
    "a hedged time in the last row": (edited(rows(TIMES, FLAGS), 10, 1, "min 500"), "row 10", "min 500"),
    "row numbers beside times with units": (rows(SERIALS, [f"{t} h" for t in TIMES], LETTERS), "ambiguous"),
    "times with units beside an age": (
        table(["Hours", "Age"], [f"{t} h" for t in TIMES], COUNTS),
        "ambiguous",
    ),
    "two tables, the second fuller": (
        [*NAMED, *table(["Unit", "Hours", "State"], NAMES, TIMES, LETTERS)],
        "row 2",
    ),
    "total under its label": ([*COLUMN, ["Total"], [sum(TIMES)]], "row 11", "Total"),
    "total without a label": ([*COLUMN, [sum(TIMES)]], "row 11", "total"),
    "average without a label": ([*COLUMN[:9], [sum(TIMES[:9]) / 9]], "row 10", "average"),
    "commas that nothing settles": ([["987"], ["1,234"], [1500.5]], "row 2", "1,234"),
    "points that look like thousands": ([["950"], ["1.200"], ["1.375"]], "row 2", "1.200"),
    "neighbours that disagree": ([["1.5"], ["2,5"], ["1,234"]], "row 3"),
    "interval with one time": (edited(FULL, 3, 2, "Interval"), "row 3", "two times"),
    "start and stop of observation": (
        [["Start", "Stop", "Event"], [0, 5, 1], [2, 9, 0]],
        "row 3",
        "Entry age",
    ),
    "start, end and duration": ([["Start", "End", "Hours"], [100, 150, 50]], "row 2", "both"),
    "ends without a status": (
        [["Time", "Status (optional)", "End time"], [5, "", 9], [7, "", ""]],
        "row 3",
        "neither",
    ),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_what_cannot_be_read(name):
    value, *quoted = UNREADABLE[name]
    message = refusal(value, Unreadable)
    assert message.startswith("data") and all(text in message for text in quoted), message


@pytest.mark.parametrize(
    ("label", "statistic"),
    [
        ("Grand total", np.sum),
        ("AVG", np.mean),
        ("Median", np.median),
        ("St. dev.", np.std),
        ("Min", np.min),
        ("n", len),
    ],
)
def test_a_summary_is_found_among_many_names(label, statistic):
    times = np.arange(200) * 1.7 + 3
    cells = table(["Unit", "Hours"], [f"U{at}" for at in range(200)], times)
    assert "row 202" in refusal([*cells, [label, statistic(times)], ["U200", 5]])


@pytest.mark.parametrize(
    ("value", "quoted"),
    [
        (edited(FULL, 3, 3, 2.5), "row 3: the count is 2.5"),
        (edited(FULL, 3, 3, -1), "row 3: the count is -1"),
        (edited(FULL, 3, 3, 1e300), "row 3: the count 1e+300"),
        ([["Time", "Count"], [5, 0]], "every count is 0"),
        ([["Lower", "Upper"], [1, 2], [9, 5]], "row 3"),
        ([["Time", "Entry age"], [5, 1], [5, 6]], "row 3: the entry age 6"),
    ],
)
def test_what_is_out_of_range(value, quoted):
    assert quoted in refusal(value, OutOfRange)


def test_a_refused_cell_can_be_copied_and_sent_to_another_process():
    error = GAMMA_MLE([["Hours", "Age"], [1, 2], [3, 4]], "shape")
    for twin in copy.deepcopy(error), pickle.loads(pickle.dumps(error)):
        assert twin == error and twin.refusal.advice == error.refusal.advice
