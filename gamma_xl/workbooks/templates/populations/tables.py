"""Tables with a row for each group, mode or level, of which the data decide how many there are."""

from collections.abc import Sequence
from dataclasses import dataclass

from gamma_xl.udfs.populations.by_label import OF_LIFE, OF_RELIABILITY
from gamma_xl.workbooks.kit.results import NOT_APPLICABLE, ResultTable, number, text
from gamma_xl.workbooks.kit.sentences import as_typed, live, when
from gamma_xl.workbooks.xlsx.model import Content, Formula

FIGURES = (*OF_LIFE, *OF_RELIABILITY)
FIGURE_HEADINGS: tuple[Content, ...] = (
    live("`b_life` life"),
    "Lower",
    Formula(when("ISNUMBER(mission_time)", f"R(`{as_typed('mission_time')}`)")),
    Formula(when("ISNUMBER(mission_time)", "Lower")),
)


@dataclass(frozen=True)
class Listing:
    """A formula's table, in which a list of any length is followed by labelled rows."""

    table: ResultTable
    count: str
    """The name of the list's length."""
    labels: Sequence[str] = ()
    """Of the rows that follow it."""

    def below(self, label: str, heading: str = "") -> str:
        """A cell in one of those rows. Without a heading, it is the one beside the label."""
        column = self.table.column(heading or self.table.sample[0][1])
        return f"INDEX({column},{self.count}+{1 + self.labels.index(label)})"

    def if_listed(self, row: int, content: str) -> Formula:
        """For a row, from 0, that is blank unless there are enough to list."""
        return Formula(f'IF(IFERROR({self.count},0)>{row},{content},"")')

    def rows(self, room: int, *headings: str) -> list[list[Content]]:
        """The names in the list, and the columns under these headings."""
        names = map(text, self.table.names.cells[:room])
        figures = (
            [shown_as(each, cell) for cell in self.table.column(each).cells[:room]] for each in headings
        )
        rows = enumerate(zip(names, *figures, strict=True))
        return [[self.if_listed(row, each) for each in cells] for row, cells in rows]


def shown_as(heading: str, cell: object) -> str:
    """A reliability is blank unless it was asked for. A figure that does not exist is an error."""
    if heading in OF_RELIABILITY:
        return f'IF(ISNUMBER(mission_time),{number(cell)},"")'
    if heading == "finding":  # Without the add-in, Calc calculates a stored blank again.
        return when(f'{text(cell)}<>"{NOT_APPLICABLE}"', f"`{text(cell)}`")
    return number(cell)
