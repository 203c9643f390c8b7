"""A sheet that takes life data as the user has them, and on which a careless paste gives no wrong answer.

The sheet starts empty, and a template's example is kept on a sheet of its own, which is analysed only
while nothing has been entered. So what is pasted can neither mix with the example nor inherit its counts.

GAMMA_COLUMNS reads the table once, by the roles over its columns, and packs the units into one short column.
The page's formulas take that, so they all see the same units and none is handed a long or wide table.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader.records import HEADER
from gamma_xl.reader.sources.packed import room_for
from gamma_xl.workbooks.given import as_written
from gamma_xl.workbooks.kit import MOST_ROWS, roles, styles
from gamma_xl.workbooks.kit.layout import Columns, Page
from gamma_xl.workbooks.kit.results import NOT_APPLICABLE, ResultTable, call, text
from gamma_xl.workbooks.kit.rules import AS_OF, TIME_UNIT
from gamma_xl.workbooks.kit.sentences import counted, say, say_first, when
from gamma_xl.workbooks.kit.workings import RefusalNames, Workings, if_possible
from gamma_xl.workbooks.xlsx.model import Block, Formula, SheetSpec

NOT_READ = "Not read"
FIRST_CELL = "A4"
"""Of the user's table."""
MOST_COLUMNS = 100
"""Of a table that a workbook is built around. An empty sheet has `_COLUMNS`."""

_TOP, _COLUMNS, _WIDTH = 3, 26, 120
_BANNER = 9
"""The columns that the lines above the table span."""
_SPARE_ROWS = 100
"""Deleting rows shortens the range, which must still hold as many as were promised."""
_WATCHED_ROWS = 100_000
_SHORTER = (100, 400, 1_500)
"""Rows that are used if the data fit: a host hands over every row of a range, empty or not, at each call."""
_NARROWER = (2, 3, 5, 10)
"""The same for columns."""
_HOW_TO = (
    "Paste your table at {first}, with its headers: up to {rows} rows and {columns} columns. First delete "
    "any old one. Row 3 shows how each column is read; pick another role there if that is wrong. To type "
    "data in, head two columns Time and Unit status, with F for failed and S for still running."
)
"""Typing completes to a word that is already in the column, so no status may begin the second header."""
_TOO_OLD = "reading it takes a later release of the gamma_xl add-in than the one installed"
_CELL = styles.INPUT | {"right": 1, "right_color": styles.RULE, "shrink": False}


@dataclass(frozen=True)
class DataSheet:
    """The sheets, and names for formulas to use."""

    sheets: list[SheetSpec]
    data: str
    """The life data to analyse. Formulas refuse it while there is a fault, so nothing is made of a part."""
    fault: str
    """Why the data cannot be read, as a clause without a full stop, or ""."""
    is_example: str
    """TRUE while the example is what is analysed."""
    unit: str
    """The unit of time that the data's header gives, as GAMMA_UNIT names it, or ""."""


@dataclass(frozen=True)
class LifeDataSheet(DataSheet):
    table: str
    """The whole table that `data` were read from: the user's, or the example."""
    reading: dict[str, str]
    """The arguments with which GAMMA_COLUMNS and GAMMA_CAUTIONS read it."""
    needs_date: str
    """TRUE while it is a log of dates with no as-of date."""
    summary: ResultTable
    """GAMMA_COLUMNS': how many units were read, how many failed, and so on."""
    example: Block | None
    """With its header."""

    @property
    def units(self) -> str:
        return self.summary.number("units")


