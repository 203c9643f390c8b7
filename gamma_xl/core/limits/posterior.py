"""`reference` and `posterior`: quantiles of the posterior distribution of the life and of the reliability.

The lower limit at confidence c is the value that the quantity exceeds with posterior probability c. With a
known shape and a complete sample that is exact: eqs. 9 and 10 of Bain, Engelhardt and Shiue (1984).
"""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial, reduce
from typing import ClassVar

import numpy as np

from gamma_xl.core.errors import NoAnswer, Remedy
from gamma_xl.core.limits.band import FEW, Rough, many_lives, many_reliabilities
from gamma_xl.core.limits.base import CurveLimits, Limits
from gamma_xl.core.limits.guard import guard
from gamma_xl.core.limits.profile import WidenedProfileLimits
from gamma_xl.core.limits.rising import rising_limit
from gamma_xl.core.methods import POSTERIOR
from gamma_xl.core.model.families import GAMMA, Family
from gamma_xl.core.model.families.log_time import LogTimeFamily
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.posterior import Improper, Posterior, posterior, priors_in_force, reference_posterior
from gamma_xl.core.posterior.content import tolerance_interval
from gamma_xl.core.posterior.nodes import SIZES
from gamma_xl.core.posterior.quadrature import LOGITS, rough_logits
from gamma_xl.core.types import Array

_VAGUE_SHAPE = 0.4
"""The posterior standard deviation of ln k above which a band's ends are solved, not guessed. A poor guess
takes its curve to lives that nobody asked for, and after a few failures those can take seconds."""


class PosteriorQuantiles(CurveLimits):
    """The limits from one `posterior` of a `family`, which is in the unit of time of `data`."""

    def __init__(self, family: Family, data: LifeData, posterior: Posterior) -> None:
        super().__init__(data)
        self.family, self.posterior = family, posterior

    @property
    def _typical_shape(self) -> float:
        """A gamma's, to place a band's points. The curves of log-time families bend alike at every shape."""
        nodes = self.posterior.nodes(SIZES[0])
        return 1.0 if isinstance(self.family, LogTimeFamily) else float(nodes.weights @ nodes.k)

    def _rough(self, confidence: float) -> Rough | None:
        """Guesses at the limits on reliability, if the shape is known well enough to trust them."""
        nodes = self.posterior.nodes(SIZES[0])
        a = np.log(nodes.k)
        if nodes.weights @ (a - nodes.weights @ a) ** 2 > _VAGUE_SHAPE**2:
            return None
        return partial(rough_logits, self.family.log_sf, confidence, nodes)

    def life(self, logit: Array, confidence: float) -> Array:
        life = partial(self.posterior.once, self.family.life_limit, above=confidence)
        return many_lives(self._typical_shape, life, logit)

    def reliability(self, y: Array, confidence: float) -> Array:
        life = partial(self.posterior.once, self.family.life_limit, above=confidence)
        reliability = partial(self.posterior.once, self.family.reliability_limit, above=confidence)
        rough = self._rough(confidence) if y.size > FEW else None
        logit = many_reliabilities(self._typical_shape, life, reliability, y, rough)
        return np.where(logit <= LOGITS[0], -np.inf, logit)

    def log_hazard(self, y: Array, confidence: float) -> Array:
        return -rising_limit(_minus_log_hazard, self.family, self.posterior, y, confidence)

    def interval(self, coverage: Array, confidence: float) -> Array:
        """For the gamma only."""
        return np.array(
            [tolerance_interval(self.posterior, share, confidence) for share in coverage.tolist()]
        )


def _minus_log_hazard(family: Family, k: Array, y: Array, m: Array) -> tuple[Array, Array]:
    """-ln(t h) and its slope. It rises with m because the density of log time is log-concave."""
    value, slope = family.log_hazard(k, y - m)
    return -value, slope


