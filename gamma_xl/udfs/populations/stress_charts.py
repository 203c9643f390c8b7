"""GAMMA_ALT's tables for charts. All but `levels` have a fixed number of rows to a series."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gamma_xl.cells.values import Rows
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.populations import stress_plots
from gamma_xl.core.populations.stress import MAX_STRESSES
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording.stress import StressAssessment

CURVE_POINTS, PLOT_POINTS = 7, 20
"""Each point of a curve has a posterior of its own."""


def levels(said: StressAssessment) -> Rows:
    """A row for each level, the harshest first. Its own life has the common shape, but not the line's place.

    The last two columns move that life along the line to the use value of the other stress.
    """
    life, use = said.claim.life, said.claim.use
    in_use, ratios = life.life(use, said.claim.coverage), stress_plots.own_log_ratios(life)
    header = ["Stress", "Stress 2", "Units", "Failures", "Factor", "Fitted life", "Own life"]
    rows: Rows = [[*header, "Own life on curve", "Own life on curve2"]]
    for at in stress_plots.harshest_first(life):
        level, stresses = life.test.levels[at], life.test.stresses[at]
        places = np.vstack([stresses, np.where(np.eye(use.size), stresses, use)])
        factors = np.exp(life.location(use) - life.location(places))
        own: list[Any] = [] if np.isnan(ratios[at]) else list(in_use / factors * np.exp(ratios[at]))
        shown = [*stresses, ""][:MAX_STRESSES]
        rows.append([*shown, level.units, level.failures, factors[0], in_use / factors[0], *own])
    return rows


def curve(index: int, said: StressAssessment) -> Rows:
    """Life and its lower limit against one stress, with the other at its use value."""
    claim = said.claim
    if index >= claim.use.size:
        raise NoAnswer("curve2 is the second stress's, and there is only one", "ask for curve")
    rows: Rows = [["Stress", "Life", "Lower limit"]]
    for stresses in stress_plots.path(claim.life, claim.use, index, CURVE_POINTS):
        limit = or_error(claim.life.life_limit, stresses, claim.coverage, claim.confidence)
        rows.append([stresses[index], claim.life.life(stresses, claim.coverage), limit])
    return rows


def plot(said: StressAssessment) -> Rows:
    """A block for the use stress, and one for each level with failures. On log axes they are parallel."""
    claim, (family, shape, *_) = said.claim, said.claim.life.fit
    standard = family.with_scale(shape**family.shape_power, 1.0)
    rows: Rows = [["Level", "Quantile", "Time", "Fitted time", "Probability"]]
    for stresses, shares, times in stress_plots.level_plots(
        claim.life, claim.use, claim.coverage, PLOT_POINTS
    ):
        name = said.level(stresses) + (", in use" if times is None else "")
        seen = [""] * shares.size if times is None else times
        columns = standard.quantile(shares), seen, claim.life.model(stresses).quantile(shares), shares
        rows += [[name, *point] for point in zip(*columns, strict=True)]
    return rows


CHARTS: dict[str, Callable[[StressAssessment], Rows]] = {
    "levels": levels,
    "curve": partial(curve, 0),
    "curve2": partial(curve, 1),
    "plot": plot,
}
