"""The user's table and choices, around which one of the three pages is built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gamma_xl.cells.values import Rows
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.gather import grid_of
from gamma_xl.reader.table.layout import lay_out
from gamma_xl.wording import Words
from gamma_xl.workbooks.given import GivenTable


@dataclass(frozen=True)
class Study:
    """Without rows, the page has its example."""

    rows: Rows = field(default_factory=list)
    origin: str = ""
    settings: Mapping[str, float | str | None] = field(default_factory=dict)
    """By their names on the page."""
    size: int = 0
    """The number of groups, modes or levels, if it is known. The page makes room for them."""
    roles: Sequence[str] = ()
    """Picked for the first columns. "" leaves one to the reader."""
    findings: Sequence[tuple[str, Words]] = ()
    """About the file that the rows came from, each with its gravity."""
    title_block: tuple[str, str, str] = ("", "", "")
    """The product, the author and the date."""


def study_of(table: GivenTable, *settings: str) -> Study:
    """These settings get the headers of the table's likeliest columns."""
    if not table.by:
        return Study(table.rows, table.origin)
    body = lay_out(grid_of("data", table.rows), Choices()).body
    columns = [body.column(number) for number in table.by[: len(settings)]]
    headers = dict(zip(settings, (column.title or None for column in columns), strict=False))
    size = len(set(zip(*(column.cells for column in columns), strict=True)))
    return Study(table.rows, table.origin, headers, size)
