"""All that is said of a claim: its headline, how the data were read, and the findings, gravest first."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gamma_xl.core.checks.cautions import Claim, Kind, Purpose, find_cautions
from gamma_xl.core.checks.cautions.standing import limit_if_any, on_what_stands, what_stands
from gamma_xl.core.checks.findings import Finding, gravest_first, verdict
from gamma_xl.core.limits.guard import Plan, infer_plan
from gamma_xl.core.methods import ANY_MODEL
from gamma_xl.core.model.families import GAMMA
from gamma_xl.core.populations.groups import GroupQuestion
from gamma_xl.core.populations.modes import ModesClaim
from gamma_xl.core.populations.stress_findings import StressClaim
from gamma_xl.reader import Reading
from gamma_xl.reader.audit.differing import with_groups_tested
from gamma_xl.wording import MAX_TEXT, Medium, Words, cautions, numbers
from gamma_xl.wording import reading as of_reading

NO_MODEL = "none"
THREE_MODELS = "gamma, Weibull or lognormal"

Asked = Claim | GroupQuestion | ModesClaim | StressClaim
"""Each has a `coverage`, an `at_time` and a `confidence`."""


class Headline(NamedTuple):
    """Its sentences are `cause`, `claim` and `basis`, in that order. Each may be blank."""

    verdict: str
    cause: str
    """What makes the claim unsound."""
    claim: str
    """What stands, or else where to go."""
    basis: str
    """What the claim takes for granted, or the limit that holds for any model."""
    method: str
    """The one to lead with, or `NO_MODEL`."""
    limit: float | None
    """The life that `claim` gives."""

    @property
    def sentences(self) -> list[str]:
        return list(filter(None, (self.cause, self.claim, self.basis)))

    @property
    def text(self) -> str:
        return " ".join(self.sentences)


@dataclass(frozen=True)
class Said(ABC):
    """All that is said of a claim of any kind."""

    reading: Reading
    medium: Medium

    @property
    @abstractmethod
    def findings(self) -> list[Finding]:
        """The gravest first."""

    @abstractmethod
    def headline(self, unit: str = "") -> Headline: ...

    @property
    def verdict(self) -> str:
        return verdict(self.findings)

    @property
    def opening(self) -> str:
        """How the data were read."""
        return self.words(self.reading.opening).text

    def words(self, finding: Finding) -> Words:
        """A subclass words the findings on its claim, and leaves the reader's to this."""
        return of_reading.worded(finding, self.medium is Medium.TERMINAL)


@dataclass(frozen=True)
class Assessment(Said):
    """Of a claim about one population."""

    claim: Claim

    @cached_property
    def findings(self) -> list[Finding]:
        """A page shows only the limits that stand, so it is told of no others."""
        return on_what_stands(self.claim, self._found) if self.medium is Medium.PAGE else self._found

    @cached_property
    def _found(self) -> list[Finding]:
        """On the claim as it was asked for. Within a gravity, what the reader assumed comes first."""
        return gravest_first([*with_groups_tested(self.reading), *find_cautions(self.claim)])

    @property
    def verdict(self) -> str:
        return verdict(self._found)

    def words(self, finding: Finding) -> Words:
        if isinstance(finding.kind, Kind):
            return cautions.worded(finding, self.claim, self.medium)
        return super().words(finding)

    @property
    def opening(self) -> str:
        """With the test plan, where that has no finding of its own."""
        summary, plan = super().opening, infer_plan(self.claim.data)
        is_told = any(each.kind in (Kind.STOPPED_AT_FAILURE, Kind.STOPPED_BY_CLOCK) for each in self.findings)
        longer = f"{summary} The data look like {plan.value}."
        is_silent = self.claim.purpose is not Purpose.LIMIT or plan is Plan.COMPLETE or is_told
        return summary if is_silent or len(longer) > MAX_TEXT else longer

    def headline(self, unit: str = "") -> Headline:
        """For a purpose other than a limit, the caller has the figures and makes the claim."""
        found, standing = what_stands(self.claim, self._found)
        cause, advice = self.words(found) if found else Words("")
        blank = Headline(self.verdict, cause, "", "", standing.method if standing else NO_MODEL, None)
        if found and not standing:
            is_model = found.kind == Kind.FIT_REJECTED
            return self._without_model(blank, unit) if is_model else blank._replace(claim=advice)
        if not standing or self.claim.purpose is not Purpose.LIMIT:
            return blank
        if not (limit := limit_if_any(standing)):
            return blank._replace(claim=advice or f"No result: {self._why_no_limit()}")
        by = ""
        if found:
            by = (
                f"By the {standing.family.title}" if found.kind == Kind.FIT_REJECTED else "By their own shape"
            )
        claim = lasting(standing, "the units", limit, unit, by)
        return blank._replace(claim=claim, basis=_basis(standing, unit), limit=limit)

    def _without_model(self, blank: Headline, unit: str) -> Headline:
        if self.claim.purpose is not Purpose.LIMIT:
            return blank
        for shown in (each.facts for each in self._found if each.kind == Kind.WITHOUT_MODEL):
            among = f" that reach {numbers.age(shown['start'])} {unit}".rstrip() if shown["start"] else ""
            share, life = numbers.reliability(shown["reliability"]), numbers.lower_limit(shown["time"], unit)
            claim = _claim("With no model", self.claim.confidence, f"{share} of the units{among}", life)
            return blank._replace(claim=claim, limit=shown["time"])
        return blank._replace(
            claim="These data set no limit without a model. Analyse each lot or failure mode by itself."
        )

    def _why_no_limit(self) -> str:
        """As a clause that follows a colon, and then the advice."""
        for finding in self._found:
            if finding.kind in (Kind.NO_FAILURES, Kind.ONE_FAILURE):
                text = self.words(finding).text
                return text[0].lower() + text[1:]
        if self.claim.priors.known_shape:
            return "these data and settings give no limit, even with that known shape."
        ways = {
            Medium.TERMINAL: "Give a known --shape, or choose another --method.",
            Medium.PAGE: "Enter a Known shape, or choose another method.",
        }
        advice = ways.get(self.medium, "Give a known shape, or choose another method.")
        return f"the {self.claim.method} method gives no limit for these data and settings. {advice}"


def lasting(claim: Asked, units: str, limit: float, unit: str, by: str = "") -> str:
    """The sentence that claims a life for these `units`. `by` names a model that was not asked for."""
    share = numbers.per_cent(claim.coverage)
    return _claim(by, claim.confidence, f"{share} of {units}", numbers.lower_limit(limit, unit))


def _claim(by: str, confidence: float, how_many: str, life: str) -> str:
    lead = f"{by}, and with" if by else "With"
    return f"{lead} {numbers.per_cent(confidence)} confidence, at least {how_many} last beyond {life}."


def _basis(claim: Claim, unit: str) -> str:
    """It speaks of any model that fits only if one is not rejected."""
    if shape := claim.priors.known_shape:
        return f"This takes the shape to be {numbers.plain_number(shape)}."
    either = claim.under_any_model()
    limit = limit_if_any(either)
    if not (life := limit and numbers.lower_limit(limit, unit)):
        beside = ""
    elif either.rejection:
        beside = f"No {THREE_MODELS} fits well. The most cautious of their limits is {life}."
    elif either is claim:
        beside = f"This holds for any model that fits: {THREE_MODELS}."
    else:
        beside = f"For any model that fits ({THREE_MODELS}), the limit is {life}."
    is_gamma = claim.family is GAMMA or claim.method == ANY_MODEL
    return beside if is_gamma else f"This takes lives to be {claim.family.title}. {beside}".rstrip()
