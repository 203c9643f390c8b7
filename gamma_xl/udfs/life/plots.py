"""Probability plots, and the fits that are made from them."""

import math

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.checks.ppcc import correlation_curve, no_peak
from gamma_xl.core.checks.probplot import probability_plot, survivors
from gamma_xl.core.checks.rankfit import METHODS, rank_fit
from gamma_xl.core.checks.ranks import has_ranks
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.declare import DATA, Arg, DataSet, formula
from gamma_xl.udfs.life.distribution import MODEL, read_model, read_shape

USUAL_POINTS, MOST_POINTS = 5_000, 50_000

PLOT_RESULTS = ("failures", "survivors")
PPCC_RESULTS = ("shape", "correlation")
RANK_RESULTS = ("shape", "scale", "rate", "mu", "correlation")


@formula(
    example=(DataSet("ball_bearings"),),
    table=True,
    data=DATA,
    shape=Arg("The shape to plot against. Default: its maximum-likelihood estimate."),
    points=Arg(
        f"Exactly how many points to give, from 2 to {MOST_POINTS:,}, for a chart of fixed size. Default: "
        f"one for each failure, up to {USUAL_POINTS:,}."
    ),
    model=MODEL,
    result=Arg(
        "failures (the default), or survivors: the ages of the units still running and their numbers, to "
        "mark along the time axis.",
        choices=PLOT_RESULTS,
    ),
)
def GAMMA_PROBPLOT(
    data: Value, shape: Value = None, points: Value = None, model: Value = "gamma", result: Value = "failures"
) -> Result:
    """The points and fitted line of a probability plot, for any censoring and truncation.

    Chart the second and third columns against the first: data that follow the model lie near the line, its
    maximum-likelihood fit, at `shape` if given. Positions are Dataplot's, on Johnson's adjusted ranks.
    Inspected and truncated data have a point at the end of each step of GAMMA_EMPIRICAL's curve; the fit
    stands in for ages at which few units had entered. More failures than points are thinned evenly, keeping
    those at both ends, and the header says so; with fewer than `points`, the last row repeats.
    """
    life = read_life_data(data)
    size = None if points is None else read.whole("points", points, 2, MOST_POINTS)
    family, given = read_model(model), None if shape is None else read_shape(shape)
    if read.keyword("result", result, PLOT_RESULTS) == "survivors":
        running, ages = survivors(life, size, USUAL_POINTS)
        thinned = f" ({running.times.size:,} of {ages:,} ages)" if running.times.size < ages else ""
        return [["Time" + thinned, "Units still running"], *np.column_stack(running).tolist()]
    best, times, probabilities, positions, available = probability_plot(
        life, family, given and given**family.shape_power, size, USUAL_POINTS
    )
    plotted_shape = best.shape**family.shape_power
    quantiles = family.with_scale(plotted_shape, 1.0).quantile(probabilities)
    thinned = f" ({times.size:,} of {available:,} {'failures' if has_ranks(life) else 'steps'})"
    header = [
        f"Quantile (shape {plotted_shape:.4g})",
        "Time" + (thinned if times.size < available else ""),
        "Fitted time (maximum likelihood)",
        f"Probability ({positions})",
        "Fitted probability",
    ]
    columns = quantiles, times, best.model.quantile(probabilities), probabilities, best.model.cdf(times)
    return [header, *np.column_stack(columns).tolist()]


@formula(
    example=(DataSet("ball_bearings"), "shape"),
    table="result",
    data=DATA,
    result=Arg("shape or correlation, at the peak. Omit it for the curve.", choices=PPCC_RESULTS),
)
def GAMMA_PPCC(data: Value, result: Value = None) -> Result:
    """The correlation of the probability plot for each shape (PPCC), and the shape that makes it straightest.

    The curve is a header and 61 rows of shape, correlation and a note that marks the peak. Correlation
    ignores a shift in time, so this shape allows for a location and can be far from GAMMA_MLE's. Times that
    are not skewed to the right have no peak: the curve is still given, and a single result is #NUM!.
    """
    name = read.keyword_if_any("result", result, PPCC_RESULTS)
    shapes, correlations, peak = correlation_curve(read_life_data(data))
    if name is not None:
        if not peak.is_inside:
            raise no_peak(peak)
        return peak.shape if name == "shape" else peak.height
    notes = ["peak" if shape == peak.shape else "" for shape in shapes]
    if not peak.is_inside:
        notes[-1 if peak.shape > 1 else 0] = "no peak: highest beyond this end"
    return [
        ["Shape", "Correlation (PPCC)", "Note"],
        *map(list, zip(shapes, correlations, notes, strict=True)),
    ]


@formula(
    example=(DataSet("reliawiki_24"),),
    table="result",
    data=DATA,
    result=Arg(f"One of {', '.join(RANK_RESULTS)}. Omit it for a table.", choices=RANK_RESULTS),
    method=Arg(
        "cdf (default): least squares on the fraction failed. rrx: time on quantile. rry: quantile on time.",
        choices=tuple(METHODS),
    ),
)
def GAMMA_RANK_FIT(data: Value, result: Value = None, method: Value = "cdf") -> Result:
    """Shape and scale by least squares on exact median ranks, for complete or right-censored data.

    Suspensions count through Johnson's adjusted ranks. `correlation` is between the two quantities that
    were regressed. For ReliaWiki's 24 units `cdf` gives shape 41.241, not the 41.1726 printed there.
    """
    name = read.keyword_if_any("result", result, RANK_RESULTS)
    chosen = read.keyword("method", method, METHODS)
    shape, scale, correlation = rank_fit(read_life_data(data), chosen)
    values = dict(zip(RANK_RESULTS, (shape, scale, 1 / scale, math.log(scale), correlation), strict=True))
    if name is not None:
        return values[name]
    return [
        ["Rank regression", "Estimate"],
        *map(list, values.items()),
        ["Method", f"{chosen}: {METHODS[chosen]}"],
    ]
