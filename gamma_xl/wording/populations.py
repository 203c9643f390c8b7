"""All that is said of groups and of failure modes: the findings, the verdict and the headline."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.checks.findings import Finding, Gravity, gravest_first
from gamma_xl.core.methods import POSTERIOR
from gamma_xl.core.populations.cautions import PopulationKind, of_groups, of_modes, ranked
from gamma_xl.core.populations.groups import Group
from gamma_xl.core.populations.modes import LONE_FAILURE_PRIORS, Mode, ModesClaim
from gamma_xl.reader.audit.differing import with_groups_tested
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.table.column import joined
from gamma_xl.wording import Medium, Words, cautions, labelled, numbers
from gamma_xl.wording.assessment import NO_MODEL, Headline, Said, lasting

_WORDS = {
    PopulationKind.GROUP_UNSOUND: Words(
        "The model does not fit {groups}.", "Its limits there may not hold. Look at the probability plot."
    ),
    PopulationKind.GROUP_WITHOUT_LIMIT: Words(
        "There is no limit for {groups}.", "The table says why. Such a group may still be the worst."
    ),
    PopulationKind.GROUP_CAUTIONS: Words("The table has a caution for {groups}."),
    PopulationKind.GROUPS_UNLIKE: Words("The groups differ by more than chance would explain (p {p})."),
    PopulationKind.GROUPS_ALIKE: Words(
        "There is no evidence that the groups differ (p {p}).", "That does not show that they are alike."
    ),
    PopulationKind.GROUPS_UNTESTED: Words("There is no test of whether the groups differ: {reason}."),
    PopulationKind.UNEQUAL_SHAPES: Words(
        "The groups' shapes differ (p {p}).", "So the group that is best at one age may not be at another."
    ),
    PopulationKind.LIMITS_APART: Words(
        "Each limit has its confidence by itself.", "Among many groups, expect a few limits to be too high."
    ),
    PopulationKind.MODE_FIT_REJECTED: Words(
        "The gamma does not fit {modes} (p {p}).",
        "The limits may not hold. Look at the probability plot for two modes under one name.",
    ),
    PopulationKind.UNIT_WITHOUT_LIMIT: Words("There is no limit for the whole unit: {reason}."),
    PopulationKind.UNSEEN_EARLY_MODE: Words(
        "With only {units}, a mode that ends up to {share} of all units may not have appeared yet.",
        "That is more than the claim lets fail, and the limits cover only the modes seen.",
    ),
    PopulationKind.UNSEEN_LATE_MODE: Words(
        "The claim reaches {time}, and no unit is known to have passed {oldest}.",
        "A mode that sets in later cannot have appeared yet, and the limits cover only the modes seen.",
    ),
    PopulationKind.FEW_UNIT_FAILURES: Words(
        "Only {failures}: too few to be sure that a limit has its stated confidence."
    ),
    PopulationKind.LONE_FAILURE: Words(
        "One failure time cannot give a shape for {modes}.", "The limits take the prior {prior} for it."
    ),
    PopulationKind.MODE_WITHOUT_FIT: Words(
        "There is no fit for {modes}, so the whole unit has no estimates and no shares."
    ),
    PopulationKind.MODE_FIXED: Words(
        "The results leave out {modes}.", "They assume that the fix is complete, and brings no new mode."
    ),
    PopulationKind.MODE_WITHOUT_FAILURE: Words("No unit has failed by {modes}, so the results leave it out."),
    PopulationKind.INDEPENDENCE: Words(
        "The modes are taken to be independent, which the data cannot test.",
        "If they share a cause, fixing one gains less than is shown.",
    ),
}

_LONGEST_NAME = 24


def quoted(name: str | float) -> str:
    """A group's or a mode's name, short enough for a sentence that has several."""
    is_long = isinstance(name, str) and len(name) > _LONGEST_NAME
    return show(f"{str(name)[: _LONGEST_NAME - 3]}..." if is_long else name)


def _named(names: Sequence[str | float], noun: str) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {joined(list(map(quoted, names)))}"


_FORMS: dict[str, Callable[[Any], str]] = {
    "groups": partial(_named, noun="group"),
    "modes": partial(_named, noun="mode"),
    "p": numbers.p_value,
    "units": partial(numbers.counted, noun="unit"),
    "failures": partial(numbers.counted, noun="failure"),
    "share": lambda share: f"{numbers.plain_number(100 * share, 2)}%",
    "time": partial(numbers.plain_number, digits=4),
    "oldest": numbers.age,
}
"""How each fact is written. The rest are text already."""


def worded(finding: Finding) -> Words:
    """One of a `PopulationKind`."""
    facts = {name: _FORMS.get(name, str)(fact) for name, fact in finding.facts.items()}
    return Words(*(part.format_map(facts) for part in _WORDS[PopulationKind(finding.kind)]))


def gravest_of(group: Group, medium: Medium) -> str:
    """For the group's row. No known shape can be given there, so a caution has only its cause."""
    for finding in group.findings()[:1]:
        cause = cautions.worded(finding, group.question.claim(group.data), medium).cause
        return labelled(finding.gravity, cause)
    return ""


