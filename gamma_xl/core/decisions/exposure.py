"""The chance that each unit in service fails in each window of time, and sums of those chances.

A unit of age a fails between ages s and t with chance rho = (R(s) - R(t)) / R(a). A later shipment is a unit
of negative age, which starts to wear when its age reaches 0. Age stops at the end of the warranty.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gamma_xl.core.decisions.ages import bend
from gamma_xl.core.decisions.counts import ANGLES, Cumulants
from gamma_xl.core.decisions.parameters import Parameters
from gamma_xl.core.errors import OutOfRange
from gamma_xl.core.model.lifedata import Tally
from gamma_xl.core.numerics.stencil import interpolate
from gamma_xl.core.types import Array

_MOST_RELIABILITIES = 20_000_000
"""Distinct ages times pairs of parameters. So many take 160 MB."""

TOO_LONG = "so many horizons, shipments and ages would take too long", "ask for fewer horizons at once"

_BLOCK = 1 << 14
"""Chances computed at once. Blocks this small stay in the processor's cache."""

_MANY_AGES = 200
"""Beyond so many distinct ages, reliabilities are interpolated from a table."""


class Service(NamedTuple):
    """Which failures count, beyond those of the units that are running today."""

    warranty: float = math.inf
    """Failures beyond this age do not count."""
    shipments: Array = np.empty(0)
    """New units that start at times 0, 1, 2 and so on, counted from today."""


class ChanceSums(NamedTuple):
    """Sums over the units, a row for each window of time and a column for each pair of parameters."""

    failed: Array
    """sum(n rho)"""
    spared: Array
    """sum(n (1 - rho)), which keeps its digits where nearly all fail."""
    squared: Array
    """sum(n rho^2)"""
    cubed: Array
    """sum(n rho^3)"""

    def cumulants(self) -> Cumulants:
        """Of the number of failures."""
        variance = np.clip(self.failed - self.squared, 0, self.spared)
        third = np.clip(variance - 2 * (self.squared - self.cubed), -variance, variance)
        return Cumulants(self.failed, variance, third)


class _Passages(NamedTuple):
    """Spans of age that shipments pass through in some of the `windows`."""

    windows: NDArray[np.intp]
    ages: Array
    """Two rows: where each span starts and ends."""
    units: Array
    """How many pass through each span, a row for each window."""


