"""What each release answered, this one answers too. See questions.py for the expected values."""

import json
from collections import Counter

import pytest
from openpyxl import load_workbook

from gamma_xl import __version__
from gamma_xl.cells.values import as_rows
from gamma_xl.hosts import embedded
from tests.released import questions

ANSWERS = {
    release: json.loads((questions.HERE / release / "answers.json").read_text(encoding="utf-8"))
    for release in questions.CALLS
}
WORKBOOKS = sorted(questions.HERE.glob("*/*.xlsx"))

QUADRATURE = 1e-4
"""The posterior's limits are computed to five digits."""
P_VALUE = 0.05
"""Three standard errors of the difference between two p-values from 1,999 bootstrap samples each."""
REWORDED = {"achieved", "Censoring", "priors"}
"""Rows that hold a sentence."""
ROWS_TO_SPARE = ("GAMMA_PROBPLOT", "GAMMA_CAUTIONS", "GAMMA_EMPIRICAL", "GAMMA_DATA", "GAMMA_NEVADA")
"""The workbooks' arrays for these formulas are larger than their results."""
READ_PROSE = ("0.1.0", "0.2.0")
"""These releases' workbooks may look into our sentences. Later ones go by the kind of a finding."""


def without_wording(rows):
    """A sentence must keep its place, but may be reworded."""
    return [["." if isinstance(cell, str) and cell.endswith(".") else cell for cell in row] for row in rows]


def assert_same(new, old, where=""):
    """Numbers agree to QUADRATURE and errors in their code. A JSON object may have gained keys."""
    if isinstance(old, dict):
        for name in old:
            assert_same(new[name], old[name], f"{where}.{name}")
    elif isinstance(old, list):
        assert isinstance(new, list) and len(new) == len(old), f"{where}: {new}"
        is_sentence = old and isinstance(old[0], str) and (old[0] in REWORDED or old[0].startswith("#"))
        for index in range(1 if is_sentence else len(old)):
            assert_same(new[index], old[index], f"{where}[{index}]")
    elif isinstance(old, str) and old.startswith("#"):
        assert str(new).split()[0] == old.split()[0], where
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=QUADRATURE, abs=1e-12), where
    else:
        assert new == old, where


def assert_same_test_of_fit(new, old):
    for new_row, old_row in zip(new[1:3], old[1:3], strict=True):
        assert new_row[2] == pytest.approx(old_row[2], abs=P_VALUE)
        assert_same(new_row[:2], old_row[:2])


def assert_same_posterior(new, old):
    """Within a twentieth of the 95% interval, which is several Monte Carlo errors of its ends."""
    assert new[0] == old[0]
    for new_row, old_row in zip(new[1:5], old[1:5], strict=True):
        width = old_row[5] - old_row[4]
        assert new_row[1:6] == pytest.approx(old_row[1:6], abs=width / 20)
        assert_same(new_row[7], old_row[7])


def assert_same_cautions(new, old):
    """The sentences may be reworded, but none is lost, and the saved pages have room for ten."""
    old = [row for row in old if row[0]]
    assert len(old) <= len(new) <= 10 and {len(row) for row in new} == {1}
    assert new[0][0].split(",")[0] == old[0][0].split(",")[0]  # So many units were read.


SIMULATED = {"GAMMA_GOF": assert_same_test_of_fit, "GAMMA_MCMC": assert_same_posterior}
CALLS = [
    pytest.param(call, ANSWERS[release][questions.key(call)], id=f"{release}-{questions.key(call)[:90]}")
    for release, calls in questions.CALLS.items()
    for call in calls
]


@pytest.mark.parametrize(("call", "old"), CALLS)
def test_a_call_has_not_moved(call, old):
    new = questions.answer(call)
    if call[0] in SIMULATED:
        assert [(row[0], len(row)) for row in new] == [(row[0], len(row)) for row in old]
    tables = SIMULATED | {"GAMMA_CAUTIONS": assert_same_cautions} if isinstance(old, list) else {}
    tables.get(call[0], assert_same)(new, old)


@pytest.mark.parametrize(
    ("release", "command"), [(release, each) for release, all_ in questions.REPORTS.items() for each in all_]
)
def test_a_report_has_not_moved(release, command):
    new, old = questions.report(command), dict(ANSWERS[release][command])
    for sentences in old.keys() & {"notes", "warnings", "cautions"}:
        del old[sentences]
        assert all(isinstance(sentence, str) for sentence in new[sentences])
    if "version" in old:
        old["version"] = __version__
    if "findings" in old:  # Their kinds and gravities are public, and their text is not.
        old["findings"] = [{key: each[key] for key in ("kind", "gravity")} for each in old["findings"]]
    assert old.pop("headline", "").partition(". ")[0] in new["headline"]
    for name, value in old.pop("goodness_of_fit", {}).items():
        if value is not None:  # 0.1.0 had no test for inspected or truncated data.
            tolerance = P_VALUE if name.endswith("_p") else QUADRATURE * value
            assert new["goodness_of_fit"][name] == pytest.approx(value, abs=tolerance)
    assert_same(new, old)


@pytest.mark.parametrize("path", WORKBOOKS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_saved_workbook_recalculates_to_what_it_stores(path):
    stored = load_workbook(path, data_only=True)
    ours = [outcome for outcome in embedded.calculate(path).results.values() if outcome.is_ours]
    assert len(ours) > 5
    for outcome in ours:
        area, rows = outcome.area, as_rows(outcome.value)
        assert not outcome.errors, area.key
        is_simulated = any(name in outcome.formula for name in SIMULATED) and "_map" not in outcome.formula
        if area.size > 1 and not any(name in outcome.formula for name in ROWS_TO_SPARE):
            assert (len(rows), len(rows[0])) == (area.height, area.width), area.key
        if not is_simulated:
            cells = stored[area.sheet].iter_rows(area.top, area.bottom, area.left, area.right, True)
            old = [["" if cell is None else cell for cell in row] for row in cells][: len(rows)]
            new = [row[: area.width] for row in rows[: area.height]]
            if path.parent.name not in READ_PROSE:
                new, old = map(without_wording, (new, old))
            assert_same(new, old, area.key)


def test_every_released_workbook_is_there():
    assert Counter(path.parent.name for path in WORKBOOKS) == {"0.1.0": 7, "0.2.0": 11, "0.3.0": 14}
