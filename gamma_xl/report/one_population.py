"""The part of a report on one population: the figures of `Summary`, and their tables."""

from typing import Any

from gamma_xl.cells.priors import read_priors
from gamma_xl.core.checks.cautions import Claim
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.methods import ANY_MODEL, POSTERIOR
from gamma_xl.core.mle import estimates
from gamma_xl.reader import Reading
from gamma_xl.report.contents import Analysis
from gamma_xl.report.summary import Summary
from gamma_xl.report.text import near_one, separated, text_table
from gamma_xl.wording import Medium
from gamma_xl.wording.assessment import Assessment
from gamma_xl.wording.numbers import per_cent
from gamma_xl.wording.terminal import Shortfall, if_unsound, on_shape
from gamma_xl.workbooks.templates.analysis.subject import OTHER_MODELS, Question

_COLUMNS = {"estimate": "estimate", "lower": "lower", ANY_MODEL: "any model", "upper": "upper"}


def analyse(reading: Reading, question: Question, unit: str) -> Analysis:
    """Raises `NoAnswer` if the model has no fit and its shape is not given."""
    data = reading.records.life_data()
    summary = Summary(data, question)
    figures, method, gaps = summary.figures(), summary.method, list(dict.fromkeys(summary.gaps))
    longest = max(question.missions, default=0) or None
    claim = Claim(data, question.coverage, longest, question.confidence, read_priors(question.shape), method)
    said, in_unit = Assessment(reading, Medium.TERMINAL, claim), f" ({unit})" if unit else ""
    model = f", by the {claim.family.title}" if method in OTHER_MODELS else ""
    sections = [
        *_limits(figures, in_unit, model + if_unsound(said)),
        _fit(figures, in_unit, said),
        *_checks(figures, claim.family.title),
        gaps,
    ]
    is_unasked = question.method is None and method != POSTERIOR
    remarks = [Shortfall.OTHER_METHOD.worded(method=method)] if is_unasked else []
    return Analysis(said, figures | {"warnings": [*gaps, *summary.flags]}, sections, remarks)


def _limits(figures: dict[str, Any], in_unit: str, basis: str) -> list[list[str]]:
    level = f"with one-sided {per_cent(figures['confidence'])} limits{basis}"
    columns = {key: name for key, name in _COLUMNS.items() if key != ANY_MODEL or not figures["known_shape"]}
    return [
        text_table(
            f"B-lives{in_unit}, {level}",
            ("", *columns.values()),
            [(f"B{line['percent_failed']:g}", *map(line.get, columns)) for line in figures["b_lives"]],
        ),
        text_table(
            f"Reliability, {level}",
            (f"time{in_unit}", *columns.values()),
            [
                (separated(line["time"], 12), *(near_one(line[key]) for key in columns))
                for line in figures["missions"]
            ],
        ),
    ]


def _fit(figures: dict[str, Any], in_unit: str, said: Assessment) -> list[str]:
    family = said.claim.family
    method = figures["method"] if figures["method"] in estimates.METHODS else POSTERIOR
    basis = (
        "the shape is taken as known" if figures["known_shape"] else f"log-likelihood {figures['loglik']:.4f}"
    )
    level = per_cent(figures["confidence"])
    table = text_table(
        f"Fitted {family.title}, with two-sided {level} intervals ({method}); {basis}",
        ("", "estimate", "lower", "upper"),
        [
            (name + in_unit * (name != "shape"), figures[name], *ends)
            for name, ends in figures["intervals"].items()
        ],
    )
    is_telling = not figures["known_shape"] and said.verdict != Gravity.UNSOUND
    return [*table, *on_shape(family, figures["intervals"]["shape"] if is_telling else None)]


def _checks(figures: dict[str, Any], model: str) -> list[list[str]]:
    goodness = figures["goodness_of_fit"]
    return [
        text_table(
            f"Goodness of fit (a p-value of 0.05 or less is evidence against the {model})",
            ("", "statistic", "p-value"),
            [
                (test, goodness[key], goodness[f"{key}_p"])
                for test, key in (("Anderson-Darling", "ad"), ("Kolmogorov-Smirnov", "ks"))
                if goodness[key] is not None
            ],
        ),
        _models(figures["models"]),
    ]


def _models(models: list[dict[str, Any]]) -> list[str]:
    """With the p-values of their fits, if more than one was tested. The best of them need not fit."""
    rows = [
        (each["model"], f"{each['delta_aicc']:.2f}", each["b10"], each["verdict"], each["ad_p"] or "")
        for each in models
    ]
    width = 5 if sum(each["ad_p"] is not None for each in models) > 1 else 4
    header = ("", "AICc above best", "B10", "verdict", "p-value of fit")
    return text_table("Models, best first", header[:width], [row[:width] for row in rows])
