"""Calls of our formulas by the names of their arguments, and their tables by label.

Both come from the formula's declaration, so a name or a label that it lacks stops the build.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gamma_xl import data
from gamma_xl.cells.values import Rows, as_rows
from gamma_xl.udfs.declare import FORMULAS, DataSet
from gamma_xl.workbooks.xlsx.model import Block

NOT_APPLICABLE = "n/a"
"""Stands in an array wherever its formula gave an error."""


def call(formula: str, *first: object, result: str = "", chosen: str = "", **named: object) -> str:
    """The text of a call, from expressions. Only `result` is a keyword, for which `chosen` may stand."""
    names = [parameter.name for parameter in FORMULAS[formula].parameters]
    given = dict(enumerate(first)) | {names.index(name): value for name, value in named.items()}
    if result:
        given[names.index("result")] = chosen or f'"{result}"'
    return f"{formula}({','.join(str(given.get(place, '')) for place in range(max(given) + 1))})"


def sample_of(formula: str, **changes: Any) -> Rows:
    """What the formula gives for its declared example, with these arguments changed."""
    declared = FORMULAS[formula]
    example = (data.rows(each.name) if isinstance(each, DataSet) else each for each in declared.example)
    names = (parameter.name for parameter in declared.parameters)
    return as_rows(declared.function(**dict(zip(names, example, strict=False)) | changes))


def number(cell: object, otherwise: str = "NA()") -> str:
    """A missing figure stays an error, so that the reader's own checks on it cannot pass."""
    return f"IF(ISNUMBER({cell}),{cell},{otherwise})"


def text(cell: object) -> str:
    """Blank for an error. Calc takes any two texts in an add-in's array for equal, until they are joined."""
    return f'IFERROR({cell}&"","")'


@dataclass(frozen=True)
class ResultTable:
    """A formula's table on the sheet Workings."""

    block: Block
    sample: Rows
    """A table with the same labels."""
    refusal_call: Callable[[], str]
    """Gives the call that says why there is no table."""

    @property
    def failed(self) -> str:
        """A condition."""
        return f'{text(self.block.cell(0))}="{NOT_APPLICABLE}"'

    @property
    def names(self) -> Block:
        """The first column, below its heading."""
        return self.block.part(skip=1)

    def column(self, heading: str) -> Block:
        """All below a heading. What a heading says in brackets depends on the data, and is left out."""
        headings = [str(each).partition(" (")[0] for each in self.sample[0]]
        return self.block.part(headings.index(heading), skip=1)

    def cell(self, label: str, heading: str = "") -> Block:
        """Without a heading, the cell beside the label."""
        row = [cells[0] for cells in self.sample].index(label)
        return self.column(heading).cell(row - 1) if heading else self.block.cell(row, 1)

    def number(self, label: str, heading: str = "") -> str:
        return number(self.cell(label, heading))
