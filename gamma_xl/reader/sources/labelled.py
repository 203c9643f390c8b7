"""Life data with a label for each record: its group, its failure mode, or its stresses."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamma_xl.cells.values import Value, error_in, show
from gamma_xl.core.errors import GammaError, OutOfRange, Unreadable
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.reader.audit.account import Reading
from gamma_xl.reader.cell.codes import FLAGS, state_of
from gamma_xl.reader.cell.headers import COUNT, ENTRY, STATUS, TIME
from gamma_xl.reader.cell.spelling import amount
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.columns import with_roles
from gamma_xl.reader.records import Records
from gamma_xl.reader.stages import laid_out, read_layout, refuse_lone_error
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.table.gather import Range, rows_of
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.table.layout import Layout, is_heading
from gamma_xl.reader.words import HEADER

_HOLDS = {
    TIME: "gives the lives",
    STATUS: "says what became of each unit",
    COUNT: "counts the units",
    ENTRY: "gives the ages at which the units were first observed",
}


@dataclass(frozen=True)
class Labels:
    """One column of labels, with a cell for each record."""

    column: Column
    source: Grid
    """Has a row for each record, and places a refusal in the range or file that the labels came from."""

    def refusal(
        self, index: int, problem: str, *advice: str, kind: type[GammaError] = Unreadable
    ) -> GammaError:
        """An error about one record's label."""
        row, name = int(self.source.rows[index]), self.source.name
        return kind(problem, *advice).at(row, self.column.number).within(name, f"{name} row {row}: ")

    def require(self, noun: str, among: np.ndarray | bool = True, unit: str = "unit") -> None:
        """Refuse a cell that holds an error, and a blank `among` these records: a `unit` with no `noun`."""
        cells = self.column.cells
        for cell in filter(error_in, dict.fromkeys(cells)):
            raise self.refusal(cells.index(cell), f"the {noun} is {show(cell)[:150]}", "mend that cell")
        if (is_missing := ~self.column.filled & among).any():
            raise self.refusal(
                int(is_missing.argmax()),
                f"this {unit} has no {noun}",
                f"enter one in each row, since a blank does not repeat the {noun} above",
            )

    def distinct(self) -> tuple[list[Any], np.ndarray]:
        """The labels in order of appearance, and each record's place among them, or -1 for a blank.

        Case and spacing do not tell labels apart, nor does storing a number as text.
        """
        firsts: dict[str, tuple[int, Any]] = {}
        places = {None: -1}
        for cell in dict.fromkeys(self.column.cells):
            if cell is not None:
                places[cell] = firsts.setdefault(spelling_of(cell), (len(firsts), cell))[0]
        return [cell for _, cell in firsts.values()], np.array([places[cell] for cell in self.column.cells])


@dataclass(frozen=True)
class Labelled:
    reading: Reading
    """It does not call the columns of labels pooled."""
    labels: tuple[Labels, ...]

    def refuse_life_columns(self, noun: str) -> None:
        """Refuse as `noun` the table's own counts, status, times or entry ages, which its reading needs."""
        table = self.reading.table
        for column in (each.column for each in self.labels):
            role = column.header.role
            if role not in _HOLDS or not column.header.firm or column.header.may_be_setting:
                continue
            if role == TIME:
                is_missed = TIME in table and table[TIME].header.role != TIME and not column.words
            elif role == ENTRY:
                is_missed = ENTRY not in table and not column.words and not column.holds_dates
            elif role == COUNT:
                is_missed = COUNT not in table and column.whole_numbers is not None
            else:
                is_missed = STATUS not in table and (
                    column.codes <= FLAGS or any(map(state_of, column.codes))
                )
            if is_missed:
                problem = f"{column.label} {_HOLDS[role]}, so it cannot hold the {noun}"
                raise Unreadable(problem, "choose another column", "give this one another header")


