"""What the help and the tables say of the confidence that a stated 95% achieves.

Every figure comes from achieved.csv, which the studies in benchmarks/ make from their results.
"""

import csv
import functools
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from gamma_xl.core.decisions.beliefs import Beliefs
from gamma_xl.core.limits.guard import Plan, infer_plan, is_guarded_above
from gamma_xl.core.methods import ANY_MODEL, ENOUGH_FAILURES
from gamma_xl.core.model.families import COMPARED, FAMILIES
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.populations.accelerated import UNGUARDED, AcceleratedLife

SUMMARY = Path(__file__).with_name("achieved.csv")

_AS_STATED = "about as stated"
_TOO_FEW = f"not measured with fewer than {ENOUGH_FAILURES} failures"
_NOT_STUDIED = "not measured for data of this kind"
_STEPS = (ENOUGH_FAILURES, 10, 30)
"""The numbers of failures at which the plans were studied. A sample is given the step that it has reached."""
_MANY_FAILURES = 100
"""From here on, every interval but the closed form holds its confidence to about a point."""
LEAST_CONFIDENCE = 0.93
"""A stated 95% that holds less often than this is said to fall short."""
TEST_SIZES = 0.035, 0.065
"""The same for how often a 5% test rejects when there is no difference."""
OWN_MODEL = "own model"
"""As a method: that of whichever model the lives follow."""

_STUDIED_AS = {
    Plan.COMPLETE: ("complete",),
    Plan.FAILURE_STOPPED: ("failure-stopped",),
    Plan.TIME_STOPPED: ("time-stopped",),
    Plan.STAGGERED: ("random",),
    Plan.INSPECTED: ("inspected", "warranty"),
}
"""The plans of the decisions' study that stand for each kind of data."""
STUDIED_AS_TRUNCATED = "Truncated, 30% fail"
_LIVES = {family.method: [family.title] for family in FAMILIES.values()}
_LIVES[ANY_MODEL] = [family.title for family in COMPARED]
"""The models that each guarded method allows for."""


class Figure(NamedTuple):
    """The range of achieved confidence over the study's shapes, and over plans of one kind."""

    limit: str
    """lower, upper or both for tolerance limits; prediction; bounds for GAMMA_MLE; interval for Bayes.
    Of the decisions: forecast, spares, worn (parts), remaining, versus, and test for its p-value."""
    method: str
    lives: str
    """The true model: gamma, Weibull or lognormal."""
    plans: str
    """failure-stopped (with complete samples), truncated, or other. For a decision, one plan of its study."""
    failures: int
    detail: str
    """The coverage or the parameter."""
    least: float
    greatest: float


def load() -> list[Figure]:
    _, *records = csv.reader(SUMMARY.read_text(encoding="utf-8").splitlines())
    return [Figure._make([*r[:4], int(r[4]), r[5], float(r[6]), float(r[7])]) for r in records]


FIGURES = load()


@functools.cache
def _of_topic(limit: str, method: str) -> list[Figure]:
    return [each for each in FIGURES if each.limit == limit and each.method == method]


def figures(
    limits: Collection[str], method: str, failures: float = ENOUGH_FAILURES, **fields: Collection[str]
) -> list[Figure]:
    """Those for these limits with this many failures or more. `fields` lists the values that others may take.

    Lives are gamma unless `fields` says otherwise.
    """
    allowed = {"lives": ["gamma"], **fields}
    return [
        each
        for limit in limits
        for each in _of_topic(limit, method)
        if each.failures >= failures
        and all(getattr(each, name) in values for name, values in allowed.items())
    ]


def least(found: list[Figure]) -> str:
    """Such as "83%"."""
    return f"{min(each.least for each in found):.0%}"


def span(found: list[Figure], decimals: int = 0) -> str:
    """Such as "89% to 96%", or one figure if both ends are alike."""
    return " to ".join(dict.fromkeys(f"{end:.{decimals}%}" for end in _ends(found)))


def of_closed_form(units: int, parameter: str | None = None) -> str:
    """How often method `approximate` holds one parameter, or any, such as "32% to 41%".

    That falls as the sample grows, so it is the range over the studied sizes on either side of `units`.
    """
    found = [each for each in figures(["interval"], "approximate", 0) if parameter in (None, each.detail)]
    sizes = sorted({each.failures for each in found})
    below = max((size for size in sizes if size <= units), default=sizes[0])
    above = min((size for size in sizes if size >= units), default=sizes[-1])
    nearest = [each for each in found if each.failures in (below, above)]
    return span(nearest) if units <= above else f"under {max(each.greatest for each in nearest):.0%}"


@functools.cache
def least_of_bounds(method: str, failures: int = ENOUGH_FAILURES) -> str:
    """Kept, because a search of the figures would take longer than a small fit."""
    return least(figures(["bounds"], method, failures))


