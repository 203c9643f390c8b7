"""The ways an analysis can refuse. Each has a problem and, apart from it, advice."""

import copy
from enum import StrEnum
from typing import Any, Self


class Remedy(StrEnum):
    """Advice that points to another analysis. `gamma_xl.wording.errors` names the formula for each."""

    KNOWN_SHAPE = "give a known shape"
    PRIOR = "give a prior"
    CONSTANT_RATE = "assume a constant failure rate"
    CONSTANT_RATE_NO_FAILURES = "assume a constant failure rate, for a lower bound on the MTBF"
    MAXIMUM_LIKELIHOOD = "fit by maximum likelihood"
    LIKELIHOOD_BOUNDS = "ask for likelihood-ratio bounds"
    LIKELIHOOD_LIMIT = "use method likelihood"
    MODEL_RELIABILITY = "ask for the model's limit on reliability"
    OTHER_MODELS = "try other models"
    PLOT = "judge the fit by the probability plot"
    ROLES = "give the columns their roles"
    EMPIRICAL = "see what the data give with no model"


class GammaError(Exception):
    """A refusal that the user can act on, as opposed to a fault in this package.

    `problem` is a clause that names the cause. Each piece of `advice` is another way out.
    """

    row: int | None = None
    column: int | None = None
    """Where the problem lies in a range or a file, counted from 1, if it lies in one place."""
    argument = ""
    """The range in which it lies, if the call has several."""
    lead = ""
    """What a message of one line puts before the problem to place it, such as "returns row 2: "."""

    def __init__(self, problem: str, *advice: str) -> None:
        super().__init__(problem, *advice)
        self.problem, self.advice = problem, tuple(filter(None, advice))

    def __str__(self) -> str:
        return self.line(alternatives(*self.advice))

    def line(self, advice: str) -> str:
        """The whole message, with this wording of the advice. Saved workbooks cut it at the semicolon."""
        return f"{self.lead}{self.problem}{'; ' if advice else ''}{advice}"

    def at(self, row: int | None, column: int | None = None) -> Self:
        self.row, self.column = row, column
        return self

    def within(self, argument: str, lead: str = "") -> Self:
        self.argument, self.lead = argument, lead
        return self

    def detached(self) -> Self:
        """A copy to keep, without the traceback, whose frames would hold on to the data."""
        return copy.copy(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """Copied and pickled without `__init__`, whose arguments in a subclass may differ from `args`."""
        return Exception.__new__, (type(self), *self.args), self.__dict__


class Unreadable(GammaError):
    """Input whose meaning cannot be told."""


class OutOfRange(GammaError):
    """Input that was understood but is not allowed."""


class NoAnswer(GammaError):
    """Valid input for which the quantity asked for does not exist or cannot be verified."""


def alternatives(*ways: str) -> str:
    """Such as "add data, give a known shape, or test for longer"."""
    *first, last = ways or ("",)
    return f"{', '.join(first)}, or {last}" if first else str(last)
