"""The committed my_data workbook with other data pasted in, in the embedded engine."""

import itertools

import numpy as np
import pytest
from scipy import stats

from gamma_xl import udfs
from gamma_xl.hosts import embedded
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.templates.analysis.calls import SURVIVOR_POINTS
from tests.workbooks.pages import all_series, claimed, column, headline, live_line, place_of, plotted
from tests.workbooks.support import beside, censored_rows, committed, edited, errors, stored, texts, under

HEADER = ["Time", "Status", "Count", "End time", "Entry age"]
INSPECTED = [
    [10, "Left", 3],
    [10, "Interval", 8, 20],
    [20, "Interval", 9, 30],
    [30, "Interval", 4, 40],
    [40, "S", 2],
]


@pytest.fixture
def calculated(tmp_path):
    return lambda *arguments, **inputs: (
        embedded.calculate(edited("my_data", tmp_path, *arguments, **inputs)).values
    )


def scipy_fit(rows):
    failed, running = ([time for time, status, _ in rows if status == wanted] for wanted in "FS")
    shape, _, scale = stats.gamma.fit(stats.CensoredData(failed, right=running), 2.5, floc=0, scale=40)
    return shape, scale


@pytest.mark.parametrize("size", [6, MOST_ROWS])
def test_fewer_or_more_rows(size, calculated):
    rows = censored_rows(size)
    values = calculated(rows)
    page, table = values["Analysis"], [HEADER[:3], *rows]
    assert not errors(page) and not errors(values["Data"])
    shape, scale = beside(page, "Shape"), beside(page, "Scale")
    assert (shape, scale) == pytest.approx(scipy_fit(rows), rel=1e-4)
    assert beside(page, "Units") == size and "xample" not in texts(page)
    assert beside(page, "Mean", 3)[1:] == pytest.approx(udfs.GAMMA_BAYES_CI(table, "mean")[0])
    assert beside(page, "Anderson-Darling", 2)[1] == udfs.GAMMA_GOF(table, "ad_p")
    for failed, estimate, lower, either, upper in under(page, "Per cent failed", 5, 5):
        assert estimate == pytest.approx(stats.gamma.ppf(failed / 100, shape, scale=scale))
        assert lower == pytest.approx(udfs.GAMMA_TOL_LIMIT(table, 1 - failed / 100))
        assert either == pytest.approx(udfs.GAMMA_TOL_LIMIT(table, 1 - failed / 100, method="any_model"))
        assert upper == pytest.approx(udfs.GAMMA_TOL_LIMIT(table, failed / 100, side="upper"))
    for time, estimate, lower, either, upper in under(page, "Time", 5, 5):
        assert 0.45 < estimate == pytest.approx(stats.gamma.sf(time, shape, scale=scale))
        assert [lower, upper] == pytest.approx(
            [udfs.GAMMA_REL_LCL(table, time), udfs.GAMMA_REL_UCL(table, time)]
        )
        assert either == pytest.approx(udfs.GAMMA_REL_LCL(table, time, method="any_model"))
    assert [row[0] for row in under(page, "Model", 4, 1)] == [
        row[0] for row in udfs.GAMMA_COMPARE(table)[1:5]
    ]

    failures = sorted(time for time, status, _ in rows if status == "F")
    observed = [time for time, _ in plotted(values, "Data")[0]]
    assert set(observed) <= set(failures) and len(set(observed)) == min(len(failures), len(observed))
    assert (observed[0], observed[-1]) == (failures[0], failures[-1])
    times, band = zip(*plotted(values, "Lower limit")[1], strict=True)
    assert list(band) == pytest.approx(udfs.GAMMA_REL_LCL(table, [list(times)])[0]) and band[-1] < 0.05
    times, rates = np.transpose(plotted(values, "Fitted gamma")[2])
    period = float(
        texts(page).partition("Failure rate (per ")[2].split()[0].replace(",", "").replace("unit", "1")
    )
    model = stats.gamma(shape, scale=scale)
    assert rates == pytest.approx(period * model.pdf(times) / model.sf(times))
    for name, side in (("Lower limit", "lower"), ("Upper limit", "upper")):
        times, rates = np.transpose(plotted(values, name)[2])
        assert rates / period == pytest.approx(udfs.GAMMA_FAILURE_RATE(table, [list(times)], side)[0])
    assert len(set(plotted(values, "Still running")[0])) == min(size - len(failures), SURVIVOR_POINTS)