class MostCautious(Limits):
    """The least of several lower limits, or the greatest of several upper ones.

    The limits on life and on reliability stay exact inverses, since both follow the outermost curve.
    """

    @abstractmethod
    def members(self, side: str) -> Sequence[Limits]:
        """Those whose limits count on the lower side, or on the upper."""

    def tolerance_limit(self, coverage: Array, confidence: float, side: str) -> Array:
        self._check(side, confidence)
        return outermost(
            [each.tolerance_limit(coverage, confidence, side) for each in self.members(side)], side
        )

    def reliability_limit(self, times: Array, confidence: float, side: str) -> Array:
        self._check(side, confidence)
        return outermost(
            [each.reliability_limit(times, confidence, side) for each in self.members(side)], side
        )

    def failure_rate_limit(self, times: Array, confidence: float, side: str) -> Array:
        """A high rate is a short life, so each side has the guards of the other."""
        if side == "lower" and not (self.data.failures or self.priors.rate):
            return np.zeros(times.size)
        members = self.members("lower" if side == "upper" else "upper")
        return outermost([each.failure_rate_limit(times, confidence, side) for each in members], side)


def outermost(limits: Sequence[Array], side: str) -> Array:
    """The least of lower limits or the greatest of upper ones, place by place."""
    return reduce(np.minimum if side == "lower" else np.maximum, limits)


class PosteriorLimits(MostCautious):
    """The default: the limits from the data's own posterior and, where it applies, from the guard's."""

    name = POSTERIOR
    takes_priors = True
    is_guarded: ClassVar[bool] = True

    def __init__(self, data: LifeData, priors: Priors = REFERENCE) -> None:
        super().__init__(data, priors)
        # With no failure, nothing bounds the scale from above unless a rate prior does.
        is_unbounded = priors.shape and not (priors.rate or data.failures) and data.right.times.any()
        self._own = None if is_unbounded else PosteriorQuantiles(GAMMA, data, _posterior(data, priors))

    @property
    def own(self) -> PosteriorQuantiles:
        """The limits without the guard."""
        if self._own is None:
            raise NoAnswer(
                "data has no failures, so life has no upper limit and its posterior does not die out",
                "ask for a lower limit by method posterior, or give a rate_prior",
            )
        return self._own

    def guards(self, side: str) -> list[PosteriorQuantiles]:
        """The guard's limits on one side, if it applies there."""
        try:
            found = guard(self.data, self.priors, side) if self.is_guarded else None
        except Improper as cause:
            raise NoAnswer(cause.problem, "give more informative priors, or a known shape") from None
        return [PosteriorQuantiles(GAMMA, found.likelihood.data, found.posterior)] if found else []

    def posteriors(self, side: str) -> list[PosteriorQuantiles]:
        """The data's own and the guard's, or the guard's alone where only that exists."""
        guards = self.guards(side)
        return guards if guards and self._own is None else [self.own, *guards]

    def members(self, side: str) -> list[Limits]:
        return [*self.posteriors(side), *self._truncation_guards(side)]

    def _truncation_guards(self, side: str) -> list[Limits]:
        """The profile likelihood's limits, where it has any and only the tapered prior gave a posterior."""
        if side == "lower" or not self.is_guarded or self.priors != REFERENCE:
            return []
        if priors_in_force(self.data, REFERENCE) == REFERENCE:
            return []
        try:
            return [WidenedProfileLimits(self.data)]
        except NoAnswer:
            return []

    def tolerance_limit(self, coverage: Array, confidence: float, side: str) -> Array:
        if side != "both":
            return super().tolerance_limit(coverage, confidence, side)
        limits = self.own.tolerance_limit(coverage, confidence, side)
        for column, end in enumerate(("lower", "upper")):  # Two limits must not claim more than one alone.
            guards = [*self.guards(end), *self._truncation_guards(end)]
            guarded = [each.tolerance_limit(coverage, confidence, end) for each in guards]
            limits[:, column] = outermost([limits[:, column], *guarded], end)
        return limits


class ReferenceLimits(PosteriorLimits):
    """The same without the guard: plain posterior quantiles."""

    name = "reference"
    is_guarded = False


def _posterior(data: LifeData, priors: Priors) -> Posterior:
    """The posterior, or a refusal that says what would help."""
    if priors == REFERENCE:
        return reference_posterior(data, (Remedy.LIKELIHOOD_LIMIT, "give a known shape as shape_prior"))
    try:
        return posterior(data, priors)
    except Improper as cause:
        raise NoAnswer(cause.problem, "give more informative priors, or leave them out") from None
