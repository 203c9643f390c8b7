"""Accelerated life tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value, up_to_last_filled
from gamma_xl.core.errors import NoAnswer, Unreadable
from gamma_xl.core.populations import stress_checks
from gamma_xl.core.populations.accelerated import METHODS, AcceleratedLife
from gamma_xl.core.populations.stress import MAX_STRESSES, RELATIONS
from gamma_xl.core.populations.stress_findings import StressClaim
from gamma_xl.core.types import Array
from gamma_xl.reader.sources.labelled import Labelled, read_labelled
from gamma_xl.reader.sources.stresses import stress_test
from gamma_xl.udfs import achieved
from gamma_xl.udfs.declare import DATA, Arg, DataSet, formula
from gamma_xl.udfs.findings import SAID, TIME_UNIT, said_result
from gamma_xl.udfs.life.columns import FIRST_ROW, ROLES, row_number
from gamma_xl.udfs.populations.stress_charts import CHARTS
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording import Medium, numbers
from gamma_xl.wording.stress import SLOPES, StressAssessment

Figure = Callable[[StressClaim], float]


def _life(side: str, claim: StressClaim) -> float:
    if not side:
        return claim.life.life(claim.use, claim.coverage)
    return claim.life.life_limit(claim.use, claim.coverage, claim.confidence, side)


def _reliability(side: str, claim: StressClaim) -> float:
    if claim.at_time is None:
        raise Unreadable("reliability needs at_time", "give the time at which it is wanted")
    times = np.array([claim.at_time])
    if not side:
        return float(claim.life.model(claim.use).reliability(times)[0])
    return float(claim.life.limits(claim.use).reliability_limit(times, claim.confidence, side)[0])


def _of_contrast(side: str, claim: StressClaim, contrast: Array) -> float:
    return (
        claim.life.interval_end(contrast, claim.confidence, side) if side else claim.life.estimate(contrast)
    )


def _slope(index: int, side: str, claim: StressClaim) -> float:
    if index >= claim.use.size:
        raise NoAnswer("slope2 is the second stress's, and there is only one", "ask for slope")
    return _of_contrast(side, claim, claim.life.slope_contrast(index))


def _factor(side: str, claim: StressClaim) -> float:
    return float(np.exp(_of_contrast(side, claim, claim.life.factor_contrast(claim.use))))


def _checked(test: Callable[..., stress_checks.RatioTest], part: str, claim: StressClaim) -> float:
    return float(getattr(test(claim.life.test, claim.life.fit.family), part))


ENDINGS = {"": "", "_lower": "lower", "_upper": "upper"}
_WITH_LIMITS: dict[str, Callable[[str, StressClaim], float]] = {
    "life": _life,
    "reliability": _reliability,
    "slope": partial(_slope, 0),
    "slope2": partial(_slope, 1),
    "factor": _factor,
}
FIGURES: dict[str, Figure] = {
    **{
        name + end: partial(each, side)
        for name, each in _WITH_LIMITS.items()
        for end, side in ENDINGS.items()
    },
    "shape": lambda claim: claim.life.fit.shape**claim.life.fit.family.shape_power,
    "loglik": lambda claim: claim.life.fit.loglik,
    **{f"{part}_line": partial(_checked, stress_checks.line_test, part) for part in "pg"},
    **{f"{part}_shape": partial(_checked, stress_checks.shape_test, part) for part in "pg"},
}
"""The results that are one number."""
_RESULTS = (*FIGURES, *SAID, *CHARTS)


@formula(
    example=(DataSet("accelerated_test"), "Celsius", "arrhenius", 40),
    table=lambda given: not read.is_keyword(given["result"], *FIGURES, "verdict"),
    data=DATA,
    stresses=Arg(
        "The header of the column of stresses in data, or a range with a cell for each of its rows. For two "
        "stresses, two headers or two columns.",
        is_range=True,
    ),
    relation=Arg(
        "How life depends on each stress: arrhenius (from °C), power or linear.", tuple(RELATIONS), True
    ),
    use=Arg("The value of each stress in use.", is_range=True),
    result=Arg(
        "life, reliability, slope, slope2 or factor, each also with _lower or _upper; shape, loglik, p_line, "
        "p_shape, g_line, g_shape or verdict; or a table: findings, headline, levels, curve, curve2 or plot. "
        "Omit it for a summary.",
        _RESULTS,
    ),
    coverage=Arg("The share of the population that is to outlive the life. Default 0.9, for the B10 life."),
    at_time=Arg("The time at which reliability is wanted, at the use stress. Default: none."),
    confidence=Arg(
        "Confidence, such as 0.95, 95 or 95%: one-sided for life and reliability, two-sided for the slopes "
        "and the factor. Default 0.95."
    ),
    method=Arg(
        "posterior (the default) for gamma lives, weibull, lognormal, any_model for the most cautious of the "
        "three, or reference for the gamma without the guard.",
        tuple(METHODS),
    ),
    time_unit=TIME_UNIT,
    roles=ROLES,
    first_row=FIRST_ROW,
)
def GAMMA_ALT(
    data: Value,
    stresses: Value,
    relation: Value,
    use: Value,
    result: Value = None,
    coverage: Value = 0.9,
    at_time: Value = None,
    confidence: Value = 0.95,
    method: Value = "posterior",
    time_unit: Value = None,
    roles: Value = None,
    first_row: Value = None,
) -> Result:
    """Life and reliability at the use stress, with limits, from an accelerated test of one or two stresses.

    Log life is a straight line in each stress's relation, and all levels share one shape. `slope` is the
    activation energy in eV for `arrhenius`, and the exponent for `power`. `factor` is the life in use over
    that at the harshest level. A small `p_line` says that the line bends, and a small `p_shape` that the
    levels differ in shape. Under `any_model` the estimates are the best-fitting model's.
    """
    wanted = read.keyword_if_any("result", result, _RESULTS)
    found = read_labelled(data, "stresses", stresses, MAX_STRESSES, roles, row_number(first_row))
    medium = Medium.CELL if wanted is None else Medium.PAGE
    said = assess_stresses(found, relation, use, coverage, at_time, confidence, method, medium)
    unit = read.label("time_unit", time_unit)
    if wanted is None:
        return _summary(said)
    if wanted in FIGURES:
        return FIGURES[wanted](said.claim)
    return CHARTS[wanted](said) if wanted in CHARTS else said_result(wanted, said, unit)


def assess_stresses(
    found: Labelled,
    relation: Value,
    use: Value,
    coverage: Value,
    at_time: Value,
    confidence: Value,
    method: Value,
    medium: Medium,
) -> StressAssessment:
    """From data with their stresses, and the formula's other arguments."""
    size = len(found.labels)
    names = _one_for_each("relation", relation, size)
    relations = [RELATIONS[read.keyword("relation", name, RELATIONS)] for name in names]
    test, places, in_use = stress_test(found, relations, _one_for_each("use", use, size))
    claim = StressClaim(
        AcceleratedLife(test, read.keyword("method", method, METHODS)),
        in_use,
        read.level("coverage", coverage),
        read.time_if_any("at_time", at_time),
        read.level("confidence", confidence),
    )
    claim.life.model(in_use)  # Data with no fit are refused whatever the result.
    return StressAssessment(
        found.reading, medium, claim, places, tuple(each.column.title for each in found.labels)
    )