def life_data_entry(
    working: Workings,
    name: str,
    *,
    example: Sequence[Sequence[Any]] = (),
    rows: Sequence[Sequence[Any]] = (),
    sheet_name: str = "Data",
    example_name: str = "Example",
    source: str = "",
) -> LifeDataSheet:
    """`rows` are entered as the user's own, as a `GivenTable` has them. So is `example`, or else it has the
    first columns of `HEADER` and no header.

    `name` is given to the range, and begins the other names. `source` says where the example comes from.
    The names of `define_dating` are needed too.
    """
    sheet, whole = _data_sheet(sheet_name, rows)
    sheet.names[name] = whole
    sheets: list[SheetSpec] = [sheet]
    shown = None
    if example:
        example_sheet, shown = _example_sheet(example_name, example, source, sheet_name)
        sheets.append(example_sheet)
    table, fault, is_example = f"{name}_table", f"{name}_fault", f"{name}_is_example"
    is_empty = working.value(f"{name}_is_empty", f"COUNTA({_watched(whole)})=0")
    working.value(is_example, is_empty if shown else "FALSE")
    sheet.definitions[table] = _least_range(working, name, whole, shown)
    first_row = working.value(f"{name}_top", f"IF({is_example},1,ROW(INDEX({name},1,1)))")
    drop_downs = roles.add_drop_downs(working, sheet, name, table, is_empty, first_row)
    reading = {"roles": drop_downs.chosen, "as_of": "given_date", "first_row": first_row}
    told: dict[str, Any] = reading | {"time_unit": "given_unit"}
    summary = working.result_table(
        "GAMMA_COLUMNS", table, only_if=f"NOT(AND({is_empty},NOT({is_example})))", result="summary", **told
    )
    unit = working.value(f"{name}_unit", f'IF({fault}="",{text(summary.cell("unit"))},"")')
    needs_date = working.value(f"{name}_needs_date", f'AND({drop_downs.is_log},given_date="")')
    data = f"{name}_used"
    entry = LifeDataSheet(sheets, data, fault, is_example, unit, table, reading, needs_date, summary, shown)
    refusal = _define_why_unread(working, name, whole, entry, drop_downs)
    packed = call("GAMMA_COLUMNS", table, result="packed", rows=(room := room_for(whole.rows)), **told)
    working.names[data] = working.array("Packed data", if_possible(packed, f'{name}_why_unread=""'), room)
    is_unpacked = f'IFERROR({working.names[data].cell(0)}&""="{NOT_APPLICABLE}",TRUE)'
    working.value(fault, say_first({f'{name}_why_unread<>""': f"`{name}_why_unread`", is_unpacked: _TOO_OLD}))
    _mark_fault(sheet, whole, refusal)
    _lines_above(sheet, whole, entry)
    return entry


def define_dating(working: Workings, settings: Container[str]) -> None:
    """What a log of dates is read with: the settings `AS_OF` and `TIME_UNIT`, if the page has them."""
    has_date, has_unit = AS_OF.name in settings, TIME_UNIT.name in settings
    is_date = f"IF(ISNUMBER({AS_OF.name}),NOT({AS_OF.is_wrong}),FALSE)"
    working.value("given_date", f'IF({is_date},{AS_OF.name},"")' if has_date else '""')
    working.value("given_unit", f'IFERROR({TIME_UNIT.name}&"","")' if has_unit else '""')
    way = f"enter the “{AS_OF.label}” on the first sheet" if has_date else "work out the ages with GAMMA_AGES"
    working.value("date_fault", say(f"this is a log of dates; {way}"))


def _data_sheet(name: str, rows: Sequence[Sequence[Any]]) -> tuple[Page, Block]:
    """Gives the area for the table too."""
    width = max(map(len, rows), default=0)
    if len(rows) > MOST_ROWS + _SPARE_ROWS or width > MOST_COLUMNS:
        raise OutOfRange(
            f"the table has {len(rows):,} rows and {width:,} columns, and a page holds {MOST_ROWS:,} and "
            f"{MOST_COLUMNS}",
            "select only the columns needed, and group equal rows with a count column",
        )
    whole = Block(name, _TOP, 0, 1 + MOST_ROWS + _SPARE_ROWS, max(_COLUMNS, width))
    sheet = Page(name, [*[_WIDTH] * whole.columns, 20], is_one_page=False, is_printed=False, frozen_rows=_TOP)
    sheet.column_styles = dict.fromkeys(range(whole.columns), _CELL)
    sheet.entry_areas.append(str(_watched(whole)))
    sheet.selected = whole.cell(0)
    for row, cells in enumerate(rows, _TOP):
        for column in range(width):
            content, look = as_written(cells[column] if column < len(cells) else None)
            sheet.put(row, column, None if content == "" else content, _CELL | look if look else _CELL)
    return sheet, whole


def _watched(whole: Block) -> Block:
    """With the rows below it and the narrow column after it, which a paste that is too large must cross."""
    return replace(whole, rows=_WATCHED_ROWS, columns=whole.columns + 1)


def _example_sheet(
    name: str, example: Sequence[Sequence[Any]], source: str, entry_name: str
) -> tuple[Columns, Block]:
    has_header = all(isinstance(cell, str) for cell in example[0])
    header, *rows = example if has_header else [HEADER[: max(map(len, example))], *example]
    sheet = Columns(name)
    sheet.is_printed, sheet.is_locked = False, True
    for at, title in enumerate(header):
        cells = [row[at] if at < len(row) and row[at] != "" else None for row in rows]
        sheet.add(title, cells, styles.VALUE | {"right": 1, "right_color": styles.RULE})
    sheet.gap()
    use = f"This example is analysed while the sheet {entry_name} is empty. Put your own data there."
    sheet.add_hints([use, source] if source else [use])
    return sheet, Block(name, 0, 0, 1 + len(rows), len(header))


