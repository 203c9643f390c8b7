"""What a claim from an accelerated test rests on, as findings. `gamma_xl.wording.stress` words them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cached_property
from typing import Any

import numpy as np

from gamma_xl.core.checks.cautions.claim import LEVELS, Rejection, rejection
from gamma_xl.core.checks.compare import AS_GOOD
from gamma_xl.core.checks.findings import Finding, Gravity, caution, gravest_first, note, verdict
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.methods import ANY_MODEL, ENOUGH_FAILURES
from gamma_xl.core.model.families import COMPARED, MUCH_WORSE
from gamma_xl.core.model.lifedata import ROUNDING
from gamma_xl.core.populations import stress_checks
from gamma_xl.core.populations.accelerated import UNGUARDED, AcceleratedLife
from gamma_xl.core.populations.regression_posterior import guarded_levels
from gamma_xl.core.populations.stress import ARRHENIUS, left_censored
from gamma_xl.core.types import Array

_LIKE_KELVIN = 250.0
"""Few parts are used above 250 °C or tested only there, and few are tested below 250 K."""
_INCREDIBLE_FACTOR = 1e9
"""Levels in kelvin and use in °C give more than this as a rule, and 1 eV from 300 to 25 °C gives 1.3e8."""
_LEVELS = LEVELS | {Gravity.UNSOUND: LEVELS[Gravity.UNSOUND] / 4}
"""The four checks of a test share the level at which one sample's model is unsound."""


class StressKind(StrEnum):
    """The values are public. Findings of one gravity are told in this order."""

    MAYBE_KELVIN = auto()
    BENT_LINE = auto()
    LEVEL_OFF_LINE = auto()
    UNEQUAL_SHAPES = auto()
    FIT_REJECTED = auto()
    HOTTER_LASTS_LONGER = auto()
    USE_BEYOND = auto()
    USE_OFF_DESIGN = auto()
    LINE_UNTESTED = auto()
    OTHER_MODEL_BETTER = auto()
    OTHER_MODEL_LIFE = auto()
    LIMIT_BEYOND = auto()
    TIME_BEYOND = auto()
    VERY_FEW_FAILURES = auto()
    EARLY_FAILURES_UNTIMED = auto()
    UNGUARDED = auto()
    SHAPES_UNTESTED = auto()
    STOPPED_BY_CLOCK = auto()


@dataclass(frozen=True, eq=False)
class StressClaim:
    """What a method says, at `confidence`, of life at the `use` stresses."""

    life: AcceleratedLife
    use: Array
    coverage: float = 0.9
    at_time: float | None = None
    confidence: float = 0.95

    @cached_property
    def limit(self) -> float:
        return self.life.life_limit(self.use, self.coverage, self.confidence)

    def under(self, method: str) -> "StressClaim":
        return self if method == self.life.method else replace(self, life=replace(self.life, method=method))

    @cached_property
    def rejection(self) -> Rejection | None:
        """Of the model, by the usual tests on all the units, each time divided by its level's fitted life."""
        test = self.life.test
        against = rejection(test.scaled_and_pooled(-self.life.location(test.stresses)), self.life.fit.family)
        if against and against.p > _LEVELS[Gravity.UNSOUND]:
            return against._replace(gravity=Gravity.CAUTION)
        return against

    @cached_property
    def rivals(self) -> list["StressClaim"]:
        """The same claim under each other family that has a fit, the most likely first."""
        found = []
        for family in COMPARED:
            with suppress(NoAnswer):
                if (other := self.under(family.method)).life.fit and family is not self.life.fit.family:
                    found.append(other)
        return sorted(found, key=lambda other: -other.life.fit.loglik)

    @cached_property
    @np.errstate(all="ignore")
    def findings(self) -> list[Finding]:
        """The gravest first. Raises `NoAnswer` where there is no limit to qualify."""
        found = list(_reach(self))
        for rule in (_temperatures, _extrapolation, _line, _stray_level, _shapes, _model, _evidence):
            found += rule(self)
        return gravest_first(sorted(found, key=lambda each: list(StressKind).index(StressKind(each.kind))))

    @property
    def in_place_of_rejected(self) -> "StressClaim | None":
        """If the model is rejected outright, the claim under one that fits and is not unsound."""
        if self.rejection and self.rejection.gravity is Gravity.UNSOUND:
            for other in self.rivals:
                with suppress(NoAnswer):
                    if not other.rejection and verdict(other.findings) != Gravity.UNSOUND:
                        return other
        return None


def _rejected(kind: StressKind, p: float, **facts: Any) -> list[Finding]:
    return [Finding(kind, gravity, {"p": p, **facts}) for gravity, level in _LEVELS.items() if p <= level][:1]


def _temperatures(claim: StressClaim) -> Iterator[Finding]:
    life = claim.life
    for index, relation in enumerate(life.test.relations):
        if relation is ARRHENIUS:
            coolest, energy = life.test.stresses[:, index].min(), life.estimate(life.slope_contrast(index))
            if max(claim.use[index], coolest) > _LIKE_KELVIN:
                factor = np.exp(energy * (relation.x(claim.use[index]) - relation.x(coolest)))
                gravity = Gravity.UNSOUND if factor > _INCREDIBLE_FACTOR else Gravity.CAUTION
                yield Finding(StressKind.MAYBE_KELVIN, gravity, {"use": claim.use[index], "coolest": coolest})
            if energy < 0:
                yield caution(StressKind.HOTTER_LASTS_LONGER, energy=energy)


