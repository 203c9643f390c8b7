"""All that is said of a claim from an accelerated test: its headline, and its findings in sentences."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from gamma_xl.core.checks.findings import Finding, Gravity, gravest_first
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.methods import ANY_MODEL
from gamma_xl.core.model.families import GAMMA
from gamma_xl.core.populations.stress import ARRHENIUS, LINEAR, POWER, Relation
from gamma_xl.core.populations.stress_findings import StressClaim, StressKind
from gamma_xl.core.types import Array
from gamma_xl.reader.audit.differing import with_groups_tested
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.wording import Words, numbers, printable
from gamma_xl.wording.assessment import THREE_MODELS, Headline, lasting
from gamma_xl.wording.cautions import USE_ANY
from gamma_xl.wording.populations import PopulationAssessment

SLOPES = {ARRHENIUS: "activation energy, in eV", POWER: "exponent", LINEAR: "ln(life) per unit of stress"}
"""What each relation's slope is called."""

_LEAVE_OUT = "A harsh level may fail in a way that use does not: if so, leave it out."
_ANOTHER_STRESS = "Give that column as one of two stresses, or analyse the rows of one of its values."
_PAST = "beyond the oldest unit: at the use stress, none has lasted the equivalent of {oldest}."
_WORDS = {
    StressKind.MAYBE_KELVIN: Words(
        "The levels, from {coolest} up, or the use stress of {use} may be in kelvin, but are taken as °C.",
        "Give every temperature in °C.",
    ),
    StressKind.BENT_LINE: Words(
        "The levels' lives do not lie on one line (p {p}), so it may not reach the use stress.",
        f"Check the relation. {_LEAVE_OUT}",
    ),
    StressKind.LEVEL_OFF_LINE: Words(
        "At {stresses}, {failures} of {units} units failed, which the line makes unlikely (p {p}).",
        "Check that level's stress and times, and whether its units fail in another way.",
    ),
    StressKind.UNEQUAL_SHAPES: Words(
        "The levels differ in shape (p {p}), so stress does more than speed up the same failures.",
        _LEAVE_OUT,
    ),
    StressKind.FIT_REJECTED: Words(
        "The {model} does not fit the lives about the line ({test} p {p}){and_others}.",
        "Look at the probability plot for mixed lots or failure modes.",
    ),
    StressKind.HOTTER_LASTS_LONGER: Words(
        "The activation energy is negative, {energy} eV: the hotter units lasted longer.",
        "Check the temperatures.",
    ),
    StressKind.USE_BEYOND: Words(
        "The use stress, {use}, lies beyond the nearest level with failures, {nearest}, by {spans} times the "
        "range of those levels. The line makes life {change} there.",
        "No test can show that it holds so far.",
    ),
    StressKind.USE_OFF_DESIGN: Words(
        "No level with failures is near this combination of stresses.",
        "The limits assume that each stress acts alike at every value of the other.",
    ),
    StressKind.LINE_UNTESTED: Words(
        "The data cannot show whether the line is straight.",
        "That takes failures at {levels} levels or more, with two at one of them.",
    ),
    StressKind.OTHER_MODEL_BETTER: Words(
        "A {other} fits these data much better than the {model}.", "{use_any}"
    ),
    StressKind.OTHER_MODEL_LIFE: Words(
        "A {other} fits about as well or better, and puts {b_life} at {life}, below the {model}'s lower "
        "limit.",
        "{use_any}",
    ),
    StressKind.LIMIT_BEYOND: Words(
        f"The {{b_life}} limit, {{time}}, lies {_PAST}", "It assumes that no new way of failing sets in."
    ),
    StressKind.TIME_BEYOND: Words(
        f"The time asked about, {{time}}, lies {_PAST}", "Reliability there rests on the model alone."
    ),
    StressKind.VERY_FEW_FAILURES: Words(
        "Only {failures} failures: too few to check the model, or to be sure that a limit has its stated "
        "confidence."
    ),
    StressKind.EARLY_FAILURES_UNTIMED: Words(
        "At the harshest level, {failures} of {units} units failed before the first inspection.",
        "Upper limits on early life can then hold less often than stated.",
    ),
    StressKind.UNGUARDED: Words(
        "The method reference does not allow for a test that the clock stopped, so its lower limits can hold "
        "less often than stated."
    ),
    StressKind.SHAPES_UNTESTED: Words(
        "Fewer than two levels have a fit of their own, so the data cannot show whether they share a shape."
    ),
    StressKind.STOPPED_BY_CLOCK: Words(
        "The clock stopped a level with most units still running, so the lower limits allow for a share of "
        "one more failure there."
    ),
}
_FORMS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("time", "oldest", "life"), partial(numbers.plain_number, digits=4)),
    **dict.fromkeys(("spans", "energy"), partial(numbers.plain_number, digits=2)),
    **dict.fromkeys(("use", "coolest"), numbers.plain_number),
    "p": numbers.p_value,
    "other": lambda family: family.title if family else "",
}
"""How each fact is written, if not as it is."""


