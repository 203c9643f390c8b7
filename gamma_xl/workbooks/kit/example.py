"""The frame for a template that analyses a published data set until the user enters other data."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gamma_xl import data
from gamma_xl.workbooks.charts import paper
from gamma_xl.workbooks.charts.reliability import reliability_chart
from gamma_xl.workbooks.kit import fitted, rules, styles
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import STANDARD_WIDTHS, Page
from gamma_xl.workbooks.kit.results import ResultTable, call
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import NO_RESULT, at_least, per_cent, say_first, timed
from gamma_xl.workbooks.xlsx.model import Block, BookSpec, Formula

PUBLISHED = "published_data"
"""The name of the source's own data, which a comparison with the source reads whatever has been entered."""
IS_FITTED = "ISNUMBER(fit_shape)"
"""Without a fit, the formulas' messages would advise settings that these pages lack."""
_PLOT_POINTS, _CURVE_STEPS = 100, 40


class Publication(NamedTuple):
    data_set: str
    """One of `gamma_xl.data`."""
    title: str
    about: str
    """What the data are, and who published them."""
    unit: str


class Example(Frame):
    """It defines `fit_shape` and `fit_scale`, and needs a setting `confidence_level`."""

    def __init__(
        self,
        name: str,
        source: Publication,
        data_name: str,
        limits: Mapping[str, str],
        widths: Sequence[int] = STANDARD_WIDTHS,
        **bounds: str,
    ) -> None:
        """`limits` are arguments of every limit on life or reliability, and `bounds` go to GAMMA_MLE."""
        super().__init__(name, source.title, source.about, widths, source.unit, headline_lines=3)
        self.other_about = (
            "The template my_data has further settings, such as Known shape and the method any_model."
        )
        title = say_first({"is_example": source.title}, "Gamma life-data analysis")
        self.page.fill(Block(name, 0, 0), Formula(title))
        self.entry = self.life_data(data_name, example=data.rows(source.data_set)[1:])
        assert self.entry.example
        self.published = self.entry.sheets[-1].names[PUBLISHED] = self.entry.example
        self.data, self._limits = self.entry.data, {**limits}
        self.fit = fitted.fit(
            self, "fit", self.data, points=_PLOT_POINTS, confidence="confidence_level", **bounds
        )

    def finish(
        self, answer: str, pages: Sequence[Page], claim: Mapping[str, str], draws: ResultTable | None = None
    ) -> BookSpec:
        """`claim` are the arguments of GAMMA_CAUTIONS. `draws` is a table that is refused if a prior is."""
        tables = {"fit": self.fit.estimates} | ({"sampler": draws} if draws else {})
        causes = {table.failed: f"`{self.refusal(name, table).problem}`" for name, table in tables.items()}
        no_answer = f"{NO_RESULT}: `{say_first(causes, 'these data and settings give no limit')}`."
        return self.book(answer, no_answer, reading=f"`{self.cautions(self.data, **claim)}`", pages=pages)

    def life_limit(self, coverage: str, side: str, **changes: str) -> str:
        """A call. `changes` take the place of the page's own arguments."""
        return call("GAMMA_TOL_LIMIT", self.data, coverage, side=f'"{side}"', **self._limits | changes)

    def reliabilities(self, times: str) -> list[str]:
        """The calls for the estimate, the lower limit and the upper."""
        limits = (call(f"GAMMA_REL_{end}", self.data, times, **self._limits) for end in ("LCL", "UCL"))
        return [f"GAMMA_REL({times},fit_shape,fit_scale)", *limits]

    def mission_line(self) -> str:
        """The reliability at the setting `mission`, with its limits. Gives the lower one's name."""
        time = self.working.value("given_mission", 'IF(ISNUMBER(mission_time),mission_time,"")')
        names = [
            self.value(f"mission_{name}", f"IF(ISNUMBER({time}),{figure},NA())")
            for name, figure in zip(("estimate", "lower", "upper"), self.reliabilities(time), strict=True)
        ]
        label = say_first(
            {f"ISNUMBER({time})": f"Reliability at `{time}``unit_text`"}, "Enter a mission above"
        )
        shown = (f'IF(ISNUMBER({time}),{name},"")' for name in names)
        self.page.line(Formula(label), shown, styles.RELIABILITY)
        return names[1]

    def plot_probability(self, rows: int) -> None:
        shares = self.working.values("Share that survives", (1 - each / 100 for each in paper.PER_CENTS))
        calls = {
            "Lower limit": self.life_limit(shares.local, "lower"),
            "Upper limit": self.life_limit(f"1-{shares.local}", "upper"),
        }
        bounds = {name: self.array(name, each, shares.rows) for name, each in calls.items()}
        quantiles = paper.standard_lives(self.working, self.fit, shares)
        self.page.heading(timed("Probability plot", "time in "))
        self.page.chart(paper.probability_paper(self.working, self.fit, quantiles, bounds), rows=rows)

    def plot_reliability(self, rows: int) -> None:
        start = self.value("curve_start", "GAMMA_LIFE(0.9999,fit_shape,fit_scale)")
        end = self.value("curve_end", "GAMMA_LIFE(0.01,fit_shape,fit_scale)")
        times = self.working.steps("Time", end, _CURVE_STEPS, start=start)
        curves = [self.array("Reliability", each, times.rows) for each in self.reliabilities(times.local)]
        self.page.heading(timed("Reliability", "time in "))
        self.page.chart(reliability_chart(self.working, self.fit, times, curves, low=0), rows=rows)


def mission(time: float) -> Setting:
    """The example's time goes with its data."""
    return rules.optional(
        "Mission", "mission_time", rules.of_example(time), rules.POSITIVE, remark=rules.UNIT
    )


def lasts(confidence: str, share: str, limit: str) -> str:
    """The sentence that a lower tolerance limit claims."""
    return (
        f"With `{per_cent(confidence)}` confidence, at least `{per_cent(share)}` of the units last beyond "
        f"`{at_least(limit)}``unit_text`."
    )
