"""The page's live sentences. Each says what a result means, or why there is none."""

from gamma_xl.core.methods import ANY_MODEL, POSTERIOR
from gamma_xl.core.model.families import FAMILIES
from gamma_xl.workbooks.kit import fitted
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.sentences import about, per_cent, say_first, when
from gamma_xl.workbooks.templates.analysis.calls import Calls
from gamma_xl.workbooks.xlsx.model import Block, Formula

B_LIFE = 'IFERROR("B"&ROUND(100-100*claimed_share,6),"B-life")'
"""An expression for the name of the life that is claimed, such as B10."""
_CONFIDENCE = per_cent("confidence_level")
_NO_FIT = "There is no estimate: `why_no_fit`."


def define_causes(frame: Frame, calls: Calls) -> None:
    """Clauses for the notes below."""
    tables = {"fit": calls.fit.estimates, "plot": calls.fit.plot, "test": calls.goodness}
    for name, table in tables.items():
        problem = frame.refusal(name, table).problem
        frame.working.value(f"why_no_{name}", f'IF(IFERROR(failed_units,1)=0,"no unit has failed",{problem})')


def _note(is_fine: str, fine: str, problem: str) -> Formula:
    return Formula(say_first({"NOT(is_ready)": "", is_fine: fine}, problem))


def on_limits(lives: Block, reliabilities: Block) -> Formula:
    """Each area holds a column of inputs, one of estimates, and the lower, any-model and upper limits."""
    complete = ",".join(
        f"COUNT({table.part(2).local},{table.part(4).local})=2*COUNTA({table.part(0).local})"
        for table in (lives, reliabilities)
    )
    gaps = say_first(
        {f"AND({complete})": "", "failed_units=0": " Estimates and upper limits need a failure."},
        " A gap is a limit that this method cannot give for these data.",
    )
    sentences = (
        f"Each limit is one-sided, at `{_CONFIDENCE}` confidence, for `{_basis()}`. B10 is the time by "
        "which 10% have failed. Any model: the least lower limit among the gamma, Weibull and lognormal that "
        f"fit. Italics: beyond the oldest unit.`{gaps}`"
    )
    none = "No limits are given, because the headline shows that no model's would hold for these data."
    return _note("has_claim", sentences, none)


def _basis() -> str:
    cases = {f'lead_method="{ANY_MODEL}"': "any model that fits"}
    return say_first(cases, "`lead_title` lives")


def on_fit(calls: Calls, bounds: Block) -> Formula:
    method = f'IF(is_bayesian,"{POSTERIOR}",lead_method)'
    intervals = say_first(
        {
            f"COUNT({bounds.local})={bounds.rows * bounds.columns}": (
                f", with two-sided `{_CONFIDENCE}` intervals by the `{method}` method."
            )
        },
        f". A gap is an end of an interval that the `{method}` method cannot give.",
    )
    own = str(calls.fit.estimates.cell("shape"))
    alone = when(f"ISNUMBER({own})", f"; the data alone give `{about(own)}`")
    known = say_first(
        {
            "ISNUMBER(lead_shape)": f" The shape is taken as known`{alone}`.",
            "has_shape": " The Known shape is not used.",
            'lead_model="lognormal"': " The shape is sigma, and the scale is the median.",
        }
    )
    return _note("has_fit", f"Estimates are by maximum likelihood`{intervals}``{known}`", _NO_FIT)


def on_goodness(calls: Calls, p_values: Block) -> Formula:
    tied = "tied failure times alone could make the test reject. Record them as intervals"
    is_free = when("ISNUMBER(lead_shape)", " The test leaves the shape free.")
    why = say_first({calls.goodness.failed: "`why_no_test`"}, tied)
    return _note(
        f"COUNT({p_values.local})=2",
        "A p-value of 0.05 or less is evidence against the `lead_title`. A larger one does not prove it, "
        f"least of all with few failures.`{is_free}`",
        f"Does not apply: `{why}`.",
    )


def on_plot(calls: Calls) -> Formula:
    times = calls.fit.plot.column("Time")
    thinned = when(
        f"failed_units>{times.rows}",
        f" The plot shows at most {times.rows} points, evenly spread, with all the earliest and the latest.",
    )
    running = when(f"ISNUMBER({calls.survivors.cell(0)})", " Triangles mark the ages of units still running.")
    return _note(
        f"ISNUMBER({times.cell(0)})",
        "Failures from a `lead_title` lie near the straight line. For B10, go across from 10% to the line or "
        f"to a limit, and then down.`{running}``{thinned}`",
        "There are no points: `why_no_plot`.",
    )


def on_rate(shape_bounds: Block) -> Formula:
    # A lognormal's rate, for one, rises and then falls whatever its shape.
    monotone = ",".join(f'lead_model="{name}"' for name, each in FAMILIES.items() if each.has_monotone_hazard)
    trend = when(f"OR({monotone})", f"`{fitted.rate_trend(*shape_bounds.addresses)}` ")
    cases = {
        "NOT(is_ready)": "",
        "NOT(has_claim)": "No failure rate is given, since no model's would hold.",
        "NOT(has_fit)": _NO_FIT,
    }
    note = f"`{trend}`Beyond the data, both curves rest on the `lead_title` model alone."
    return Formula(f"TRIM({say_first(cases, note)})")


def on_models(calls: Calls) -> Formula:
    """A model that has no fit comes last, with the reason as its verdict."""
    names, heights, verdicts = map(calls.models.column, ("Model", "Log-likelihood", "Verdict"))
    last = names.rows - 2
    why = say_first(
        {f"ISNUMBER({heights.cell(0)})": f"The `{names.cell(last)}` has no fit: `{verdicts.cell(last)}`."},
        "Does not apply: there are too few failures.",
    )
    return _note(
        f"ISNUMBER({heights.cell(last)})",
        f"The lowest AICc is best, and models within 2 of it fit about as well. If their `{B_LIFE}` lives "
        "differ much, the data do not settle it.",
        f"`{why}`",
    )