def note_on(mode: Mode, claim: ModesClaim) -> str:
    """For the mode's row."""
    if mode in claim.fixed:
        return "Fixed, and so left out of the whole unit."
    if mode.priors is not LONE_FAILURE_PRIORS:
        return ""
    no_fit = "" if mode.has_fit else " No unit ran longer, so there is no fit."
    return f"One failure time, so the limits take the prior {mode.priors.shape} for the shape.{no_fit}"


@dataclass(frozen=True)
class PopulationAssessment(Said):
    """Of a claim about more than one population."""

    @abstractmethod
    def _claim(self, unit: str) -> Headline:
        """The headline if nothing is unsound."""

    def words(self, finding: Finding) -> Words:
        if isinstance(finding.kind, PopulationKind):
            return worded(finding)
        words, is_file = super().words(finding), self.medium is Medium.TERMINAL
        if finding.kind in (ReadingKind.GROUPS_DIFFER, ReadingKind.STRESSES_DIFFER):
            # The usual advice is another analysis, and no two can be combined.
            return words._replace(advice=f"Analyse the rows of each in turn{', with --where' * is_file}.")
        return words

    def headline(self, unit: str = "") -> Headline:
        if self.verdict != Gravity.UNSOUND:
            return self._claim(unit)
        cause, advice = self.words(self.findings[0])
        return Headline(self.verdict, cause, advice, "", NO_MODEL, None)

    def _told(self, *kinds: PopulationKind) -> str:
        return " ".join(self.words(each).cause for each in self.findings if each.kind in kinds)


@dataclass(frozen=True)
class GroupsAssessment(PopulationAssessment):
    groups: Sequence[Group]
    places: np.ndarray
    """The group of each record."""

    @cached_property
    def findings(self) -> list[Finding]:
        return gravest_first([*with_groups_tested(self.reading, self.places), *of_groups(self.groups)])

    def _claim(self, unit: str) -> Headline:
        """It leads with the lowest limit."""
        question, limited = self.groups[0].question, ranked(self.groups)
        test = self._told(
            PopulationKind.GROUPS_UNLIKE, PopulationKind.GROUPS_ALIKE, PopulationKind.GROUP_WITHOUT_LIMIT
        )
        if not limited:
            return Headline(self.verdict, "", "No result: no group has a limit.", test, question.method, None)
        limit = limited[0].life_limit()
        claim = lasting(question, f"the units of group {quoted(limited[0].name)}", limit, unit)
        if len(limited) > 1:
            claim += f" That is the lowest of {len(limited)} limits."
        return Headline(self.verdict, "", claim, test, question.method, limit)


@dataclass(frozen=True)
class ModesAssessment(PopulationAssessment):
    claim: ModesClaim

    @cached_property
    def findings(self) -> list[Finding]:
        return gravest_first([*with_groups_tested(self.reading), *of_modes(self.claim)])

    def _claim(self, unit: str) -> Headline:
        claim = self.claim
        if refusal := self._told(PopulationKind.UNIT_WITHOUT_LIMIT):
            return Headline(self.verdict, "", refusal, "", POSTERIOR, None)
        units = "the units"
        if claim.fixed:
            units += f", with {_named([mode.name for mode in claim.fixed], 'mode')} fixed,"
        said = lasting(claim, units, claim.life_limit, unit)
        return Headline(self.verdict, "", said, self._chief_mode(unit), POSTERIOR, claim.life_limit)

    def _chief_mode(self, unit: str) -> str:
        claim = self.claim
        if len(claim.unit.modes) < 2 or not all(mode.has_fit for mode in claim.unit.modes):
            return ""
        mode, share = max(claim.shares.items(), key=lambda pair: pair[1])
        by = f"{numbers.age(claim.share_time)} {unit}".rstrip()
        about = numbers.chance(share) if share > 0.99 else f"about {share:.0%}"
        return f"Mode {quoted(mode.name)} causes {about} of the failures up to {by}."
