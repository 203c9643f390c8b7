"""The four decision templates: their examples against scipy, and their wording in the real LibreOffice."""

import datetime
import re

import numpy as np
import pytest
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from scipy import integrate, optimize, stats

from gamma_xl import data, udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.hosts import embedded
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.templates import warranty_forecast
from gamma_xl.workbooks.xlsx import writer
from gamma_xl.workbooks.xlsx.model import Formula
from tests.workbooks import office
from tests.workbooks.office import Step
from tests.workbooks.pages import all_series, column, described, numbers, place_of, visible
from tests.workbooks.support import beside, committed, edited, stored, texts, under
from tests.workbooks.templates.decision_cases import CASES, SHORT, TOTAL

pytestmark = pytest.mark.xdist_group("decision_templates")
in_libreoffice = pytest.mark.needs_libreoffice
EVERY_CASE = [(template, name) for template, cases in CASES.items() for name in cases]


def front(template, values):
    return values[described(template).sheets[0].name]


def headline(template, values):
    return column(values, described(template).sheets[0].notice)[0]


def named(template, values, name):
    return column(values, place_of(template, name))[0]


def figures(text):
    """The numbers in a sentence, but for those in a name such as B10."""
    return [float(each.replace(",", "")) for each in re.findall(r"\b\d[\d,]*(?:\.\d+)?", text)]


def steps(template):
    for name, case in CASES[template].items():
        places = ((place_of(template, key), value) for key, value in case.settings.items())
        edits = [(area.sheet, area.local, None if value is None else [[value]]) for area, value in places]
        yield name, Step((*edits, *case.pastes), is_undone=True)


@pytest.fixture(scope="module")
def shown():
    return office.with_add_in({each: (committed(each), {"": Step(), **dict(steps(each))}) for each in CASES})


@in_libreoffice
@pytest.mark.parametrize(("template", "name"), EVERY_CASE)
def test_wording(template, name, shown):
    case, values = CASES[template][name], shown[template][name]
    text = texts(front(template, values))
    assert case.headline in headline(template, values)
    assert [words for words in case.says if words not in text] == []
    assert [words for words in (*case.never, "shape_prior") if words in text] == []


@in_libreoffice
@pytest.mark.parametrize(("template", "name"), EVERY_CASE)
def test_a_fault_in_the_input_leaves_no_figure(template, name, shown):
    values = shown[template][name]
    if named(template, values, "is_ready"):
        is_said = named(template, values, "has_answer") or named(template, values, "is_unsound")
        assert headline(template, values).startswith("No result") != bool(is_said)
        return
    assert headline(template, values).startswith("No result")
    page = described(template).sheets[0]
    calculated = {(r + 1, c + 1) for (r, c), cell in page.cells.items() if isinstance(cell.content, Formula)}
    calculated -= {(cell.row + 1, cell.column + 1) for cell in page.names.values()}  # Settings.
    assert not numbers({at: value for at, value in values[page.name].items() if at in calculated})
    assert not [each for each in all_series(template) if numbers(dict(enumerate(column(values, each.y))))]


@in_libreoffice
@pytest.mark.parametrize(("template", "name"), EVERY_CASE)
def test_no_chart_has_a_false_point(template, name, shown):
    """Either would be a false point at 0, and a y without an x would be one at 1, 2, 3 and so on."""
    values = shown[template][name]
    for series in all_series(template):
        for x, y in zip(column(values, series.x), column(values, series.y), strict=True):
            assert type(x) in (float, CellError) and type(y) in (type(x), CellError)


@in_libreoffice
@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("a word", 5005),
        ("half a unit", 10002),
        ("before shipment", 6003),
        ("more than shipped", 5000),
        ("blank for the last zero", 5008),
        ("shorter", 0),
    ],
)
def test_the_cell_at_fault_is_the_one_marked(name, place, shown):
    values = shown["warranty_forecast"][name]
    assert named("warranty_forecast", values, "bad_place") == place
    assert values["Data"][1, 1].startswith("Not read: " if place else "Read ")


@in_libreoffice
@pytest.mark.parametrize("names", [("zeros_after_warranty", "blanks_after_warranty"), ("shorter", "by age")])
def test_the_same_returns_give_the_same_forecast(names, shown):
    one, other = (shown["warranty_forecast"][name] for name in names)
    assert one["By period"] == other["By period"] and one["By cell"] == other["By cell"]


