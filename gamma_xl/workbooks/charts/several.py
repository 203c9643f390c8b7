"""Several populations on one chart: their lives side by side, and their probability plots.

A chart has a fixed number of series. Those that the data do not use are placed outside its axes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gamma_xl.workbooks.charts.scales import PER_CENTS, Scale, blank_paper, edges_of, scale_between
from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.results import ResultTable, number, text
from gamma_xl.workbooks.kit.sentences import when
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.xlsx.model import Axis, Block, Chart, Formula, Series

COLOURS = (*styles.PALETTE, "#E69F00", styles.GREY)
WHOLE = "#000000"
"""The colour of the line that the others lead up to. It is dashed, since it may cover one of them."""
_PLOT_COLUMNS = "Time", "Failed", "Line time", "Line failed"
_OUTSIDE = -1
_LONGEST_NAME = 28
_GAP = 2 * "\N{NO-BREAK SPACE}"
"""Between a bar and its name. Calc drops plain spaces from the start of a stored text."""
_LEGEND = (0, 1, 5, 6)
"""The columns of `layout.HALVES` in which the entries of a row of the legend start."""


class Population(NamedTuple):
    """Columns of a formula's plot. A population that lacks points or a line has no numbers there."""

    name: str
    """An expression, which is "" if there is no such population."""
    times: Block
    fractions: Block
    line_times: Block
    line_fractions: Block


def populations_in(plot: ResultTable, size: int) -> list[Population]:
    """The first of those in the result `plot` of GAMMA_GROUPS or GAMMA_MODES."""
    _, headings, *_ = plot.sample  # Each population's columns have its name, and then these.
    places = [headings.index(each) for each in _PLOT_COLUMNS]
    is_drawn = f'{text(plot.block.cell(1))}="{headings[0]}"'
    return [
        Population(
            when(is_drawn, f"`{text(plot.block.cell(0, first))}`"),
            *(plot.block.part(first + at, skip=2) for at in places),
        )
        for first in range(0, len(places) * size, len(places))
    ]


def add_probability_plot(
    frame: Frame, populations: Sequence[Population], colours: Sequence[str], times: Sequence[str], rows: int
) -> None:
    """On Weibull paper, which needs no common shape. It spans the points, the claimed share and `times`."""
    working = frame.working
    failed = _extremes([each.fractions for each in populations])
    low, high = _range(working, [*failed, "1-claimed_share", "0.5"])
    up = scale_between(working, "Range of heights", f"LN({_hazard(low)}/1.5)", f"LN({_hazard(high)}*1.2)")
    first, last = _range(working, [*_extremes([each.times for each in populations]), *times])
    across = scale_between(working, "Range of times", f"LN({first}/1.3)", f"LN({last}*1.3)")
    edges = edges_of(working, across)
    heights = working.values("Grid heights", (up.place(-math.log1p(-each / 100)) for each in PER_CENTS))
    about = "Per cent failed against time, with the failures and the fitted line of each population"
    paper = replace(blank_paper(working, about, across, heights, edges), has_legend=False)
    names = working.values("Legend", (_short(each.name) for each in populations))
    for at, (each, colour) in enumerate(zip(populations, colours, strict=False)):
        points = _placed(working, across, up, each.times, each.fractions)
        line = _placed(working, across, up, each.line_times, each.line_fractions)
        paper.series.append(Series(names.cell(at), *points, colour, "dots"))
        paper.series.append(Series(names.cell(at), *line, colour, "dashed" if colour == WHOLE else "line"))
    _legend(frame, names, colours)
    frame.page.chart(paper, rows=rows)


def _hazard(fraction: str) -> str:
    """The cumulative hazard, whose logarithm is the height on Weibull paper."""
    return f"-LN(1-{fraction})"


def _extremes(columns: Sequence[Block]) -> list[str]:
    return [
        f'IF(ISNUMBER({column.cell(0).local}),{function}({column.local}),"")'
        for column in columns
        for function in ("MIN", "MAX")
    ]


