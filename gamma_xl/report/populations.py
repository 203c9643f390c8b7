"""The parts of a report for groups and for failure modes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gamma_xl.cells.errors import CellError
from gamma_xl.core.populations.groups import p_of_one_population
from gamma_xl.report.contents import Analysis
from gamma_xl.report.text import near_one, text_table
from gamma_xl.udfs.populations import groups, modes
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording.assessment import Asked, Said
from gamma_xl.wording.numbers import b_life, per_cent, plain_number
from gamma_xl.wording.populations import GroupsAssessment, ModesAssessment
from gamma_xl.wording.terminal import if_unsound

Row = dict[str, Any]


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
    headings = {"life": b_life(asked.coverage), "life_lower": "lower"}
    if asked.at_time is not None:
        headings |= {"reliability": f"R({plain_number(asked.at_time)})", "reliability_lower": "lower"}
    return headings


def limits_title(said: Said, asked: Asked, unit: str) -> str:
    in_unit = f" ({unit})" if unit else ""
    return f"with one-sided {per_cent(asked.confidence)} limits{in_unit}{if_unsound(said)}"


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