def _extrapolation(claim: StressClaim) -> Iterator[Finding]:
    """How far each use stress lies beyond the levels with failures, on its relation's scale.

    Within both ranges, two stresses can still be a combination far from any tested: one of greater leverage.
    """
    life, test = claim.life, claim.life.test
    row, is_used = test.row(claim.use), test.failures > 0
    design, stresses = test.design[is_used], test.stresses[is_used]
    beyond = np.flatnonzero(np.abs(row[1:]) > 1 + ROUNDING)
    for index in beyond:
        nearest = np.abs(design[:, index + 1] - row[index + 1]).argmin()
        gap = row[index + 1] - design[nearest, index + 1]
        yield caution(
            StressKind.USE_BEYOND,
            index=index,
            use=claim.use[index],
            nearest=stresses[nearest, index],
            spans=abs(gap) / 2,
            factor=np.exp(gap * life.fit.coefficients[index + 1]),
        )
    leverages = (np.vstack([row, design]) @ np.linalg.pinv(design)) ** 2 @ np.ones(len(design))
    if not beyond.size and leverages[0] > (1 + ROUNDING) * leverages[1:].max():
        yield caution(StressKind.USE_OFF_DESIGN)


def _line(claim: StressClaim) -> Iterator[Finding]:
    try:
        p = stress_checks.line_test(claim.life.test, claim.life.fit.family).p
    except NoAnswer:
        yield caution(StressKind.LINE_UNTESTED, levels=claim.use.size + 2)
    else:
        yield from _rejected(StressKind.BENT_LINE, p)


def _stray_level(claim: StressClaim) -> Iterator[Finding]:
    test = claim.life.test
    if found := stress_checks.stray_level(test, claim.life.fit.family):
        at, p = found
        level = test.levels[at]
        facts = {"stresses": test.stresses[at], "failures": level.failures, "units": level.units}
        yield from _rejected(StressKind.LEVEL_OFF_LINE, p, **facts)


def _shapes(claim: StressClaim) -> Iterator[Finding]:
    try:
        p = stress_checks.shape_test(claim.life.test, claim.life.fit.family).p
    except NoAnswer:
        yield note(StressKind.SHAPES_UNTESTED)
    else:
        yield from _rejected(StressKind.UNEQUAL_SHAPES, p)


def _model(claim: StressClaim) -> Iterator[Finding]:
    """The model fails its test, is far less likely than another, or a rival's mere estimate undercuts it."""
    if against := claim.rejection:
        other = next((each.life.fit.family for each in claim.rivals if not each.rejection), None)
        is_covered = any(fit.family is other for fit in claim.life.fits)
        facts = {"test": against.test, "p": against.p, "other": other}
        yield Finding(StressKind.FIT_REJECTED, Gravity.NOTE if is_covered else against.gravity, facts)
    if against or claim.life.method == ANY_MODEL or not claim.rivals:
        return
    own, best = claim.life.fit.loglik, claim.rivals[0].life.fit
    if 2 * (best.loglik - own) >= MUCH_WORSE:
        yield caution(StressKind.OTHER_MODEL_BETTER, other=best.family)
        return
    lives = {
        each.life.fit.family: each.life.life(claim.use, claim.coverage)
        for each in claim.rivals
        if 2 * (max(own, best.loglik) - each.life.fit.loglik) < AS_GOOD
    }
    if lives and lives[shortest := min(lives, key=lives.__getitem__)] < claim.limit:
        yield caution(StressKind.OTHER_MODEL_LIFE, other=shortest, life=lives[shortest])


def _reach(claim: StressClaim) -> Iterator[Finding]:
    """A claim about ages that no unit reached, even with its time on test multiplied by its factor."""
    life, test = claim.life, claim.life.test
    ages = [
        np.concatenate([level.exact.times, level.right.times, level.intervals.lower]).max()
        for level in test.levels
    ]
    oldest = np.exp(np.max(np.log(ages) + life.location(claim.use) - life.location(test.stresses)))
    for kind, time in ((StressKind.LIMIT_BEYOND, claim.limit), (StressKind.TIME_BEYOND, claim.at_time)):
        if time and time > oldest:
            yield caution(kind, time=time, oldest=oldest)


def _evidence(claim: StressClaim) -> Iterator[Finding]:
    life, test = claim.life, claim.life.test
    if (failures := round(test.failures.sum())) < ENOUGH_FAILURES:
        yield caution(StressKind.VERY_FEW_FAILURES, failures=failures)
    harshest = test.levels[life.harshest]
    if (early := round(left_censored(harshest))) > harshest.units / 2:
        yield caution(StressKind.EARLY_FAILURES_UNTIMED, failures=early, units=harshest.units)
    if guarded_levels(test, life.fit, test.row(claim.use)):
        if life.method == UNGUARDED:
            yield caution(StressKind.UNGUARDED)
        else:
            yield note(StressKind.STOPPED_BY_CLOCK)
