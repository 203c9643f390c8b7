"""A sheet for entering shipments and a triangle of returns, as safe as that for life data in `entry`.

Shipment 1 went out in period 1. The first column of returns is period 2 or, by age, each shipment's first
period in service. Shipments that have no returns yet are the ones to come.

Cells for ages beyond the warranty are not read: a 0 there says only that no claim could be made.
"""

from dataclasses import dataclass, replace

from gamma_xl.cells.values import Rows
from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader.sources.nevada import AGE, CALENDAR, LAYOUTS
from gamma_xl.workbooks.given import as_written
from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.entry import DataSheet, show_reading
from gamma_xl.workbooks.kit.layout import NOTE_LINE, Page
from gamma_xl.workbooks.kit.periods import PeriodNames, name_periods
from gamma_xl.workbooks.kit.results import call, number
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import counted, first_of, say, say_first, when
from gamma_xl.workbooks.kit.workings import RefusalNames, Workings
from gamma_xl.workbooks.xlsx.model import Block, Formula, SheetSpec, Style

MOST_PERIODS, MOST_AHEAD = 48, 36
"""Of returns, and of the forecast."""
TOP, FIRST_RETURNS = 3, 2
"""The row of the first shipment, and the column of the first returns."""
_SHIPMENTS = MOST_PERIODS + MOST_AHEAD
_SPARE_ROWS, _SPARE_COLUMNS = 40, 6
_TABLE = Block("Data", TOP, 1, _SHIPMENTS + _SPARE_ROWS, 1 + MOST_PERIODS + _SPARE_COLUMNS)
"""Without the labels. Deleting rows or columns shrinks a range, so it has some to spare."""
_RETURNS = replace(_TABLE.beyond_labels, rows=MOST_PERIODS + _SPARE_ROWS)
_LABELS = replace(_TABLE, column=0, columns=1)
_ALL = "Data!$B:$CZ"
"""Column A holds the live line, which cannot count itself."""
_TEXT_WIDTH = 800
"""In pixels, beyond the first two columns."""
_PLACE = 1000
"""A cell's place is its row times this, plus its column, or plus 0 for the whole row."""
_HOW_TO = (
    f"Paste from cell A{TOP} with headings, A{TOP + 1} without, or B{TOP + 1} without labels: a row for each "
    f"period's shipment, and its returns in each of up to {MOST_PERIODS} periods. The first column of "
    "returns is the period after the first shipment or, by age, each shipment's first in service. Enter 0 "
    "where none came back, since a blank means not yet observed. Cells beyond the warranty length are "
    "not read. List future shipments below, without returns. Leave out totals. Clear any old data first, "
    "with the Delete key."
)
_ENTERED = styles.INPUT | {"right": 1, "right_color": styles.RULE}
_FIRST, _SECOND = (f"COUNT({_TABLE.part(column)})" for column in (1, 2))
LAYOUT = Setting(
    "Layout of the returns",
    "returns_layout",
    # By calendar period, more shipments have returns in the second column than in the first.
    Formula(f'IF({_FIRST}>MAX(1,{_SECOND}),"{AGE}","{CALENDAR}")'),
    rules.one_of(LAYOUTS),
)
_READ_AS = {"layout": f'IF(is_by_age,"{AGE}","{CALENDAR}")', "warranty": "given_warranty"}


@dataclass(frozen=True)
class ShipmentSheet:
    """The entry's data are life data. These names go with it:

    latest_period    the number of periods of returns
    given_warranty   the warranty length as an argument, which is "" if there is none
    late_returns     how many came back after it, and are left out
    """

    entry: DataSheet
    shipped: Block
    """Past and future, with 0 for a blank."""
    sent: Block
    """Those that have been observed."""
    returns: Block
    """A square in the user's layout, with "" where nothing was observed."""
    ages: Block
    """The number of periods for which each shipment was observed."""
    names: PeriodNames

    @property
    def read_as(self) -> dict[str, str]:
        """The arguments with which a formula reads `returns`."""
        return _READ_AS

    @property
    def reading(self) -> str:
        """A sentence."""
        to_come = f" The later shipments, of `{counted('units_to_come', 'unit')}`, have no returns yet."
        return (
            f"Read `{counted('units_shipped', 'unit')}` shipped in `{counted('latest_period', 'period')}`, "
            f"and `{counted('units_returned', 'return')}``{when('is_by_age', ', laid out by age')}`. The "
            f"last period of returns is `{self.names.period('(latest_period+1)')}`."
            f"`{when('units_to_come>0', to_come)}`"
        )


