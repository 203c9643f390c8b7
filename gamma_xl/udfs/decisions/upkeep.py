"""Keeping equipment going: spares, residual life and the best age for replacement."""

from functools import partial

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value, is_blank
from gamma_xl.core.decisions import remaining
from gamma_xl.core.decisions.beliefs import METHODS
from gamma_xl.core.decisions.counts import MAX_COUNT
from gamma_xl.core.decisions.replacement import best_policy, check_costs, cost_rates, least_shape
from gamma_xl.core.decisions.spares import Spares, new_parts
from gamma_xl.core.errors import NoAnswer, Unreadable
from gamma_xl.core.methods import POSTERIOR
from gamma_xl.core.model.lifedata import LifeData, Tally
from gamma_xl.core.types import Array
from gamma_xl.udfs.achieved import of_decision
from gamma_xl.udfs.decisions.common import METHOD, cells_in_line, level, method_row, read_beliefs
from gamma_xl.udfs.declare import DATA, Arg, DataSet, formula
from gamma_xl.udfs.life.mcmc import SHAPE_PRIOR
from gamma_xl.udfs.refusals import or_error
from gamma_xl.udfs.spread import spread

MAX_POSITIONS = 10**9
MAX_CELLS = 1_000
"""Stocks or ages in one call."""

_SPARES = ("expected", "stock", "chance")
_REMAINING = ("estimate", "lower")
_REPLACE_AGE = ("age", "cost_rate", "cost_rate_to_failure", "saving", "shape_needed", "chance_age_exists")


@formula(
    example=(DataSet("ball_bearings"), 200, None, 10),
    table="result",
    data=DATA,
    horizon=Arg("The running time to provide for at each position, in the data's unit."),
    result=Arg(
        "expected (replacements), stock (that suffices) or chance (of no stock-out). Omit it for a table.",
        choices=_SPARES,
    ),
    positions=Arg("How many of the part are in use at once. Default 1, or as many as there are ages."),
    service_level=Arg("The chance that the stock must suffice, such as 0.95, 95 or 95%. Default 0.95."),
    shape_prior=SHAPE_PRIOR,
    stock=Arg(
        "For result chance only: the stock that you hold, or a range of stocks. By default it is the stock "
        "that meets the service level.",
        is_range=True,
        spreads=True,
    ),
    ages=Arg(
        "The present ages of the parts in use, in a row or a column, one for each position; or running, for "
        "the data's running units. Omit it if every position starts new.",
        is_range=True,
    ),
    method=METHOD,
)
def GAMMA_SPARES(
    data: Value,
    horizon: Value,
    result: Value = None,
    positions: Value = 1,
    service_level: Value = 0.95,
    shape_prior: Value = None,
    stock: Value = None,
    ages: Value = None,
    method: Value = "posterior",
) -> Result:
    """Spare parts for new or worn positions: the expected replacements, and the stock that suffices.

    A part is replaced by a new one as soon as it fails, and the parts fitted at the start are not counted.
    The stock allows for chance and for the uncertainty of the fit. Worn parts can need far more spares than
    new ones, so give `ages` for a fleet that is in service.
    """
    wanted = read.keyword_if_any("result", result, _SPARES)
    time, places = read.positive("horizon", horizon), read.whole("positions", positions, 1, MAX_POSITIONS)
    sure = level("service_level", service_level)
    if stock is not None and wanted != "chance":
        raise Unreadable('stock is used only with result "chance"', "ask for that, or omit stock")
    beliefs = read_beliefs(data, shape_prior, method)
    parts = new_parts(places) if ages is None else _worn_parts(ages, places, beliefs.data)
    spares = Spares(beliefs, time, parts)
    if wanted == "expected":
        return spares.expected()
    if stock is not None:
        return spread("stock", stock, _stock, spares.chance, most=MAX_CELLS)
    enough = spares.stock(sure)
    figures = {"stock": enough, "chance": spares.chance(np.array([enough])).item()}
    if wanted:
        return figures[wanted]
    return [
        ["Spares", "Value"],
        ["expected", or_error(spares.expected)],
        *map(list, figures.items()),
        ["positions", int(parts.counts.sum())],
        ["service_level", sure],
        ["method", method_row(beliefs)],
        ["achieved", of_decision("worn" if parts.times.any() else "spares", beliefs)],
    ]


def _worn_parts(ages: Value, positions: int, data: LifeData) -> Tally:
    """One age stands for all the `positions`. Otherwise they must be as many as the ages, or left at 1."""
    cells = cells_in_line("ages", ages, "an age for each position")
    if len(cells) == 1 and isinstance(cells[0], str) and cells[0].strip()[0].isalpha():
        read.keyword("ages", cells[0], ("running",))
        if not data.suspensions:
            raise NoAnswer("no unit in the data is still running", "give a range as ages, or omit it")
        parts = data.right
    else:
        numbered = (each for each in enumerate(cells, 1) if not is_blank(each[1]))
        listed = [read.not_negative(f"cell {number} of ages", cell) for number, cell in numbered]
        distinct, counts = np.unique(listed, return_counts=True)
        parts = Tally(distinct, counts.astype(float) * (positions if len(cells) == 1 else 1))
    if positions not in (1, found := int(parts.counts.sum())):
        raise Unreadable(
            f"positions is {positions:,}, but ages gives {found:,}", "omit positions, or give an age for each"
        )
    return parts


def _stock(name: str, value: Value) -> int:
    return read.whole(name, value, 0, int(MAX_COUNT))