def read_labelled(
    data: Value, name: str, given: Value, most: int = 1, roles: Value = None, first_row: int = 1
) -> Labelled:
    """`data`, and up to `most` columns of labels from the argument `name`.

    That holds their headers in `data`, or else a row for each of its rows, with or without the header's.
    `roles` and `first_row` are as in GAMMA_COLUMNS.
    """
    (grid, choices), source = with_roles("data", data, roles, first_row), Range(name, given)
    labels, height, layout = source.grid(), source.height, laid_out(grid, choices)
    if not len(labels):
        raise _unclear(name, f"{name} is blank", "give a header of data, or a cell for each of its rows")
    cells = [cell for column in labels.columns for cell in column.cells if cell is not None]
    are_headers = height <= most and len(cells) <= most and all(amount(cell) is None for cell in cells)
    if are_headers or any(_titled(layout.body, cell) for cell in cells[:1] if height <= most):
        if len(cells) > most:
            raise _too_many(name, len(cells), most)
        return _by_headers(layout, choices, name, cells)
    above = first_row - 1
    labels = replace(labels, rows=labels.rows + above)
    return _by_range(layout, choices, len(rows_of("data", data)) + above, labels, height + above, most)


def labelled(reading: Reading, numbers: Sequence[int]) -> Labelled:
    """A reading of a range or a file, whose `Choices` named these columns as the labels."""
    table = _table(reading)
    return Labelled(reading, tuple(Labels(table.column(number), table) for number in numbers))


def split(records: Records, places: np.ndarray, size: int) -> list[LifeData]:
    """The life data of each place from 0 to `size` - 1."""
    order = np.argsort(places, kind="stable")
    edges = np.searchsorted(places[order], np.arange(size + 1))
    columns = records.lower, records.upper, records.counts, records.entry
    return [
        Records(*(None if each is None else each[rows] for each in columns)).life_data()  # type: ignore[arg-type]
        for rows in np.split(order, edges)[1:-1]
    ]


def _by_headers(layout: Layout, choices: Choices, name: str, headers: list[Any]) -> Labelled:
    numbers = []
    for header in headers:
        if error_in(header):
            raise _unclear(name, f"{name} is {show(header)[:150]}", "mend that cell")
        if len(found := _titled(layout.body, header)) != 1:
            titles = [column.label for column in layout.body.columns if column.title]
            problem = f"{'several columns of data are' if found else 'no column of data is'} headed"
            choice = (
                f"choose from {', '.join(titles[:6])}" if titles else "include the row of headers in data"
            )
            advice = "rename one" if found else choice
            raise _unclear(name, f"{problem} {show(header)}", advice, f"give {name} a cell for each row")
        numbers.append(found[0].number)
    if len(set(numbers)) < len(numbers):
        raise _unclear(name, f"{name} names {show(headers[0])} twice", "name different columns")
    return labelled(read_layout(layout, replace(choices, labels=tuple(numbers))).reading, numbers)


def _titled(body: Grid, header: Any) -> list[Column]:
    return [column for column in body.columns if spelling_of(column.title) == spelling_of(header)]


def spelling_of(cell: Any) -> str:
    """What is the same for two labels that are one."""
    if type(cell) is float:
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", str(cell)).split()).casefold()


def _by_range(
    layout: Layout, choices: Choices, data_height: int, labels: Grid, height: int, most: int
) -> Labelled:
    """`height` and `data_height` are those of the two ranges, with any blank rows."""
    name, body = labels.name, layout.body
    if layout.is_across:
        raise _unclear("data", "data runs across the sheet", "put each unit in a row of its own")
    refuse_lone_error(labels)
    skipped = _rows_skipped(layout, data_height, labels, height)
    beside = replace(labels, rows=labels.rows + skipped)
    columns = _label_columns(beside, body.rows, most)
    if layout.header_row and not skipped:
        columns = [_with_title(beside, column, layout.header_row) for column in columns]
    elif not layout.header_row:
        for column in columns:
            _check_untitled(name, column)
    twins = [own.number for column in columns for own in body.columns if own.cells == column.cells][:most]
    reading = read_layout(layout, replace(choices, labels=tuple(twins))).reading
    rows = _table(reading).rows
    _check_strays(beside, body, skipped)
    source = Grid(name, [], rows - skipped)
    at = np.searchsorted(body.rows, rows).tolist()
    found = (replace(column, cells=[column.cells[index] for index in at]) for column in columns)
    return Labelled(reading, tuple(Labels(column, source) for column in found))


