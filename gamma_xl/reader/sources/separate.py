"""Life data given as separate ranges: of times, statuses and counts, or of dates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gamma_xl.cells.values import Value, error_in, show, single
from gamma_xl.core.errors import Unreadable
from gamma_xl.reader.cell.headers import DATE_ROLES, ROLES, START_DATE, TIME, header
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.stages import read_grid, read_layout
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.table.dates import is_no_date, spellings
from gamma_xl.reader.table.gather import MAX_ROWS, Range, check_size, tidy
from gamma_xl.reader.table.grid import Grid, filled_in_any
from gamma_xl.reader.table.layout import Layout, is_heading


def read_ranges(given: Mapping[str, Range | None], failed_codes: Range | None, keep: Range | None) -> Records:
    """The ranges are by role, and None if left out. Cells in the same place of each belong together."""
    ranges = {role: each for role, each in given.items() if each}
    times = ranges[TIME]
    codes = tuple(cell for cell in failed_codes.cells if cell is not None) if failed_codes else ()
    for cell in filter(error_in, codes):
        raise Unreadable(f"failed_codes holds {show(cell)[:150]}", "mend that cell").within("failed_codes")
    choices = Choices(failed=codes, others_running=bool(codes), keep=keep.cells if keep else None)
    is_table = len(ranges) == 1 and (keep is None or (keep.width == 1 and not times.is_line))
    # Beside a whole column, a host may have cut the other ranges down to their last filled row.
    if keep and keep.height < MAX_ROWS:
        shapes = {(each.height, 1) if is_table else each.shape for each in (keep, times)}
        if len(shapes) > 1:
            if keep.shape != (1, 1):  # As a comparison is outside an array formula.
                raise keep.other_size(times)
            problem = "keep_rows is one value, and must be the same size as times"
            raise Unreadable(problem, "enter a comparison with Ctrl+Shift+Enter").within("keep_rows")
    if is_table:
        return read_grid(times.grid(), replace(choices, any_shape=True)).records
    grid, columns = side_by_side(ranges)
    return read_grid(grid, replace(choices, columns=columns, is_argument=True)).records


def read_dates(given: Mapping[str, Range | None], as_of: Value, time_unit: str) -> Records:
    ranges = {role: each for role, each in given.items() if each}
    day = tidy([single("as_of", as_of)])[0]
    if day is None:
        raise Unreadable("as_of is blank", "give the date up to which the records are complete")
    grid, columns = side_by_side(ranges)
    if not ranges[START_DATE].cells:
        raise Unreadable("start_dates is empty", "select the dates")
    first = grid.row(0)
    is_headed = is_heading(first[0]) and not any(map(spellings, first))
    is_headed = is_headed and (
        not is_no_date(first[1]) or header(first[0]).has("date", "maybe_date", "start")
    )
    if is_headed and len(grid) == 1:
        raise grid.refusal(0, f"{show(first[0])} is not a date", "select the dates")
    layout = Layout(grid.part(0, 0), grid.part(is_headed), None, False)
    choices = Choices(columns=columns, as_of=day, time_unit=time_unit, all_rows=True)
    return read_layout(layout, choices).records


def side_by_side(ranges: dict[str, Range]) -> tuple[Grid, dict[str, int | None]]:
    """The ranges as the columns of a grid, and each role's column."""
    first, *others = ranges.values()
    for other in others:
        if other.cells:
            other.check_against(first)
    size = max(len(each.cells) for each in ranges.values())
    check_size(first.name, size)
    columns = [
        Column(each.cells + [None] * (size - len(each.cells)), at)
        for at, each in enumerate(ranges.values(), 1)
    ]
    name = joined([each.name for each in ranges.values()])
    grid = Grid(name, columns, np.arange(1, size + 1), first.place).where(filled_in_any(columns, size))
    return grid, dict.fromkeys((*ROLES, *DATE_ROLES)) | {role: at for at, role in enumerate(ranges, 1)}