@formula(
    example=(DataSet("ball_bearings"), 50),
    table="result",
    data=DATA,
    age=Arg("The age that a working unit has reached, or a range of ages.", is_range=True, spreads=True),
    result=Arg("estimate or lower. Omit it for a table.", choices=_REMAINING),
    confidence=Arg("Confidence of the one-sided lower limit, such as 0.95, 95 or 95%. Default 0.95."),
    shape_prior=SHAPE_PRIOR,
    method=METHOD,
)
def GAMMA_REMAINING(
    data: Value,
    age: Value,
    result: Value = None,
    confidence: Value = 0.95,
    shape_prior: Value = None,
    method: Value = "posterior",
) -> Result:
    """The mean residual life: how much longer units of a given age last on average, with a lower limit.

    The limit is on that average. One unit can fail much sooner: GAMMA_REL, with an age, gives its chance.
    """
    wanted = read.keyword_if_any("result", result, _REMAINING)
    sure = read.level("confidence", confidence)
    beliefs = read_beliefs(data, shape_prior, method)

    def compute(ages: Array) -> Array:
        if wanted == "estimate":
            return remaining.estimate(beliefs, ages)
        lower = remaining.lower_limit(beliefs, ages, sure)
        if wanted:
            return lower
        rows = np.column_stack([ages, ages, lower]).astype(object)
        rows[:, 1] = or_error(lambda: remaining.estimate(beliefs, ages))
        return rows

    figures = spread("age", age, read.not_negative, compute, 1 if wanted else 3, MAX_CELLS)
    if wanted:
        return figures
    assert isinstance(figures, list)
    return [
        ["Age", "Estimate", "Lower"],
        *figures,
        ["confidence", sure],
        ["method", method_row(beliefs, has_own_guard=remaining.has_own_guard(beliefs))],
        ["achieved", of_decision("remaining", beliefs)],
    ]


@formula(
    example=(DataSet("ball_bearings"), 1, 5),
    table="result",
    data=DATA,
    planned_cost=Arg("The whole cost of replacing a part that still works."),
    failure_cost=Arg("The whole cost of a failure, with the new part and any damage or lost time."),
    result=Arg(
        "age, cost_rate, cost_rate_to_failure, saving (as a share), shape_needed or chance_age_exists. Omit "
        "it for a table.",
        choices=_REPLACE_AGE,
    ),
    shape_prior=SHAPE_PRIOR,
    method=Arg(
        "The model of life: posterior (the gamma; the default), weibull, lognormal, or any_model, which is "
        "the one that fits best. Only posterior takes a shape_prior.",
        choices=METHODS,
    ),
    at_age=Arg(
        "For result cost_rate only: the age at which you replace, or a range of ages. Default: the best age.",
        is_range=True,
        spreads=True,
    ),
)
def GAMMA_REPLACE_AGE(
    data: Value,
    planned_cost: Value,
    failure_cost: Value,
    result: Value = None,
    shape_prior: Value = None,
    method: Value = "posterior",
    at_age: Value = None,
) -> Result:
    """The age at which replacing a working part costs least in the long run, and its cost per unit of time.

    A best age exists only if the shape exceeds `shape_needed`, which is failure_cost / (failure_cost -
    planned_cost) for the gamma and 1 for the Weibull. The lognormal's shape, sigma, must be below it instead.
    `chance_age_exists` is the posterior probability of that. Otherwise the table says "run to failure", `age`
    is #NUM! and `cost_rate` is that of running to failure. The age is an estimate, with no confidence.
    """
    wanted = read.keyword_if_any("result", result, _REPLACE_AGE)
    costs = read.positive("planned_cost", planned_cost), read.positive("failure_cost", failure_cost)
    check_costs(*costs)
    if at_age is not None and wanted != "cost_rate":
        raise Unreadable('at_age is used only with result "cost_rate"', "ask for that, or omit at_age")
    beliefs = read_beliefs(data, shape_prior, method)
    estimate = beliefs.estimate()
    if at_age is not None:
        return spread("at_age", at_age, read.positive, partial(cost_rates, estimate, *costs), most=MAX_CELLS)
    family, shape = estimate.family, estimate.shape.item()
    needed, policy = least_shape(*costs, family), best_policy(estimate, *costs)

    def shape_needed() -> float:
        if needed == np.inf:
            raise NoAnswer(
                "run to failure: no age pays, as a failure costs the same as a planned replacement"
            )
        return float(needed**family.shape_power)

    def age() -> float:
        if policy.age is not None:
            return policy.age
        if shape > needed:
            raise NoAnswer("run to failure: no age pays, as no part would reach the best one")
        side = "above" if family.shape_power > 0 else "below"
        raise NoAnswer(
            f"run to failure: no age pays, as these costs need a shape {side} "
            f"{shape_needed():.4g} and the shape is {shape**family.shape_power:.4g}"
        )

    figures = {
        "age": age,
        "cost_rate": lambda: policy.cost_rate,
        "cost_rate_to_failure": lambda: policy.cost_rate_to_failure,
        "saving": lambda: policy.saving,
        "shape_needed": shape_needed,
        "chance_age_exists": lambda: beliefs.chance_of_shape_above(needed),
    }
    if wanted:
        return figures[wanted]()
    fitted = "parameters" if beliefs.method == POSTERIOR else family.title
    cells = {name: or_error(figure) for name, figure in figures.items()}
    return [
        ["Replacement", "Value"],
        *map(list, (cells | {"age": policy.age or "run to failure"}).items()),
        ["shape", shape**family.shape_power],
        ["method", f"least cost rate at the fitted {fitted}; the age is an estimate, with no confidence"],
    ]
