"""GAMMA_GROUPS as its user meets it."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from gamma_xl import udfs
from gamma_xl.udfs import GAMMA_GROUPS, CellError

HEADER = ["Hours", "Status", "Lot"]


def lot(name, shape, scale, units=14, end=np.inf):
    """Lives at evenly spaced quantiles, which fit their gamma well."""
    lives = stats.gamma.ppf((np.arange(units) + 0.5) / units, shape, scale=scale).tolist()
    return [[min(life, end), "F" if life <= end else "S", name] for life in lives]


LOTS = {"B": lot("B", 3, 100), "A": lot("A", 2, 600, end=900.0), "C": lot("C", 3, 900, end=50.0)}
TABLE = [HEADER, *(row for rows in zip(*LOTS.values(), strict=True) for row in rows)]


def by_label(table):
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}


def kinds(data, by="Lot", **given):
    return {row[0]: row[1] for row in GAMMA_GROUPS(data, by, "findings", **given)[2:]}


@pytest.mark.parametrize("method", ["posterior", "lognormal", "any_model"])
def test_each_row_is_what_the_single_formulas_give(method):
    rows = by_label(GAMMA_GROUPS(TABLE, "Lot", None, 0.8, 150, 0.9, method))
    model = method if method == "lognormal" else "gamma"
    for name in "AB":
        own, row = [HEADER[:2], *(each[:2] for each in LOTS[name])], rows[name]
        shape, scale = (udfs.GAMMA_MLE(own, each, model=model) for each in ("shape", "scale"))
        assert (row["units"], row["shape"], row["scale"]) == pytest.approx((14, shape, scale))
        assert row["life"] == pytest.approx(udfs.GAMMA_LIFE(0.8, shape, scale, model))
        assert row["reliability"] == pytest.approx(udfs.GAMMA_REL(150, shape, scale, model=model))
        assert row["life_lower"] == udfs.GAMMA_TOL_LIMIT(own, 0.8, 0.9, "lower", method)
        assert row["reliability_lower"] == udfs.GAMMA_REL_LCL(own, 150, 0.9, method)


def test_a_group_with_no_answer_says_why_and_spoils_no_other():
    row = by_label(GAMMA_GROUPS(TABLE, "Lot"))["C"]
    assert (row["failures"], row["life_lower"].code, row["reliability"]) == (0, "#NUM!", "")
    assert row["finding"].startswith("Caution: No unit failed")
    assert [type(cell) for [cell] in GAMMA_GROUPS(TABLE, "Lot", "life_lower")] == [float, float, CellError]
    assert kinds(TABLE)["group_without_limit"] == "caution"


def test_groups_come_in_order_of_appearance_by_header_or_by_range():
    beside = [[row[2].lower() if at > 5 else row[2]] for at, row in enumerate(TABLE)]
    assert GAMMA_GROUPS(TABLE, "lot", "group") == [["B"], ["A"], ["C"]]
    assert GAMMA_GROUPS([row[:2] for row in TABLE], beside) == GAMMA_GROUPS(TABLE, "Lot")


def test_two_groups_have_the_p_value_of_versus():
    a, b = lot("A", 3, 100), lot("B", 2, 200, end=500.0)
    expected = udfs.GAMMA_VERSUS([HEADER, *a], [HEADER, *b], "p_value")
    assert GAMMA_GROUPS([HEADER, *a, *b], "Lot", "p_value") == pytest.approx(expected, rel=1e-9)


def test_the_headline_gives_the_lowest_limit():
    said = dict(GAMMA_GROUPS(TABLE, "Lot", "headline", time_unit="hours"))
    [[limit], *_] = GAMMA_GROUPS(TABLE, "Lot", "life_lower")
    assert (said["verdict"], said["limit"]) == ("caution", limit)
    assert f'group "B" last beyond {int(10 * limit) / 10} hours' in said["claim"]


def test_findings_on_how_the_groups_differ():
    alike = [HEADER, *lot("A", 3, 100), *lot("B", 3, 105)]
    assert kinds(alike) == {"groups_alike": "note", "limits_apart": "note"}
    assert "unequal_shapes" not in kinds([HEADER, *lot("A", 3, 100), *lot("B", 3, 900)])
    assert {"groups_unlike", "unequal_shapes"} < set(kinds([HEADER, *lot("A", 1, 300), *lot("B", 30, 10)]))
    assert kinds([HEADER, *lot("A", 3, 100)]) == {"groups_untested": "note"}


@pytest.mark.parametrize(("other_scale", "gravity"), [(1000, "unsound"), (0.01, "caution")])
def test_a_rejected_fit_is_unsound_where_the_headline_rests_on_it(other_scale, gravity):
    mixed = lot("Mixed", 40, 1) + lot("Mixed", 40, 10)
    assert kinds([HEADER, *mixed, *lot("Plain", 3, other_scale)])["group_unsound"] == gravity


def test_another_column_is_tested_within_the_groups():
    def with_column(label):
        return [[*HEADER, "Supplier"], *([*row, label(at, row)] for at, row in enumerate(rows))]

    rows = lot("A", 5, 10) + lot("A", 5, 100) + lot("B", 5, 1000) + lot("B", 5, 10000)
    assert "groups_differ" not in kinds(with_column(lambda _, row: f"Maker of {row[2]}"))
    assert kinds(with_column(lambda at, _: f"Maker {at // 14 % 2}"))["groups_differ"] == "unsound"


@pytest.mark.parametrize(
    ("name", "by", "kind"),
    [("repairable_clock", "Machine", "running_totals"), ("wear_readings", "Unit", "repeated_readings")],
)
def test_grouping_by_unit_does_not_make_lives_of_other_things(name, by, kind):
    with (Path(__file__).parents[2] / "reader" / "cases" / f"{name}.csv").open() as file:
        table = list(csv.reader(file))
    assert kinds(table, by)[kind] == "unsound"
    assert dict(GAMMA_GROUPS(table, by, "headline"))["limit"] == ""


@pytest.mark.parametrize("header", ["Part number", "Design", "Supplier", "Model", "Lot"])
def test_lives_that_are_sorted_within_their_groups_are_still_lives(header):
    rows = [row for name in ("PN-1", "PN-2", "PN-3") for row in lot(name, 2, 100)]
    assert "running_totals" not in kinds([["Hours", "Status", header], *rows], header)


def test_entry_ages_are_no_groups_since_the_fit_needs_them():
    rows = [[*row[:2], entry] for entry in (0, 20) for row in lot("A", 5, 100)]
    refusal = GAMMA_GROUPS([["Hours", "Status", "Entry age"], *rows], "Entry age", "life_lower")
    assert "first observed" in refusal.message


def test_a_line_reaches_the_first_failure_in_a_large_fleet():
    rows = [[*HEADER, "Count"], *([*row, 1] for row in LOTS["B"]), [900.0, "S", "B", 20_000]]
    _, failed, _, line_failed = GAMMA_GROUPS(rows, "Lot", "plot")[2]
    assert line_failed < failed < 1e-4


def test_the_plot_has_each_groups_points_and_line():
    names, labels, *rows = GAMMA_GROUPS(TABLE, "Lot", "plot")
    assert names[::4] == ["B", "A", "C"] and labels[:4] == ["Time", "Failed", "Line time", "Line failed"]
    times, failed, line_times, line_failed = np.array([row[:4] for row in rows]).T
    _, *single = udfs.GAMMA_PROBPLOT([HEADER, *LOTS["B"]], None, 40)
    assert np.column_stack([times, failed]).tolist() == [[row[1], row[3]] for row in single]
    shape, _, scale = stats.gamma.fit([row[0] for row in LOTS["B"]], floc=0)
    assert line_failed == pytest.approx(stats.gamma.cdf(line_times, shape, scale=scale), rel=1e-5)
    assert {cell for row in rows for cell in row[8:]} == {""}


@pytest.mark.parametrize(
    ("data", "by", "result", "words"),
    [
        ([*TABLE, [5.0, "F", None]], "Lot", "life", "row 44: this unit has no group"),
        (TABLE, "Batch", "life", 'no column of data is headed "Batch"'),
        (TABLE, "Status", "life", '"Status" says what became of each unit'),
        (TABLE, "Lot", "reliability_lower", "give at_time"),
        (
            [HEADER, *([5.0 + at, "F", at] for at in range(501))],
            "Lot",
            "life",
            "501 groups, and the limit is 500",
        ),
    ],
)
def test_bad_input_names_its_cause(data, by, result, words):
    assert words in GAMMA_GROUPS(data, by, result).message