def _one_for_each(name: str, value: Value, size: int) -> list[Any]:
    """A cell for each stress."""
    cells = up_to_last_filled(value)
    if not cells:
        raise Unreadable(f"{name} is blank", "give one for each stress").within(name)
    if len(cells) != size:
        stresses = "is one stress" if size == 1 else f"are {size} stresses"
        problem = f"{name} has {numbers.counted(len(cells), 'value')}, but there {stresses}"
        raise Unreadable(problem, "give one for each").within(name)
    return cells


def meanings(said: StressAssessment) -> dict[str, str]:
    """What each figure with limits is, for those that this claim has."""
    claim, test = said.claim, said.claim.life.test
    found = {"life": f"{numbers.b_life(claim.coverage)} life"}
    if claim.at_time is not None:
        found["reliability"] = f"reliability at {numbers.age(claim.at_time)}"
    found |= {name: SLOPES[each] for name, each in zip(("slope", "slope2"), test.relations, strict=False)}
    return found | {"factor": f"factor from {said.level(test.stresses[claim.life.harshest])}"}


def method_used(life: AcceleratedLife) -> str:
    """Such as "any_model; limits from Weibull, gamma; estimates from Weibull"."""
    if len(METHODS[life.method]) == 1:
        return f"{life.method}; {life.fit.family.title} lives"
    titles = [fit.family.title for fit in life.fits]
    return f"{life.method}; limits from {', '.join(titles)}; estimates from {titles[0]}"


def _summary(said: StressAssessment) -> Rows:
    """It has the same rows whatever the data, so that cells can refer to them. It needs a lower limit."""
    claim, meaning = said.claim, meanings(said)
    rows: Rows = [[f"At {said.level(claim.use)}", "Estimate", "Lower", "Upper", "Meaning"]]
    for name in _WITH_LIMITS:
        rows.append([name])
        if name in meaning:
            sides = "each limit is one-sided" if name in ("life", "reliability") else "two-sided"
            rows[-1] += [
                *(or_error(FIGURES[name + end], claim) for end in ENDINGS),
                f"{meaning[name]}; {sides}",
            ]
    rows += [[name, FIGURES[name](claim)] for name in ("shape", "loglik")]
    for name in ("p_line", "p_shape"):
        try:
            rows.append([name, FIGURES[name](claim)])
        except NoAnswer as cause:
            rows.append([name, "", "", "", cause.problem])
    return [
        *rows,
        ["confidence", claim.confidence],
        ["coverage", claim.coverage],
        ["method", method_used(claim.life)],
        ["achieved", achieved.of_accelerated(claim.life)],
        ["verdict", said.verdict],
        ["finding", said.words(said.findings[0]).text if said.findings else ""],
    ]