def triangle_entry(
    working: Workings, rows: Rows, warranty: str, example_source: str | None = None
) -> ShipmentSheet:
    """`rows` are headings, and then for each shipment its label, its units and its returns. With an
    `example_source` they are an example, and otherwise the user's own.

    `warranty` names the setting of the warranty's length. The page has the setting `LAYOUT` too.
    """
    sheet = grid_sheet("Data")
    sheet.column_styles = dict.fromkeys(range(len(sheet.widths)), _ENTERED)
    sheet.entry_areas += [_ALL, str(_LABELS)]
    sheets: list[SheetSpec] = [sheet]
    if example_source is None:
        _write(sheet, rows, _ENTERED)
    else:
        sheets.append(_example_sheet(rows, example_source))
    is_length = f"IF(ISNUMBER({warranty}),{warranty}>0,FALSE)"
    working.value("given_warranty", f'IF({is_length},{warranty},"")')
    working.value("covered_age", f"IF({is_length},{warranty},{_TABLE.columns})")
    working.value("is_by_age", f'IFERROR({LAYOUT.name}="{AGE}",FALSE)')
    triangle = _read(working, *_numbers(working, has_example=len(sheets) > 1), sheets)
    _find_fault(working, triangle)
    sheet.fill(Block(sheet.name, 1, 0), _HOW_TO)
    show_reading(sheet, Block(sheet.name, 0, 0), triangle.entry, triangle.reading)
    _mark_fault(sheet)
    return triangle


def grid_sheet(name: str, width: int = 64, periods: int = MOST_PERIODS) -> Page:
    """A line and a note, to be filled in, over the headers of a triangle."""
    widths = [96, 72, *[width] * periods]
    sheet = Page(name, widths, is_one_page=False, is_printed=False, frozen_rows=TOP)
    span = FIRST_RETURNS + _TEXT_WIDTH // width
    sheet.put(0, 0, None, styles.HEADLINE | {"font_size": 11}, span)
    sheet.put(1, 0, None, styles.NOTE, span)
    for row in (0, 1):
        for column in range(span, len(widths)):
            sheet.put(row, column, None, styles.NOTE)
    sheet.heights = {0: 3 * styles.ROW_HEIGHT, 1: 4 * NOTE_LINE + 4, 2: 2 * styles.ROW_HEIGHT + 2}
    sheet.header_at(TOP - 1, 0, "Shipment", "Units shipped", *map(_heading, range(2, periods + 2)))
    return sheet


def _heading(period: int) -> str:
    return f"Period\n{period}"


def _write(sheet: Page, rows: Rows, style: Style) -> None:
    """Where no heading is given, the sheet keeps its own."""
    if len(rows) > 1 + _TABLE.rows or max(map(len, rows)) > 1 + _TABLE.columns:
        raise OutOfRange(
            f"the triangle is too large: a page holds {MOST_PERIODS} periods of returns and {_SHIPMENTS} "
            "shipments",
            "use longer periods, such as quarters",
            "give it to GAMMA_NEVADA and GAMMA_FORECAST",
        )
    for row, cells in enumerate(rows, TOP - 1):
        for column, cell in enumerate(cells):
            content, look = as_written(cell)
            base = style if row >= TOP else styles.HEADER
            if content not in (None, ""):
                sheet.put(row, column, content, base | look | ({} if column else {"align": "left"}))


def _example_sheet(example: Rows, source: str) -> Page:
    sheet = grid_sheet("Example")
    sheet.is_locked = True
    sheet.fill(
        Block(sheet.name, 0, 0),
        "This example is analysed while the sheet Data is empty. Put your own data there.",
    )
    sheet.fill(Block(sheet.name, 1, 0), source)
    _write(sheet, example, styles.VALUE)
    return sheet


def _in_use(cells: Block, expression: str, has_example: bool) -> str:
    """An expression about the cells {0} of the sheet Data, or about the example's while that is analysed."""
    example, own = (expression.format(each) for each in (replace(cells, sheet="Example"), cells))
    return f"IF(returns_are_example,{example},{own})" if has_example else own


