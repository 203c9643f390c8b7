"""The axes of probability paper.

No spreadsheet has such an axis, and none scales a log axis closely. So both axes run from 0 to 1 unseen,
cells place every point, and each grid line is a series that is labelled with its own name.
"""

from dataclasses import dataclass

from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.xlsx.model import Axis, Block, Chart, Series

PER_CENTS = (0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)
"""The grid lines of per cent failed."""
_TIME_LINES = 15
_SPARE = 0.02
"""The margin beside the outermost points, as a share of their range."""


@dataclass(frozen=True)
class Scale:
    """The logarithms of an axis's two ends, and their difference."""

    start: Block
    end: Block
    length: Block

    def place(self, value: object) -> str:
        """From 0 to 1 along the axis. Excel would draw any error but #N/A at 0."""
        return f"IFERROR((LN({value})-{self.start.fixed})/{self.length.fixed},NA())"


def scale_between(working: Workings, title: str, start: str, end: str) -> Scale:
    """From the expression `start` to the expression `end`, and a little further."""
    first, last = working.values(title, [start, end]).addresses
    spare = f"{_SPARE}*({last}-{first})"
    ends = working.values(
        "With margins", [f"{first}-{spare}", f"{last}+{spare}", f"{last}-{first}+2*{spare}"]
    )
    return Scale(ends.cell(0), ends.cell(1), ends.cell(2))


def edges_of(working: Workings, across: Scale) -> Block:
    """The places of an axis's two ends, which are errors while there is nothing to draw."""
    return working.values("Edges", (f"IF(ISNUMBER({across.length.local}),{edge},NA())" for edge in (0, 1)))


def blank_paper(working: Workings, description: str, across: Scale, heights: Block, edges: Block) -> Chart:
    """A chart that has only its grid. `heights` are the places of `PER_CENTS`."""
    grid = [*_per_cent_lines(working, heights, edges), *_time_lines(working, across, edges)]
    x, y = (Axis(title, low=0, high=1, is_drawn=False) for title in ("Time (log scale)", "Per cent failed"))
    return Chart(description, x, y, grid)


def _grid_lines(working: Workings, places: list[str], labels: list[str]) -> list[tuple[Block, Block]]:
    """For each line its name, which is blank off the chart, and its place twice, for its two ends."""
    ends = working.values("Grid places", (place for place in places for _ in range(2)))
    lines = [ends.part(skip=2 * index, rows=2) for index in range(len(places))]
    column = working.values(
        "Grid labels", map('IF(ABS({}-0.5)>0.5," ",{})'.format, ends.addresses[::2], labels)
    )
    return [(column.cell(row), line) for row, line in enumerate(lines)]


def _per_cent_lines(working: Workings, heights: Block, edges: Block) -> list[Series]:
    places = [f"IF(ISNUMBER({edges.cell(0).local}),{height},NA())" for height in heights.addresses]
    lines = _grid_lines(working, places, [f'{per_cent:g}&""' for per_cent in PER_CENTS])
    return [Series(name, edges, level, styles.GREY, "grid", label="left") for name, level in lines]


def _time_lines(working: Workings, across: Scale, edges: Block) -> list[Series]:
    def label(time: str) -> str:
        decimals = f"MAX(0,LEN(ROUND({time},9))-LEN(INT(ROUND({time},9)))-1)"
        power = f"INT(LOG10({time})+1E-9)"
        with_exponent = f'ROUND({time}/10^{power},6)&"E"&{power}'
        return f"IF(OR({time}<0.0001,{time}>=1E9),{with_exponent},FIXED({time},{decimals},TRUE))"

    times = _round_times(working, across).addresses
    lines = _grid_lines(working, list(map(across.place, times)), list(map(label, times)))
    return [Series(name, place, edges, styles.GREY, "grid", label="below") for name, place in lines]


def _round_times(working: Workings, across: Scale) -> Block:
    """Round times from the left edge on; those beyond the right edge do not show.

    Within one decade they are evenly spaced. Over more they run 1, 2, 3, 5, 7, 10, or 1, 2, 5, 10, or in
    whole decades.
    """
    start, end = f"EXP({across.start})", f"EXP({across.end})"
    decades, rough, step, each_decade = working.next_column(4).addresses
    power = f"10^INT(LOG10({rough}))"
    formulas = (
        f"{across.length}/LN(10)",
        f"({end}-{start})/10",
        f"{power}*IF({rough}>5*{power},10,IF({rough}>2*{power},5,2))",
        f"IF({decades}<2.5,5,IF({decades}<4.2,3,1/ROUNDUP({decades}/12,0)))",
    )
    working.values("Decades, steps, lines a decade", formulas)

    def time(line: int) -> str:
        index = f"(INT({each_decade}*LOG10({start}))+{line})"
        digit = f"IF({each_decade}=5,CHOOSE(MOD({index},5)+1,1,2,3,5,7),CHOOSE(MOD({index},3)+1,1,2,5))"
        logarithmic = f"IF({each_decade}>1,{digit}*10^INT({index}/{each_decade}),10^({index}/{each_decade}))"
        return f"IF({decades}<1,{step}*(INT({start}/{step})+{line + 1}),{logarithmic})"

    return working.values("Grid times", map(time, range(_TIME_LINES)))
