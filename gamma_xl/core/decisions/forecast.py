"""Failures to come among units in service (Escobar and Meeker 1999, Technometrics 41, 113-124).

Each unit has its own chance rho of failing, so the count is a sum of binomials, averaged over the posterior.
It is first treated as the one binomial with the same mean and variance, which has mean sum(n rho) and
sum(n rho)^2 / sum(n rho^2) trials. That has too few trials where some units are nearly sure to fail and many
others are unlikely to, so a bound that it leaves in doubt is found again from the sum itself.
Failed units are not replaced.
"""

from functools import partial
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gamma_xl.core.decisions.ages import for_bounds, for_estimates
from gamma_xl.core.decisions.beliefs import Belief, Beliefs
from gamma_xl.core.decisions.counts import BinomialMixtures, CountMixture, Cumulants
from gamma_xl.core.decisions.exposure import (
    TOO_LONG,
    ChanceSums,
    Service,
    chance_sums,
    characteristic,
    efforts,
)
from gamma_xl.core.decisions.thinning import WEIGHTS, coarse, is_rough, lattice, refine
from gamma_xl.core.errors import NoAnswer, OutOfRange
from gamma_xl.core.model.lifedata import Tally
from gamma_xl.core.types import Array

_LEAST_SHARE = 1e-150
"""Keeps a normal score finite where no unit, or every unit, fails."""

_TOLERANCE = 0.02
"""The doubt that the one binomial may leave, as a share of the tail probability: 0.001 at 95%."""

_MANY_SHIPMENTS = 1_000
_MOST_EFFORT, _EFFORT_OF_A_WINDOW = 400_000, 60
"""With many shipments, bounds that need more of `exposure.efforts` than this, which is about two seconds,
are refused. Finding a window's bounds from its sums takes about as long as so many chances."""


class Forecast:
    """The number of failures in each of several windows of time, from `starts` to `ends`, today being 0."""

    def __init__(self, beliefs: Beliefs, service: Service, starts: Array, ends: Array) -> None:
        if not (beliefs.data.suspensions or service.shipments.any()):
            raise NoAnswer(
                "no unit is still running, so there are no failures to forecast",
                "list the units in service as suspended at their present ages, or give new_units",
            )
        self._beliefs, self._service = beliefs, service
        self._windows = np.column_stack([starts, ends])
        ages, counts = beliefs.data.right
        covered = np.searchsorted(ages, service.warranty)
        self._running = Tally(ages[:covered], counts[:covered])
        self._cuts = service.warranty - np.unique(self._windows)
        """The ages whose cover ends as a window does."""
        self._failures: dict[Belief, _FailureCounts] = {}

    def expected(self) -> Array:
        """At the estimated parameters."""
        estimate = self._beliefs.estimate()
        running = for_estimates(self._running, estimate.family, estimate.shape.item(), self._cuts)
        return chance_sums(estimate, running, self._service, self._windows).failed[:, 0]

    def lower(self, confidence: float) -> Array:
        """The least of the families' bounds. With no failures in the data it is 0."""
        bounds = self._quantiles(self._beliefs.unguarded(), 1 - confidence)
        return np.asarray(np.min(bounds, axis=0)) if bounds else np.zeros(len(self._windows))

    def upper(self, confidence: float) -> Array:
        """The greatest of the bounds from the families' posteriors and their guards', for the same units."""
        return np.asarray(np.max(self._quantiles(self._beliefs.cautious(), confidence), axis=0))

    def _quantiles(self, beliefs: list[Belief], probability: float) -> list[Array]:
        new = {
            belief: for_bounds(self._running, coarse(belief), self._cuts)
            for belief in beliefs
            if belief not in self._failures
        }
        if self._service.shipments.size > _MANY_SHIPMENTS:
            parts = (part for each in new.values() for part in efforts(each, self._service, self._windows))
            totals = accumulate(parts, initial=_EFFORT_OF_A_WINDOW * len(self._windows) * len(new))
            if any(total > _MOST_EFFORT for total in totals):
                raise OutOfRange(*TOO_LONG)
        for belief, running in new.items():
            self._failures[belief] = _FailureCounts(belief, running, self._service, self._windows)
        return [self._failures[belief].quantile(probability) for belief in beliefs]


