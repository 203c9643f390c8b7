"""An accelerated test of one or two stresses: life at the use stress, and the line that leads there."""

from collections.abc import Sequence

from gamma_xl import data
from gamma_xl.core.populations.stress import MAX_LEVELS
from gamma_xl.udfs.populations.stress_charts import PLOT_POINTS
from gamma_xl.wording.assessment import NO_MODEL
from gamma_xl.workbooks.charts import several
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.layout import EVEN, Figures
from gamma_xl.workbooks.kit.results import ResultTable, number, text
from gamma_xl.workbooks.kit.rules import Setting, optional
from gamma_xl.workbooks.kit.sentences import live, per_cent, say_first, when
from gamma_xl.workbooks.kit.styles import P_VALUE, RELIABILITY, WORDS
from gamma_xl.workbooks.templates.populations.page import CLAIM, PopulationFrame, heading
from gamma_xl.workbooks.templates.populations.study import Study, study_of
from gamma_xl.workbooks.templates.populations.tables import Listing
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Content, Formula, Series

ENDINGS = ("", "2")
"""Of the names of each stress's settings: `stress_column`, `stress_relation` and `use_stress`."""
_ABOUT = "The data are an example: 50 simulated units at three temperatures, on test for 5,000 hours."
_LISTED = 8
"""The least room for levels."""
_ENDS = "Estimate", "Lower", "Upper"
_SLOPES = {"arrhenius": "Activation energy (eV)", "power": "Exponent"}


def book() -> BookSpec:
    return built(Study())


def around(table: GivenTable) -> BookSpec:
    return built(study_of(table, "stress_column", "stress_column2"))


def built(study: Study) -> BookSpec:
    example = data.rows("accelerated_test")
    frame = PopulationFrame("Accelerated test", "Accelerated life test", _ABOUT, "GAMMA_ALT", study, example)
    _settings(frame)
    headline = frame.result("headline")
    # Where the headline leads with another model than the one chosen, so does the rest of the page.
    leading = text(headline.cell("method"))
    method = frame.working.value(
        "leading_method", f'IF(OR({headline.failed},{leading}="{NO_MODEL}"),limit_method,{leading})'
    )
    summary = frame.result(method=method)
    levels = frame.listing("level_count", MAX_LEVELS, result="levels", method=method)
    frame.value("use_limit", summary.number("life", "Lower"))
    room = min(max(_LISTED, study.size), MAX_LEVELS)
    frame.say_if_cut("level_count", room, "levels")

    frame.page.heading(heading("In use, and on test"))
    results = _results(frame, summary)
    shown = _levels(frame, levels, room, down=results.rows + 2)
    moved = when(
        "has_second", " On the chart the other stress is at its use value, and each level is moved there."
    )
    note = (
        f"Limits are at `{per_cent('confidence_level')}`: one-sided for life and reliability, and "
        f"two-sided for the rest. Method: `{summary.cell('method')}`. Achieved confidence: "
        f"`{summary.cell('achieved')}`.`{moved}`"
    )
    chart = _life_against_stress(frame, levels.table, room)
    frame.page.beside(shown, Formula(when("has_answer", note)), chart, results.rows + room + 8)
    _probability_plot(frame, room)
    return frame.finish(headline)


def _settings(frame: PopulationFrame) -> None:
    relations = rules.one_of(rules.choices("GAMMA_ALT", "relation"))
    is_own = bool(frame.study.rows)

    def stress(ending: str, relation: Content = None, use: Content = None) -> list[Setting]:
        return [
            frame.column_setting("Column of stresses", f"stress_column{ending}"),
            optional(
                "Relation", f"stress_relation{ending}", relation, relations, remark="arrhenius takes °C"
            ),
            optional("Stress in use", f"use_stress{ending}", use),
        ]

    frame.page.heading("The stress", "A second stress, if there is one")
    example = () if is_own else (rules.of_example("arrhenius"), rules.of_example(40))
    frame.settings(stress("", *example), stress("2"))
    frame.page.heading("The claim")
    charted = Setting("Stress on the chart", "charted_stress", 1, rules.whole(1, 2), remark="1 or 2")
    frame.settings(CLAIM[:3], [*CLAIM[3:], frame.method_setting(), charted])
    second = ",".join(
        rules.is_blank(f"{name}2") for name in ("stress_column", "stress_relation", "use_stress")
    )
    frame.working.value("has_second", f"NOT(AND({second}))")
    frame.findings.add(
        f'AND(NOT(has_second),{text(frame.entry.summary.cell("stress_column2"))}<>"")',
        "The data seem to have two columns of stresses. To allow for both, fill in the second stress below.",
    )
    frame.working.value("charts_second", "IFERROR(AND(has_second,charted_stress=2),FALSE)")
    for ending, which, only_if in ("", "the stress", "TRUE"), ("2", "the second stress", "has_second"):
        column = f"“`stress_column{ending}`”"
        for name, sentence in {
            "stress_column": f"choose the column of {which} below, by its header on the sheet Data.",
            "stress_relation": f"choose the “Relation” for {column} below: arrhenius for a temperature "
            "in °C, power for a voltage or a load, or linear.",
            "use_stress": f"enter the “Stress in use” for {column} below.",
        }.items():
            frame.require(name + ending, sentence, only_if)
    for argument, name in (
        ("stresses", "stress_column"),
        ("relation", "stress_relation"),
        ("use", "use_stress"),
    ):
        frame.arguments[argument] = frame.range_of(f"all_{argument}", *(name + each for each in ENDINGS))


