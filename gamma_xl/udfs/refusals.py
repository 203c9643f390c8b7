"""A refusal as a formula gives it: an error value, or a table of its parts."""

from collections.abc import Callable
from typing import Any

from gamma_xl.cells.errors import CellError
from gamma_xl.core.errors import GammaError, NoAnswer, Unreadable
from gamma_xl.wording import Medium
from gamma_xl.wording import errors as wording


def error_value(error: GammaError) -> CellError:
    """A refusal as a cell shows it."""
    value = CellError(f"{'#VALUE!' if isinstance(error, Unreadable) else '#NUM!'} {wording.message(error)}")
    value.refusal = error.detached()
    return value


def refusal_table(attempt: Callable[[], object]) -> list[list[Any]]:
    """Why `attempt` is refused, in parts that a page can show and place. They are blank if it is not."""
    error = GammaError("")
    try:
        attempt()
    except GammaError as refusal:
        error = refusal
    return [
        ["problem", error.problem],
        ["advice", wording.advice(error, Medium.PAGE)],
        ["argument", error.argument],
        ["row", error.row or ""],
        ["column", error.column or ""],
    ]


def or_error(figure: Callable[..., Any], *arguments: Any) -> Any:
    """`figure`'s result or its refusal, so that a missing figure leaves the rest of its table standing."""
    try:
        return figure(*arguments)
    except NoAnswer as reason:
        return error_value(reason)