def chance_sums(parameters: Parameters, running: Tally, service: Service, windows: Array) -> ChanceSums:
    """`windows` has a row of start and end for each, today being 0."""
    times, places = np.unique(windows, return_inverse=True)
    ages = np.minimum(running.times + np.append(times, 0)[:, None], service.warranty)
    passages = list(_passages(service, windows)) if service.shipments.any() else []
    distinct = np.unique(np.concatenate([ages.ravel(), *(each.ages.ravel() for each in passages)]))
    if distinct.size * parameters.shape.size > _MOST_RELIABILITIES:
        raise OutOfRange(*TOO_LONG)
    log_sf, which = _log_sf(parameters, distinct), np.searchsorted(distinct, ages)
    now, parts = log_sf[which[-1]], []
    for block in _blocks(places.reshape(-1, 2), now.size):
        exposed = running.counts * (ages[block[:, 1]] > ages[block[:, 0]])
        covered = np.flatnonzero(exposed.any(axis=0))
        terms = _terms(*log_sf[which[block.T][..., covered]] - now[covered])
        parts.append([(exposed[:, None, covered] @ each)[:, 0] for each in terms])
    sums = np.concatenate(parts, axis=1)
    for rows, spans, units in passages:
        which = np.searchsorted(distinct, spans)
        for block in _blocks(np.arange(units.shape[1]), parameters.shape.size // 4):
            sums[:, rows] += [units[:, block] @ each for each in _terms(*log_sf[which[:, block]])]
    return ChanceSums(*sums)


def efforts(running: Tally, service: Service, windows: Array) -> Iterator[float]:
    """The time that `chance_sums` would take, part by part, in units of one chance at each parameter."""
    yield len(windows) * running.times.size
    for passage in _passages(service, windows):
        yield 2 * passage.ages.shape[1] + passage.units.size / 50


def characteristic(
    parameters: Parameters, running: Tally, service: Service, window: Array
) -> NDArray[np.complex128]:
    """The `Characteristic` of the number of failures in one window: a product over the units."""
    today = np.concatenate([running.times, -np.arange(service.shipments.size)])
    counts = np.concatenate([running.counts, service.shipments])
    ages = np.clip(today + np.append(window, 0)[:, None], 0, service.warranty)
    is_exposed = (ages[1] > ages[0]) & (counts > 0)
    distinct, which = np.unique(ages[:, is_exposed], return_inverse=True)
    first, last, now = _log_sf(parameters, distinct)[which.reshape(3, -1)]
    chances, counts = _chance(first - now, last - now), counts[is_exposed]
    is_open = counts * (chances * (1 - chances)).max(axis=1) > 1e-9
    phase = np.outer(counts[~is_open] @ np.round(chances[~is_open]), ANGLES)
    log_size, fall, rise = np.zeros(phase.shape), 1 - np.cos(ANGLES), np.sin(ANGLES)
    for block in _blocks(np.flatnonzero(is_open), phase.size):
        chance = chances[block, :, None]
        log_size += np.tensordot(counts[block], np.log1p(-2 * chance * (1 - chance) * fall), 1) / 2
        phase += np.tensordot(counts[block], np.arctan2(chance * rise, 1 - chance * fall), 1)
    return np.asarray(np.exp(log_size) * np.exp(1j * phase))


def _chance(first: Array, last: Array) -> Array:
    """rho, from ln of the chances of reaching the start of a window and its end."""
    return np.asarray(np.exp(first) * np.abs(np.expm1(last - first)))


def _terms(first: Array, last: Array) -> tuple[Array, ...]:
    """What one unit adds to each of the `ChanceSums`."""
    if first.any():
        chance, spared = _chance(first, last), np.exp(last) - np.expm1(first)
    else:  # Windows that start today, at half the cost.
        chance, spared = np.abs(np.expm1(last)), np.exp(last)
    square = chance * chance
    return chance, spared, square, square * chance


def _blocks(items: NDArray[np.intp], size_of_each: int) -> list[NDArray[np.intp]]:
    step = max(_BLOCK // max(size_of_each, 1), 1)
    return [items[first : first + step] for first in range(0, len(items), step)]


def _passages(service: Service, windows: Array) -> Iterator[_Passages]:
    """The windows in groups that share their spans of age, so that a span's chance is computed once.

    Shipments are one unit of time apart. So windows share spans if they are whole units apart, and are
    equally long or all start today.
    """
    size = service.shipments.size
    wholes, fractions = np.divmod(windows, 1)
    fractions = np.where(wholes > 0, fractions.round(10), fractions)  # 4.1 and 5.1 differ in rounding.
    lengths = np.where(windows[:, 0] > 0, wholes[:, 1] - wholes[:, 0], np.inf)
    kinds: dict[tuple[float, ...], list[int]] = {}
    for number, kind in enumerate(np.column_stack([fractions, lengths, wholes[:, 1] // size]).tolist()):
        kinds.setdefault(tuple(kind), []).append(number)
    for (start_fraction, end_fraction, length, _), numbers in kinds.items():
        rows = np.array(numbers)
        latest = wholes[rows, 1].max()
        earlier = (latest - wholes[rows, 1]).astype(np.intp)
        units = np.zeros((rows.size, size + earlier.max()))
        for row, offset in zip(units, earlier, strict=True):
            row[offset : offset + size] = service.shipments
        steps = latest - np.arange(units.shape[1])
        ages = np.clip([steps - length + start_fraction, steps + end_fraction], 0, service.warranty)
        is_used = (ages[1] > ages[0]) & units.any(axis=0)
        yield _Passages(rows, ages[:, is_used], units[:, is_used])


def _log_sf(parameters: Parameters, ages: Array) -> Array:
    """ln R, a row for each of these rising ages and a column for each pair of parameters.

    The log of the cumulative hazard is nearly straight in log age, so a table of it gives some ten digits.
    """
    log_ages = np.log(ages)
    if ages.size > _MANY_AGES and parameters.shape.size > 1 and ages[-1] < np.inf:
        first = int(ages[0] == 0)
        step = bend(parameters.family, parameters.shape.max()) / 8
        places = (log_ages[first:] - log_ages[first]) / step
        if places[-1] < ages.size / 4:
            table = _log_cumulative_hazard(parameters, log_ages[first] + step * np.arange(places[-1] + 9))
            log_sf = np.zeros((ages.size, parameters.shape.size))
            for block in _blocks(np.arange(places.size), parameters.shape.size):
                log_sf[first + block] = -np.exp(np.minimum(interpolate(table, places[block]), 690))
            return log_sf
    return np.maximum(parameters.log_sf(log_ages[:, None]), -1e300)


def _log_cumulative_hazard(parameters: Parameters, log_ages: Array) -> Array:
    family, shape, location = parameters
    y = log_ages[:, None] - location
    hazard = np.minimum(-family.log_sf(shape, y), 1e300)
    return np.where(hazard > 1e-20, np.log(hazard), family.log_cdf(shape, y))
