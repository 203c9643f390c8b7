"""GAMMA_ALT as its user meets it: arguments, refusals, findings and tables."""

import numpy as np
import pytest
from scipy import stats

from gamma_xl.core.checks.cautions.claim import Rejection
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.populations import stress_checks, stress_findings
from gamma_xl.core.populations.stress_findings import StressKind
from gamma_xl.udfs import GAMMA_ALT, GAMMA_PROBPLOT
from gamma_xl.udfs.populations.accelerated import FIGURES
from gamma_xl.wording import MAX_TEXT
from tests.core.populations.stress_samples import HEADER, ideal, per_ev, rows_at, scale_at


def levels(*temperatures, **how):
    return [row for celsius in temperatures for row in ideal(celsius, **how)]


def crossed(*pairs):
    """Life goes as 1 / volts squared."""
    rows = [[*row, float(v)] for celsius, v in pairs for row in ideal(celsius, 8, times=(10 / v) ** 2)]
    return [[*HEADER, "Voltage (kV)"], *rows]


GOOD = [HEADER, *levels(125, 105, 85)]
TWO = {"stresses": ["Celsius", "Voltage (kV)"], "relation": ["arrhenius", "power"], "use": [50, 5]}
SQUARE = crossed((125, 10), (125, 20), (85, 10), (85, 20))


def alt(data=GOOD, result=None, **given):
    usual = {"stresses": "Celsius", "relation": "arrhenius", "use": 50}
    return GAMMA_ALT(data, **usual | given, result=result)


def retold(change, title="Celsius"):
    return [[*HEADER[:2], title], *([*row[:2], change(row[2])] for row in GOOD[1:])]


@pytest.mark.parametrize(
    ("data", "given"),
    [
        ([row[:2] for row in GOOD], {"stresses": [row[2:] for row in GOOD]}),
        (GOOD, {"stresses": [["celsius", None]], "relation": [[" Arrhenius", ""]], "use": [["50"], [None]]}),
        (retold(lambda celsius: f"{celsius:.0f} °C"), {}),
        (retold(lambda celsius: f"{celsius:.1f}".replace(".", ",")), {}),
        (retold({125: "125c", 105: "105 ºC", 85: "85 deg C"}.get), {"use": "50 °C"}),
        (retold(float, "Temp (°C), rig F"), {"stresses": "Temp (°C), rig F"}),
        (retold(per_ev), {"relation": "linear", "use": per_ev(50)}),
        (retold(lambda celsius: np.exp(per_ev(celsius))), {"relation": "power", "use": np.exp(per_ev(50))}),
        ([[*HEADER, "Count"], *([*row, 1] for row in GOOD[1:]), [5, "F", 300, 0]], {}),
    ],
)
def test_ways_to_give_the_same_test(data, given):
    assert alt(data, "life_lower", **given) == pytest.approx(alt(GOOD, "life_lower"), rel=1e-6)


DAMP, PECK = retold(lambda celsius: celsius - 30, "RH %"), {"stresses": "RH %", "relation": "power"}
ENTERED = [[*HEADER, "Entry age"], *([*row, 1.0] for row in GOOD[1:])]
ON_THE_LINE = [HEADER, *(row for t in (125, 105, 85) for row in rows_at(t, [scale_at(t)] * 2))]


