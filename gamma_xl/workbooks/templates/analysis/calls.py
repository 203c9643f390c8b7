"""The workbook's calls on the data. Each is a trip to Python, so there are few, and they give arrays.

They read the page's inputs but none of its results, which are calculated again at every edit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from gamma_xl import data as examples
from gamma_xl.workbooks.charts import paper
from gamma_xl.workbooks.kit import fitted
from gamma_xl.workbooks.kit.entry import LifeDataSheet
from gamma_xl.workbooks.kit.fitted import FitNames
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.results import ResultTable, call, number
from gamma_xl.workbooks.templates.analysis.lead import define_lead
from gamma_xl.workbooks.templates.analysis.subject import (
    ANY_MODEL,
    MISSION_RELIABILITIES,
    NARROW_SHAPE,
)
from gamma_xl.workbooks.xlsx.model import Block

CURVE_STEPS, PLOT_POINTS, SURVIVOR_POINTS = 32, 100, 50
_NARROW = 0.63
"""B10 over B98 of a gamma of `NARROW_SHAPE`, by which another model's lives count as close together."""


@dataclass(frozen=True)
class LimitColumns:
    """Columns with a row for each value asked about. That of any model stops after the page's table."""

    asked: Block
    estimate: Block
    lower: Block
    upper: Block
    any_model: Block


@dataclass(frozen=True)
class Calls:
    fit: FitNames
    intervals: ResultTable
    lives: LimitColumns
    """By the share that survives: the claim's, then the B-lives', then the probability plot's."""
    quantiles: Block
    """The same lives at a scale of 1."""
    reliabilities: LimitColumns
    """By time: the missions, then the curve's."""
    rates: Block
    """The failure rate and its two limits, at `rate_times`."""
    rate_times: Block
    survivors: Block
    """The ages of the units still running."""
    suggested: Block
    """Round mission times."""
    goodness: ResultTable
    models: ResultTable
    headline: ResultTable
    reading: str
    """An expression for the sentence on how the data were read."""


def add_calls(
    frame: Frame, entry: LifeDataSheet, b_lives: Block, missions: Block, is_file_unsound: bool
) -> Calls:
    """Uses the names of the page's settings, and defines `has_fit`, `model_shape` and those of `lead`."""
    data, working = entry.data, frame.working
    claim = {
        "coverage": "claimed_share",
        "confidence": "confidence_level",
        "shape_prior": fitted.given_shape(frame),
        "method": "limit_method",
    }
    # The headline is told no mission time, since those that are suggested follow the model that it picks.
    headline, models = (
        frame.said(data, "headline", **claim),
        frame.table("GAMMA_COMPARE", data, "claimed_share"),
    )
    define_lead(working, headline, models, is_file_unsound)
    fit = _fit(frame, entry)
    lives, quantiles = _lives(frame, data, b_lives, fit)
    suggested = _suggest(frame, lives.lower.cell(0), quantiles.cell(0))
    reliabilities = _reliabilities(frame, data, missions)
    rate_times = working.values("Rate's times", reliabilities.asked.part(skip=missions.rows).addresses[1::2])
    rates = f"GAMMA_FAILURE_RATE({data},{rate_times.local},,confidence_level,lead_method,lead_shape)"
    running = frame.table(
        "GAMMA_PROBPLOT",
        data,
        only_if=f"IF(is_ready,{entry.summary.number('suspensions')}>0,FALSE)",
        like={"data": examples.rows("censored_life_test"), "points": SURVIVOR_POINTS},
        result="survivors",
        points=SURVIVOR_POINTS,
    )
    given = {"confidence": "confidence_level", "shape_prior": "lead_shape", "model": "lead_model"}
    return Calls(
        fit,
        frame.table("GAMMA_BAYES_CI", data, only_if="AND(is_ready,is_bayesian)", **given),
        lives,
        quantiles,
        reliabilities,
        frame.array("Failure rate", rates, rate_times.rows, 3, only_if="has_claim"),
        rate_times,
        running.column("Time"),
        suggested,
        frame.table("GAMMA_GOF", data, model="lead_model"),
        models,
        headline,
        frame.cautions(data, at_time=_latest_typed(frame, missions, suggested), **claim),
    )


def _fit(frame: Frame, entry: LifeDataSheet) -> FitNames:
    working = frame.working
    bounds = {"confidence": "confidence_level", "method": 'IF(is_bayesian,"fisher",lead_method)'}
    fit = fitted.fit(frame, "model", entry.data, "lead_shape", PLOT_POINTS, "lead_model", **bounds)
    working.value("has_fit", "ISNUMBER(model_scale)")
    working.value("failed_units", entry.summary.number("failures"))
    fitted.oldest(frame, "oldest_age", entry.summary, fit)
    return fit._replace(line_name=working.values("Line's name", ['"Fitted "&lead_title']))


