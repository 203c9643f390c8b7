"""The flags of `report` for a file that holds more than one population, and the analyses that they choose."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from gamma_xl.commands._reading import read_source, time_unit
from gamma_xl.core.errors import GammaError
from gamma_xl.core.methods import POSTERIOR
from gamma_xl.wording import Medium

if TYPE_CHECKING:
    from gamma_xl.core.populations.groups import GroupQuestion
    from gamma_xl.reader.sources.labelled import Labelled
    from gamma_xl.reader.table.column import Column
    from gamma_xl.report.contents import Analysis, Report
    from gamma_xl.workbooks.templates.analysis.subject import Question


def add_population_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "more than one population", "Each analysis gives the B-life of --coverage, and takes one --mission."
    ).add_argument
    add("--by", metavar="COLUMN", action="append", help="analyse each group in this column by itself")
    add("--mode-column", metavar="COLUMN", action="append", help="fit each failure mode, and the whole unit")
    add("--without", metavar="MODE", action="append", help="a mode that has been fixed; may be repeated")
    twice = "give it twice for two stresses"
    add("--stress-column", metavar="COLUMN", action="append", help=f"an accelerated test's stress; {twice}")
    add(
        "--relation",
        metavar="NAME",
        action="append",
        help=f"arrhenius (from Celsius), power or linear; {twice}",
    )
    add("--use", metavar="STRESS", action="append", help=f"the stress in use; {twice}")


def _groups(labelled: Labelled, question: GroupQuestion, _: argparse.Namespace, unit: str) -> Analysis:
    from gamma_xl.report.populations import of_groups
    from gamma_xl.udfs.populations.groups import assess_groups

    return of_groups(assess_groups(labelled, question, Medium.TERMINAL), unit)


def _modes(labelled: Labelled, question: GroupQuestion, arguments: argparse.Namespace, unit: str) -> Analysis:
    from gamma_xl.report.populations import of_modes
    from gamma_xl.udfs.populations.modes import assess_modes

    coverage, at_time, confidence, method = question
    if method != POSTERIOR:
        raise GammaError("--mode-column takes each mode to be a gamma", f"leave out --method {method}")
    said = assess_modes(labelled, coverage, at_time, confidence, arguments.without, Medium.TERMINAL)
    return of_modes(said, unit)


def _stresses(
    labelled: Labelled, question: GroupQuestion, arguments: argparse.Namespace, unit: str
) -> Analysis:
    from gamma_xl.report.accelerated import of_stresses
    from gamma_xl.udfs.populations.accelerated import assess_stresses

    for flag in ("--relation", "--use"):
        if len(_given(arguments, flag)) != len(labelled.labels):
            raise GammaError(f"each --stress-column needs one {flag}", "give them in the same order")
    said = assess_stresses(labelled, arguments.relation, arguments.use, *question, Medium.TERMINAL)
    return of_stresses(said, unit)


class ByColumn(NamedTuple):
    """An analysis, by the flag that names its columns."""

    flag: str
    analyse: Callable[[Labelled, GroupQuestion, argparse.Namespace, str], Analysis]
    """Of the data, the question, all the flags and the unit of time."""
    own_flags: tuple[str, ...] = ()
    """Those that mean nothing without it."""
    most_columns: int = 1


_ANALYSES = (
    ByColumn("--by", _groups),
    ByColumn("--mode-column", _modes, ("--without",)),
    ByColumn("--stress-column", _stresses, ("--relation", "--use"), 2),
)


def _given(arguments: argparse.Namespace, flag: str) -> list[str]:
    return getattr(arguments, flag.removeprefix("--").replace("-", "_")) or []


def chosen_analysis(arguments: argparse.Namespace) -> ByColumn | None:
    """None for one population. Refuses flags that would otherwise be ignored."""
    chosen = [each for each in _ANALYSES if _given(arguments, each.flag)]
    for each in _ANALYSES:
        if each not in chosen and (strays := [flag for flag in each.own_flags if _given(arguments, flag)]):
            raise GammaError(f"{strays[0]} needs {each.flag}")
    if not chosen:
        return None
    analysis, *others = chosen
    if others:
        raise GammaError(
            f"{analysis.flag} and {others[0].flag} are different analyses",
            "give one, and choose the rows with --where",
        )
    for flag, most in ((analysis.flag, analysis.most_columns), ("--mission", 1)):
        if (times := len(_given(arguments, flag))) > most:
            raise GammaError(f"{flag} is given {times} times, and here the limit is {most}")
    for flag, advice in (("--shape", "leave it out"), ("--b-life", "give --coverage, such as 0.99 for B1")):
        if _given(arguments, flag):
            raise GammaError(f"{flag} cannot be used with {analysis.flag}", advice)
    return analysis


def population_report(
    analysis: ByColumn, question: Question, arguments: argparse.Namespace
) -> tuple[Report, list[Column]]:
    """With the columns of the labels."""
    from gamma_xl.core.populations.groups import GroupQuestion
    from gamma_xl.reader.sources.labelled import labelled
    from gamma_xl.report.contents import Report

    names = _given(arguments, analysis.flag)
    reading = read_source(arguments, tuple(names))
    lives = labelled(reading, [reading.table.named(name).number for name in names])
    unit = time_unit(arguments, reading)
    at_time = question.missions[0] if question.missions else None
    asked = GroupQuestion(question.coverage, at_time, question.confidence, question.method or POSTERIOR)
    found = analysis.analyse(lives, asked, arguments, unit)
    return Report(arguments.file.name, unit, found), [each.column for each in lives.labels]