def _range(working: Workings, values: Sequence[str]) -> tuple[str, str]:
    """The least and the greatest of those that are numbers."""
    cells = working.values("To be shown", (f'IFERROR({each},"")' for each in values)).local
    return f"MIN({cells})", f"MAX({cells})"


def _placed(
    working: Workings, across: Scale, up: Scale, times: Block, fractions: Block
) -> tuple[Block, Block]:
    def places(scale: Scale, cells: Sequence[str]) -> Block:
        is_used = f"ISNUMBER({times.cell(0).local})"
        return working.values("Places", (f"IF({is_used},{scale.place(cell)},{_OUTSIDE})" for cell in cells))

    return places(across, times.addresses), places(up, list(map(_hazard, fractions.addresses)))


def _short(name: str) -> str:
    return f'IF(LEN({name})>{_LONGEST_NAME},REPLACE({name},{_LONGEST_NAME},LEN({name}),"…"),{name})'


def _legend(frame: Frame, names: Block, colours: Sequence[str]) -> None:
    """In cells, since a chart's own would list the series that are not in use."""
    page, ends = frame.page, (*_LEGEND[1:], len(frame.page.widths))
    for at in range(names.rows):
        row, place = divmod(at, len(_LEGEND))
        entry = Formula(when(f'{names.cell(at)}<>""', f"● `{names.cell(at)}`"))
        style = styles.HINT | {"font_color": colours[at], "bold": True}
        page.put(page.row + row, _LEGEND[place], entry, style, ends[place] - _LEGEND[place])
    page.row += math.ceil(names.rows / len(_LEGEND))


def lives_side_by_side(frame: Frame, table: ResultTable, count: str, room: int) -> Chart:
    """A bar from the limit to the estimate, for each of the first `count` rows of a table of lives."""
    working = frame.working
    names, lives, limits = table.names, table.column("life"), table.column("life_lower")
    shown = working.values("Bars", [f"IFERROR(MIN({count},{room}),0)"]).local
    rows = range(room)

    def column(cells: Block, others: Block) -> Block:
        """A row that has only one of its two figures has that at both ends."""
        ends = (number(cells.cell(at).local, number(others.cell(at).local, "0")) for at in rows)
        return working.values("Ends", (f"IF({shown}>{at},{end},0)" for at, end in enumerate(ends)))

    def heights(cells: Block) -> Block:
        is_drawn = (f"AND({shown}>{at},ISNUMBER({cells.cell(at).local}))" for at in rows)
        return working.values(
            "Heights", (f"IF({drawn},1-{at + 0.5}/{shown},{_OUTSIDE})" for at, drawn in enumerate(is_drawn))
        )

    left, right = column(limits, lives), column(lives, limits)
    labels = working.values(
        "Names", (f'IF({shown}>{at},"{_GAP}"&{_short(text(names.cell(at).local))}," ")' for at in rows)
    )
    bars = []
    for at in rows:
        ends = (f"{end}({left.addresses[at]},{right.addresses[at]})" for end in ("MAX", "MIN"))
        height = f"IF({shown}>{at},1-{at + 0.5}/{shown},{_OUTSIDE})"
        x, y = working.values("Bar", ends), working.values("Its height", [height] * 2)
        bars.append(Series(labels.cell(at), x, y, styles.SKY, label="right"))
    # An unseen point makes the axis long enough for the names.
    beyond = working.values("Room for names", [f"1.35*MAX({left.local},{right.local})"])
    series = [
        *bars,
        Series("Lower limit", left, heights(limits), styles.ORANGE, "diamond"),
        Series("Estimate", right, heights(lives), styles.NAVY, "dots"),
        Series(" ", beyond, working.values("Outside", [_OUTSIDE]), styles.GREY, label="right"),
    ]
    title = working.values("Axis", ['b_life&" life"'])
    across, up = Axis(title, styles.AXIS_NUMBERS, low=0), Axis(" ", low=0, high=1, is_drawn=False)
    return Chart("Each B-life with its lower limit", across, up, series)