def _least_range(working: Workings, name: str, whole: Block, example: Block | None) -> Formula:
    """The smallest of a few ranges that holds all of the table, or else the example."""
    filled = working.value(f"{name}_cells", f"COUNTA({whole})")
    longer = (f"IF({filled}>COUNTA({replace(whole, rows=rows)}),1,0)" for rows in _SHORTER)
    wider = (f"IF({filled}>COUNTA({replace(whole, columns=columns)}),1,0)" for columns in _NARROWER)
    widths = [*_NARROWER, whole.columns]
    ranges = [replace(whole, rows=rows, columns=each) for rows in (*_SHORTER, whole.rows) for each in widths]
    least = f"1+{len(widths)}*({'+'.join(longer)})+{'+'.join(wider)}"
    choice = working.value(f"{name}_choice", f"IF({name}_is_example,{len(ranges) + 1},{least})")
    return Formula(f"CHOOSE({choice},{','.join(map(str, [*ranges, example] if example else ranges))})")


def _define_why_unread(
    working: Workings, name: str, whole: Block, entry: LifeDataSheet, drop_downs: roles.DropDowns
) -> RefusalNames:
    """Gives the reader's refusal."""
    summary, is_empty = entry.summary, f"AND({name}_is_empty,NOT({entry.is_example}))"
    unread = "a cell holds an error value, or the gamma_xl add-in is needed"
    is_refused = f"AND({summary.failed},NOT({is_empty}),NOT({entry.needs_date}))"
    refusal = working.refusal(name, [summary.refusal_call()], unread, only_if=is_refused)
    place = when(f"ISNUMBER({refusal.row})", f"row `{refusal.row}`: ")
    faults = {
        drop_downs.is_overwritten: f"row {_TOP} is for the roles; undo, and paste at {FIRST_CELL}",
        f"COUNTA({_watched(whole)})<>{name}_cells": (
            f"there are entries below row `{_TOP}+ROWS({whole})` or to the right of the yellow columns, "
            "which would be left out"
        ),
        is_empty: "there are no data yet",
        entry.needs_date: "`date_fault`",
        summary.failed: f"`{place}``{refusal.with_advice}`",
        f"{summary.cell('rows')}>{whole.rows}": f"there are over {MOST_ROWS} times; count equal ones",
    }
    working.value(f"{name}_why_unread", say_first(faults))
    return refusal


def show_reading(sheet: Page, cell: Block, entry: DataSheet, reading: str) -> None:
    """Make this cell say why the data were not read, or else the sentence `reading`."""
    cases = {f'{entry.fault}<>""': f"{NOT_READ}: `{entry.fault}`."}
    if len(entry.sheets) > 1:
        example = entry.sheets[1].name
        cases[entry.is_example] = (
            f"Empty, so the example on the sheet {example} is analysed. Paste your data here."
        )
    sheet.notice = sheet.fill(cell, Formula(say_first(cases, reading)))
    sheet.highlights.append((cell, f'{entry.fault}<>""', styles.BAD))


def _lines_above(sheet: Page, whole: Block, entry: LifeDataSheet) -> None:
    """In the frozen rows, so that they are in view however long the data."""
    how_to = _HOW_TO.format(first=FIRST_CELL, rows=MOST_ROWS, columns=whole.columns)
    for row, content, style, height in (
        (0, None, styles.HEADLINE | {"font_size": 11}, 2 * styles.ROW_HEIGHT + 8),
        (1, how_to, styles.HOW_TO, 2 * styles.ROW_HEIGHT),
    ):
        sheet.put(row, 0, content, style, span=_BANNER)
        sheet.heights[row] = height
        for column in range(_BANNER, whole.columns):  # Or the columns' yellow would show.
            sheet.put(row, column, None, styles.CAPTION)
    failed, running = (entry.summary.number(label) for label in ("failures", "suspensions"))
    read = f"`{counted(entry.units, 'unit')}` read: `{failed}` failed, and `{running}` still running."
    show_reading(sheet, Block(sheet.name, 0, 0), entry, read)


def _mark_fault(sheet: Page, whole: Block, refusal: RefusalNames) -> None:
    """Tint the refused row, and redden its cell, any error value and whatever lies beside the table.

    Where a whole column is in doubt, its drop-down is reddened.
    """
    beside = Block(sheet.name, _TOP, whole.columns, whole.rows)
    is_column = f"COLUMN()={refusal.column}"
    # In Calc a plain address becomes an error, and so reddens every cell, once its row or column is deleted.
    own = f"INDEX($1:${_WATCHED_ROWS},ROW(),COLUMN())"
    sheet.highlights[:0] = [
        (replace(whole, row=_TOP - 1, rows=1), f'AND({refusal.row}="",{is_column})', styles.FAULT),
        (whole, f"OR(ISERROR({own}),AND(ROW()={refusal.row},{is_column}))", styles.FAULT),
        (whole, f"ROW()={refusal.row}", styles.BAD),
        (beside, f"NOT(ISBLANK({own}))", styles.FAULT),
    ]
