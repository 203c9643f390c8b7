"""Which rows are titles, which is the header, and which are the data under it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gamma_xl.cells.values import Rows, error_in, show
from gamma_xl.reader.cell import headers
from gamma_xl.reader.cell.codes import FLAGS, RUNNING, STANDARD, WORDS, code_of, is_nondetect, state_of
from gamma_xl.reader.cell.headers import LOWER, ROLES, TIME, UPPER, header
from gamma_xl.reader.cell.spelling import MISSING, amount, duration, quantity, rough
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid
from gamma_xl.reader.table.lists import are_two_lists, list_headings
from gamma_xl.reader.words import CELL, UNITS, words_in

MAX_TITLE_ROWS = 100

IS_ACROSS: Rules[[Rows], bool] = Rules()
"""Whether a few rows are a table on its side."""

_STATES = frozenset(WORDS) | FLAGS
_UNSPLIT_ROW = re.compile(r"\d+(?:\.\d+[,;|] ?|[,;|])[^\W\d]{2}")
"""A time and its note that were left in one cell, as in 794.9,see photo."""
_TITLE = re.compile(r"[^\s,;|#(\[]+(?: ?[(\[][^)\]]*[)\]])?")
"""One word of a line, with any unit in brackets after it."""


@dataclass(frozen=True)
class Layout:
    above: Grid
    """The rows over the header."""
    body: Grid
    """The rows under it, in columns that bear its texts as titles."""
    header_row: int | None
    is_across: bool
    """Whether the data lay on its side, so that rows and columns have changed places."""


def lay_out(source: Grid, choices: Choices) -> Layout:
    has_roles = choices.columns or any(column.is_ignored for column in source.columns)
    grid = source if has_roles else _upright(source)
    top = grid.top(MAX_TITLE_ROWS + 3)
    lists = list_headings(grid.columns[0]) if len(grid.columns) == 1 else {}
    at = min(lists) if lists and min(lists) < len(top) else _named_header(grid, top, choices)
    if at is None:
        at = _first_data_row(top) - 1
    if at < 0:
        return Layout(grid.part(0, 0), grid, None, grid is not source)
    start = at + 1
    titles = [_title(cell) for cell in top[at]]
    if start < len(top) and _continues(top[at], top[start]):
        titles = [f"{title} {_aside(cell)}".strip() for title, cell in zip(titles, top[start], strict=True)]
        start += 1
    body = grid.part(start)
    titles = _spread(titles, body.columns)
    body = replace(body, columns=[replace(c, title=t) for c, t in zip(body.columns, titles, strict=True)])
    return Layout(grid.part(0, at), body, int(grid.rows[at]), grid is not source)


def is_heading(cell: Any) -> bool:
    """Whether a cell is words, as opposed to a value, however mistyped or missing."""
    if type(cell) is not str or cell.casefold() in MISSING | CELL["unknown"] | {"?"}:
        return False
    if error_in(cell) or rough(cell) is not None or duration(cell) or _UNSPLIT_ROW.match(cell):
        return False
    if re.match(r"\d\s*=", cell):
        return True
    words = set(words_in(cell[:100]))
    is_bare = all(len(word) < 3 or word in UNITS for word in words - CELL["hedge"])
    if re.match(r"[\s<>=~\u2248\u2264\u2265+\u2212.,$-]*\d", cell):
        is_survivor = (parts := quantity(cell)) and state_of(code_of(parts[1])) == RUNNING
        return not (is_bare or is_survivor or re.fullmatch(r"\d+[ -]\w{3,9}[ -]\d+", cell))
    return not (is_bare and words & CELL["hedge"] and re.search(r"\d", cell))


def titles_in(line: str) -> list[str]:
    """The headers in a line that was not split as the rows under it were."""
    return _TITLE.findall(line)


def _spread(titles: list[str], columns: list[Column]) -> list[str]:
    """Headers that all stand in one cell, as spaces above tabs leave them, put over their columns."""
    filled = [column for column in columns if not column.is_empty]
    written = [title for title in titles if title]
    if len(written) != 1 or len(filled) < 2 or len(split := titles_in(written[0])) != len(filled):
        return titles
    over = dict(zip(filled, split, strict=True))
    is_timed = any(
        header(title).role in (TIME, LOWER, UPPER) and column.holds_amounts and not column.codes <= FLAGS
        for column, title in over.items()
    )
    return (
        [over.get(column, "") for column in columns] if is_timed and headers.names_columns(split) else titles
    )


def _upright(grid: Grid) -> Grid:
    """Turn data that runs across the sheet, so that each unit is a row."""
    if len(grid.columns) < 2 or len(grid) > len(ROLES):
        return grid
    return grid.transposed() if IS_ACROSS.first(grid.top(len(grid))) else grid


@IS_ACROSS.add
def one_row(rows: Rows) -> bool | None:
    """A single row is a list of times, unless it is a header or one unit with its status.

    40,70,90 -> 40 70 90
    """
    if len(rows) > 1:
        return None
    is_one_unit = len(rows[0]) == 2 and any(code_of(cell) in STANDARD for cell in rows[0])
    return not (is_one_unit or all(map(is_heading, rows[0])))


@IS_ACROSS.add
def headed_row_of_times(rows: Rows) -> bool | None:
    """Every row starts with a heading, and the first is a full row of times.

    Hours,40,70|Lot,North,South -> 40 70
    """
    if not (_is_list(rows[0]) and None not in rows[0] and all(is_heading(row[0]) for row in rows)):
        return None
    first, *others = (header(row[0]) for row in rows)
    return True if first.is_plain_time and all(other.role != TIME for other in others) else None


@IS_ACROSS.add
def headers_on_the_right(rows: Rows) -> bool | None:
    """Otherwise, words beyond the first column that are no statuses show that the table is upright.

    Hours,Status|40,F -> 40
    """
    has_words = any(is_heading(cell) and code_of(cell) not in WORDS for row in rows for cell in row[1:])
    return False if has_words else None


@IS_ACROSS.add
def headers_on_the_left(rows: Rows) -> bool | None:
    """Each row starts with the header of another role, or of a list of failures or of survivors.

    Failures,40,70|Suspensions,90,95 -> 40 70 90+ 95+
    """
    firsts = [row[0] if type(row[0]) is str and row[1] is not None else "" for row in rows]
    roles = {header(first).role for first in firsts}
    has_roles = len(roles) == len(rows) and roles <= set(ROLES) and roles & {TIME, LOWER}
    has_lists = are_two_lists(firsts) and all(rough(row[1]) is not None for row in rows) and _is_list(rows[0])
    return True if has_roles or has_lists else None


@IS_ACROSS.add
def row_of_statuses(rows: Rows) -> bool:
    """A row of values stands over a row of statuses.

    40,70,90|F,F,S -> 40 70 90+
    """
    has_states = len(rows) == 2 and len(rows[0]) > 2 and all(code_of(cell) in _STATES for cell in rows[1])
    return has_states and not any(map(is_heading, rows[0]))


def _is_list(row: list[Any]) -> bool:
    """Whether several values follow a row's first cell."""
    return len(row) > 2 and not any(map(is_heading, row[1:]))