def _numbers(working: Workings, has_example: bool) -> tuple[Block, Block]:
    """The shipments in use, with 0 for anything but a number; and their returns, with "" for that and beyond
    the warranty."""
    working.value("cells_filled", f"COUNTA({_ALL})-COUNTA(Data!$2:$3)+COUNTA(Data!$A$2:$A$3)")
    # The periods' headings may be numbers, but not that of the shipments.
    working.value("numbers_on_top", "COUNT(Data!$2:$2,Data!$B$3)")
    is_empty = f"cells_filled+numbers_on_top+COUNTA({_LABELS})=0"
    working.value("returns_are_example", is_empty if has_example else "FALSE")
    units = _in_use(_TABLE.part(), number("{0}", "0"), has_example)
    shipped = working.array("Shipped", units, _TABLE.rows).part(rows=_SHIPMENTS)
    ages = f"COLUMN({_RETURNS})-{FIRST_RETURNS + 1}-(1-is_by_age)*(ROW({_RETURNS})-{TOP + 1})"
    numbers = _in_use(_RETURNS, number("{0}", '""'), has_example)
    covered = f'IF({ages}<covered_age,{numbers},"")'
    grid = working.array("Returns", covered, _RETURNS.rows, _RETURNS.columns)
    returns = grid.cell(0, 0, MOST_PERIODS, MOST_PERIODS)
    working.value("late_returns", f"{_in_use(_RETURNS, 'SUM({0})', has_example)}-SUM({returns.local})")
    return shipped, returns


def _read(working: Workings, shipped: Block, returns: Block, sheets: list[SheetSpec]) -> ShipmentSheet:
    periods = range(MOST_PERIODS)
    by_age = (returns.cell(row, columns=MOST_PERIODS).local for row in periods)
    by_period = (returns.cell(row, row, columns=MOST_PERIODS - row).local for row in periods)
    counts = map("IF(is_by_age,COUNT({}),COUNT({}))".format, by_age, by_period)
    ages = working.values("Periods observed", counts)
    earlier = working.values("Earlier shipments", periods)
    working.value("latest_period", f"SUMPRODUCT(MAX(({ages.local}>0)*({earlier.local}+{ages.local})))")
    sent = working.values(
        "Shipped so far", (f"IF({row}<latest_period,{shipped.cell(row).local},0)" for row in periods)
    )
    units = working.value("units_shipped", f"SUM({sent.local})")
    working.value("units_to_come", f"SUM({shipped.local})-{units}")
    working.value("units_returned", f"SUM({returns.local})")
    data = call("GAMMA_NEVADA", sent.local, returns.local, **_READ_AS)
    corner = Block("Data", TOP - 1, 0)
    unit = working.value("shipment_unit", f'IF(ISTEXT({corner}),IFERROR(GAMMA_UNIT({corner})&"",""),"")')
    entry = DataSheet(sheets, data, "returns_fault", "returns_are_example", unit)
    return ShipmentSheet(entry, shipped, sent, returns, ages, _names(working, has_example=len(sheets) > 1))


def _names(working: Workings, has_example: bool) -> PeriodNames:
    def copy(title: str, cells: Block) -> Block:
        contents = _in_use(cells, 'IF(ISBLANK({0}),"",{0})', has_example)
        return working.array(title, contents, cells.rows, cells.columns)

    labels = copy("Labels", _LABELS.part(rows=1 + _SHIPMENTS))
    headings = copy("Headings", Block("Data", TOP - 1, FIRST_RETURNS, 1, MOST_PERIODS))
    are_own = f'IFERROR({headings.cell(0).local}&""<>{say(_heading(2))},FALSE)'
    return name_periods(working, labels, headings, f"AND(NOT(is_by_age),{are_own})")


def _find_fault(working: Workings, triangle: ShipmentSheet) -> None:
    """Defines the entry's fault, and `bad_place`. Faults that have a place are tried in this order."""
    refusal = _refusal(working, triangle)
    places = {
        _not_a_number(working): "this is not a number of units",
        _total(working): "leave out the row of totals",
        "refused_place": f"`{refusal.with_advice}`",
        _cut_short(working, triangle): (
            "a blank means not yet observed, but other shipments have later returns; enter 0 if none came "
            "back. A row may stop early only where its warranty has ended"
        ),
    }
    working.value("bad_place", first_of({f"{place}>0": place for place in places}, "0"))
    row, column = f"INT(bad_place/{_PLACE})", f"MOD(bad_place,{_PLACE})"
    where = say_first({f"{column}=0": f"row `{row}`"}, f"cell `ADDRESS({row},{column},4)`")
    what = say_first({f"{place}>0": words for place, words in places.items()})
    read = (
        f"INDEX({_TABLE},1,1):INDEX({_TABLE},{_SHIPMENTS},1)",
        f"INDEX({_TABLE},1,2):INDEX({_TABLE},{MOST_PERIODS},{1 + MOST_PERIODS})",
    )
    # Zeros beside the shipments to come are no returns.
    below = f"INDEX({_TABLE},{MOST_PERIODS + 1},2):INDEX({_TABLE},{_SHIPMENTS},{1 + MOST_PERIODS})"
    left_out = f"COUNT({_TABLE})-COUNT({','.join(read)})-COUNTIF({below},0)"
    deleted = "too many rows or columns were deleted; undo, and clear them with the Delete key"
    faults = {
        "numbers_on_top>0": f"rows 1 to {TOP} are not for data; undo, and paste from row {TOP + 1}",
        f"OR(ROWS({_TABLE})<{_SHIPMENTS},COLUMNS({_TABLE})<={MOST_PERIODS})": deleted,
        f"OR(cells_filled<>COUNTA({_TABLE}),{left_out}>0,latest_period>{MOST_PERIODS})": (
            f"there are entries beyond {MOST_PERIODS} periods of returns or {_SHIPMENTS} shipments, which "
            "would be left out; use longer periods, such as quarters"
        ),
        "bad_place>0": f"`{where}`: `{what}`",
        f"SUM({triangle.shipped.local})=0": "there are no units shipped in column B",
        "latest_period=0": "there are no returns yet; enter them from column C, with 0 for none",
    }
    fault = say_first(faults, f"`{refusal.with_advice}`")
    working.value(triangle.entry.fault, f"IFERROR({fault},{say(deleted)})")


