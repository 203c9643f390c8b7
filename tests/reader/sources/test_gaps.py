"""GAMMA_GAPS and `--system-column`, against gaps that are subtracted by hand here."""

from math import inf

import pytest

from gamma_xl.reader import read_life_data
from gamma_xl.udfs import GAMMA_GAPS
from gamma_xl.wording.reading import worded
from tests.reader.advice import text_of
from tests.reader.support import life, rows, table

SYSTEMS, TOTALS, STATES = list("ABAABC"), [410, 620, 950, 1200, 880, 300], list("FFFSFS")
GAPS = life((410, 410), (540, 540), (250, inf), (620, 620), (260, 260), (300, inf))


@pytest.mark.parametrize(
    "ranges",
    [
        (SYSTEMS, TOTALS, STATES),
        (SYSTEMS[::-1], TOTALS[::-1], STATES[::-1]),
        (rows(["Machine", *SYSTEMS, None]), rows(["Hours", *TOTALS, None]), rows(["Status", *STATES, None])),
        ([1, 0, "1", 1.0, 0, 2], TOTALS, [1, 1, 1, 0, 1, 0]),
        (["a", "B", "A ", "A", "b", "C"], [410, 620, 950, ">1200", 880, ">300"]),
    ],
)
def test_gaps_are_taken_within_each_system(ranges):
    assert read_life_data(GAMMA_GAPS(*ranges)) == GAPS


def test_one_name_serves_for_all_and_subtraction_leaves_no_noise():
    assert [row[0] for row in GAMMA_GAPS("Press", [0.1, 0.3, 0.7])[1:]] == [0.1, 0.2, 0.4]


@pytest.mark.parametrize(
    ("systems", "totals", "states", "said"),
    [
        ("AAA", [400, 900, 700], "FFF", 'row 3: the running total of "A" falls to 700'),
        ("AAA", [400, 900, 900], "FFF", 'row 3: "A" fails twice at 900'),
        ("AAA", [400, 900, 950], "FSF", 'row 2: "A" is still running at 900, but its record goes on'),
        ("AAA", [400, 900, 950], "FSS", "row 2"),
        ("AAA", [400, "<900", 950], "FFF", "row 2: this is not one exact"),
        (["A", None, "A"], [400, 900, 950], "FFF", "row 2: the system is a blank"),
        (["A", "#N/A", "A"], [400, 900, 950], "FFF", "row 2: the system is the error"),
        ("AAB", [400, 900, None], ["F", "F", None], "row 3"),
        ("AA", [400, 900, 950], "FFF", "same size"),
    ],
)
def test_refusals(systems, totals, states, said):
    ((_, message),) = GAMMA_GAPS(list(systems), totals, list(states))
    assert said in message


def test_a_trend_needs_a_system_that_failed_twice():
    assert "no system failed twice" in GAMMA_GAPS(list("AAB"), [4, 9, 5], list("FSF"), "trend_p")


def test_a_file_gives_the_same_gaps(read):
    found = read(text_of(table(["Machine", "Hours", "Status"], SYSTEMS, TOTALS, STATES)), "--system-column A")
    assert found.records.life_data() == GAPS
    assert {finding.gravity for finding in found.findings} == {"note"}


@pytest.mark.parametrize(("failures", "gravity"), [(5, "caution"), (8, "unsound")])
def test_a_trend_in_a_file_is_a_finding(read, failures, gravity):
    totals = [round(1000 * number**0.5) for number in range(1, failures + 1)]  # Of all orders, the steepest.
    text = text_of(table(["No.", "Hours"], [1] * failures, totals))
    found = read(text, "--system-column No.").findings[0]
    assert found[:2] == ("trend", gravity) and "grow shorter" in worded(found, True).cause
    assert found.facts["p"] == GAMMA_GAPS(1, totals, None, "trend_p")