@in_libreoffice
def test_periods_have_the_users_names(shown):
    values = shown["warranty_forecast"]["bad batch"]
    assert under(values["By period"], "Period", 3, 2) == [["Aug", 900], ["Aug + 1", 900], ["Aug + 2", 0]]
    assert [values["By cell"][at] for at in ((3, 3), (3, 8), (4, 1))] == ["Feb", "Jul", "Jan"]


def test_the_page_around_a_users_triangle(tmp_path):
    """With a title, lots by number, dates for headings and totals."""
    months = [datetime.datetime(2024, month, 1) for month in range(2, 8)]
    body = [[lot, *row, sum(filter(None, row[1:]))] for lot, row in enumerate(SHORT, 1)]
    rows = [["Returns"], ["Lot", "Units", *months, "Total"], *body, ["Total", TOTAL]]
    table = GivenTable([row + [None] * (9 - len(row)) for row in rows], "From “a`b”.")
    (path := tmp_path / "own.xlsx").write_bytes(writer.uncalculated(warranty_forecast.around(table)))
    values = embedded.calculate(path).values
    life = udfs.GAMMA_NEVADA([row[:1] for row in SHORT], [row[1:] for row in SHORT])
    upper = udfs.GAMMA_FORECAST(life, 12, "upper", method="any_model")
    assert figures(headline("warranty_forecast", values))[:3] == [95, upper, 12]
    page = texts(values["Forecast"])
    assert "From “a`b”. Its totals are left out." in page and "returns is 2024-07-01" in page
    assert "xample" not in page and "costing" not in page


@pytest.mark.parametrize(
    ("inputs", "left"),
    [({}, set()), ({"hours_tested": 900}, {"prior"}), ({"mtbf_guess": 900}, {"result"})],
)
def test_the_mtbf_plan_says_what_is_left_of_its_example(inputs, left, tmp_path):
    values = embedded.calculate(edited("mtbf_test_plan", tmp_path, **inputs)).values
    assert set(re.findall(r"The (\w+) is still the example's", texts(values["Plan"]))) == left
    assert headline("mtbf_test_plan", values).startswith("Example") == (not inputs)


def seen(template, values):
    """The cells of the visible sheets. Every error shows as a gap."""
    return {
        (sheet.name, *at): value
        for sheet in visible(template)
        for at, value in values[sheet.name].items()
        if not isinstance(value, CellError) and value != ""
    }


@in_libreoffice
@pytest.mark.parametrize(
    ("template", "name"),
    [
        ("warranty_forecast", "bad batch"),
        ("warranty_forecast", "by age"),
        ("demonstration_test", "too little"),
        ("demonstration_test", "impossible"),
        ("spares_and_replacement", "mostly running"),
        ("spares_and_replacement", "no failures, known shape"),
        ("two_designs", "heavily censored"),
        ("two_designs", "no failures"),
    ],
)
def test_the_embedded_engine_agrees(template, name, shown, tmp_path):
    case, cells = CASES[template][name], {}
    for sheet, at, rows in case.pastes:
        top, left = coordinate_to_tuple(at)
        for (row, across), value in np.ndenumerate(np.array(rows, object)):
            cells[sheet, f"{get_column_letter(left + across)}{top + row}"] = None if value == "" else value
    values = embedded.calculate(edited(template, tmp_path, cells=cells, **case.settings)).values
    assert seen(template, values) == pytest.approx(seen(template, shown[template][name]))


@in_libreoffice
@pytest.mark.parametrize("template", CASES)
def test_libreoffice_calculates_the_stored_example(template, shown):
    assert seen(template, shown[template][""]) == pytest.approx(seen(template, stored(committed(template))))


def example(values, sheet="Example", top=2, left=1, columns=3):
    rows = range(top, 1 + max(row for row, across in values[sheet] if across == left))
    return [[values[sheet].get((row, left + across)) for across in range(columns)] for row in rows]


def scipy_fit(rows):
    failed, running = (
        np.repeat(*np.array([(t, n) for t, status, n in rows if status == kind], int).T) for kind in "FS"
    )
    shape, _, scale = stats.gamma.fit(
        stats.CensoredData(failed, right=running), 4, floc=0, scale=failed.mean() / 4
    )
    return stats.gamma(shape, scale=scale)


