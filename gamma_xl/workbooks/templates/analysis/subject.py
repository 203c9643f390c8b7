"""What is to be analysed, and how."""

from dataclasses import dataclass, field

from gamma_xl.cells.values import Rows
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.methods import ANY_MODEL, POSTERIOR
from gamma_xl.core.model.families import FAMILIES
from gamma_xl.wording import Words

FALLBACKS = (POSTERIOR, "likelihood", "fisher")
"""The gamma's methods that take every kind of data, best first."""
OTHER_MODELS = tuple(name for name, family in FAMILIES.items() if family.method != POSTERIOR)
"""Each is also the name of its method."""
METHODS = (POSTERIOR, *OTHER_MODELS, ANY_MODEL, *FALLBACKS[1:])
B_LIVES = (0.1, 1, 5, 10, 50)
"""The per cent failed."""
MISSION_RELIABILITIES = (0.99, 0.95, 0.9, 0.75, 0.5)
"""Unless told otherwise, mission times are round numbers near the times that have these reliabilities."""
NARROW_SHAPE = 50
"""Above this shape lives lie so close together that round mission times need four digits, not two."""


@dataclass(frozen=True)
class Question:
    confidence: float = 0.95
    coverage: float = 0.9
    """The reliability that the headline claims."""
    method: str | None = None
    """None for the best that has an answer; on the page, `POSTERIOR`."""
    shape: float | None = None
    """If it is known."""
    missions: tuple[float, ...] = ()
    """Empty for round times that follow the fit."""
    b_lives: tuple[float, ...] = B_LIVES


@dataclass(frozen=True)
class Subject:
    rows: Rows = field(default_factory=list)
    """The table for the sheet Data, with its header."""
    about: str = ""
    example: Rows = field(default_factory=list)
    """Analysed while there are no `rows`. `about` then speaks of it."""
    example_unit: str = ""
    """Shown with the example alone, so that it cannot be taken for the unit of pasted data."""
    notes: tuple[str, ...] = ()
    file_findings: tuple[tuple[Gravity, Words], ...] = ()
    """On how a file was read, which the rows no longer show."""
    cautions: tuple[str, ...] = ()
    """Those that the page is known to start with, so that it leaves room for them all."""
    unit: str = ""
    question: Question = Question()
    product: str = ""
    author: str = ""
    date: str = ""
