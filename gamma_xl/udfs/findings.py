"""The results that say what a claim rests on, in one layout for every formula that has them."""

from gamma_xl.cells.values import Result, Rows
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.udfs.declare import Arg
from gamma_xl.wording import LONGEST_UNIT
from gamma_xl.wording.assessment import Said
from gamma_xl.wording.numbers import unseparated

SAID = ("verdict", "findings", "headline")

TIME_UNIT = Arg("The unit of time, such as hours, for the headline.")

MOST_FINDINGS = 18
"""Sheets leave room for so many. Should more ever apply, the mildest are left out."""


def said_result(wanted: str, said: Said, unit: str) -> Result:
    """One of `SAID`. The two tables are worded for a page."""
    if wanted == "verdict":
        return said.verdict
    rows = _findings(said) if wanted == "findings" else _headline(said, unit[:LONGEST_UNIT])
    return [[unseparated(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def _headline(said: Said, unit: str) -> Rows:
    return [[label, part or ""] for label, part in said.headline(unit)._asdict().items()]


def _findings(said: Said) -> Rows:
    rows = [
        ["Kind", "Gravity", "Text", "Cause"],
        [said.reading.opening.kind.value, Gravity.NOTE.value, said.opening, said.opening],
    ]
    for finding in said.findings[:MOST_FINDINGS]:
        words = said.words(finding)
        rows.append([finding.kind.value, finding.gravity.value, words.text, words.cause])
    return rows
