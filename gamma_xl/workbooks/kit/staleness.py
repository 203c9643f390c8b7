"""Making sure that a workbook never shows a number that belongs to other inputs.

Without the add-in a workbook shows the values stored in it. When an input then changes, LibreOffice
calculates some cells again and leaves others, so an old limit can stand under a new confidence. `guarded`
adds one call that depends on every input, and so fails at the first change that cannot be calculated. Every
result that a reader sees, in a cell or a chart, is made to depend on that call.
"""

from dataclasses import replace

from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.sentences import NO_RESULT
from gamma_xl.workbooks.xlsx.dependencies import Dependencies, Place
from gamma_xl.workbooks.xlsx.model import Block, BookSpec, Cell, Content, Formula, SheetSpec

ADD_IN_NEEDED = (
    f"{NO_RESULT}: something was changed, and the gamma_xl add-in is needed to calculate it. Install the "
    "add-in, open the original file again, or ask for a PDF or the Gamma menu's “Copy to send”."
)
UP_TO_DATE = "up_to_date"
_SHEET = "Add-in check"
_MOST_ARGUMENTS = 200
"""Excel allows a function 255."""


def guarded(book: BookSpec) -> BookSpec:
    """A copy of the book in which results give way to a notice once they are out of date."""
    graph = Dependencies(book)
    results = graph.fed_by_add_in()
    cells = {(sheet.name, *at): cell for sheet in book.sheets for at, cell in sheet.cells.items()}
    read = graph.read_by(results)
    inputs = {place for place in read if place in cells and _is_input(place, cells[place], graph)}
    # An input may start as a result, such as a mission time that follows the fit. It cannot both wait for
    # the check and be watched by it, so it waits for an earlier check, of the typed inputs that feed it.
    suggested = inputs & results
    areas = [area for sheet in book.sheets for area in sheet.entry_areas]
    checks, waiting = {}, dict.fromkeys(results & _shown(book), UP_TO_DATE)
    for number, early in enumerate(_with_their_sources(suggested, graph), 1):
        name = f"early_{UP_TO_DATE}_{number}"
        checks[name] = [*_runs(early & inputs - suggested), *areas]
        waiting |= dict.fromkeys(early & waiting.keys(), name)
    checks[UP_TO_DATE] = [*_runs(inputs), *areas]
    return BookSpec(book.title, [*(_guarded(sheet, waiting) for sheet in book.sheets), _check_sheet(checks)])


def _with_their_sources(places: set[Place], graph: Dependencies) -> list[set[Place]]:
    """For each sheet's places, those and the cells that feed them, from the most to the fewest.

    A host calculates all that follows a check again, so a change of the confidence must not reach the
    drop-downs over the data, by which every row would be read anew.
    """
    sheets = sorted({sheet for sheet, _, _ in places})
    by_sheet = ({place for place in places if place[0] == sheet} for sheet in sheets)
    return sorted((own | graph.read_by(own) for own in by_sheet), key=len, reverse=True)


def _is_input(place: Place, cell: Cell, graph: Dependencies) -> bool:
    """A yellow cell, or any other constant, since nothing stops a reader from typing over it."""
    is_yellow = cell.style.get("bg_color") == styles.INPUT["bg_color"]
    return is_yellow or (cell.content is not None and place not in graph.formulas)


def _shown(book: BookSpec) -> set[Place]:
    places = {(sheet.name, *at) for sheet in book.sheets if not sheet.is_hidden for at in sheet.cells}
    for chart in (chart for sheet in book.sheets for _, chart in sheet.charts):
        for series in chart.series:
            areas = (area for area in (series.name, series.x, series.y) if isinstance(area, Block))
            places |= {(area.sheet, *at) for area in areas for at in area.places}
    return places


def _runs(places: set[Place]) -> list[str]:
    """References that cover the places, each an unbroken part of a column."""
    runs: list[Block] = []
    for sheet, column, row in sorted((sheet, column, row) for sheet, row, column in places):
        if runs and runs[-1].cell(runs[-1].rows) == Block(sheet, row, column):
            runs[-1] = replace(runs[-1], rows=runs[-1].rows + 1)
        else:
            runs.append(Block(sheet, row, column))
    return list(map(str, runs))


def _guarded(sheet: SheetSpec, waiting: dict[Place, str]) -> SheetSpec:
    cells = dict(sheet.cells)
    own = {(row, column): check for (name, row, column), check in waiting.items() if name == sheet.name}
    for at, check in own.items():
        content, style = cells[at]
        if not isinstance(content, Formula) or content.rows * content.columns > 1:
            raise ValueError(f"{Block(sheet.name, *at)} is shown, so it must copy the array, not hold it")
        # A missing figure is an error, so that the reader's own checks on it cannot pass.
        gap = "NA()" if sheet.is_hidden or "num_format" in style else '""'
        cells[at] = Cell(Formula(f"IF({check},{content.text},{gap})"), style)
    highlights = sheet.highlights
    if own and not sheet.is_hidden:
        if sheet.notice is None:
            raise ValueError(f"the sheet {sheet.name} shows results, but has no cell for a notice")
        at = sheet.notice.row, sheet.notice.column
        content, style = sheet.cells[at]
        usual = content.text if isinstance(content, Formula) else '""'
        cells[at] = Cell(Formula(f'IF({UP_TO_DATE},{usual},"{ADD_IN_NEEDED}")'), style)
        results, has_none = sheet.below_notice(), f"IF({UP_TO_DATE},{sheet.no_result},TRUE)"
        highlights = [
            (sheet.notice, has_none, styles.BAD),
            (results, f"AND(ISERROR({results.cell(0).local}),{has_none})", styles.UNSEEN),
            *highlights,
        ]
    return sheet.changed(cells=cells, highlights=highlights)


def _check_sheet(checks: dict[str, list[str]]) -> SheetSpec:
    """A row for each check: its name, the call that watches the inputs, and whether that call answered."""
    sheet = SheetSpec(_SHEET, [200, 96, 96], is_one_page=False, is_hidden=True)
    for row, (name, watched) in enumerate(checks.items()):
        parts = (watched[at : at + _MOST_ARGUMENTS] for at in range(0, len(watched), _MOST_ARGUMENTS))
        count = "+".join(f"COUNTA({','.join(part)})" for part in parts) or "0"
        # LibreOffice does not watch what follows an unknown function's name, so the inputs come first.
        # The condition always holds, even once a watched cell has been deleted.
        # A 1 might be TRUE, for which Calc's add-in would search the whole workbook.
        call = Formula(f"IF(ISERROR({count})+1,GAMMA_REL(2,2,2))")
        verdict = Formula(f"ISNUMBER({Block(_SHEET, row, 1).local})")
        contents: tuple[Content, ...] = name, call, verdict
        for column, content in enumerate(contents):
            sheet.cells[row, column] = Cell(content, styles.WORKING)
        sheet.names[name] = Block(_SHEET, row, 2)
    return sheet