def stress(value: float, relation: Relation, title: str = "") -> str:
    """Such as "85 °C", "20 kV" under the header "Voltage (kV)", or "20 (Load)" under the header "Load"."""
    if relation is ARRHENIUS:
        unit = "°C"
    elif bracketed := re.search(r"[(\[](.{1,12})[)\]]$", title):
        unit = bracketed[1]
    else:
        unit = title and f"({title[:20]})"
    return printable(f"{numbers.plain_number(value)} {unit}".rstrip())


@dataclass(frozen=True)
class StressAssessment(PopulationAssessment):
    claim: StressClaim
    places: np.ndarray
    """The level of each record."""
    titles: tuple[str, ...]
    """The header of each stress, or ""."""

    @cached_property
    def findings(self) -> list[Finding]:
        return gravest_first([*with_groups_tested(self.reading, self.places), *self.claim.findings])

    def level(self, stresses: Array) -> str:
        """Such as "170 °C and 200 (Volts)"."""
        return " and ".join(map(stress, stresses, self.claim.life.test.relations, self.titles))

    def words(self, finding: Finding) -> Words:
        if finding.kind is ReadingKind.STRESSES_DIFFER:
            return super().words(finding)._replace(advice=_ANOTHER_STRESS)
        if not isinstance(finding.kind, StressKind):
            return super().words(finding)
        facts = {
            "b_life": numbers.b_life(self.claim.coverage),
            "model": self.claim.life.fit.family.title,
            "use_any": USE_ANY[self.medium].format(a_limit="a limit"),
            **{name: _FORMS.get(name, str)(fact) for name, fact in finding.facts.items()},
            **self._own_phrases(finding),
        }
        cause, advice = _WORDS[finding.kind]
        if finding.kind is StressKind.FIT_REJECTED and finding.gravity is Gravity.NOTE:
            advice = "The limits allow for it."
        return Words(cause.format_map(facts), advice.format_map(facts))

    def _own_phrases(self, finding: Finding) -> dict[str, str]:
        """The parts of a sentence that take more than one fact."""
        facts = finding.facts
        match finding.kind:
            case StressKind.USE_BEYOND:
                which = self.claim.life.test.relations[facts["index"]], self.titles[facts["index"]]
                factor = facts["factor"]
                size = numbers.plain_number(max(factor, 1 / factor), 3)
                return {
                    **{name: stress(facts[name], *which) for name in ("use", "nearest")},
                    "change": f"{size} times {'as long' if factor >= 1 else 'shorter'}",
                }
            case StressKind.LEVEL_OFF_LINE:
                return {"stresses": self.level(facts["stresses"])}
            case StressKind.FIT_REJECTED:
                other = facts["other"]
                return {
                    "and_others": f", but a {other.title} does" if other else ", and nor does another model"
                }
        return {}

    def headline(self, unit: str = "") -> Headline:
        """Where only the model is wrong, and another fits, it leads with that one."""
        unsound = [each for each in self.findings if each.gravity is Gravity.UNSOUND]
        if len(unsound) != 1 or not (other := self.claim.in_place_of_rejected):
            return super().headline(unit)
        theirs = replace(self, claim=other)._claim(unit, f"By the {other.life.fit.family.title}")
        return theirs._replace(verdict=self.verdict, cause=self.words(unsound[0]).cause)

    def _claim(self, unit: str, by: str = "") -> Headline:
        claim = self.claim
        said = lasting(claim, f"the units at {self.level(claim.use)}", claim.limit, unit, by)
        return Headline(self.verdict, "", said, _basis(claim, unit), claim.life.method, claim.limit)


def _basis(claim: StressClaim, unit: str) -> str:
    life = claim.life
    names = dict.fromkeys(
        each.name.title() if each is ARRHENIUS else each.name for each in life.test.relations
    )
    line = f"This takes the {' and '.join(names)} relation{'s' * (len(names) > 1)} to hold at that stress"
    if life.method == ANY_MODEL:
        return f"{line}, and lives to be {THREE_MODELS}."
    basis = f"{line}." if life.fit.family is GAMMA else f"{line}, and lives to be {life.fit.family.title}."
    with suppress(NoAnswer):
        limit = numbers.lower_limit(claim.under(ANY_MODEL).limit, unit)
        basis += f" Allowing for any model ({THREE_MODELS}), the limit is {limit}."
    return basis
