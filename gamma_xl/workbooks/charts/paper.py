"""Probability paper as a native chart: per cent failed against time, with a straight fitted line.

Time is on a log scale. A fraction F stands at the height ln q(F), where q is the quantile at the fitted
shape. See `scales` for how such axes are drawn.
"""

from collections.abc import Mapping

from gamma_xl.workbooks.charts.scales import PER_CENTS, Scale, blank_paper, edges_of, scale_between
from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.fitted import FitNames
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.xlsx.model import Block, Chart, Look, Series

_LOWEST, _HIGHEST, _B10 = (PER_CENTS.index(each) for each in (0.1, 99, 10))
"""Grid lines beyond the first two show only if the data reach them."""
_FOOT = 0.02
"""The height of the survivors' marks."""


def standard_lives(working: Workings, fit: FitNames, surviving: Block) -> Block:
    """The model's quantiles at a scale of 1, for a column of the shares that outlive them."""
    # A 1 might be TRUE, for which Calc's add-in would search the whole workbook.
    return working.array(
        "Quantile", f"GAMMA_LIFE({surviving.local},{fit.shape},2,{fit.model})/2", surviving.rows
    )


def probability_paper(
    working: Workings,
    fit: FitNames,
    quantiles: Block,
    bounds: Mapping[str, Block],
    mark: tuple[Block, Block, Block] | None = None,
    survivors: Block | None = None,
) -> Chart:
    """At each of `PER_CENTS`, `quantiles` has `standard_lives`, and `bounds` limits on life, the lower first.

    Where the fit has no scale, as with no failures, that bound sets the range. `mark` is a point to stand
    out: its name, its time, and its quantile. `survivors` are ages to mark along the foot.
    """
    own_quantiles, times = fit.plot.column("Quantile"), fit.plot.column("Time")
    up = _heights(working, quantiles, own_quantiles)
    across = _times(working, up, quantiles, times, next(iter(bounds.values())), fit.scale, survivors)

    def placed(scale: Scale, column: Block) -> Block:
        return working.values(f"Place of {column.local}", map(scale.place, column.addresses))

    def series(name: str | Block, x: Block, y: Block, colour: str, look: Look) -> Series:
        """With no x at all a chart would draw the heights at 1, 2, 3 and so on, so they must go too."""
        kept = map("IF(ISNUMBER({}),{},NA())".format, x.addresses, y.addresses)
        return Series(name, x, working.values("Its height", kept), colour, look)

    heights = placed(up, quantiles)
    edges = edges_of(working, across)
    ends = [across.place(f"{fit.scale}*EXP({end})") for end in (up.start, up.end)]
    drawn = [
        Series("Failures", placed(across, times), placed(up, own_quantiles), styles.NAVY, "dots"),
        series(fit.line_name, working.values("Fitted line", ends), edges, styles.BLUE, "line"),
        *(
            series(name, placed(across, limits), heights, colour, "dashed")
            for (name, limits), colour in zip(bounds.items(), styles.PALETTE[1:], strict=False)
        ),
    ]
    if survivors:
        foot = working.values("Foot", [_FOOT] * survivors.rows)
        drawn.insert(1, series("Still running", placed(across, survivors), foot, styles.GREY, "triangles"))
    if mark:
        name, time, quantile = mark
        drawn.append(series(name, placed(across, time), placed(up, quantile), styles.ORANGE, "diamond"))
    paper = blank_paper(working, "Probability plot: per cent failed against time", across, heights, edges)
    paper.series.extend(drawn)
    return paper


def _extreme(function: str, value: str, points: Block) -> str:
    """The points take part if there are any."""
    return f"LN(IF(ISNUMBER({points.cell(0).local}),{function}({value},{points.local}),{value}))"


def _heights(working: Workings, quantiles: Block, points: Block) -> Scale:
    low, high = quantiles.cell(_LOWEST).local, quantiles.cell(_HIGHEST).local
    return scale_between(
        working, "Range of heights", _extreme("MIN", low, points), _extreme("MAX", high, points)
    )


def _times(
    working: Workings,
    up: Scale,
    quantiles: Block,
    points: Block,
    lower: Block,
    scale: str,
    survivors: Block | None,
) -> Scale:
    """The whole fitted line, all the points, and the lower bound on B10 unless it is absurdly far off."""
    b10 = lower.cell(_B10).local
    scale = f"IF(ISNUMBER({scale}),{scale},{b10}/{quantiles.cell(_B10).local})"
    first, last = f"{scale}*EXP({up.start})", f"{scale}*EXP({up.end})"
    if survivors:
        last = f"EXP({_extreme('MAX', last, survivors)})"
    earliest = f"IF(ISNUMBER({b10}),MIN({first},MAX({b10},{first}/1000)),{first})"
    return scale_between(
        working, "Range of times", _extreme("MIN", earliest, points), _extreme("MAX", last, points)
    )