def _results(frame: PopulationFrame, summary: ResultTable) -> Block:
    def bounded(name: str, only_if: str = "TRUE") -> list[str]:
        return [f'IF({only_if},{summary.number(name, each)},"")' for each in _ENDS]

    def slope(ending: str) -> Formula:
        cases = {f'{text(f"stress_relation{ending}")}="{name}"': words for name, words in _SLOPES.items()}
        which = when("has_second", f", `stress_column{ending}`")
        return Formula(
            when("has_second" if ending else "TRUE", f"`{say_first(cases, 'Slope of ln(life)')}``{which}`")
        )

    has_time = "ISNUMBER(mission_time)"
    mission = Formula(when(has_time, "Reliability at `mission_time`"))
    lines: list[Figures] = [
        (live("`b_life` life"), bounded("life"), EVEN),
        ("Factor from the harshest level", bounded("factor"), EVEN),
        (slope(""), bounded("slope"), "0.000"),
        (slope("2"), bounded("slope2", "has_second"), "0.000"),
        (mission, bounded("reliability", has_time), RELIABILITY),
        ("p-value for a straight line", [summary.number("p_line")], P_VALUE),
        ("p-value for one shape", [summary.number("p_shape")], P_VALUE),
    ]
    frame.page.header_at(frame.page.row, 0, "At the use stress", *_ENDS)
    return frame.page.figures(frame.page.row + 1, 0, lines)


def _levels(frame: PopulationFrame, levels: Listing, room: int, down: int) -> Block:
    def row(at: int) -> list[Content]:
        first, second, units, failures, factor, own = (
            levels.table.column(each).cell(at)
            for each in ("Stress", "Stress 2", "Units", "Failures", "Factor", "Own life")
        )
        name = f"{first}&{when('has_second', f' and `{second}`')}"
        cells = name, f'{failures}&" of "&{units}', number(factor), number(own)
        return [levels.if_listed(at, each) for each in cells]

    header: list[Content] = ["Level, the harshest first", "Failed", "Factor", live("Its `b_life`")]
    return frame.page.table(header, map(row, range(room)), [WORDS, WORDS, EVEN, EVEN], down)


def _life_against_stress(frame: PopulationFrame, levels: ResultTable, room: int) -> Chart:
    working = frame.working
    # One call, since an array's formula may have only 255 characters.
    which = working.value("charted_curve", 'IF(charts_second,"curve2","curve")')
    curve = frame.result("curve", chosen=which, method="leading_method")
    stresses, lives, limits = (working.copy(curve.column(each)) for each in ("Stress", "Life", "Lower limit"))

    def charted(first: str, second: str, at: int) -> str:
        one, other = (number(levels.column(each).cell(at)) for each in (first, second))
        return f"IF(charts_second,{other},{one})"

    # A level with no life of its own repeats the last that has one.
    own = working.values(
        "Own life",
        (f'IFERROR({charted("Own life on curve", "Own life on curve2", at)},"")' for at in range(room)),
    )

    def repeating(cells: Sequence[str]) -> Block:
        before = ["NA()", *working.next_column(room).addresses]
        return working.values("Levels", map("IF(ISNUMBER({}),{},{})".format, own.addresses, cells, before))

    x, y = repeating([charted("Stress", "Stress 2", at) for at in range(room)]), repeating(own.addresses)

    use = "IF(charts_second,use_stress2,use_stress)"
    series = [
        Series("Fitted line", stresses, lives, styles.BLUE),
        Series("Lower limit", stresses, limits, styles.ORANGE, "dashed"),
        Series("Each level by itself", x, y, styles.NAVY, "dots"),
        frame.point("Claim", f"IF(is_withdrawn,NA(),{number(use)})", "use_limit"),
    ]
    titles = working.values(
        "Axes", [text("IF(charts_second,stress_column2,stress_column)"), 'b_life&" life (log scale)"']
    )
    axes = Axis(titles.cell(0)), Axis(titles.cell(1), styles.AXIS_NUMBERS, is_log=True)
    return Chart("Life against stress, with its lower limit, down to the use stress", *axes, series)


def _probability_plot(frame: PopulationFrame, room: int) -> None:
    """The plot's first block is the use stress's, and the rest are the levels with failures."""
    colours = several.WHOLE, *several.COLOURS
    plot = frame.result("plot", rows=1 + PLOT_POINTS * (1 + room), method="leading_method")

    def block(heading: str, at: int) -> Block:
        return plot.column(heading).part(skip=at * PLOT_POINTS, rows=PLOT_POINTS)

    def name(at: int) -> str:
        return when(f"ISNUMBER({block('Probability', at).cell(0)})", f"`{text(block('Level', at).cell(0))}`")

    populations = [
        several.Population(
            name(at), *(block(each, at) for each in ("Time", "Probability", "Fitted time", "Probability"))
        )
        for at in range(len(colours))
    ]
    has_more = f"ISNUMBER({block('Probability', len(colours)).cell(0)})"
    some = when(has_more, f", of only the {len(colours) - 1} harshest levels")
    frame.page.heading(live(f"Probability plot`{some}`"))
    in_use = populations[0].line_times
    times = [number(in_use.cell(at)) for at in (0, PLOT_POINTS - 1)]
    several.add_probability_plot(frame, populations, colours, times, rows=15)
