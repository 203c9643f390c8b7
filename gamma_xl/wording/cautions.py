"""The findings on a claim, in sentences.

The pages of release 0.2.0 search the sentences for a cell. Their decision pages leave out those that name
the B-life with a space after it, so a sentence that concerns only a limit on life must do that.
"""

from collections.abc import Callable
from decimal import ROUND_UP
from functools import partial
from typing import Any

from gamma_xl.core.checks.cautions import Claim, Kind, Purpose
from gamma_xl.core.checks.findings import Finding, Gravity
from gamma_xl.core.model.families import COMPARED
from gamma_xl.wording import Medium, Words, numbers

_PAST = "beyond the oldest unit: none is known to have passed {oldest}."

_WORDS = {
    Kind.NO_FAILURES: Words(
        "No unit failed, so the data alone give no {b_life} life.", "{give_shape} to get a lower limit."
    ),
    Kind.ONE_FAILURE: Words(
        "Only 1 failure: too few for the data alone to give a limit.", "{give_shape} to get one."
    ),
    Kind.NO_LIMIT: Words("There is no limit: {reason}.", "More data or a known shape may give one."),
    Kind.FIT_REJECTED: Words(
        "The {model} does not fit these data ({test} p = {p}){and_others}.",
        "The {model}'s limits may not hold. {look}",
    ),
    Kind.SHAPE_REJECTED: Words(
        "The data contradict the {given} that was given: their own {own} {fitted}.",
        "Check it, or leave it out.",
    ),
    Kind.ABOVE_DATA: Words(
        "The lower limit on the reliability at {time}, {lower}, lies above the upper limit that needs no "
        "model, {upper}.",
        "More units have failed by that age than the model allows for.",
    ),
    Kind.ROUNDED: Words(
        "The failure times look rounded to steps of about {step}, enough to distort the results.",
        "Enter each failure as an interval, with a start and an end time.",
    ),
    Kind.OTHER_MODEL_BETTER: Words("A {other} fits these data much better than the {model}.", "{use_any}"),
    Kind.OTHER_MODEL_LIFE: Words(
        "A {other} fits about as well or better, and puts {b_life} at {life}, below the {model}'s lower "
        "limit of {limit}.",
        "{use_any}",
    ),
    Kind.OTHER_MODEL_RELIABILITY: Words(
        "A {other} fits about as well or better, and puts the reliability at {time} below the {model}'s "
        "lower limit.",
        "{use_any}",
    ),
    Kind.OTHER_MODEL_FAILURES: Words(
        "A {other} fits about as well or better, and expects {ratio} times as many of the units to fail as "
        "the {model} does.",
        "{use_any}",
    ),
    Kind.LIMIT_BEYOND: Words(
        f"The {{b_life}} limit, {{limit}}, lies {_PAST}", "It assumes that no new way of failing sets in."
    ),
    Kind.TIME_BEYOND: Words(
        f"The time asked about, {{time}}, lies {_PAST}", "Reliability there rests on the model alone."
    ),
    Kind.HORIZON_BEYOND: Words(
        f"The greatest age in the forecast, {{time}}, lies {_PAST}",
        "Failures at greater ages rest on the model alone.",
    ),
    Kind.MEAN_BEYOND: Words(
        "The mean life is an extrapolation: the fit puts {share} of the lives beyond the oldest unit.",
        "So are the ratio of means and the chance of outlasting.",
    ),
    Kind.BEFORE_ENTRY: Words(
        "No unit was watched before age {age}, so what is claimed of earlier ages rests on the model alone."
    ),
    Kind.REPLACEMENT_UNSETTLED: Words(
        "The data do not settle whether replacement pays: the probability that a best age exists is {chance}."
    ),
    Kind.VERY_FEW_FAILURES: Words(
        "Only {failures}: too few to check the {model}, or to be sure that a limit has its stated "
        "confidence.",
        "{give_shape}.",
    ),
    Kind.APPROXIMATE_METHOD: Words(
        "The limits use the {method} method, which can hold less often than stated, above all with few "
        "failures."
    ),
    Kind.SHAPE_ASSUMED: Words(
        "The shape is taken as known, at {shape}.",
        "The limits are only as good as that value, so try others near it.",
    ),
    Kind.PRIOR_ASSUMED: Words("The limits rest on the prior for the shape, {prior}, as well as on the data."),
    Kind.FEW_FAILURES: Words(
        "Only {failures}.",
        "The limits allow for that, but so few cannot show whether lives follow a {model}.",
    ),
    Kind.STOPPED_AT_FAILURE: Words(
        "The data look like a test stopped at a failure, at {oldest}.",
        "If it ran on to a set time, enter that time for the units still running: the limits can be lower.",
    ),
    Kind.OTHER_MODEL_LIMIT: Words("The {other}'s lower limit on {b_life} is {limit}, by {by_method}."),
    Kind.WITHOUT_MODEL: Words(
        "With no model, {witnesses} show a reliability {there} of at least {reliability}, with {confidence} "
        "confidence."
    ),
    Kind.ESTIMATE_BEYOND: Words(
        f"The {{b_life}} estimate, {{life}}, lies {_PAST}", "Its lower limit does not."
    ),
    Kind.RISK_SET_EMPTIES: Words(
        "No unit was left under observation at age {age}, so {empirical}.",
        "The {model}'s fit allows for this.",
    ),
    Kind.STOPPED_BY_CLOCK: Words(
        "The data look like {plan}, with most units still running, so the lower limits allow for one more "
        "failure just after {oldest}."
    ),
}