def _label_columns(labels: Grid, rows: np.ndarray, most: int) -> list[Column]:
    """The labels in these rows. A second column with only a header is one that a page has left room for."""
    columns = [_on_rows(labels, column, rows) for column in labels.columns]
    columns = [column for column in columns if not column.is_empty] or columns[:1]
    if len(columns) > most:
        raise _too_many(labels.name, len(columns), most)
    return columns


def _rows_skipped(layout: Layout, data_height: int, labels: Grid, height: int) -> int:
    """How many rows of data's titles and header the labels leave out. Refuses ranges that do not match."""
    body = layout.body
    above = int(body.rows[0]) - 1 if layout.header_row and len(body) else 0
    skipped = data_height - height if 0 < data_height - height <= above else 0
    if (len(body) and height + skipped < body.rows[-1]) or labels.rows[-1] + skipped > data_height:
        problem = f"{labels.name} has {height:,} row{'s' * (height != 1)} but data has {data_height:,}"
        raise _unclear(labels.name, problem, "select ranges of the same height")
    return skipped


def _on_rows(grid: Grid, column: Column, rows: np.ndarray) -> Column:
    """The column's cells in these rows of its source."""
    cells = dict(zip(grid.rows.tolist(), column.cells, strict=True))
    return replace(column, cells=list(map(cells.get, rows.tolist())))


def _with_title(labels: Grid, column: Column, header_row: int) -> Column:
    """A label beside data's header shows that the two ranges start on different rows."""
    whole = labels.column(column.number)
    (cell,) = _on_rows(labels, whole, np.array([header_row])).cells
    recurs = list(map(spelling_of, whole.cells)).count(spelling_of(cell)) > 1
    if cell is not None and (recurs or not is_heading(cell)):
        problem = f"{labels.name} has {show(cell)} beside the header of data"
        raise _unclear(labels.name, problem, "start both ranges on the same row").at(
            header_row, column.number
        )
    return replace(column, title=cell or "")


def _check_untitled(name: str, column: Column) -> None:
    """A header beside data's first unit would put every label on the row below its own."""
    first = column.cells[0]
    if type(first) is str and column.cells.count(first) == 1 and len(set(column.cells)) < len(column.cells):
        words = set(first.casefold().split())
        if words <= HEADER["group"] | HEADER["mode"] | HEADER["identity"] | {"failure", "number", "type"}:
            problem = f"{name} starts with {show(first)}, which seems to be a header, but data has none"
            raise _unclear(name, problem, "start both ranges on the row of headers").at(1, column.number)


def _check_strays(labels: Grid, body: Grid, skipped: int) -> None:
    """Refuse a label beside an empty row, which is a unit without its time, or a range out of line."""
    is_stray = (labels.rows > body.rows[0]) & ~np.isin(labels.rows, body.rows)
    if is_stray.any():
        index = int(is_stray.argmax())
        row = int(labels.rows[index]) - skipped
        cells = joined([show(cell) for cell in labels.row(index) if cell is not None])
        error = Unreadable(f"there is {cells} beside an empty row of data", "enter its time, or clear it")
        raise error.at(row).within(labels.name, f"{labels.name} row {row}: ")


def _table(reading: Reading) -> Table:
    if not reading.opening.facts["used"]:
        raise _unclear(
            "data",
            "data is a block of times",
            'give each unit a row, under headers such as "Time" and "Status"',
        )
    return reading.table


def _too_many(name: str, columns: int, most: int) -> GammaError:
    return OutOfRange(f"{name} gives {columns:,} columns, and the limit is {most}", "select fewer").within(
        name
    )


def _unclear(name: str, problem: str, *advice: str) -> GammaError:
    return Unreadable(problem, *advice).within(name)