def _title(cell: Any) -> str:
    return "" if cell is None else " ".join(cell.split()) if type(cell) is str else show(cell)


def _aside(cell: Any) -> str:
    text = _title(cell).strip("-=_")
    return f"({text})" if text and text[0] not in "([" else text


def _named_header(grid: Grid, top: Rows, choices: Choices) -> int | None:
    """The index of the header: the first of the rows that name a column of times and the most other roles."""
    names = [*choices.columns.values(), *choices.labels, *(name for name, _ in choices.where)]
    asked = {name.strip().casefold() for name in names if isinstance(name, str) and len(name) > 1}
    rows = top[: MAX_TITLE_ROWS + 1]
    texts = {cell for row in rows for cell in row if type(cell) is str}
    if not (naming := {text for text in texts if _names_time(text, asked)}):
        return None
    likely = (at for at, row in enumerate(rows) if not naming.isdisjoint(row))
    merits = {at: merit for at in likely if (merit := _merit_as_header(grid, top, at, asked))}
    return max(merits, key=merits.__getitem__, default=None)


def _merit_as_header(grid: Grid, top: Rows, at: int, asked: set[str]) -> tuple[int, bool, bool] | None:
    """How many roles a row names, whether it names a time plainly, and whether a time stands under that."""
    row, below = top[at], top[at + 1 : at + 3]
    texts = {index: cell for index, cell in enumerate(row) if type(cell) is str and not cell[0].isdigit()}
    if not (timed := _naming_times(row, texts, asked)):
        return None
    if below and _continues(row, below[0]):
        below = below[1:]
    over_value = bool(below) and any(_is_value(below[0][i]) or _has_status(below[0][i]) for i in timed)
    plain = any(header(texts[index]).is_plain_time for index in timed)
    if not over_value and _is_title(grid, top, at, plain):
        return None
    roles = {header(text).role for text in texts.values() if code_of(text) not in ("f", "s")} & set(ROLES)
    return len(roles | {TIME}), plain, over_value