_NO_ANSWER = {
    Kind.NO_FAILURES: Words("No unit failed, so the data alone give no answer.", "{give_shape}."),
    Kind.ONE_FAILURE: Words("Only 1 failure: too few for the data alone to give an answer.", "{give_shape}."),
}
_FOR_PURPOSE: dict[Purpose, dict[Kind, Words]] = {
    Purpose.LIMIT: {},
    Purpose.FORECAST: _NO_ANSWER,
    Purpose.SPARES: _NO_ANSWER
    | {
        Kind.TIME_BEYOND: Words(
            f"The replacement age, {{time}}, lies {_PAST}", "Its saving rests on the model alone."
        ),
        Kind.HORIZON_BEYOND: Words(
            f"Within the running time parts can reach an age of {{time}}, {_PAST}",
            "So the stock rests partly on the model alone.",
        ),
        Kind.MEAN_BEYOND: Words(
            "The cost of running to failure is an extrapolation: the fit puts {share} of the lives beyond "
            "the oldest unit."
        ),
    },
    # A comparison takes neither a known shape nor a method, so it gets no advice to give one.
    Purpose.COMPARISON: {
        kind: Words(_WORDS[kind].cause)
        for kind in (
            *(Kind.NO_FAILURES, Kind.ONE_FAILURE, Kind.NO_LIMIT, Kind.VERY_FEW_FAILURES),
            *(Kind.OTHER_MODEL_BETTER, Kind.OTHER_MODEL_LIFE, Kind.OTHER_MODEL_RELIABILITY),
        )
    },
}
"""The words that differ from a limit's."""

USE_ANY = {
    Medium.CELL: "Method any_model gives {a_limit} that holds for either.",
    Medium.PAGE: "The method any_model gives {a_limit} that holds for either.",
    Medium.TERMINAL: "Give --method any_model for {a_limit} that holds for either.",
}
_IF_KNOWN = "If the shape is known from similar parts,"
_NO_CURVE = "the curve that needs no model is wrong beyond it"
_PHRASES = {
    Medium.CELL: {
        "give_shape": f"{_IF_KNOWN} give it",
        "by_method": "method {method}",
        "empirical": "GAMMA_EMPIRICAL's curve is wrong beyond it: give it a start_age of {start_age}",
    },
    Medium.PAGE: {
        "give_shape": f"{_IF_KNOWN} enter it as Known shape",
        "by_method": "the method {method}",
        "empirical": _NO_CURVE,
    },
    Medium.TERMINAL: {
        "give_shape": f"{_IF_KNOWN} give it with --shape",
        "by_method": "--method {method}",
        "empirical": _NO_CURVE,
    },
}