@pytest.mark.parametrize(("shape", "scale"), [(0.4, 0.01), (2, 1e-6), (4, 1e6), (600, 2)])
def test_b10_can_be_read_off_the_probability_plot(shape, scale, calculated):
    """As with a ruler: times are read between the labelled lines, on a log scale."""
    lives = stats.gamma.ppf((np.arange(30) + 0.5) / 30, shape, scale=scale).tolist()
    values = calculated([[life] for life in lives])
    lines = {
        side: {
            float(column(values, each.name)[0].replace(",", "")): place
            for each in all_series("my_data")
            if each.label == side and 0 <= (place := column(values, getattr(each, axis))[0]) <= 1
        }
        for side, axis in (("left", "y"), ("below", "x"))
    }
    assert {0.1, 1, 10, 50, 90, 99} <= set(lines["left"]) and len(lines["below"]) >= 4
    slope, start = np.polyfit(list(lines["below"].values()), np.log(list(lines["below"])), 1)

    def read_off(name):
        across, up = np.transpose(plotted(values, name)[0])
        return np.exp(start + slope * np.interp(lines["left"][10], up, across))

    fitted, _, fitted_scale = stats.gamma.fit(lives, floc=0)
    assert read_off("Fitted gamma") == pytest.approx(stats.gamma.ppf(0.1, fitted, scale=fitted_scale))
    assert read_off("Lower limit") == pytest.approx(udfs.GAMMA_TOL_LIMIT([lives], 0.9))
    points = np.array(plotted(values, "Failures")[0])
    assert np.exp(start + slope * points[:30, 0]) == pytest.approx(lives) and (abs(points - 0.5) < 0.5).all()
    assert points[14, 1] < lines["left"][50] < points[15, 1]
    assert min(b - a for a, b in itertools.pairwise(sorted(lines["below"].values()))) > 0.04


def test_inspection_data_are_plotted_and_tested(calculated):
    values = calculated(INSPECTED)
    assert not errors(values["Analysis"]) and headline(values).startswith("With 95% confidence")
    assert sorted(set(plotted(values, "Data")[0])) == [
        pytest.approx((time, running / 26)) for time, running in ((10, 23), (20, 15), (30, 6), (40, 2))
    ]
    assert beside(values["Analysis"], "Anderson-Darling", 3)[2] == "not rejected"


@pytest.mark.parametrize(
    "rows", [[[100, "S", 5], [200, "S", 5]], [[100, "F"], [200, "S", 5]], [[100, "F", 3]], [[5, "Left", 3]]]
)
def test_no_limit_gives_a_reason_that_the_page_can_mend(rows, calculated):
    values = calculated(rows)
    assert headline(values).startswith("No result") and "Known shape" in headline(values)
    assert not [word for word in ("_prior", "GAMMA_") if word in texts(values["Analysis"])]
    limits = [
        row[2] for label in ("Per cent failed", "Time") for row in under(values["Analysis"], label, 5, 3)
    ]
    assert len(errors(dict(enumerate(limits)))) == len(limits)  # So IF(limit>100,"PASS") cannot pass.


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[10, "F"], [20, "F"], ["soon", "F"], [40, "S"]], "row 7"),
        ([[10, "F"], [20, "F"], [30], [40, "S"]], "row 7"),
        ([[10, "F"], [20, "F"], ["#N/A", "F"], [40, "S"]], "error"),
    ],
)
def test_data_that_cannot_all_be_read_give_no_fit(rows, reason, calculated):
    values = calculated(rows)
    assert (
        headline(values).startswith("No result")
        and reason in headline(values)
        and reason in live_line(values)
    )
    assert not [
        c for label in ("Shape", "Mean") for c in beside(values["Analysis"], label, 3) if type(c) is float
    ]


def test_times_alone_are_failures_and_the_settings_are_followed(calculated):
    times = [[12.0], [19.0], [25.0], [31.0], [44.0], [70.0]]
    values = calculated(
        times, confidence_level=0.9, claimed_share=0.99, limit_method="likelihood", time_unit="km"
    )
    limit = udfs.GAMMA_TOL_LIMIT(times, 0.99, 0.9, "lower", "likelihood")
    assert headline(values).startswith("With 90% confidence, at least 99% of") and " km." in headline(values)
    assert 0.99 * limit < claimed(values) <= limit
    assert beside(values["Analysis"], "Scale (km)", 2)[1] == pytest.approx(
        udfs.GAMMA_MLE(times, "scale_lower", 0.9, "likelihood")
    )


def test_a_known_shape_is_not_passed_over_by_another_method(calculated):
    assert "needs the method posterior" in headline(calculated(known_shape=2, limit_method="fisher"))