@pytest.fixture(scope="module")
def warranty(tmp_path_factory):
    """The example under the gamma, its shipments, its returns with their ages, and their fit by scipy."""
    path = edited("warranty_forecast", tmp_path_factory.mktemp("gamma"), decision_method="posterior")
    values = embedded.calculate(path).values
    rows = np.nan_to_num(np.array(example(values, top=4, left=2, columns=19), float))
    shipped, returns = rows[:, 0], rows[:18, 1:]
    ages = np.arange(18) - np.arange(18)[:, None]
    running = shipped[:18] - returns.sum(axis=1)

    def deviance(logs):
        life = stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1]))
        within = (life.cdf(ages + 1) - life.cdf(ages))[ages >= 0]
        return -returns[ages >= 0] @ np.log(within) - running @ life.logsf(18 - np.arange(18))

    logs = optimize.minimize(deviance, [0.7, 4], method="Nelder-Mead", options={"xatol": 1e-8}).x
    return values, shipped, returns, ages, stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1]))


def test_the_warranty_forecast_against_scipy(warranty):
    values, shipped, returns, _, life = warranty
    today = 18 - np.arange(30)
    units = shipped - np.append(returns.sum(axis=1), np.zeros(12))
    by = [units @ (1 - life.sf(np.minimum(today + ahead, 24)) / life.sf(today)) for ahead in range(13)]
    listed = under(values["By period"], "Period", 12, 14)
    assert [row[:2] for row in listed[::11]] == [["Aug 2024", 1400], ["Jul 2025", 1400]]
    table = np.array([[0, *row[1:]] for row in listed], float)
    assert table[:, 2] == pytest.approx(np.diff(by), rel=1e-4) and table[:, 5] == pytest.approx(
        by[1:], rel=1e-4
    )
    assert table[:, 8:] == pytest.approx(85 * table[:, 2:8])
    # The fit's uncertainty puts each bound a little outside the Poisson one, and so bounds do not add.
    assert (table[:, 4] >= stats.poisson.ppf(0.95, table[:, 2])).all() and (
        table[:, 4] < 1.35 * table[:, 2]
    ).all()
    assert (table[:, 3] <= stats.poisson.ppf(0.05, table[:, 2])).all() and table[-1, 7] < table[:, 4].sum()
    level, most, months, most_cost, expected, cost, any_most, new = figures(
        headline("warranty_forecast", values)
    )
    assert (expected, months, level, most, new) == (round(by[-1], -1), 12, 95, table[-1, 7], 16_800)
    assert (
        any_most == figures(headline("warranty_forecast", stored(committed("warranty_forecast"))))[1] > most
    )
    assert cost == pytest.approx(85 * by[-1], rel=0.005) and 85 * most <= most_cost < 1.01 * 85 * most
    assert beside(values["Forecast"], "Cost for each unit sold") == pytest.approx(85 * life.cdf(24), rel=1e-4)


def test_observed_against_fitted_returns_against_scipy(warranty):
    values, shipped, returns, ages, life = warranty
    fitted = shipped[:18, None] * (life.cdf(ages + 1) - life.cdf(ages))
    large = fitted >= 2
    pearson = ((returns - fitted)[large] ** 2 / fitted[large]).sum()
    assert named("warranty_forecast", values, "pearson_statistic") == pytest.approx(pearson, rel=1e-3)
    assert values["By cell"][6, 20] == f"{returns[2, 17]:.0f} ({fitted[2, 17]:.1f})"
    drawn = [
        column(values, each.y)[:18]
        for each in all_series("warranty_forecast")
        if each.name in ("Observed", "Fitted")
    ]
    totals = (
        lambda cells: cells.sum(axis=0),
        lambda cells: cells.sum(axis=1),
        lambda cells: [cells.trace(age) for age in range(18)],
    )
    assert np.array(drawn) == pytest.approx(
        np.array([total(cells) for total in totals for cells in (returns, fitted)]), rel=1e-4
    )