def _not_a_number(working: Workings) -> str:
    """A dash counts as a blank, since many triangles have them below the diagonal."""
    place = f"({_PLACE}*ROW({_TABLE})+COLUMN({_TABLE}))"
    is_text = f'(1-ISNUMBER({_TABLE}))*({_TABLE}<>"")*({_TABLE}<>"-")'
    is_clean = f"COUNTA({_TABLE})=COUNT({_TABLE})"
    text, error = (f"SUMPRODUCT(MAX({is_bad}*{place}))" for is_bad in (is_text, f"ISERROR({_TABLE})"))
    return working.value("text_place", f"IF({is_clean},0,IFERROR({text},{error}))")


def _total(working: Workings) -> str:
    """A total would pass for a future shipment."""
    rows = (f'IFERROR({TOP}+MATCH("*{word}*",{_LABELS},0),0)' for word in ("total", "gesamt"))
    return working.value("total_place", f"{_PLACE}*MAX({','.join(rows)})")


def _refusal(working: Workings, triangle: ShipmentSheet) -> RefusalNames:
    """GAMMA_NEVADA's. Defines `refused_place`."""
    asked = call("GAMMA_NEVADA", triangle.shipped.local, triangle.returns.local, result="refusal", **_READ_AS)
    refusal = working.refusal("triangle", [asked], "the gamma_xl add-in is needed")
    in_returns = f"IF(ISNUMBER({refusal.column}),{FIRST_RETURNS}+{refusal.column},0)"
    column = f'IF({refusal.argument}="shipped",{FIRST_RETURNS},{in_returns})'
    working.value("refused_place", f"IF(ISNUMBER({refusal.row}),{_PLACE}*({TOP}+{refusal.row})+{column},0)")
    return refusal


def _cut_short(working: Workings, triangle: ShipmentSheet) -> str:
    """Blanks that were meant as zeros would make a shipment younger than it is, without a word."""
    cover = working.value("covered_periods", "INT(covered_age)")
    places = []
    for row in range(MOST_PERIODS):
        age, units = triangle.ages.cell(row).local, triangle.shipped.cell(row).local
        place = f"{_PLACE * (TOP + row + 1) + FIRST_RETURNS + 1}+IF(is_by_age,0,{row})+{age}"
        places.append(f'IF(AND({units}>0,{age}<MIN(latest_period-{row},{cover})),{place},"")')
    return working.value("short_place", f"MIN({working.values('Cut short at', places).local})")


def _mark_fault(sheet: Page) -> None:
    """Redden the bad cell, tint its row, and grey what lies outside the triangle or beyond the warranty."""
    cells = replace(_TABLE, column=0, columns=_TABLE.columns + 1)
    age = f"COLUMN()-{FIRST_RETURNS + 1}-IF(is_by_age,0,ROW()-{TOP + 1})"
    is_outside = (
        f"OR(ROW()>{TOP + _SHIPMENTS},COLUMN()>{FIRST_RETURNS + MOST_PERIODS},"
        f"AND(COLUMN()>{FIRST_RETURNS},OR({age}<0,{age}>=covered_age)))"
    )
    sheet.highlights += [
        (cells, f"{_PLACE}*ROW()+COLUMN()=bad_place", styles.FAULT),
        (cells, f"ROW()=INT(bad_place/{_PLACE})", styles.BAD),
        (cells, is_outside, {"bg_color": "#F3F4F6"}),
    ]
