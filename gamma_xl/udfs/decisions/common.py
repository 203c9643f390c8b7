"""What the formulas for decisions share: their arguments, and parts of their tables."""

from typing import Any

from gamma_xl.cells import arguments as read
from gamma_xl.cells.priors import read_priors
from gamma_xl.cells.values import Value, as_rows, up_to_last_filled
from gamma_xl.core.decisions.beliefs import METHODS, Beliefs
from gamma_xl.core.decisions.thinning import check_level
from gamma_xl.core.errors import Unreadable
from gamma_xl.core.limits.guard import is_guarded, is_stopped_by_clock
from gamma_xl.core.methods import ANY_MODEL, POSTERIOR
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.declare import Arg

METHOD = Arg(
    "The model of life: posterior (the gamma; the default), weibull, lognormal, or any_model: the most "
    "cautious bounds of those that the data allow, with the best-fitting one's estimate. Only posterior "
    "takes a shape_prior.",
    choices=METHODS,
)


def read_beliefs(data: Value, shape_prior: Value, method: Value) -> Beliefs:
    name, priors = read.keyword("method", method, METHODS), read_priors(shape_prior)
    if name != POSTERIOR:
        remedy = "use method posterior and give shape_prior, such as a known shape"
    else:
        remedy = "give a narrower shape_prior" if priors.shape else "give shape_prior, such as a known shape"
    return Beliefs(read_life_data(data), priors, remedy, name)


def level(name: str, value: Value) -> float:
    return check_level(name, read.level(name, value))


def cells_in_line(name: str, value: Value, meaning: str) -> list[Any]:
    """The cells of a row or a column, up to the last that is not blank."""
    rows = [as_rows(row)[0] for row in as_rows(value)]
    if len(rows) > 1 and any(len(row) > 1 for row in rows):
        raise Unreadable(f"{name} must be one row or one column, with {meaning}")
    return up_to_last_filled(rows)


def method_row(*groups: Beliefs, has_own_guard: bool = False) -> str:
    """Such as "posterior, guarded", with the prior or with the models that `any_model` used."""
    first = groups[0]
    guarded = has_own_guard or any(
        (is_stopped_by_clock if each.priors.known_shape else is_guarded)(each.data) for each in groups
    )
    name = f"{first.method}, guarded" if guarded else first.method
    if first.method == ANY_MODEL:
        titles = ", ".join(family.title for family in first.families)
        return f"{name}; bounds from {titles}; estimate from {first.family.title}"
    return f"{name}; {first.priors}" if first.priors.shape else name
