"""GAMMA_MODES, against scipy's fits and integrals, and the single formulas on each mode."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from gamma_xl import data, udfs
from gamma_xl.udfs import GAMMA_MODES, CellError

PUMPS = [[hours, status, mode] for hours, status, _, mode in data.rows("simulated_pumps")]
HEADER, NAMES = PUMPS[0], list(dict.fromkeys(row[2] for row in PUMPS[1:] if row[1] == "F"))


def only(mode, table=PUMPS):
    return [HEADER[:2], *([hours, "F" if own == mode else "S"] for hours, _, own in table[1:])]


def scipy_fit(mode):
    times, states = zip(*only(mode)[1:], strict=True)
    lives = stats.CensoredData.right_censored(times, np.array(states) == "S")
    return stats.gamma(*stats.gamma.fit(lives, 2, floc=0, scale=5000))


def by_label(table):
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}


def kinds(table, **given):
    return {row[0]: row[1] for row in GAMMA_MODES(table, "Mode", "findings", **given)[2:]}


def combined_limit(table, time, confidence=0.95):
    """The rule for U, from the single formulas. A lone failure has its prior."""
    medians, uppers = [], []
    for mode in dict.fromkeys(row[2] for row in table[1:] if row[1] == "F"):
        own = only(mode, table)
        prior = "lognormal(0.7, 1.5)" if sum(row[1] == "F" for row in own) == 1 else None
        medians.append(-np.log(udfs.GAMMA_REL_LCL(own, time, 0.5, "reference", prior)))
        uppers.append(-np.log(udfs.GAMMA_REL_LCL(own, time, confidence, None, prior)))
    return np.exp(-sum(medians) - np.linalg.norm(np.subtract(uppers, medians)))


def test_estimates_and_shares():
    rows, laws = by_label(GAMMA_MODES(PUMPS, "Mode", None, 0.8, 3000)), list(map(scipy_fit, NAMES))

    def surviving(time):
        return np.prod([law.sf(time) for law in laws])

    assert list(rows)[:4] == [*NAMES, "Whole unit"]
    assert rows["Whole unit"]["reliability"] == pytest.approx(surviving(3000), rel=1e-4)
    life = optimize.brentq(lambda time: surviving(time) - 0.8, 1, 1e4)
    assert rows["Whole unit"]["life"] == pytest.approx(life, rel=1e-4)
    for name, law in zip(NAMES, laws, strict=True):
        caused, _ = integrate.quad(lambda t, law=law: law.pdf(t) / law.sf(t) * surviving(t), 0, 3000)
        assert rows[name]["share"] == pytest.approx(caused / (1 - surviving(3000)), rel=1e-3)
        assert rows[name]["shape"] == pytest.approx(law.args[0], rel=1e-3)
        assert rows[name]["life_lower"] == udfs.GAMMA_TOL_LIMIT(only(name), 0.8)


@pytest.mark.parametrize(("coverage", "confidence"), [(0.99, 0.95), (0.9, 0.95), (0.3, 0.8), (0.9, 0.999)])
def test_the_limits_add_the_margins_in_quadrature_and_are_inverses(coverage, confidence):
    life = GAMMA_MODES(PUMPS, "Mode", "life_lower", coverage, None, confidence)
    limits = (
        combined_limit(PUMPS, life, confidence),
        GAMMA_MODES(PUMPS, "Mode", "reliability_lower", None, life, confidence),
    )
    assert np.log(limits) == pytest.approx(np.log(coverage), rel=1e-3)


def test_fixing_modes_raises_the_limit_up_to_the_last_modes_own():
    fixes = by_label(GAMMA_MODES(PUMPS, "Mode", "fixes"))
    whole = fixes["Nothing"]["life_lower"]
    for name in NAMES:
        assert (
            whole
            < fixes[name]["life_lower"]
            == GAMMA_MODES(PUMPS, "Mode", "life_lower", without=name.upper())
        )
    last = GAMMA_MODES(PUMPS, "Mode", "life_lower", without=[[NAMES[0]], [None], [NAMES[1]]])
    assert last == udfs.GAMMA_TOL_LIMIT(only(NAMES[2]), 0.9)
    assert kinds(PUMPS, without=NAMES[0])["mode_fixed"] == "caution"


def test_a_mode_that_adds_nothing_cannot_raise_the_limit():
    early = [[hours, "F", "Surge"] for hours in (2, 10, 13, 23, 28, 65, 80, 147, 212)]
    table = [HEADER, *early, *([hours, "F", "Wear"] for hours in (245, 261, 266, 275, 281, 293))]
    whole, alone = (GAMMA_MODES(table, "Mode", "life_lower", without=each) for each in (None, "Wear"))
    assert 0.999 * alone < whole <= alone


def test_a_lone_failure_at_the_longest_time_has_limits_but_no_estimates():
    table = [*PUMPS, [20000.0, "F", "Shaft"]]
    assert GAMMA_MODES(table, "Mode", "reliability_lower", at_time=3000) == pytest.approx(
        combined_limit(table, 3000), rel=2e-4
    )
    assert "mode Shaft has no fit" in GAMMA_MODES(table, "Mode", "life").message
    rows = by_label(GAMMA_MODES(table, "Mode"))
    assert isinstance(rows["Seal"]["share"], CellError) and isinstance(rows["Seal"]["life"], float)
    assert kinds(table).items() >= {"lone_failure": "caution", "mode_without_fit": "caution"}.items()


def test_findings_on_modes_that_may_not_have_appeared():
    assert kinds(PUMPS, coverage=0.95) == {"independence": "note"}  # 5% of 60 units is just 3.
    assert kinds(PUMPS, coverage=0.96)["unseen_early_mode"] == "caution"
    assert kinds(PUMPS, at_time=20000)["unseen_late_mode"] == "caution"
    assert kinds([*PUMPS, [900.0, "S", "Shaft"]])["mode_without_failure"] == "note"


def test_two_modes_under_one_name_are_unsound():
    lives = stats.gamma.ppf((np.arange(15) + 0.5) / 15, 40)
    table = [HEADER, *([life, "F", "Seal"] for life in [*lives, *10 * lives]), [300.0, "F", "Shaft"]]
    said = dict(GAMMA_MODES(table, "Mode", "headline"))
    assert (said["verdict"], said["limit"]) == ("unsound", "") and 'does not fit mode "Seal"' in said["cause"]


def test_ways_to_list_the_same_units():
    expected = GAMMA_MODES(PUMPS, "Mode", "life_lower")
    no_status = [[hours, "Censored" if status == "S" else mode] for hours, status, mode in PUMPS]
    beside = [[None if mode == "none" else mode.replace("Seal", "No fault found")] for *_, mode in PUMPS]
    assert GAMMA_MODES(no_status, "Mode", "life_lower") == expected
    assert kinds(no_status) == {"independence": "note"}
    assert GAMMA_MODES([row[:2] for row in PUMPS], beside, "life_lower") == expected


def test_late_entry_counts_for_every_mode():
    table = [[*HEADER, "Entry age"], *([*row, row[0] / 2 * (at % 2)] for at, row in enumerate(PUMPS[1:]))]
    own = [[*row, whole[3]] for row, whole in zip(only("Seal"), table, strict=True)]
    others = [name for name in NAMES if name != "Seal"]
    limit = GAMMA_MODES(table, "Mode", "life_lower", without=others)
    assert GAMMA_MODES(table, "Mode", "life_lower") < limit == udfs.GAMMA_TOL_LIMIT(own, 0.9)


def test_the_plot_of_the_whole_unit_leaves_out_a_fixed_mode():
    names, _, *rows = GAMMA_MODES(PUMPS, "Mode", "plot", without=NAMES[1:])
    assert names[::4] == ["Whole unit", NAMES[0]]
    assert np.array(rows)[:, :4] == pytest.approx(np.array(rows)[:, 4:])


@pytest.mark.parametrize(
    ("table", "given", "words"),
    [
        ([*PUMPS, [5.0, "F", None]], {}, "row 62: this failure has no mode"),
        ([*PUMPS, [5.0, "F", "-"]], {}, "row 62: this failure has no mode"),
        ([*PUMPS, [5.0, "Left", "Seal"]], {}, "row 62: this failure has no exact time"),
        ([["Hours", "Mode"], [4, "Seal"], [5, None], [7, "Seal"]], {}, "add a Status column"),
        (
            [["Hours", "Mode"], [4, "Seal"], [5, "S"], [7, "Seal"]],
            {},
            '"S" may be a mode or may mark a survivor',
        ),
        ([HEADER, [4, "F", "Seal"], [5, "S", None]], {}, "at least two failures"),
        (
            [HEADER, *([5.0 + at, "F", f"M{at}"] for at in range(51))],
            {},
            "51 failure modes, and the limit is 50",
        ),
        (PUMPS, {"confidence": 0.5}, "above 0.5"),
        (PUMPS, {"without": "Shaft"}, '"Shaft", which is no mode in data'),
        (PUMPS, {"without": NAMES}, "every mode fixed"),
    ],
)
def test_bad_input_names_its_cause(table, given, words):
    assert words in GAMMA_MODES(table, "Mode", "life_lower", **given).message


def test_stresses_are_no_modes():
    rows = [[life / factor, "F", heat] for heat, factor in ((40, 1), (80, 10)) for life in (300, 500, 900)]
    refusal = GAMMA_MODES([["Hours", "Status", "Celsius"], *rows], "Celsius", "life_lower")
    assert "gives the stress" in refusal.message and "accelerated test" in refusal.message
