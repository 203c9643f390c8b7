"""What `gamma-xl report` says beside its tables."""

from collections.abc import Sequence
from enum import Enum

from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.model.families import Family
from gamma_xl.wording import labelled
from gamma_xl.wording.assessment import Said
from gamma_xl.wording.reading import origin_notes


class Shortfall(Enum):
    """Why a figure is missing, or is not to be relied on."""

    NO_FAILURES = (
        "No unit has failed, so there are only lower limits: no estimates, and no checks of the model."
    )
    NO_ESTIMATES = "No estimates: {problem}."
    NO_LIMIT = "No result for a limit: {problem}."
    NO_INTERVAL = "No result for an interval: {problem}."
    NO_LIMIT_FOR_ANY_MODEL = "No limit for any model: {problem}."
    NO_TEST_OF_FIT = "No goodness of fit: {problem}."
    NO_COMPARISON = "The comparison of models does not apply: {problem}."
    MODEL_WITHOUT_FIT = "The {model} has no fit: {problem}."
    MODEL_WITHOUT_FIGURE = "No {figure} for the {model}: {problem}."
    METHOD_PASSED_OVER = "The {method} method was passed over: {problem}."
    OTHER_METHOD = "The limits use the {method} method, as the default has no answer for these data."
    APPROXIMATE_METHOD = "Caution: the limits use the {method} method, which is approximate."
    FIT_REJECTED = "Caution: the goodness-of-fit test rejects the {model}."
    OTHER_MODEL_BETTER = "Caution: another model fits much better."

    def worded(self, **facts: str) -> str:
        return self.value.format_map(facts)


def opening_sections(said: Said, unit: str, file: str, remarks: Sequence[str]) -> list[list[str]]:
    """The headline with the findings, and how the file was read."""
    findings = (f"  - {labelled(each.gravity, said.words(each).text)}" for each in said.findings)
    return [
        [*said.headline(unit).sentences, *findings],
        [f"{file}: {said.opening}", *origin_notes(said.reading), *remarks],
    ]


def if_unsound(said: Said) -> str:
    """For a table's title, so that nobody takes a figure from it that the headline has withdrawn."""
    return "; UNSOUND, as said above" if said.verdict == Gravity.UNSOUND else ""


def on_shape(family: Family, interval: Sequence[float | None] | None) -> list[str]:
    """What the shape means. `interval` is None where the shape is assumed, or the fit is unsound."""
    if family.shape_power < 0:
        return ["The shape is sigma, the spread of log time, and the scale is the median."]
    if not (interval and family.has_monotone_hazard):
        return []
    lower, upper = interval
    if lower is not None and lower > 1:
        return ["The shape is above 1, so the failure rate rises with age."]
    if upper is not None and upper < 1:
        return ["The shape is below 1, so the failure rate falls with age."]
    return ["The shape may be 1, so the data do not show whether the failure rate rises or falls with age."]
