"""What a claim rests on, as sentences, as a table of findings, as a verdict or as a headline."""

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.priors import read_priors
from gamma_xl.cells.values import Result, Value, cells_of, is_blank
from gamma_xl.core.checks.cautions import Claim, Purpose
from gamma_xl.core.limits import METHODS
from gamma_xl.core.model.lifedata import LifeData, Tally
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.findings import SAID, TIME_UNIT, said_result
from gamma_xl.udfs.life.columns import AS_OF, FIRST_ROW, ROLES, read_table
from gamma_xl.wording import Medium
from gamma_xl.wording.assessment import Assessment

MOST_SENTENCES = 10
"""Sheets leave room for so many. Should more ever apply, the mildest are left out."""

_PURPOSES = tuple(purpose.value for purpose in Purpose)
_RESULTS = ("sentences", "verdict", "findings", "headline", "refusal")


@formula(
    example=(DataSet("censored_life_test"),),
    table=lambda given: not read.is_keyword(given["result"], "verdict"),
    data=DATA,
    coverage=Arg("The share of the population that is to outlive the limit. Default 0.9, for the B10 life."),
    at_time=Arg(
        "A time at which reliability is claimed too. For a forecast it is the warranty, and for spares the "
        "replacement age. Default: none."
    ),
    confidence=CONFIDENCE,
    shape_prior=Arg("The known shape, or the prior for it, that the limits were given. Default: none."),
    method=Arg("The method that set the limits, as in GAMMA_TOL_LIMIT. Default posterior.", tuple(METHODS)),
    purpose=Arg("What is claimed: limit (the default), forecast, spares or comparison.", _PURPOSES),
    result=Arg(
        "sentences (the default); verdict, which is sound, caution or unsound; or a table: findings, "
        "headline or refusal.",
        _RESULTS,
    ),
    horizon=Arg("For a forecast or spares: how far ahead they look."),
    cost_ratio=Arg("For spares: the cost of a failure over that of a planned replacement."),
    time_unit=TIME_UNIT,
    roles=ROLES,
    ages=Arg("For spares: the parts' present ages, or running, as in GAMMA_SPARES.", is_range=True),
    as_of=AS_OF,
    first_row=FIRST_ROW,
)
def GAMMA_CAUTIONS(
    data: Value,
    coverage: Value = 0.9,
    at_time: Value = None,
    confidence: Value = 0.95,
    shape_prior: Value = None,
    method: Value = "posterior",
    purpose: Value = "limit",
    result: Value = "sentences",
    horizon: Value = None,
    cost_ratio: Value = None,
    time_unit: Value = None,
    roles: Value = None,
    ages: Value = None,
    as_of: Value = None,
    first_row: Value = None,
) -> Result:
    """What a limit, a forecast, a stock of spares or a comparison rests on, as a column of sentences. The
    first says how the range was read. The rest are the findings that apply, the gravest first.

    There are at most 10 sentences, and good data get only the first. Data that have no fit are told why.
    `findings` is a table of each one's kind, gravity, text and cause. `headline` has the parts of a page's
    headline, and `refusal` those of the reason why the data or an argument cannot be read.
    """
    wanted = read.keyword("result", result, _RESULTS)
    reading = read_table("data", data, roles, as_of, time_unit, first_row)
    life = reading.records.life_data()
    claim = Claim(
        life,
        read.level("coverage", coverage),
        read.time_if_any("at_time", at_time) or None,  # Nothing is claimed of time 0.
        read.level("confidence", confidence),
        read_priors(shape_prior, None),
        read.keyword("method", method, METHODS),
        Purpose(read.keyword("purpose", purpose, _PURPOSES)),
        read.time_if_any("horizon", horizon) or None,
        None if cost_ratio is None else read.positive("cost_ratio", cost_ratio),
        None if ages is None else _ages(ages, life),
    )
    said = Assessment(reading, Medium.CELL if wanted == "sentences" else Medium.PAGE, claim)
    if wanted in SAID:
        return said_result(wanted, said, read.label("time_unit", time_unit))
    return [[said.opening], *([said.words(each).text] for each in said.findings[: MOST_SENTENCES - 1])]


def _ages(value: Value, data: LifeData) -> Tally | None:
    if read.is_keyword(value, "running"):
        return data.right if data.suspensions else None
    cells = [cell for cell in cells_of(value) if not is_blank(cell)]
    times, counts = np.unique([read.not_negative("ages", cell) for cell in cells], return_counts=True)
    return Tally(times, counts.astype(float))
