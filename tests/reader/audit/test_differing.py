"""Which pooled columns make a claim unsound."""

import numpy as np
import pytest
from scipy import stats

from gamma_xl.reader import read_range
from gamma_xl.reader.audit import differing
from gamma_xl.udfs import GAMMA_CAUTIONS

LIVES = stats.gamma.ppf((np.arange(48) + 0.5) / 48, 3, scale=100)
HAS_FAILED, EITHER = LIVES < 350, np.arange(48) % 2


def table(lives=LIVES, **columns):
    cells = np.minimum(lives, 350), np.where(lives < 350, "F", "S"), *columns.values()
    header = ["Hours", "Status", *(name.replace("_", " ") for name in columns)]
    return [header, *map(list, zip(*(np.asarray(each).tolist() for each in cells), strict=True))]


def kinds(rows):
    return {each.kind.value: each.gravity.value for each in differing.with_groups_tested(read_range(rows))}


@pytest.mark.parametrize(
    ("column", "labels", "formula"),
    [
        ("Part_number", ["PN-1", "PN-2"], "GAMMA_GROUPS"),
        ("Lot", [1, 2], "GAMMA_GROUPS"),
        ("Zone", ["North", "South"], "GAMMA_GROUPS"),
        ("Celsius", [80, 40], "GAMMA_ALT"),
        ("Voltage", ["12 V", "5 V"], "GAMMA_ALT"),
    ],
)
def test_groups_that_differ_are_unsound_and_name_the_formula(column, labels, formula):
    rows = table(LIVES * np.where(EITHER, 1, 0.3), **{column: np.array(labels)[EITHER]})
    rows[1][:2] = 350.0, "S"
    said = dict(GAMMA_CAUTIONS(rows, result="headline"))
    assert (said["verdict"], said["limit"]) == ("unsound", "") and formula in said["claim"]


def test_a_supplier_whose_units_all_fail_is_no_record_of_the_outcome():
    assert kinds(table(Supplier=np.where(HAS_FAILED, "Acme", "Birch"))) == {"groups_differ": "unsound"}


def test_like_groups_are_a_note_and_modes_a_caution():
    rows = table(Lot=EITHER + 1, Mode=np.where(HAS_FAILED, np.array(["Seal", "Shaft"])[EITHER], ""))
    assert kinds(rows) == {"pooled_groups": "note", "pooled_modes": "caution"}


@pytest.mark.parametrize(
    "column",
    [
        {"Location": np.where(HAS_FAILED, np.array(["Returned", "Scrapped"])[EITHER], "Field")},
        {"Technician": np.where(HAS_FAILED, np.where(LIVES < 200, "Ann", "Bo"), "")},
        {"Repair_site": np.where(LIVES < 200, "Leeds", "York")},
    ],
    ids=lambda column: next(iter(column)),
)
def test_a_column_that_records_the_outcome_is_not_tested(column, monkeypatch):
    rows = table(**column)
    assert kinds(rows) == {"pooled_groups": "note"}
    monkeypatch.setattr(differing, "_records_outcome", lambda *_: False)
    assert "pooled_groups" not in kinds(rows)


@pytest.mark.parametrize(
    "column",
    [
        {"Priority": np.where(HAS_FAILED & (EITHER | (LIVES < 200)), "High", "Low")},
        {"Band": np.where(LIVES < 150, "Early", np.where(LIVES < 300, "Middle", "Late"))},
        {"Overhauls": 11 + (np.minimum(LIVES, 350) + 50 * EITHER) // 100},
        {"Severity": np.where(LIVES < 150, 13, np.where(LIVES < 300, 12, 11))},
        {"Temperature": 20 + LIVES / 9},
    ],
    ids=lambda column: next(iter(column)),
)
def test_a_column_that_only_may_record_the_outcome_is_a_caution(column):
    assert kinds(table(**column)) == {"groups_or_outcome": "caution"}


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        *((each, "stresses_differ") for each in ("TempC", "Tj", "volt", "RPM", "Temperatur")),
        *((each, "groups_differ") for each in ("T", "Leg", "Condition")),
    ],
)
def test_an_accelerated_test_whose_mildest_level_alone_has_survivors(header, kind):
    rows = table(LIVES * np.where(EITHER, 1, 0.2), **{header: np.where(EITHER, 85, 125)})
    assert kinds(rows) == {kind: "unsound"}


def test_stresses_that_were_measured_for_each_unit_are_tested_in_bands():
    measured = np.where(EITHER, 85, 125) + np.random.default_rng(1).normal(size=48)
    assert kinds(table(LIVES * np.where(EITHER, 1, 0.2), Celsius=measured)) == {"stresses_differ": "unsound"}
    assert kinds(table(Celsius=measured)) == {"pooled_groups": "note"}


@pytest.mark.parametrize("labels", [("Left", "Right"), ("Original", "Replacement")])
def test_labels_that_only_sound_like_an_outcome_are_tested(labels):
    rows = table(LIVES * np.where(EITHER, 2.5, 0.9), Seal=np.array(labels)[EITHER])
    assert kinds(rows) == {"groups_differ": "unsound"}


def test_components_that_survivors_have_too_are_groups_and_no_modes():
    rows = table(LIVES * np.where(EITHER, 2.5, 0.7), Component=np.array(["Pump", "Valve"])[EITHER])
    assert kinds(rows) == {"groups_differ": "unsound"}


@pytest.mark.parametrize("most", [500, 40])
def test_many_lots_are_tested_as_far_as_the_largest(most, monkeypatch):
    monkeypatch.setattr(differing, "MOST_GROUPS", most)
    lots = np.append(np.arange(240) % 80, [80] * 12)
    lives, names = np.random.default_rng(2).gamma(3, 50, lots.size), [f"L{lot}" for lot in lots]
    assert kinds(table(lives, Lot=names)) == {"pooled_groups": "note"}
    assert kinds(table(lives * np.where(lots == 80, 0.01, 1), Lot=names)) == {"groups_differ": "unsound"}
    assert kinds(table(lives, Serial=[f"L{unit % 250}" for unit in range(lots.size)])) == {}


@pytest.mark.parametrize(("others", "is_unsound"), [([], True), ([0.007], True), ([0.5], False)])
def test_the_columns_share_one_level_and_twins_count_once(others, is_unsound, monkeypatch):
    p_values = iter([0.007, *others])
    monkeypatch.setattr(differing, "p_value_within", lambda *_: next(p_values))
    rows = table(Lot=EITHER + 1, **({"Supplier": EITHER + 5} if others else {}))
    assert ("groups_differ" in kinds(rows)) == is_unsound


@pytest.mark.parametrize(("factor", "verdict"), [(4, "unsound"), (1, "sound")])
@pytest.mark.parametrize(("title", "labels"), [("Supplier", ("Acme", "Bolt")), ("Temperature", (80, 60))])
def test_groups_that_are_named_once_for_each_block_are_compared(title, labels, factor, verdict):
    """Two blocks with the same lives, or with those of one four times as long."""
    lives = [212, 415, 330, 508, 267, 655, 381, 449, 301, 570]
    rows = [
        [label if at == 0 else None, scale * life]
        for label, scale in zip(labels, (1, factor * 1.01), strict=True)
        for at, life in enumerate(lives)
    ]
    assert GAMMA_CAUTIONS([[title, "Hours to failure"], *rows], result="verdict") == verdict