@pytest.mark.parametrize(
    ("data", "given", "words"),
    [
        ([HEADER, *ideal(125), *ideal(85, end=1)], {}, "failures at only one stress, 125"),
        ([HEADER, *levels(125, 85, end=1)], {}, "no failures"),
        ([HEADER, *levels(125, 85, units=1)], {}, "2 failures, and the line and the shape need at least 3"),
        (
            [*GOOD, [9.0, "F", -300]],
            {},
            "data row 62: the stress is -300 °C, which is not above absolute zero",
        ),
        (GOOD, {"use": -273.15}, "use is -273.15 °C, which is not above absolute zero"),
        (
            [*GOOD, [9.0, "F", -5]],
            {"relation": "power"},
            "row 62: the stress is -5, and relation power needs",
        ),
        (GOOD, {"relation": "power", "use": 0}, "use is 0, and relation power needs a stress above 0"),
        ([*GOOD, [9.0, "F", None]], {}, "data row 62: this unit has no stress"),
        ([*GOOD, [9.0, "F", "hot"]], {}, 'row 62: the stress must be a number, got "hot"'),
        ([*GOOD, [9.0, "F", "5 kV"], [8.0, "F", "5 V"]], {}, '"5 kV" and "5 V" are in different units'),
        (retold(float, "Temp (K)"), {"stresses": "Temp (K)"}, 'takes °C, and "Temp (K)" names another unit'),
        (retold("{} °F".format), {}, "takes °C"),
        *((retold(float, h), {"stresses": h}, "takes °C") for h in ("TempF", "Temp ºF", "degreesK", "TK")),
        (GOOD, {"use": "122 °F"}, '"122 °F" names another unit'),
        (SQUARE, TWO | {"relation": ["power", "arrhenius"]}, '"Voltage (kV)" names another unit'),
        (retold("{} V".format, "Stress"), {"stresses": "Stress"}, "names another unit; use relation power"),
        (SQUARE, TWO | {"use": [50, "500 V"]}, "the stresses may be in another unit"),
        (DAMP, PECK | {"use": 0.4}, "one seems to be a fraction and the other per cent"),
        (retold(lambda each: each / 200, "RH %"), PECK | {"use": 40}, "a fraction and the other per cent"),
        (retold(lambda each: each / 200, "RH %"), PECK | {"use": "40%"}, "may be in another unit"),
        (retold(float, "Oven"), {"stresses": "Hours", "relation": "power"}, '"Hours" gives the lives'),
        (crossed((125, 20), (85, 10)), TWO, "the two stresses change together"),
        (crossed((125, 10), (85, 10)), TWO, "only one value of the second stress, 10"),
        (SQUARE, TWO | {"use": 50}, "use has 1 value, but there are 2 stresses"),
        (SQUARE, TWO | {"use": [None, 5]}, "use must be a number, got a blank"),
        (GOOD, {"relation": ["power", "power"]}, "relation has 2 values, but there is one stress"),
        (GOOD, {"relation": "eyring"}, "use arrhenius, power, linear"),
        (ENTERED, {}, "left truncation"),
        (ON_THE_LINE, {}, "every failure could lie on the line itself"),
        ([HEADER, *levels(125, 85, law=stats.gamma(0.05))], {}, "vary too widely about the line for a gamma"),
        ([HEADER, *levels(*range(101), units=1)], {}, "101 different levels, and the limit is 100"),
        (GOOD, {"use": -272}, "too long or too short for a cell"),
        (GOOD, {"confidence": 0.999999}, "confidence must be from 0.0001 to 0.9999"),
    ],
)
def test_a_refusal_names_its_cause(data, given, words):
    assert words in alt(data, "life_lower", **given)
    [[_, message]], parts = alt(data, **given), dict(alt(data, "refusal", **given))
    assert words in message and parts["problem"] and parts["problem"] in message


def test_the_use_stress_may_carry_the_unit_of_the_header():
    assert alt(SQUARE, "life", **TWO | {"use": ["50C", "5 kV"]}) == alt(SQUARE, "life", **TWO) > 0
    assert alt(DAMP, "life", **PECK, use="40%") == alt(DAMP, "life", **PECK, use=40) > 0


def test_a_result_that_these_arguments_lack_says_why():
    assert "needs at_time" in alt(GOOD, "reliability_lower")
    assert "only one" in alt(GOOD, "slope2") and "only one" in alt(GOOD, "curve2")[0][1]
    assert "cannot be tested" in alt([HEADER, *levels(125, 85)], "p_line")


