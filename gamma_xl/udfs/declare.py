"""The one declaration of a formula, from which every host and the reference page are generated."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamma_xl.cells.arguments import is_keyword
from gamma_xl.cells.errors import CellError
from gamma_xl.cells.frames import as_cells
from gamma_xl.cells.values import Result, is_omitted
from gamma_xl.core.errors import GammaError, NoAnswer
from gamma_xl.udfs.durations import TIMES, with_plain_times
from gamma_xl.udfs.refusals import error_value, refusal_table
from gamma_xl.udfs.results import finish
from gamma_xl.udfs.xlwings_udf import expose

Function = Callable[..., Result]


@dataclass(frozen=True)
class Arg:
    """An argument's help. Its name and default come from the function's signature."""

    help: str
    """At most 255 characters, for the function wizards."""
    choices: tuple[str, ...] = ()
    is_range: bool = False
    """Whether several cells make sense here."""
    spreads: bool = False
    """Whether a range here gives an array of the same shape."""


@dataclass(frozen=True)
class Parameter:
    name: str
    arg: Arg
    required: bool
    default: Any


@dataclass(frozen=True)
class Declaration:
    name: str
    summary: str
    """At most 255 characters, for the function wizards."""
    details: str
    """The docstring's further paragraphs, for the reference page."""
    parameters: tuple[Parameter, ...]
    example: tuple[Any, ...]
    """Arguments of a worked example: numbers, text, None for a skipped one, rows, or a `DataSet`."""
    module: str
    """Where it is declared. The reference page keeps a module's formulas together."""
    function: Function


@dataclass(frozen=True)
class DataSet:
    """In an example, a range that holds one of `gamma_xl.data`."""

    name: str


FORMULAS: dict[str, Declaration] = {}

DATA = Arg(
    "Failure times, or a table with headers such as time, status and count, or the result of GAMMA_DATA.",
    is_range=True,
)
CONFIDENCE = Arg("Confidence, such as 0.95, 95 or 95%. Default 0.95.")
SEED = Arg("A whole number that fixes the random draws. Default 1.")


def formula(
    *,
    example: tuple[Any, ...],
    table: bool | str | Callable[[dict[str, Any]], bool] = False,
    **args: Arg,
) -> Callable[[Function], Function]:
    """Declare a formula. The first paragraph of its docstring is its help.

    `table` is True if it always gives a table, or names the argument whose omission asks for one, or tells
    from the arguments whether they do. A table that is refused gives its message beside the error.
    The function gets its defaults in place of blank arguments, and may raise any `GammaError`.
    A formula that has an argument `result` also takes `refusal` there, and then says why it has no answer.
    An argument that is itself named `table` has its help as `table_`.
    """

    def declare(body: Function) -> Function:
        signature = inspect.signature(body)
        helps = args | ({"table": args["table_"]} if "table_" in args else {})
        parameters = tuple(
            Parameter(name, helps[name], p.default is p.empty, None if p.default is p.empty else p.default)
            for name, p in signature.parameters.items()
        )
        names = tuple(signature.parameters)
        spreading = {p.name for p in parameters if p.arg.spreads}
        optional = {p.name: p.default for p in parameters if not p.required}
        times = [name for name in names if name in TIMES]

        def answer(**arguments: Any) -> Result:
            return body(**with_plain_times(arguments, times))

        def why_refused(**arguments: Any) -> Result:
            return refusal_table(lambda: answer(**arguments))

        @functools.wraps(body)
        def call(*positional: Any, **named: Any) -> Result:
            if named or len(positional) > len(names):
                signature.bind_partial(*positional, **named)  # A Python caller's mistake is a TypeError.
            given = as_cells(
                dict.fromkeys(names) | dict(zip(names, positional, strict=False)) | named, spreading
            )
            for name, default in optional.items():
                if is_omitted(given[name]):
                    given[name] = default
            if "result" in optional and is_keyword(given["result"], "refusal"):
                given["result"] = optional["result"]
                return finish(body.__name__, _outcome(why_refused, given, True))
            if isinstance(table, str):
                wants_table = given[table] is None
            else:
                wants_table = table(given) if callable(table) else table
            return finish(body.__name__, _outcome(answer, given, wants_table))

        summary, _, details = (inspect.getdoc(body) or "").partition("\n\n")
        declared = Declaration(
            name=body.__name__,
            summary=" ".join(summary.split()),
            details=details,
            parameters=parameters,
            example=example,
            module=body.__module__,
            function=call,
        )
        FORMULAS[declared.name] = declared
        expose(call, declared.summary, {p.name: p.arg.help for p in parameters})
        return call

    return declare


@np.errstate(all="ignore")  # `finish` catches whatever is not finite.
def _outcome(body: Function, arguments: dict[str, Any], wants_table: bool) -> Result:
    try:
        return body(**arguments)
    except GammaError as refusal:
        error = error_value(refusal)
    except MemoryError:
        error = error_value(
            NoAnswer("there is not enough memory for this", "group equal rows with a count column")
        )
    except Exception as fault:  # A traceback must never reach a cell.
        error = CellError(f"#VALUE! internal error, please report it: {type(fault).__name__}: {fault}")
    return [[error, error.message]] if wants_table else error
