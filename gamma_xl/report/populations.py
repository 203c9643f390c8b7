"""A report on more than one population: the frame that all share, and the parts for groups and for modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gamma_xl import __version__
from gamma_xl.cells.errors import CellError
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.populations.groups import GroupQuestion, p_of_one_population
from gamma_xl.core.populations.modes import ModesClaim
from gamma_xl.core.populations.stress_findings import StressClaim
from gamma_xl.reader.table.column import Column
from gamma_xl.report.contents import said_as_json
from gamma_xl.report.text import as_text, near_one, opening_sections, text_table
from gamma_xl.udfs.findings import Said
from gamma_xl.udfs.populations import groups, modes
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording import printable
from gamma_xl.wording.numbers import per_cent, plain_number
from gamma_xl.wording.populations import GroupsAssessment, ModesAssessment
from gamma_xl.wording.reading import file_notes

Row = dict[str, Any]
Asked = GroupQuestion | ModesClaim | StressClaim


class Analysis(NamedTuple):
    """What one kind of analysis puts into a report."""

    said: Said
    figures: dict[str, Any]
    """By their keys in the JSON. A figure that does not exist is None."""
    sections: list[list[str]]
    """The same for a terminal: the lines of each table."""


@dataclass(frozen=True)
class PopulationReport:
    file: str
    unit: str
    analysis: Analysis
    columns: Sequence[Column]
    """Of the labels, with a cell for each record."""

    @np.errstate(all="ignore")
    def as_json(self) -> dict[str, Any]:
        said = self.analysis.said
        return {
            "file": self.file,
            "unit": self.unit,
            "notes": list(map(printable, file_notes(said.reading))),
            **self.analysis.figures,
            **said_as_json(said, self.unit),
            "version": __version__,
        }

    @np.errstate(all="ignore")
    def as_text(self) -> str:
        return as_text([*opening_sections(self.analysis.said, self.unit, self.file), *self.analysis.sections])


@np.errstate(all="ignore")
def of_groups(said: GroupsAssessment, unit: str) -> Analysis:
    question = said.groups[0].question
    rows = [plain_row(groups.row_of(group)) for group in said.groups]
    test = plain_row({"p_value": or_error(p_of_one_population, said.groups)})
    columns = {"group": "", "units": "units", "failures": "failures", "shape": "shape", "scale": "scale"}
    title = f"Groups, by the method {question.method}, {limits_title(said, question, unit)}"
    return Analysis(
        said,
        {**settings_of(question), "method": question.method, "groups": rows, **test},
        [_table(title, columns | _claimed(question), rows), _remarks(rows, "group", "finding")],
    )


@np.errstate(all="ignore")
def of_modes(said: ModesAssessment, unit: str) -> Analysis:
    claim = said.claim
    rows, fixes = (list(map(plain_row, each(claim))) for each in (modes.rows_of_modes, modes.rows_of_fixes))
    whole = plain_row(modes.row_of_unit(claim))
    columns = {"mode": "", "failures": "failures", "share": "share", "shape": "shape", "scale": "scale"}
    shares = f"Shares are of the failures up to {plain_number(claim.share_time)} {unit}".rstrip()
    title, claimed = f"Failure modes, {limits_title(said, claim, unit)}", _claimed(claim)
    figures = {
        "without": [mode.name for mode in claim.fixed],
        "shares_up_to": claim.share_time,
        "modes": rows,
        "whole_unit": {key: whole[key] for key in ("failures", *modes.FIGURES)},
        "fixes": fixes,
    }
    sections = [
        [*_table(title, columns | claimed, [*rows, whole | {"shape": "", "scale": ""}]), f"{shares}."],
        _remarks(rows, "mode", "note"),
        _table("The whole unit, if one mode were fixed", {"fixed": ""} | claimed, fixes),
    ]
    return Analysis(said, settings_of(claim) | figures, sections)


def plain_row(row: Row) -> Row:
    """None in place of a blank or an error. The row's finding says why."""
    return {key: None if isinstance(cell, CellError) or cell == "" else cell for key, cell in row.items()}


def settings_of(asked: Asked) -> Row:
    return {"coverage": asked.coverage, "at_time": asked.at_time, "confidence": asked.confidence}


def _claimed(asked: Asked) -> dict[str, str]:
    """The headings of the B-life and, if one was asked for, the reliability."""
    headings = {"life": f"B{plain_number(100 * (1 - asked.coverage))}", "life_lower": "lower"}
    if asked.at_time is not None:
        headings |= {"reliability": f"R({plain_number(asked.at_time)})", "reliability_lower": "lower"}
    return headings


def limits_title(said: Said, asked: Asked, unit: str) -> str:
    """For a title, so that nobody takes a figure from its table that the headline has withdrawn."""
    withdrawn = "; UNSOUND, as said above" if said.verdict == Gravity.UNSOUND else ""
    return f"with one-sided {per_cent(asked.confidence)} limits{f' ({unit})' if unit else ''}{withdrawn}"


def _table(title: str, headings: Mapping[str, str], rows: Sequence[Row]) -> list[str]:
    """`headings` are by the rows' keys, and the first is of the name."""
    name, *keys = headings

    def cells(row: Row) -> list[Any]:
        return [
            _label(row[name]),
            *(near_one(row[k]) if k.startswith("reliability") else row[k] for k in keys),
        ]

    return text_table(title, list(headings.values()), list(map(cells, rows)))


def _remarks(rows: Sequence[Row], name: str, remark: str) -> list[str]:
    return [f"  {_label(row[name])}: {row[remark]}" for row in rows if row[remark]]


def _label(name: str | float) -> str:
    return name if isinstance(name, str) else f"{name:.15g}"