class _FailureCounts:
    """The distribution of the count in each window, under one posterior."""

    def __init__(self, belief: Belief, running: Tally, service: Service, windows: Array) -> None:
        self._belief, self._running, self._service, self._windows = belief, running, service, windows
        sums = chance_sums(coarse(belief), running, service, windows)
        units, smooth = _exposed(sums), _smoothed(sums)
        fine = refine(smooth)
        if (rough := is_rough(smooth[0])).any():
            fine[:, rough] = _smoothed(self._on_lattice(rough))
        means = units * special.ndtr(fine[0])
        trials = np.clip(np.exp(fine[1]), means, units)
        self._binomials = BinomialMixtures(means, trials, WEIGHTS, units[:, 0])
        self._doubt = self._binomials.doubt(means * (1 - means / trials), np.abs(fine[2]))

    def quantile(self, probability: float) -> Array:
        """For each window, the least value that its count stays within with this probability."""
        bounds = self._binomials.quantile(probability)
        if (rows := self._in_doubt(bounds, probability)).size:
            bounds[rows] = self._from_the_sum(rows, bounds[rows], probability)
        return bounds

    def _in_doubt(self, bounds: Array, probability: float) -> NDArray[np.intp]:
        """The windows where the one binomial's error is not negligible, and could move the bound."""
        doubt = self._doubt(bounds)
        rows = np.flatnonzero(doubt > _TOLERANCE * min(probability, 1 - probability))
        if not rows.size:
            return rows
        spare = self._binomials.cdf(bounds[rows], rows) - probability
        short = probability - self._binomials.cdf(np.maximum(bounds[rows] - 1, 0), rows) * (bounds[rows] > 0)
        return rows[np.minimum(spare, short) < doubt[rows]]

    def _from_the_sum(self, rows: NDArray[np.intp], guesses: Array, probability: float) -> list[float]:
        try:
            cumulants = self._on_lattice(rows).cumulants()
        except OutOfRange:  # Too many for the lattice at once, though not for the coarse grid.
            halves = zip(np.array_split(rows, 2), np.array_split(guesses, 2), strict=True)
            return [bound for half in halves for bound in self._from_the_sum(*half, probability)]
        counts = (
            CountMixture(Cumulants(*each), WEIGHTS, partial(self._characteristic, row))
            for row, *each in zip(rows, *cumulants, strict=True)
        )
        return [count.quantile(probability, guess) for count, guess in zip(counts, guesses, strict=True)]

    def _on_lattice(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> ChanceSums:
        return chance_sums(lattice(self._belief), self._running, self._service, self._windows[rows])

    def _characteristic(self, row: int, points: NDArray[np.intp]) -> NDArray[np.complex128]:
        parameters = lattice(self._belief).at(points)
        return characteristic(parameters, self._running, self._service, self._windows[row])


def _exposed(sums: ChanceSums) -> Array:
    """A column of the units exposed in each window, or 1 if there are none."""
    exposed = (sums.failed + sums.spared).max(axis=1, keepdims=True)
    return np.where(exposed > 0, exposed * (1 - 1e-12), 1)  # Rounding must not add a unit.


def _smoothed(sums: ChanceSums) -> Array:
    """Three things to interpolate over a posterior. The normal score of the share that fails and the log of
    the one binomial's trials are nearly linear. How far it misses the skewness is needed only roughly."""
    failed, spared, squared, cubed = sums
    units = _exposed(sums)
    rarer = special.ndtri(np.maximum(np.minimum(failed, spared) / units, _LEAST_SHARE))
    trials = np.where(squared > 0, failed / squared * failed, units)
    widened = np.abs(failed - squared) + 0.25
    skew_error = 2 * (cubed - squared * failed / trials) / (widened * np.sqrt(widened))
    return np.array([np.where(failed > spared, -rarer, rarer), np.log(trials), skew_error])