def inspected(rows, step):
    ends = ([time // step * step, time // step * step + step, celsius] for time, _, celsius in rows)
    return [["From", "To", "Celsius"], *ends]


STOPPED = [HEADER, *levels(125, 105, 85, end=4000)]
MIXED = [HEADER, *(row for n in (1, 8) for row in levels(125, 105, 85, law=stats.gamma(30), times=n))]
SKEWED = [HEADER, *levels(125, 105, 85, units=60, law=stats.lognorm(1.5))]
FEW = [HEADER, *ideal(125, 3), *ideal(85, 1)]
FOUND = {
    "bent_line": ([HEADER, *levels(125, 85), *ideal(105, times=2)], {}, "unsound", "not lie on one line"),
    "level_off_line": ([*GOOD, *[[3000.0, "S", 140.0]] * 5], {}, "unsound", "At 140 °C, 0 of 5 units failed"),
    "unequal_shapes": (
        [HEADER, *levels(105, 85), *ideal(125, law=stats.gamma(30, scale=0.1))],
        {},
        "unsound",
        "differ in shape",
    ),
    "fit_rejected": (MIXED, {}, "unsound", "nor does another model"),
    "maybe_kelvin": (retold(lambda celsius: celsius + 273), {"use": 323}, "caution", "use stress of 323"),
    "hotter_lasts_longer": (retold(lambda celsius: 210 - celsius), {}, "caution", "negative"),
    # 1/T moves 1.08 times as far from 85 to 50 °C as from 125 to 85, and 0.7 eV makes that a factor of 11.7.
    "use_beyond": (
        GOOD,
        {},
        "caution",
        "85 °C, by 1.1 times the range of those levels. The line makes life 11.7",
    ),
    "use_off_design": (
        crossed((125, 20), (105, 15), (85, 10), (105, 13)),
        TWO | {"use": [85, 20]},
        "caution",
        "combination",
    ),
    "line_untested": ([HEADER, *levels(125, 85)], {}, "caution", "failures at 3 levels"),
    "other_model_better": (
        [HEADER, *levels(125, 105, 85, units=300, law=stats.lognorm(2), end=200)],
        {},
        "caution",
        "A lognormal fits these data much better",
    ),
    "other_model_life": (
        [HEADER, *levels(125, 105, 85, law=stats.weibull_min(4))],
        {"coverage": 0.9999},
        "caution",
        "A Weibull fits about as well or better, and puts B0.01 at",
    ),
    "limit_beyond": (
        [HEADER, *levels(125, 120, units=200, end=900)],
        {"coverage": 0.1, "use": 122},
        "caution",
        "B90",
    ),
    "time_beyond": (GOOD, {"at_time": 1e7}, "caution", "The time asked about, 10000000"),
    "very_few_failures": (FEW, {}, "caution", "Only 4 failures"),
    "shapes_untested": (FEW, {}, "note", "share a shape"),
    "early_failures_untimed": (inspected(GOOD[1:], 1500), {}, "caution", "14 of 20 units failed before"),
    "stopped_by_clock": (STOPPED, {}, "note", "one more failure"),
    "unguarded": (STOPPED, {"method": "reference"}, "caution", "less often than stated"),
}


@pytest.mark.parametrize("kind", StressKind)
def test_each_finding(kind):
    data, given, gravity, words = FOUND[kind]
    [found] = [row for row in alt(data, "findings", **given) if row[0] == kind]
    assert found[1] == gravity and words in found[2]
    assert len(found[2]) < MAX_TEXT


def test_kelvin_on_one_side_only_is_found():
    said = dict(alt(retold(lambda celsius: celsius + 273), "headline"))
    assert (said["verdict"], said["limit"]) == ("unsound", "") and "kelvin" in said["cause"]
    assert alt(GOOD, "findings", use=323)[2][:2] == ["maybe_kelvin", "caution"]


@pytest.mark.parametrize(("p", "gravity"), [(0.002, "unsound"), (0.003, "caution")])
def test_the_four_checks_share_one_per_cent(p, gravity, monkeypatch):
    for name in ("line_test", "shape_test"):
        monkeypatch.setattr(stress_checks, name, lambda *_: stress_checks.RatioTest(9.0, p))
    monkeypatch.setattr(stress_checks, "stray_level", lambda *_: (0, p))
    monkeypatch.setattr(stress_findings, "rejection", lambda _, law: Rejection(law, "", p, Gravity.UNSOUND))
    assert [row[1] for row in alt(GOOD, "findings", use=85)[2:]] == [gravity] * 4


def test_good_data_at_a_tested_stress_are_sound():
    assert len(alt(GOOD, "findings", use=85)) == 2 and alt(GOOD, "verdict", use=85) == "sound"


def test_another_column_is_tested_within_the_levels():
    """An oven for each level differs only as the levels do. A second stress that was left out is unsound."""
    ovens = [[*HEADER, "Oven"], *([*row, f"Oven {row[2]:.0f}"] for row in GOOD[1:])]
    assert alt(ovens, "verdict", use=85) == "sound"
    kind, gravity, text, _ = alt(SQUARE, "findings")[2]
    assert (kind, gravity) == ("stresses_differ", "unsound") and "one of two stresses" in text


def test_the_headline_claims_the_limit_rounded_down():
    headline, limit = (
        dict(alt(SQUARE, "headline", **TWO, time_unit="hours")),
        alt(SQUARE, "life_lower", **TWO),
    )
    start, _, life = headline["claim"].removesuffix(" hours.").rpartition(" ")
    assert start == "With 95% confidence, at least 90% of the units at 50 °C and 5 kV last beyond"
    assert 0.99 * limit < float(life) <= limit == headline["limit"]
    assert "Arrhenius and power relations" in headline["basis"]


def test_an_unsound_headline_gives_only_what_still_stands():
    bent = dict(alt(FOUND["bent_line"][0], "headline"))
    assert (bent["verdict"], bent["method"], bent["limit"]) == ("unsound", "none", "")
    assert "one line" in bent["cause"] and "last beyond" not in bent["claim"]
    skewed = dict(alt(SKEWED, "headline"))
    assert skewed["claim"].startswith("By the lognormal") and "The gamma does not fit" in skewed["cause"]
    assert skewed["limit"] == alt(SKEWED, "life_lower", method="lognormal")
    assert alt(SKEWED, "verdict", method="any_model") == "caution"


def test_the_summary_holds_each_result_and_keeps_its_size():
    table = alt(SQUARE, **TWO, at_time=1e5)
    shown = {
        row[0] + end: cell
        for row in table
        for end, cell in zip(("", "_lower", "_upper"), row[1:], strict=False)
    }
    for name in FIGURES.keys() - {"g_line", "g_shape"}:
        assert shown[name] == alt(SQUARE, name, **TWO, at_time=1e5)
    assert [row[0] for row in alt(FEW)[1:]] == [row[0] for row in table[1:]]


def test_the_levels_and_the_curves():
    """The data lie on the line, so each level's own life does, and stays on it when moved."""
    _, *rows = alt(SQUARE, "levels", **TWO)
    assert [row[:4] for row in rows] == [[125, 20, 8, 8], [125, 10, 8, 8], [85, 20, 8, 8], [85, 10, 8, 8]]
    for celsius, volts, _, _, factor, *lives in rows:
        assert factor == pytest.approx(scale_at(50) / scale_at(celsius) * (volts / 5) ** 2, rel=1e-5)
        places = [celsius, volts], [celsius, volts], [celsius, 5], [50, volts]
        assert lives == pytest.approx([alt(SQUARE, "life", **TWO | {"use": each}) for each in places])
    _, *curve = alt(SQUARE, "curve2", **TWO)
    assert len(curve) == 7 and curve[-1][0] == 20
    assert curve[0] == [5, alt(SQUARE, "life", **TWO), alt(SQUARE, "life_lower", **TWO)]


def test_a_level_off_the_line_shows_it_and_one_with_no_failure_has_no_life():
    _, hot, middle, _, mild = alt([*FOUND["bent_line"][0], [10.0, "S", 20.0]], "levels")
    assert middle[6] / hot[6] == pytest.approx(2 * scale_at(105) / scale_at(125), rel=1e-4)
    assert mild[6:] == ["", "", ""]


@pytest.mark.parametrize("method", ["posterior", "lognormal"])
def test_the_plot_has_each_levels_points_and_parallel_lines(method):
    _, *rows = alt(STOPPED, "plot", method=method)
    blocks = [rows[at : at + 20] for at in range(0, len(rows), 20)]
    assert [block[0][0] for block in blocks] == ["50 °C, in use", "125 °C", "105 °C", "85 °C"]
    scales = np.array([[row[3] / row[1] for row in block] for block in blocks])
    assert scales[0] / scales[1] == pytest.approx([alt(STOPPED, "factor", method=method)] * 20)
    _, *alone = GAMMA_PROBPLOT([row[:2] for row in STOPPED if row[2] in ("Celsius", 85)], None, 20)
    assert [row[2::2] for row in blocks[3]] == [row[1::2] for row in alone]
