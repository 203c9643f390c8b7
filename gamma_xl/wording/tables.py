"""The notes and verdicts that stand in the formulas' own tables."""

from gamma_xl.core.checks.empirical.curve import EmpiricalCurve
from gamma_xl.core.model.lifedata import LifeData


def on_curve(curve: EmpiricalCurve) -> list[tuple[float, str]]:
    """What a reader of the curve that needs no model must know, each with the age that it concerns."""
    start = curve.start
    notes = [(start, f"The curve is for units that have reached age {start:.12g}.")] if start else []
    faults = (
        (curve.gap, "No unit was watched just after age {}, so later values are too high."),
        (
            curve.collapse,
            "Every unit then watched had failed by {}, so the curve is 0 though others lived on.",
        ),
        (
            None if curve.collapse else curve.thin_step,
            "Very few units were watched at age {}, so this fall unsettles every later value.",
        ),
    )
    for shortage, words in faults:
        if shortage:
            cause = words.format(f"{shortage.start:.12g}")
            notes.append((shortage.start, f"{cause} Try start_age {shortage.end:.12g}."))
    return notes


def on_forecast(data: LifeData) -> str:
    """Returns that are known by period but entered as exact times can raise a forecast by a fifth."""
    times, counts = data.exact
    if counts.sum() >= max(2 * times.size, 1):
        return (
            "Many failures share a time. If they are known only by period, enter them as intervals, as "
            "GAMMA_NEVADA does: taken as exact, they distort the forecast."
        )
    return "Bad batches, late reports, unsold stock and retired units are outside the bounds."


def on_difference(p_value: float, confidence: float) -> str:
    """Between two groups."""
    if p_value < 1 - confidence:
        return "The groups differ by more than chance would explain."
    return (
        "No evidence of a difference. That does not show that the groups are alike: see the ratios' limits."
    )
