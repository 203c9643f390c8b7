"""A report on a file: the frame that every kind of analysis shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gamma_xl import __version__
from gamma_xl.wording import printable
from gamma_xl.wording.assessment import Said
from gamma_xl.wording.reading import file_notes
from gamma_xl.wording.terminal import opening_sections


class Analysis(NamedTuple):
    """What one kind of analysis puts into a report."""

    said: Said
    figures: dict[str, Any]
    """By their keys in the JSON. A figure that does not exist is None."""
    sections: list[list[str]]
    """The same for a terminal: the lines of each table."""
    remarks: Sequence[str] = ()
    """On what it did unasked."""


@dataclass(frozen=True)
class Report:
    file: str
    unit: str
    analysis: Analysis
    remarks: Sequence[str] = ()
    """On what the command did before the analysis, beyond reading the file."""

    @np.errstate(all="ignore")
    def as_json(self) -> dict[str, Any]:
        said, figures, _, remarks = self.analysis
        headline = said.headline(self.unit)
        findings = [
            {"kind": each.kind.value, "gravity": each.gravity.value, "text": printable(said.words(each).text)}
            for each in said.findings
        ]
        return {
            "file": printable(self.file),
            "unit": self.unit,
            "notes": [*map(printable, file_notes(said.reading)), *self.remarks, *remarks],
            **figures,
            "headline": printable(headline.text),
            "leading": {"method": headline.method, "limit": headline.limit},
            "cautions": [printable(said.opening), *(each["text"] for each in findings)],
            "findings": findings,
            "verdict": said.verdict,
            "version": __version__,
        }

    @np.errstate(all="ignore")
    def as_text(self) -> str:
        """With a blank line after each section that has any lines, and then the version."""
        said, _, sections, remarks = self.analysis
        opening = opening_sections(said, self.unit, self.file, [*self.remarks, *remarks])
        signed = *opening, *sections, [f"Made by gamma_xl {__version__}."]
        return "\n\n".join("\n".join(map(printable, lines)) for lines in signed if lines)
