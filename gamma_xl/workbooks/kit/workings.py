"""The hidden sheet that holds every array formula, and the numbers behind the charts.

LibreOffice keeps the stored value of a plain formula but recalculates an array formula on loading, which
without the add-in gives #NAME?. So nothing that a reader sees, cell or chart, is itself an array: it is a
plain formula, if need be one that copies a cell from here.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from gamma_xl.udfs.refusals import refusal_table
from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.layout import Columns
from gamma_xl.workbooks.kit.results import NOT_APPLICABLE, ResultTable, call, number, sample_of
from gamma_xl.workbooks.kit.sentences import when
from gamma_xl.workbooks.xlsx.model import Block, Formula

WHERE = (
    "The formulas behind the tables and charts are on the hidden sheet Workings: right-click a "
    "tab to show it."
)


class RefusalNames(NamedTuple):
    """Names of cells, which are "" where there is no refusal or it has no such part."""

    problem: str
    advice: str
    argument: str
    row: str
    column: str

    @property
    def with_advice(self) -> str:
        """An expression for a clause."""
        return self.problem + "&" + when(f'{self.advice}<>""', f"; `{self.advice}`")


class Workings(Columns):
    def __init__(self) -> None:
        super().__init__("Workings")
        self.is_hidden = True

    def value(self, name: str, formula: object) -> str:
        """One cell, under its name, which is given back for use in formulas."""
        if name in self.names:
            raise ValueError(f"the name {name} is taken")
        self.names[name] = self.add(name, [Formula(str(formula))], styles.WORKING)
        return name

    def values(self, title: str, items: Iterable[object]) -> Block:
        """A column of numbers, and of expressions."""
        contents = [each if isinstance(each, int | float) else Formula(str(each)) for each in items]
        return self.add(title, contents, styles.VALUE)

    def next_column(self, rows: int) -> Block:
        """The cells that `values` will fill next, for formulas that read their own column."""
        return Block(self.name, 1, len(self.widths), rows)

    def array(
        self, title: str, formula: str, rows: int, columns: int = 1, may_be_smaller: bool = False
    ) -> Block:
        self.gap()
        self.add(title, [], styles.VALUE, width=130)
        array = Formula(formula, rows, columns, may_be_smaller)
        block = self.put(1, len(self.widths) - 1, array, styles.VALUE)
        self.widths += [130] * (columns - 1)
        return block

    def result_table(
        self,
        formula: str,
        *first: object,
        only_if: str,
        rows: int = 0,
        columns: int = 0,
        like: Mapping[str, Any] | None = None,
        result: str = "",
        chosen: str = "",
        **named: Any,
    ) -> ResultTable:
        """The table of a `call`, which is made only if the condition holds.

        `like` changes the formula's example so that it has the same size and labels. `rows` or `columns`
        is the room for a table whose size depends on the data. `chosen` is an expression that gives the
        keyword in place of `result`, for a choice among tables with the same labels.
        """
        sample = sample_of(formula, **(like or {}), **({"result": result} if result else {}))
        array = if_possible(call(formula, *first, result=result, chosen=chosen, **named), only_if)
        size = rows or len(sample), columns or len(sample[0])
        block = self.array(f"{formula} {result}".strip(), array, *size, bool(rows or columns))
        return ResultTable(block, sample, lambda: call(formula, *first, result="refusal", **named))

    def refusal(
        self, name: str, calls: Sequence[str], otherwise: str, choice: str = "1", only_if: str = "TRUE"
    ) -> RefusalNames:
        """From the call, with the result `refusal`, that `choice` picks. Should that call itself fail, the
        problem is `otherwise`."""
        labels = [label for label, _ in refusal_table(lambda: None)]
        names = RefusalNames(*(f"{name}_{part}" for part in RefusalNames._fields))
        for part, each in names._asdict().items():
            cells = ",".join(f"INDEX({one},{labels.index(part) + 1},2)" for one in calls)
            condition, fallback = (only_if, otherwise) if part == "problem" else (f'{names.problem}<>""', "")
            self.value(each, f'IF({condition},IFERROR(CHOOSE({choice},{cells}),"{fallback}"),"")')
        return names

    def copy(self, column: Block) -> Block:
        """A column of an array, in plain cells for a chart, which would draw a blank or a text at 0."""
        return self.values(f"Chart's copy of {column.local}", map(number, column.addresses))

    def curve(self, title: str, formula: str, rows: int) -> Block:
        """A column from one call, ready for a chart."""
        return self.copy(self.array(title, formula, rows))

    def steps(self, title: str, end: str, steps: int, first: int = 0, start: str = "") -> Block:
        """A column that rises evenly from the expression `start`, or 0, to the expression `end`."""
        span = f"{start}+({end}-{start})" if start else end
        return self.values(title, (f"{span}*{step}/{steps}" for step in range(first, steps + 1)))


def if_possible(array: str, condition: str) -> str:
    return f'IFERROR(IF({condition},{array},NA()),"{NOT_APPLICABLE}")'
