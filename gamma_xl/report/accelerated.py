"""An accelerated test's part of a report."""

from typing import Any

import numpy as np

from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.populations.stress_plots import harshest_first
from gamma_xl.report.contents import Analysis
from gamma_xl.report.populations import limits_title, plain_row, settings_of
from gamma_xl.report.text import near_one, text_table
from gamma_xl.udfs.populations.accelerated import ENDINGS, FIGURES, meanings, method_used
from gamma_xl.udfs.populations.stress_charts import levels
from gamma_xl.wording.numbers import p_value, per_cent, plain_number
from gamma_xl.wording.stress import StressAssessment

_OF_A_LEVEL = ("units", "failures", "factor", "life", "own_life")
_CHECKS = {"p_line": "a straight line", "p_shape": "one shape at all levels"}


@np.errstate(all="ignore")
def of_stresses(said: StressAssessment, unit: str) -> Analysis:
    """Its figures have the names of GAMMA_ALT's results."""
    claim, life, meaning = said.claim, said.claim.life, meanings(said)
    figures: dict[str, Any] = dict.fromkeys(FIGURES)
    gaps = []
    for name in (
        *(name + end for name in meaning for end in ENDINGS),
        "shape",
        "loglik",
        "g_line",
        "g_shape",
    ):
        try:
            figures[name] = FIGURES[name](claim)
        except NoAnswer as cause:
            gaps.append(f"{cause.problem[0].upper()}{cause.problem[1:]}.")
    figures |= {name: FIGURES[name](claim) for name in _CHECKS if figures[f"g{name[1:]}"] is not None}
    stresses, rows = life.test.stresses[harshest_first(life)], levels(said)[1:]
    by_level = [plain_row(dict(zip(_OF_A_LEVEL, [*row[2:], ""], strict=False))) for row in rows]

    def with_limits(title: str, *names: str) -> list[str]:
        lines = []
        for name in filter(meaning.get, names):
            cells = [figures[name + end] for end in ENDINGS]
            lines.append([meaning[name], *(map(near_one, cells) if name == "reliability" else cells)])
        return text_table(title, ("", "estimate", "lower", "upper"), lines)

    shape = "Sigma" if life.fit.family.shape_power < 0 else "Shape"
    sections = [
        with_limits(f"At {said.level(claim.use)}, {limits_title(said, claim, unit)}", "life", "reliability"),
        with_limits(
            f"The line, with two-sided {per_cent(claim.confidence)} intervals", "slope", "slope2", "factor"
        ),
        text_table(
            f"Levels, with their {meaning['life']} on the line and by themselves",
            ("", "units", "failures", "factor", "on the line", "own"),
            [[said.level(at), *row.values()] for at, row in zip(stresses, by_level, strict=True)],
        ),
        [
            f"Method {method_used(life)}.",
            f"{shape} {plain_number(figures['shape'], 6)}; log-likelihood {figures['loglik']:.4f}.",
            *(
                f"Test of {what}: p {p_value(figures[p])}."
                for p, what in _CHECKS.items()
                if figures[p] is not None
            ),
            *dict.fromkeys(gaps),
        ],
    ]
    asked = {
        "method": life.method,
        "model": life.fit.family.name,
        "stresses": list(said.titles),
        "relations": [relation.name for relation in life.test.relations],
        "use": claim.use.tolist(),
    }
    each_level = [{"stresses": at.tolist(), **row} for at, row in zip(stresses, by_level, strict=True)]
    return Analysis(said, settings_of(claim) | asked | figures | {"levels": each_level}, sections)
