"""What is known against a claim, as data. `gamma_xl.wording` puts it into sentences."""

from collections.abc import Iterable, Mapping
from enum import StrEnum, auto
from typing import Any, NamedTuple


class Gravity(StrEnum):
    """The gravest first."""

    UNSOUND = auto()
    """The data contradict the claim's premise."""
    CAUTION = auto()
    """The claim stands, on something that its reader should know."""
    NOTE = auto()


class Finding(NamedTuple):
    kind: StrEnum
    """A member of the `Kind` of whatever found it. Its value is public, in `report --json` and in cells."""
    gravity: Gravity
    facts: Mapping[str, Any]
    """The figures and names that a sentence about it needs."""


def caution(kind: StrEnum, **facts: Any) -> Finding:
    return Finding(kind, Gravity.CAUTION, facts)


def note(kind: StrEnum, **facts: Any) -> Finding:
    return Finding(kind, Gravity.NOTE, facts)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    """Those of one gravity keep their order."""
    return sorted(findings, key=lambda finding: list(Gravity).index(finding.gravity))


def verdict(findings: Iterable[Finding]) -> str:
    """`unsound`, `caution` or, with no finding but notes, `sound`."""
    gravities = {finding.gravity for finding in findings}
    return next((each.value for each in (Gravity.UNSOUND, Gravity.CAUTION) if each in gravities), "sound")