def test_the_plan_against_scipy():
    def passes(units, shape, multiple=1):
        scale = multiple * 1000 / stats.gamma.ppf(0.1, shape)
        return stats.binom.cdf(1, units, stats.gamma.cdf(1500, shape, scale=scale))

    values = stored(committed("demonstration_test"))
    units = next(each for each in range(2, 99) if passes(each, 3) <= 0.1)
    worst = np.floor(1000 * (1 - passes(units, 1.5))) / 10
    assert figures(headline("demonstration_test", values)) == [units, 1500, 1, 90, 1000, 90, 3, 1.5, worst]
    assert beside(values["Plan"], "2 times as long", 3)[2] == pytest.approx(passes(units, 3, 2))
    for _, shape, confidence, verdict in under(values["Plan"], "If the true shape is", 5, 4):
        assert confidence == pytest.approx(1 - passes(units, shape))
        assert verdict == ("too low" if shape < 3 else "enough")


def test_spares_and_replacement_against_scipy(tmp_path):
    values = embedded.calculate(
        edited("spares_and_replacement", tmp_path, decision_method="posterior")
    ).values
    rows = example(values)
    life = scipy_fit(rows)
    ages = np.repeat(*np.array([(age, count) for age, status, count in rows if status == "S"], int).T)

    def cost(age):
        return ages.size * 8760 * (400 + 2600 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    best = optimize.minimize_scalar(cost, bounds=(100, 9000), method="bounded")
    to_failure = ages.size * 8760 * 3000 / life.mean()
    stock, level, parts, time, any_stock, age, saving = figures(headline("spares_and_replacement", values))
    assert (level, parts, time, saving) == (95, ages.size, 8760, round(100 - 100 * best.fun / to_failure))
    assert age == pytest.approx(best.x, rel=0.005) and any_stock >= stock
    assert beside(values["Spares"], "Replace at the best age", 2) == pytest.approx(
        [best.x, best.fun], rel=1e-3
    )
    curve = next(each for each in all_series("spares_and_replacement") if each.name == "Planned")
    assert column(values, curve.y)[::9] == pytest.approx(
        list(map(cost, column(values, curve.x)[::9])), rel=1e-3
    )
    # By simulation at the fit, from the parts' present ages. The fit's uncertainty must add a few parts.
    lives = life.rvs((4000, ages.size, 6), random_state=1)
    lives[..., 0] = life.isf(life.sf(ages) * np.random.default_rng(1).random(lives.shape[:2])) - ages
    demand = (lives.cumsum(axis=2) < 8760).sum(axis=(1, 2))
    assert np.quantile(demand, 0.95) < stock <= np.quantile(demand, 0.95) + 4
    assert named("spares_and_replacement", values, "expected_failures") == pytest.approx(
        demand.mean(), abs=0.2
    )


@pytest.mark.parametrize(
    ("model", "family"),
    [("weibull", stats.weibull_min), ("lognormal", stats.lognorm), ("gamma", stats.gamma)],
)
def test_the_cost_at_any_age_against_scipy(model, family):
    rows, method = data.rows("ball_bearings"), model.replace("gamma", "posterior")
    shape, scale = (udfs.GAMMA_MLE(rows, each, model=model) for each in ("shape", "scale"))
    life, ages = family(shape, scale=scale), [5, 40, 400]
    rates = udfs.GAMMA_REPLACE_AGE(rows, 1, 5, "cost_rate", method=method, at_age=[ages])
    assert rates[0] == pytest.approx([(1 + 4 * life.cdf(t)) / integrate.quad(life.sf, 0, t)[0] for t in ages])
    assert "only with result" in udfs.GAMMA_REPLACE_AGE(rows, 1, 5, "age", at_age=5).message


def test_two_designs_against_scipy():
    values = stored(committed("two_designs"))
    rows = [example(values, f"Example {key}") for key in "AB"]
    a, b = map(scipy_fit, rows)
    (_, *life), (_, *mean), (_, outlasts, *_) = under(values["Comparison"], "A over B", 3, 4)
    assert (life[0], mean[0]) == pytest.approx((a.ppf(0.1) / b.ppf(0.1), a.mean() / b.mean()), rel=1e-3)
    assert outlasts == pytest.approx(b.expect(a.sf), rel=1e-3)
    # The limits are the formula's, which has its own tests. The headline must round them outwards.
    table = udfs.GAMMA_VERSUS(*([["Time", "Status", "Count"], *each] for each in rows))
    assert life + mean == pytest.approx(table[2][1:] + table[1][1:])
    _, *claimed = figures(headline("two_designs", values))
    widening = (np.array(claimed) - [*life[1:], *mean[1:]]) * [-1, 1, -1, 1]
    assert ((widening >= 0) & (widening < 0.01)).all()