def of_bounds(failures: float, method: str) -> str:
    """The `achieved` row of GAMMA_MLE's table."""
    if failures >= _MANY_FAILURES:
        return _AS_STATED
    words = "as low as" if failures >= ENOUGH_FAILURES else "can be under"
    return f"{words} {least_of_bounds(method, _step(failures))} for a stated 95%"


def of_intervals(data: LifeData, method: str) -> str:
    """The `achieved` row of GAMMA_BAYES_CI's table."""
    if method == "approximate":
        return f"{of_closed_form(data.failures)} for a stated 95%"
    failures: float = data.failures
    if is_guarded_above(data):  # The study counts only the values above a detection limit.
        failures -= data.intervals.counts[data.intervals.lower == 0].sum()
    if data.entry.counts.sum() > data.units / 2:
        plans = "truncated"
    elif infer_plan(data) in (Plan.COMPLETE, Plan.FAILURE_STOPPED) or failures >= _MANY_FAILURES:
        return _AS_STATED
    else:
        plans = "other"
    return f"{span(figures(['interval'], method, _step(failures), plans=[plans]))} for a stated 95%"


def of_decision(limit: str, *groups: Beliefs) -> str:
    """The `achieved` row of a decision's table."""
    if groups[0].priors.shape:
        return "depends on shape_prior"
    failures = min(each.data.failures for each in groups)
    if failures < ENOUGH_FAILURES:
        return _TOO_FEW
    method = groups[0].method
    lives = _LIVES.get(method, ["gamma"])
    like = {"plans": _studied_plans([each.data for each in groups]), "lives": lives}
    found = figures([limit], method, _step(failures), **like)
    if not any(each.failures <= 2 * failures for each in found):
        return _NOT_STUDIED
    text = f"{span(found)} for a stated 95%, if lives are {' or '.join(lives)}"
    if _ends(found)[0] < LEAST_CONFIDENCE:
        text += ", so a bound can fall short"
    if limit == "versus":
        text += f"; {_of_test(figures(['test'], method, _step(failures), **like))}"
    return text


def of_one_population(samples: list[LifeData], method: str) -> str:
    """The `achieved` row of GAMMA_GROUPS' table, which is about its test."""
    if sum(each.failures for each in samples) < ENOUGH_FAILURES:
        return f"the test is {_TOO_FEW}"
    lives = _LIVES.get(method, ["gamma"])
    found = figures(["one population"], "posterior", plans=_studied_plans(samples), lives=lives)
    return _of_test(found) if found else f"the test is {_NOT_STUDIED}"


def of_whole_unit(data: LifeData) -> str:
    """The `achieved` row of GAMMA_MODES' table."""
    if data.failures < ENOUGH_FAILURES:
        return _TOO_FEW
    if data.entry.counts.size or not (found := figures(["whole unit"], "posterior")):
        return _NOT_STUDIED
    return f"{span(found)} for a stated 95%, and least where a rare mode may not have appeared yet"


def of_accelerated(life: AcceleratedLife) -> str:
    """The `achieved` row of GAMMA_ALT's table."""
    levels = life.test.levels
    if life.test.failures.sum() < ENOUGH_FAILURES:
        return _TOO_FEW
    if any(level.intervals.counts.size for level in levels):
        plans = ["inspected"]
    elif all(level.is_failure_stopped for level in levels):
        plans = ["complete", "failure-stopped"]
    else:
        plans = ["time-stopped", "staggered"]
    if life.method == UNGUARDED and "complete" not in plans:
        return "not measured without the guard"
    method = life.method if life.method == ANY_MODEL else OWN_MODEL
    found = figures(["accelerated"], method, plans=plans, lives=["any"])
    if not found or life.fit.family not in COMPARED:
        return _NOT_STUDIED
    text = f"lower limits hold {span(found)} for a stated 95%, if the line and the model are right"
    return text + (", so one can fall short" if _ends(found)[0] < LEAST_CONFIDENCE else "")


def _studied_plans(samples: list[LifeData]) -> list[str]:
    if any(map(is_guarded_above, samples)):
        return []
    if any(data.entry.counts.size for data in samples):
        return [STUDIED_AS_TRUNCATED]
    return [plan for data in samples for plan in _STUDIED_AS[infer_plan(data)]]


def _of_test(found: list[Figure]) -> str:
    smallest, greatest = _ends(found)
    text = f"a 5% test rejects {span(found, 1)} of like groups"
    if greatest > TEST_SIZES[1]:
        return f"{text}, so the p-value can be too small"
    return f"{text}, so the p-value can be too large" if smallest < TEST_SIZES[0] else text


def _ends(found: list[Figure]) -> tuple[float, float]:
    return min(each.least for each in found), max(each.greatest for each in found)


def _step(failures: float) -> int:
    return max((step for step in _STEPS if step <= failures), default=ENOUGH_FAILURES)
