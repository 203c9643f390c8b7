"""Groups side by side."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value
from gamma_xl.core.limits import METHODS
from gamma_xl.core.populations import plots
from gamma_xl.core.populations.groups import MOST_GROUPS, Group, GroupQuestion, p_of_one_population
from gamma_xl.reader.sources.labelled import Labelled, read_labelled
from gamma_xl.reader.sources.populations import as_groups
from gamma_xl.udfs.achieved import of_one_population
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.findings import SAID, TIME_UNIT, said_result
from gamma_xl.udfs.life.columns import FIRST_ROW, ROLES, row_number
from gamma_xl.udfs.populations import by_label
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording import Medium
from gamma_xl.wording.populations import GroupsAssessment, gravest_of

COLUMNS: dict[str, Callable[[Group], Any]] = {
    "group": lambda group: group.name,
    "units": lambda group: group.data.units,
    "failures": lambda group: group.data.failures,
    "shape": Group.shape,
    "scale": Group.scale,
    "life": Group.life,
    "life_lower": Group.life_limit,
    "reliability": Group.reliability,
    "reliability_lower": Group.reliability_limit,
    "finding": partial(gravest_of, medium=Medium.PAGE),
}
_TABLES = ("findings", "headline", "plot")
_RESULTS = (*COLUMNS, "p_value", *SAID, "refusal", "plot")


@formula(
    example=(DataSet("simulated_pumps"), "Supplier"),
    table=lambda given: given["result"] is None or read.is_keyword(given["result"], *_TABLES),
    data=DATA,
    by=Arg(
        "The groups: the header of a column of data, or a range with a cell for each of its rows. At most "
        f"{MOST_GROUPS} groups.",
        is_range=True,
    ),
    result=Arg(
        "A column with a cell for each group: group, units, failures, shape, scale, life, life_lower, "
        "reliability, reliability_lower or finding. Or p_value, for one population; verdict, findings, "
        "headline, refusal or plot. Omit it for a table.",
        _RESULTS,
    ),
    coverage=by_label.COVERAGE,
    at_time=by_label.AT_TIME,
    confidence=CONFIDENCE,
    method=Arg("The method of the limits, as in GAMMA_TOL_LIMIT. Default posterior.", tuple(METHODS)),
    time_unit=TIME_UNIT,
    roles=ROLES,
    first_row=FIRST_ROW,
)
def GAMMA_GROUPS(
    data: Value,
    by: Value,
    result: Value = None,
    coverage: Value = 0.9,
    at_time: Value = None,
    confidence: Value = 0.95,
    method: Value = "posterior",
    time_unit: Value = None,
    roles: Value = None,
    first_row: Value = None,
) -> Result:
    """A row for each group, such as a part number or a lot: its fit, its B-life and reliability with lower
    limits, and its gravest finding. Also a test of whether all are one population.

    Groups come in order of appearance, and each row is what the single formulas give for that group's rows.
    A group with no answer has errors in its own row alone, and still counts in the test. `verdict`,
    `findings`, `headline` and `refusal` are as in GAMMA_CAUTIONS. `plot` has the points and the fitted line
    of each of the first 8 groups.
    """
    wanted = by_label.wanted_result(result, _RESULTS, at_time)
    question = GroupQuestion(
        read.level("coverage", coverage),
        read.time_if_any("at_time", at_time),
        read.level("confidence", confidence),
        read.keyword("method", method, METHODS),
    )
    labelled = read_labelled(data, "by", by, 1, roles, row_number(first_row))
    said, unit = assess_groups(labelled, question, Medium.PAGE), read.label("time_unit", time_unit)
    if wanted in SAID:
        return said_result(wanted, said, unit)
    if wanted == "p_value":
        return p_of_one_population(said.groups)
    if wanted == "plot":
        return by_label.plot_table([_series(group) for group in said.groups])
    if wanted:
        return [[or_error(COLUMNS[wanted], group)] for group in said.groups]
    return _table(said.groups)


def assess_groups(labelled: Labelled, question: GroupQuestion, medium: Medium) -> GroupsAssessment:
    lives = as_groups(labelled)
    groups = [Group(name, sample, question) for name, sample in lives.samples.items()]
    return GroupsAssessment(lives.reading, medium, groups, lives.places)


def row_of(group: Group) -> dict[str, Any]:
    """By `COLUMNS`. With no time asked about, the reliabilities are blank."""
    skipped = by_label.OF_RELIABILITY if group.question.at_time is None else ()
    return {name: "" if name in skipped else or_error(figure, group) for name, figure in COLUMNS.items()}


def _table(groups: Sequence[Group]) -> Rows:
    question = groups[0].question
    return [
        ["Group", *list(COLUMNS)[1:]],
        *(list(row_of(group).values()) for group in groups),
        ["p_value", or_error(p_of_one_population, groups)],
        ["coverage", question.coverage],
        ["at_time", "" if question.at_time is None else question.at_time],
        ["confidence", question.confidence],
        ["method", question.method],
        ["achieved", of_one_population([group.data for group in groups], question.method)],
    ]


def _series(group: Group) -> by_label.Series:
    points = partial(plots.points, group.data, group.question.family)
    return group.name, points, lambda: plots.line(group.fit.model.life, group.data.units)