def _naming_times(row: list[Any], texts: dict[int, str], asked: set[str]) -> list[int]:
    """Which texts name ages, or a column that the user asked for. Beside a number, "Left" does not."""
    has_number = any(rough(cell) is not None for cell in row)
    return [
        index
        for index, text in texts.items()
        if _names_time(text, asked) and is_heading(text) and not (has_number and code_of(text) in WORDS)
    ]


def _names_time(text: str, asked: set[str]) -> bool:
    return not text[0].isdigit() and (header(text).role in (TIME, LOWER, UPPER) or text.casefold() in asked)


def _is_value(cell: Any) -> bool:
    return cell is not None and not is_heading(cell)


def _has_status(cell: Any) -> bool:
    return bool((parts := quantity(cell)) and state_of(code_of(parts[1])))


def _is_title(grid: Grid, top: list[list[Any]], at: int, plain: bool) -> bool:
    """Whether a row that mentions time, but has no time right under it, is a title and not the header."""
    cells = [cell for cell in top[at] if cell is not None]
    if any(map(_is_value, cells)) or cells[0].endswith(":"):
        return True
    if len(cells) > 1 or at + 1 == len(top):
        return False
    if any(map(_is_value, top[at + 1])) and not is_heading(top[at + 1][top[at].index(cells[0])]):
        return False
    is_apart = grid.rows[at + 1] > grid.rows[at] + 1
    return not plain or is_apart or sum(map(is_heading, top[at + 1])) > 1


def _continues(first: list[Any], second: list[Any]) -> bool:
    """Whether a row is the header's second line, which gives units or explains codes."""
    if any(_is_value(cell) and cell != "-" for cell in second):
        return False
    if second.count("-") > 1 and set(second) <= {"-", None}:
        return True
    if any(cell is not None and above is None for above, cell in zip(first, second, strict=True)):
        return False
    under_roles = [
        cell
        for above, cell in zip(first, second, strict=True)
        if cell not in (None, "-") and type(above) is str and header(above).role in ROLES
    ]
    return bool(under_roles) and all(
        cell[0] in "([" or headers.is_unit(cell) or re.search(r"=|^F ?(/|or) ?S$", cell)
        for cell in under_roles
    )


def _first_data_row(top: list[list[Any]]) -> int:
    """Where no header is recognised: the first row with a number, or a faulty row just above it."""
    first = _first_with(rough, top)
    if first is None and (first := _first_with(amount, top)) is None:
        return int(all(cell is None or is_heading(cell) for cell in top[0]))
    start = first
    for at in reversed(range(first)):
        pairs = [(cell, under) for cell, under in zip(top[at], top[first], strict=True) if under is not None]
        is_stray = at > 0 and len(pairs) == 1 and _stands_for_a_time(pairs[0][0])
        if start == at + 1 and _are_headers(pairs):
            break
        if is_stray or any(_is_value(cell) or _are_alike(cell, under) for cell, under in pairs):
            start = at
        elif start == at + 1 and pairs and all(cell is not None for cell, _ in pairs):
            break
    return start


def _first_with(read: Callable[[Any], float | None], rows: Rows) -> int | None:
    return next((at for at, row in enumerate(rows) if any(read(cell) is not None for cell in row)), None)


def _are_headers(pairs: list[tuple[Any, Any]]) -> bool:
    """Whether other words stand over both a number and a status. A third column may then be headed "Pass"."""
    under = [below for cell, below in pairs if is_heading(cell) and not state_of(code_of(cell))]
    return any(rough(cell) is not None for cell in under) and any(code_of(c) in STANDARD for c in under)


def _stands_for_a_time(cell: Any) -> bool:
    """Whether a word such as ND or Running, under a heading, is a unit and not a second heading."""
    return type(cell) is str and (is_nondetect(cell) or state_of(code_of(cell)) == RUNNING)


def _are_alike(cell: Any, under: Any) -> bool:
    """Whether two cells, one above the other, are both statuses, numbers with words, or names such as SN7."""
    if cell is None or (quantity(cell) and quantity(under)):
        return cell is not None
    code, below = code_of(cell), code_of(under)
    stems = {re.sub(r"\d+", "0", each) for each in (code, below)}
    are_names = len(stems) == 1 and code != below and abs(len(code) - len(below)) < 2
    return are_names or {code, below} <= set(STANDARD) or (code == below and code in WORDS)
