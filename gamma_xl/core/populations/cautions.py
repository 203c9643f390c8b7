"""What the limits for groups and for failure modes rest on, as findings."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import StrEnum, auto

from gamma_xl.core.checks.cautions import Claim
from gamma_xl.core.checks.cautions.claim import LEVELS, rejection
from gamma_xl.core.checks.findings import Finding, Gravity, caution, gravest_first, note, verdict
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.methods import ENOUGH_FAILURES
from gamma_xl.core.model.families import GAMMA
from gamma_xl.core.populations.groups import Group, p_of_one_population, p_of_one_shape
from gamma_xl.core.populations.modes import LONE_FAILURE_PRIORS, ModesClaim

_RULE_OF_THREE = 3
"""A mode that would end this many of the units in the data goes unseen once in twenty times."""


class PopulationKind(StrEnum):
    """The values are public."""

    GROUP_UNSOUND = auto()
    GROUP_WITHOUT_LIMIT = auto()
    GROUP_CAUTIONS = auto()
    GROUPS_UNLIKE = auto()
    GROUPS_ALIKE = auto()
    GROUPS_UNTESTED = auto()
    UNEQUAL_SHAPES = auto()
    LIMITS_APART = auto()

    MODE_FIT_REJECTED = auto()
    UNIT_WITHOUT_LIMIT = auto()
    UNSEEN_EARLY_MODE = auto()
    UNSEEN_LATE_MODE = auto()
    FEW_UNIT_FAILURES = auto()
    LONE_FAILURE = auto()
    MODE_WITHOUT_FIT = auto()
    MODE_FIXED = auto()
    MODE_WITHOUT_FAILURE = auto()
    INDEPENDENCE = auto()


def ranked(groups: Sequence[Group]) -> list[Group]:
    """Those that have a limit on life, the lowest first."""
    limits = []
    for group in groups:
        with suppress(NoAnswer):
            limits.append((group.life_limit(), group))
    return [group for limit, group in sorted(limits, key=lambda pair: pair[0]) if limit]


def of_groups(groups: Sequence[Group]) -> list[Finding]:
    """The gravest first. Each group has findings of its own besides."""
    return gravest_first([*_own_findings(groups), *_differences(groups)])


def _own_findings(groups: Sequence[Group]) -> Iterator[Finding]:
    """Among many groups one fails its test of fit by chance. So that is unsound only for the one with the
    lowest limit, which a headline quotes."""
    verdicts = {group.name: verdict(group.findings()) for group in groups}
    limited = [group.name for group in ranked(groups)]
    if unsound := [name for name in limited if verdicts[name] == Gravity.UNSOUND]:
        gravity = Gravity.UNSOUND if unsound[0] == limited[0] else Gravity.CAUTION
        yield Finding(PopulationKind.GROUP_UNSOUND, gravity, {"groups": unsound})
    if without := [name for name in verdicts if name not in limited]:
        yield caution(PopulationKind.GROUP_WITHOUT_LIMIT, groups=without)
    if doubted := [name for name in limited if verdicts[name] == Gravity.CAUTION]:
        yield caution(PopulationKind.GROUP_CAUTIONS, groups=doubted)


def _differences(groups: Sequence[Group]) -> Iterator[Finding]:
    try:
        p = p_of_one_population(groups)
    except NoAnswer as refusal:
        yield note(PopulationKind.GROUPS_UNTESTED, reason=refusal.problem)
        return
    differ = p < 1 - groups[0].question.confidence
    yield note(PopulationKind.GROUPS_UNLIKE if differ else PopulationKind.GROUPS_ALIKE, p=p)
    if differ and (p := p_of_one_shape(groups)) <= LEVELS[Gravity.UNSOUND]:
        yield note(PopulationKind.UNEQUAL_SHAPES, p=p)
    yield note(PopulationKind.LIMITS_APART)


def of_modes(claim: ModesClaim) -> list[Finding]:
    """The gravest first."""
    return gravest_first([*_rejected_fits(claim), *_unseen_modes(claim), *_premises(claim)])


def _rejected_fits(claim: ModesClaim) -> Iterator[Finding]:
    """Each level of significance is shared among the modes."""
    modes = claim.unit.modes
    rejected = [(against.p, mode.name) for mode in modes if (against := rejection(mode.data, GAMMA))]
    for gravity, level in LEVELS.items():
        if names := [name for p, name in rejected if p * len(modes) <= level]:
            yield Finding(PopulationKind.MODE_FIT_REJECTED, gravity, {"modes": names, "p": min(rejected)[0]})
            return


def _unseen_modes(claim: ModesClaim) -> Iterator[Finding]:
    """The limits cover only the modes that have appeared."""
    try:
        limit, surviving = claim.life_limit, claim.reliability_limit if claim.at_time else 0.0
    except NoAnswer as refusal:
        yield caution(PopulationKind.UNIT_WITHOUT_LIMIT, reason=refusal.problem)
        return
    units, oldest = claim.data.units, Claim(claim.data).oldest
    if round(units * (1 - max(claim.coverage, surviving)), 9) < _RULE_OF_THREE:
        yield caution(PopulationKind.UNSEEN_EARLY_MODE, units=units, share=min(_RULE_OF_THREE / units, 1))
    if (time := max(limit, claim.at_time or 0)) > oldest:
        yield caution(PopulationKind.UNSEEN_LATE_MODE, time=time, oldest=oldest)


def _premises(claim: ModesClaim) -> Iterator[Finding]:
    modes = claim.unit.modes
    if (failures := sum(mode.data.failures for mode in modes)) < ENOUGH_FAILURES:
        yield caution(PopulationKind.FEW_UNIT_FAILURES, failures=failures)
    if lone := [mode.name for mode in modes if mode.priors is LONE_FAILURE_PRIORS]:
        yield caution(PopulationKind.LONE_FAILURE, modes=lone, prior=str(LONE_FAILURE_PRIORS.shape))
    if unfitted := [mode.name for mode in modes if not mode.has_fit]:
        yield caution(PopulationKind.MODE_WITHOUT_FIT, modes=unfitted)
    if claim.fixed:
        yield caution(PopulationKind.MODE_FIXED, modes=[mode.name for mode in claim.fixed])
    if claim.unseen:
        yield note(PopulationKind.MODE_WITHOUT_FAILURE, modes=list(claim.unseen))
    if len(claim.modes) > 1:
        yield note(PopulationKind.INDEPENDENCE)