def test_a_blank_input_leaves_a_blank_line(calculated):
    before = stored(committed("my_data"))["Analysis"]
    row, _ = next(place for place, value in before.items() if value == "Per cent failed")
    after = calculated(cells={("Analysis", f"{letter}{row + 1}"): None for letter in "AG"})["Analysis"]
    assert not errors(after) and "No result" not in texts(after) and "A gap" not in texts(after)
    first, *rest = under(after, "Per cent failed", 5, 11)
    assert not any(first) and rest == list(map(pytest.approx, under(before, "Per cent failed", 5, 11)[1:]))


def test_only_a_mission_that_was_typed_gets_a_caution(calculated):
    mission = place_of("my_data", "mission_times").cell(0)
    rows = [[time, "F"] for time in (20, 35, 50, 60, 70, 75, 80, 85, 90, 95, 99)] + [[100, "S", 40]]
    words = "The time asked about"
    assert words not in texts(calculated(rows)["Analysis"])
    assert f"{words}, 777," in texts(calculated(rows, {(mission.sheet, mission.local): 777})["Analysis"])


def quantiles(model, size):
    return model.ppf((np.arange(size) + 0.5) / size).tolist()


def assert_tables_follow(values, lives, name, model, shape):
    """`model` is scipy's, with `shape` as its first parameter."""
    page = values["Analysis"]
    fitted = model(*model.fit(lives, shape, floc=0))
    assert (
        not errors(page) and f"Fitted {name}" in texts(page) and len(plotted(values, f"Fitted {name}")) == 3
    )
    assert beside(page, "Mean") == pytest.approx(fitted.mean(), rel=1e-3)
    for failed, estimate, lower, *_ in under(page, "Per cent failed", 5, 5):
        assert estimate == pytest.approx(fitted.ppf(failed / 100), rel=1e-3)
        assert lower == pytest.approx(udfs.GAMMA_TOL_LIMIT(lives, 1 - failed / 100, method=name))
    for time, estimate, lower, *_ in under(page, "Time", 5, 5):
        assert estimate == pytest.approx(fitted.sf(time), rel=1e-3)
        assert lower == pytest.approx(udfs.GAMMA_REL_LCL(lives, time, method=name))
    line, points = (np.transpose(plotted(values, each)[0]) for each in (f"Fitted {name}", "Failures"))
    assert np.interp(points[0], *line) == pytest.approx(points[1], abs=0.06)  # Positions differ from F.


def test_the_method_weibull_gives_that_models_tables_and_curves(calculated):
    lives = quantiles(stats.weibull_min(3, scale=500), 40)
    values = calculated([[life] for life in lives], limit_method="weibull")
    assert_tables_follow(values, lives, "Weibull", stats.weibull_min, 3)
    assert "takes lives to be Weibull" in headline(values) and "rises with age" in texts(values["Analysis"])


def test_where_the_gamma_is_rejected_the_model_that_fits_leads(calculated):
    lives = quantiles(stats.lognorm(1.5, scale=500), 200)
    values = calculated([[life] for life in lives])
    assert headline(values).startswith("The gamma") and "By the lognormal" in headline(values)
    assert_tables_follow(values, lives, "lognormal", stats.lognorm, 1.5)
    assert "with age" not in texts(values["Analysis"])


def test_a_known_shape_that_the_data_reject_is_not_used(calculated):
    lives = quantiles(stats.gamma(6, scale=50), 40)
    page = calculated([[life] for life in lives], known_shape=1)["Analysis"]
    assert beside(page, "Shape") == pytest.approx(stats.gamma.fit(lives, floc=0)[0])
    assert "The Known shape is not used" in texts(page)


def test_an_unsettled_shape_claims_no_trend(calculated):
    page = calculated([[life] for life in quantiles(stats.gamma(1.2, scale=50), 15)])["Analysis"]
    assert beside(page, "Shape") > 1 > beside(page, "Shape", 2)[1] and "do not show whether" in texts(page)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[start + step] for start in (100, 1000) for step in range(30)], "With no model"),
        (
            [
                ["Part", "Time"],
                *([part, life * size] for part, size in (("A", 1), ("B", 4)) for life in range(50, 200, 10)),
            ],
            "GAMMA_GROUPS",
        ),
    ],
)
def test_where_no_model_stands_the_page_gives_no_models_limits(rows, words, calculated):
    values = calculated(rows)
    assert words in headline(values) and column(values, place_of("my_data", "is_unsound")) == [True]
    tables = [
        row[1:] for label in ("Per cent failed", "Time") for row in under(values["Analysis"], label, 5, 5)
    ]
    assert not [cell for row in tables for cell in row if type(cell) is float]
    assert plotted(values, "Failures") and not plotted(values, "Lower limit")
