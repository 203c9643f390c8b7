"""GAMMA_ALT beside surpyval's bare fit, and as its levels grow."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import surpyval

from benchmarks.harness.page import MISSED, Lines
from benchmarks.harness.timing import fresh, in_turn, ms, times
from benchmarks.harness.workloads import Make, Sample
from benchmarks.scaling import MOST_GROWTH
from gamma_xl.core.populations.stress import ARRHENIUS, MAX_LEVELS
from gamma_xl.udfs import GAMMA_ALT

_AGREEMENT = 0.01


def _test(temperatures: Sequence[float], units: int | Sequence[int], end: float) -> Make:
    """Gamma lives of shape 3, with a mean of 1,200 hours at 125 °C and 0.7 eV, watched until `end`."""
    celsius = np.repeat(np.array(temperatures, dtype=float), units)
    scales = 400 * np.exp(0.7 * (ARRHENIUS.x(celsius) - ARRHENIUS.x(np.array(125.0))))

    def make(rng: np.random.Generator) -> Sample:
        life = rng.gamma(3, scales)
        columns = np.minimum(life, end), np.where(life > end, "S", "F"), celsius
        rows = map(list, zip(*(column.tolist() for column in columns), strict=True))
        return Sample([["Hours", "Status", "Celsius"], *rows], columns[0], life > end)

    return make


def _ours(sample: Sample, result: str | None = "life_lower") -> Any:
    return GAMMA_ALT(sample.rows, "Celsius", "arrhenius", 40, result)


def _theirs(sample: Sample) -> float:
    """The activation energy. Its covariate is centred, which spares its search."""
    x = ARRHENIUS.x(np.array([row[2:] for row in sample.rows[1:]]))
    return -float(surpyval.GammaAFT.fit(sample.times, x - x.mean(), sample.is_running.astype(int)).params[-1])


def beside_surpyval() -> Lines:
    table = [["Test", "Fit and lower limit", "surpyval's fit", "Ratio", "Target", "Slopes differ by"]]
    for name, make in (
        ("30 units at 3 levels, all failed", _test((125, 105, 85), 10, np.inf)),
        ("50 units at 3 levels, stopped by the clock", _test((125, 105, 85), (10, 15, 25), 5000)),
        ("200 units at 5 levels, stopped by the clock", _test((125, 115, 105, 95, 85), 40, 4000)),
    ):
        sample, (ours, theirs) = fresh(make), in_turn(make, 11, _ours, _theirs)
        gap = abs(_theirs(sample) / _ours(sample, "slope") - 1)
        verdict = "2×" + ("" if theirs >= 2 * ours and gap < _AGREEMENT else MISSED)
        table.append([name, ms(ours), ms(theirs), times(theirs / ours), verdict, f"{gap:.0e}"])
    return table


def by_levels() -> Lines:
    """Ten units at each, stopped by the clock."""
    sizes, table = (4, 20, MAX_LEVELS), []
    for name, result in (("`life_lower`", "life_lower"), ("The whole table", None)):
        work = partial(_ours, result=result)
        seconds = [in_turn(_test(np.linspace(125, 85, n).tolist(), 10, 4000), 1, work)[0] for n in sizes]
        is_linear = seconds[-1] / sizes[-1] <= MOST_GROWTH * seconds[0] / sizes[0]
        table.append([name, *map(ms, seconds[:-1]), ms(seconds[-1]) + ("" if is_linear else MISSED)])
    return [["GAMMA_ALT", *(f"{size} levels" for size in sizes)], *table]


TABLES = {"accelerated": beside_surpyval, "levels": by_levels}