def _unless_blank(inputs: Block, expression: str, stand_in: float) -> list[str]:
    """An input that is blank, or whose row was deleted, gets a stand-in that the page never shows."""
    cells = (inputs.cell(row) for row in range(inputs.rows))
    return [f"IF(ISNUMBER({cell}),{expression.format(cell)},{stand_in})" for cell in cells]


def _limits(frame: Frame, title: str, asked: Block, listed: int, calls: Sequence[str]) -> LimitColumns:
    """`calls` are the estimate, then the limits, which have places for what is asked and for the method."""
    fitted_value, *calls = calls
    estimate = frame.array(title, fitted_value, asked.rows, only_if="has_fit")
    lower, upper = (
        frame.array(
            f"{title}, {side}",
            each.format(asked.local, "lead_method,lead_shape"),
            asked.rows,
            only_if="has_claim",
        )
        for side, each in zip(("lower", "upper"), calls, strict=True)
    )
    cautious = calls[0].format(asked.part(rows=listed).local, f'"{ANY_MODEL}"')
    either = frame.array(
        f"{title}, any model", cautious, listed, only_if='AND(has_claim,has_fit,lead_shape="")'
    )
    return LimitColumns(asked, estimate, lower, upper, either)


def _lives(frame: Frame, data: str, b_lives: Block, fit: FitNames) -> tuple[LimitColumns, Block]:
    listed = ["claimed_share", *_unless_blank(b_lives, "1-{}/100", 0.5)]
    shares = frame.working.values("Share that survives", [*listed, *(1 - p / 100 for p in paper.PER_CENTS)])
    calls = [
        f'GAMMA_TOL_LIMIT({data},{share},confidence_level,"{side}",{{}})'
        for side, share in (("lower", "{}"), ("upper", "1-{}"))
    ]
    quantiles = paper.standard_lives(frame.working, fit, shares)
    return _limits(frame, "Life", shares, len(listed), [f"model_scale*{quantiles.local}", *calls]), quantiles


def _suggest(frame: Frame, claim: Block, quantile: Block) -> Block:
    """With no failures there is no fit, and the times follow the lower limit instead."""
    working = frame.working
    working.value("guide_scale", f"IF(has_fit,model_scale,{number(claim)}/{quantile})")
    shares = working.values("Reliability to suggest", [*MISSION_RELIABILITIES, 0.99999, 0.9, 0.02])
    lives = frame.array(
        "Life there", f"GAMMA_LIFE({shares.local},model_shape,guide_scale,lead_model)", shares.rows
    )
    *missions, first, b10, last = map(number, lives.addresses)
    # Over nearly all lives, but not far beyond the data and the B10 where most units are still running.
    working.value("curve_start", f"IF({first}>{last}/5,{first},0)")
    working.value("curve_end", f"MIN({last},MAX(2*oldest_age,{b10}))")
    digits = f'IF(IF(lead_model="gamma",model_shape>{NARROW_SHAPE},{b10}>{_NARROW}*{last}),3,1)'
    return working.values(
        "Suggested missions", (f"ROUND({life},{digits}-INT(LOG10({life})))" for life in missions)
    )


def _reliabilities(frame: Frame, data: str, missions: Block) -> LimitColumns:
    # The points crowd towards the start, where a small shape makes the curves steep.
    curve = [
        f"curve_start+(curve_end-curve_start)*{(step / CURVE_STEPS) ** 1.5:.5f}"
        for step in range(1, CURVE_STEPS + 1)
    ]
    # A row more than there are missions keeps even one of them an array.
    times = frame.working.values("Missions, then the curve's times", _unless_blank(missions, "{}", 1) + curve)
    calls = [f"GAMMA_REL_{end}({data},{{}},confidence_level,{{}})" for end in ("LCL", "UCL")]
    estimate = call("GAMMA_REL", times.local, "model_shape", "model_scale", model="lead_model")
    return _limits(frame, "Reliability", times, missions.rows + 1, [estimate, *calls])


def _latest_typed(frame: Frame, missions: Block, suggested: Block) -> str:
    """The findings speak of the longest mission that the user asked about, not of those suggested."""
    typed = ",".join(
        f"IF(ISNUMBER({cell}),IF(COUNTIF({suggested.local},{cell})=0,{cell},0),0)"
        for cell in (missions.cell(row) for row in range(missions.rows))
    )
    return frame.working.value("longest_mission", f'IF(MAX({typed})>0,MAX({typed}),"")')
