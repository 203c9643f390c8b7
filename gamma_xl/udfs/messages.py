"""Finding out why a cell shows an error."""

from gamma_xl.cells.arguments import is_keyword, keyword
from gamma_xl.cells.errors import log
from gamma_xl.cells.values import Result, Value
from gamma_xl.udfs.declare import Arg, formula

_LATEST = "latest"
_NONE = "No errors so far."


@formula(
    example=(),
    table="result",
    after=Arg(
        "Optional: something to watch, such as ISERROR(B2). The answer refreshes whenever it recalculates.",
        is_range=True,
    ),
    result=Arg("Omit for the list, or latest for the newest message alone, in one cell.", choices=(_LATEST,)),
)
def GAMMA_ERRORS(after: Value = None, result: Value = None) -> Result:
    """The latest error messages of the gamma formulas, newest first.

    The list holds the last 50 different messages, less those whose cause the host has seen to be mended.
    In Calc it refreshes by itself. In Excel, enter it again, or point `after` at the cells in question.
    `=GAMMA_ERRORS("latest")` is short for `=GAMMA_ERRORS(, "latest")`.
    """
    newest_first = list(log)[::-1]
    if result is not None:
        keyword("result", result, (_LATEST,))
    elif not is_keyword(after, _LATEST):
        rows = [[name, error.code.strip("#!"), error.message] for name, error in newest_first]
        return [["Formula", "Error", "Message"], *(rows or [["none", "", _NONE]])]
    return newest_first[0][1].message if newest_first else _NONE