_FORMS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("time", "oldest", "age", "start_age", "start"), numbers.age),
    **dict.fromkeys(("limit", "life"), partial(numbers.plain_number, digits=4)),
    **dict.fromkeys(("fitted", "step"), partial(numbers.plain_number, digits=3)),
    **dict.fromkeys(("reliability", "lower"), numbers.reliability),
    **dict.fromkeys(("share", "chance"), numbers.chance),
    **dict.fromkeys(("model", "other"), lambda family: family.title if family else ""),
    "upper": partial(numbers.reliability, rounding=ROUND_UP),
    "shape": numbers.plain_number,
    "p": partial(numbers.plain_number, digits=2),
    "ratio": lambda ratio: "over 100" if ratio > 100 else numbers.plain_number(ratio, 2),
    "failures": partial(numbers.counted, noun="failure"),
    "units": partial(numbers.counted, noun="unit"),
}
"""How each fact is written. The rest are text already."""


def worded(finding: Finding, claim: Claim, medium: Medium) -> Words:
    """One of `find_cautions(claim)`, for the place where it is to be read."""
    kind = Kind(finding.kind)
    facts = {
        "b_life": numbers.b_life(claim.coverage),
        "confidence": numbers.per_cent(claim.confidence),
        "model": claim.family.title,
        "a_limit": "a limit" if claim.purpose is Purpose.LIMIT else "a bound",
    } | {name: _FORMS.get(name, str)(fact) for name, fact in finding.facts.items()}
    phrases = _PHRASES[medium] | {"use_any": USE_ANY[medium]} | _own_phrases(finding, claim, medium)
    cause, advice = _FOR_PURPOSE[claim.purpose].get(kind, _WORDS[kind])
    if finding.gravity is Gravity.NOTE and kind in (Kind.FIT_REJECTED, Kind.OTHER_MODEL_FAILURES):
        advice = f"The {'limits' if claim.purpose is Purpose.LIMIT else 'bounds'} allow for all three models."
    if medium is Medium.PAGE and (kind, finding.gravity) == (Kind.FIT_REJECTED, Gravity.UNSOUND):
        advice = "{look}"  # The headline has withdrawn that model's limits.
    for name, phrase in phrases.items():
        cause, advice = (each.replace(f"{{{name}}}", phrase) for each in (cause, advice))
    return Words(cause.format_map(facts), advice.format_map(facts))


def _own_phrases(finding: Finding, claim: Claim, medium: Medium) -> dict[str, str]:
    """The parts of a sentence that depend on which facts there are."""
    facts = finding.facts
    if finding.kind == Kind.FIT_REJECTED:
        rest = " or a ".join(family.title for family in COMPARED if family is not facts["model"])
        plot = "the probability plot"
        if medium is Medium.PAGE and claim.purpose is not Purpose.LIMIT:
            plot = "the returns by age" if claim.purpose is Purpose.FORECAST else f"{plot} in my_data"
        nor = f", and nor does a {rest}" if facts["none_fits"] else ""
        return {
            "and_others": ", but a {other} does" if facts["other"] else nor,
            "look": f"Look at {plot} for mixed lots or failure modes.",
        }
    if finding.kind == Kind.SHAPE_REJECTED:
        if "prior" in facts:
            return {"given": "prior {prior}", "own": "shape is"}
        return {"given": "shape of {shape}", "own": "is"}
    if "units" in facts:
        return {"witnesses": "the {units} that reached {time}", "there": "there"}
    return {
        "witnesses": "the data",
        "there": "from age {start} to {time}" if facts.get("start") else "at {time}",
    }
