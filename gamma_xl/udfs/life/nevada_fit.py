"""Whether a warranty triangle agrees with the model that is fitted to it."""

import math

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value
from gamma_xl.core.checks.probplot import most_likely, most_likely_with_shape
from gamma_xl.core.checks.triangle import Agreement
from gamma_xl.core.errors import Unreadable
from gamma_xl.core.types import Array
from gamma_xl.reader.sources.nevada import CALENDAR, LAYOUTS
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.life.data import triangle_of
from gamma_xl.udfs.life.distribution import MODEL, read_model, read_shape
from gamma_xl.udfs.refusals import or_error

_RESULTS = ("tests", "totals", "fitted", "observed")


@formula(
    example=([[500], [600], [550]], [[2, 5, 9], [None, 3, 6], [None, None, 2]]),
    table=True,
    shipped=Arg("The number of units shipped in each period, as in GAMMA_NEVADA.", is_range=True),
    returns=Arg("The returns of each shipment in each period, as in GAMMA_NEVADA.", is_range=True),
    layout=Arg("calendar (default) or age, as in GAMMA_NEVADA.", LAYOUTS),
    warranty=Arg("The age, in periods, beyond which no return was recorded."),
    result=Arg(
        "tests (default); totals: observed and fitted returns by shipment, period and age; or fitted or "
        "observed: those of every cell, by calendar period.",
        _RESULTS,
    ),
    shape=Arg("The gamma's shape, if it is known. Default: its maximum-likelihood estimate."),
    model=MODEL,
)
def GAMMA_NEVADA_FIT(
    shipped: Value,
    returns: Value,
    layout: Value = CALENDAR,
    warranty: Value = None,
    result: Value = "tests",
    shape: Value = None,
    model: Value = "gamma",
) -> Result:
    """A warranty triangle's returns against those of the fitted model. A disagreement points to a bad batch,
    late reports, a season or a second way of failing, for none of which a forecast's bounds allow.

    Pearson's test takes the cells with 2 or more fitted returns. The other test takes the worst total of a
    shipment, a period or an age, and allows for having looked at them all. The verdict is `disagree` if
    either p-value is below 0.01, and otherwise `agree`, which does not prove the model.
    """
    wanted, family = read.keyword("result", result, _RESULTS), read_model(model)
    if shape is not None and not family.takes_priors:
        raise Unreadable("a known shape is for the gamma only", "omit shape or model")
    triangle = triangle_of(shipped, returns, layout, warranty)
    if wanted == "observed":
        return _cells(triangle.returns)
    data = triangle.records().life_data()
    best = most_likely(data, family) if shape is None else most_likely_with_shape(data, read_shape(shape))
    found = Agreement(triangle.shipped, triangle.returns, best, 2 if shape is None else 1, triangle.warranty)
    if wanted == "fitted":
        return _cells(found.fitted)
    if wanted == "totals":
        headings = [(by.title(), f"Observed by {by}", f"Fitted by {by}") for by in found.totals]
        return [list(sum(headings, ())), *np.vstack(list(found.totals.values())).T.tolist()]
    return [
        ["Returns against the fit", "Value"],
        ["verdict", "disagree" if found.is_rejected else "agree"],
        ["pearson", found.pearson],
        ["pearson_cells", found.large.sum()],
        ["pearson_p", or_error(found.pearson_p)],
        *([f"worst_{name}", value] for name, value in found.worst._asdict().items()),
    ]


def _cells(returns: Array) -> Rows:
    return [["" if math.isnan(cell) else cell for cell in row] for row in returns.tolist()]
