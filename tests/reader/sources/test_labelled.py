"""`by` and `stresses`: a label for each record, from a header or a range."""

import numpy as np
import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader.sources.labelled import read_labelled, split

TABLE = [
    ["Part", "Hours", "Status"],
    ["A", 100.0, "F"],
    ["b", 250.0, "F"],
    [None, None, None],
    ["a ", 300.0, "S"],
    ["B", 420.0, "F"],
]
PARTS = [row[:1] for row in TABLE]
LIVES = [row[1:] for row in TABLE]


def groups(data, by):
    found = read_labelled(data, "by", by)
    found.labels[0].require("group")
    names, places = found.labels[0].distinct()
    parts = split(found.reading.records, places, len(names))
    return {name: (*part.exact.times, *-part.right.times) for name, part in zip(names, parts, strict=True)}


@pytest.mark.parametrize(
    ("data", "by"),
    [
        (TABLE, " part"),
        (TABLE, [["Part"]]),
        (TABLE, PARTS),
        (TABLE, PARTS[1:]),
        (LIVES, PARTS),
        (LIVES, PARTS[1:]),
        (LIVES[1:], PARTS[1:]),
        (LIVES[1:], [row[0] for row in PARTS[1:]]),
        (LIVES + [[None, None]] * 9, PARTS),
        (LIVES, PARTS + [[None]] * 9),
        ([["Pumps", None, None], *TABLE, ["Total", 1070.0, None]], "Part"),
    ],
)
def test_each_record_gets_its_own_label(data, by):
    assert groups(data, by) == {"A": (100, -300), "b": (250, 420)}
    assert not read_labelled(data, "by", by).reading.groups


@pytest.mark.parametrize("title", ["Count", "Test duration", "Censored", "Entry age", "kV", "Mode"])
@pytest.mark.parametrize("as_range", [False, True])
def test_the_named_column_takes_no_role_and_raises_no_finding(title, as_range):
    data = [["Hours", "Status", title], *([50.0 * n, "FS"[n > 5], float(n % 2)] for n in range(1, 9))]
    reading = read_labelled(data, "by", [row[2:] for row in data] if as_range else title).reading
    assert (reading.findings, reading.records.counts, reading.records.entry) == ((), None, None)


def test_another_column_is_still_said_to_be_pooled():
    data = [
        ["Hours", "Status", "Part", "Supplier"],
        *([9.0 * n, "F", "AB"[n % 2], "XY"[n > 4]] for n in range(1, 9)),
    ]
    (finding,) = read_labelled(data, "by", "Part").reading.findings
    assert finding.facts["columns"] == '"Supplier"'


def test_a_row_that_gives_two_records_gives_both_its_label():
    data = [["Age", "Inspected", "Failed", "Site"], [5.0, 20.0, 3.0, "N"], [9.0, 30.0, 4.0, "E"]]
    found = read_labelled(data, "by", "Site")
    assert found.labels[0].column.cells == ["N", "E", "N", "E"]
    assert found.reading.records.counts.tolist() == [3, 4, 17, 26]


@pytest.mark.parametrize("given", [[["Volts", "Celsius"]], ["Volts", "Celsius"], "range"])
def test_two_columns(given):
    data = [["Hours", "Celsius", "Volts"], [5.0, 80.0, 1.0], [9.0, 90.0, 2.0], [7.0, 90.0, 1.0]]
    given = [row[:0:-1] for row in data] if given == "range" else given
    labels = read_labelled(data, "stresses", given, most=2).labels
    assert [(each.column.title, each.column.cells) for each in labels] == [
        ("Volts", [1, 2, 1]),
        ("Celsius", [80, 90, 90]),
    ]


@pytest.mark.parametrize(
    ("data", "by", "message", "place"),
    [
        ([*TABLE, [None, 9.0, "F"]], "Part", "data row 7: this unit has no group", ("data", 7, 1)),
        ([*LIVES, [9.0, "F"]], [*PARTS[1:], [None]], "by row 6: this unit has no group", ("by", 6, 1)),
        ([*TABLE, ["#N/A", 9.0, "F"]], "Part", "the group is the error #N/A", ("data", 7, 1)),
        ([*TABLE, ["A", None, None]], "Part", "no time", None),
        ([*LIVES, [None, None]], [*PARTS, ["A"]], 'by row 7: there is "A" beside an empty', ("by", 7, None)),
        (TABLE, "Lot", 'no column of data is headed "Lot"; choose from "Part"', ("by", None, None)),
        (TABLE, "B", 'no column of data is headed "B"', None),
        (LIVES[1:], "Part", "include the row of headers", None),
        (TABLE, None, "by is blank", None),
        (LIVES, PARTS[:3], "by has 3 rows but data has 6", None),
        (LIVES, [*PARTS[1:], [None]], 'by has "A" beside the header', ("by", 1, 1)),
        (LIVES, TABLE, "by gives 3 columns, and the limit is 1", None),
        (PARTS, "Part", "no column of times", None),
        (np.arange(11.0, 23).reshape(3, 4), ["A", "B", "C"], "a block of times", None),
        ([[None]], "Part", "it is empty", None),
    ],
)
def test_a_refusal_names_its_cause_and_place(data, by, message, place):
    with pytest.raises(GammaError) as raised:
        groups(data, by)
    error = raised.value
    assert message in str(error)
    assert place in (None, (error.argument, error.row, error.column))
