"""A reliability demonstration test: how many units, for how long, and what the plan really shows."""

from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import EVEN
from gamma_xl.workbooks.kit.rules import POSITIVE, UNIT, Setting, optional
from gamma_xl.workbooks.kit.sentences import (
    NO_RESULT,
    about,
    as_typed,
    chance,
    counted,
    per_cent,
    say_first,
    share_at_least,
    timed,
    when,
)
from gamma_xl.workbooks.kit.styles import AXIS_NUMBERS, CHANCE, WHOLE, WORDS
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Formula, Series

_TITLE = "Reliability demonstration test"
_ABOUT = "How many units to test, and for how long, to show a reliability when the gamma shape is assumed."
_REQUIREMENT = "required_reliability,required_time,confidence_level,assumed_shape"
_MOST_UNITS = 10**9
_MANY_UNITS = 10_000
"""A plan for more gets a caution."""
_SECTION_ROWS = 11
_STEPS = 16
"""Of a curve. The tables show every fourth of its points."""
_TIME_MULTIPLES = (0.5, 0.75, 1, 1.5, 2)
_LIFE_MULTIPLES = (1, 1.5, 2, 3, 5)


def book() -> BookSpec:
    frame = Frame("Plan", _TITLE, _ABOUT, finding_lines=3)
    _settings(frame)
    _refuse_bad_plans(frame)
    _plan(frame)
    _units_against_time(frame)
    _chance_of_passing(frame)
    _other_shapes(frame)
    _findings(frame)
    return frame.book(_answer(), _no_answer(), reading=f"`{_reading()}`")


def _settings(frame: Frame) -> None:
    def if_blank(label: str, name: str, figure: str) -> Setting:
        return optional(label, name, None, POSITIVE, remark=_found(name, figure))

    units, failures = rules.whole(1, _MOST_UNITS), rules.whole(0, 1_000)
    time = _found("given_time", f"{as_typed('plan_time')}&unit_text", "unit_word")
    frame.page.heading("What is to be shown", "The test")
    frame.page.settings(
        [
            Setting("Reliability", "required_reliability", 0.9, rules.SHARE, "0.0###%"),
            Setting("At a time of", "required_time", 1000, POSITIVE, remark=UNIT),
            rules.CONFIDENCE._replace(value=0.9),
            rules.TIME_UNIT._replace(value="hours"),
            Setting("Assumed gamma shape", "assumed_shape", 3, POSITIVE, remark="not a Weibull shape"),
        ],
        [
            optional("Test time for each unit", "given_time", 1500, POSITIVE, remark=time),
            optional("Units on test", "given_units", None, units, WHOLE, _found("given_units", "plan_units")),
            Setting("Failures allowed", "failures_allowed", 1, failures, WHOLE),
            if_blank("Lowest plausible shape", "given_low", "low_shape"),
            if_blank("Highest plausible shape", "given_high", "high_shape"),
        ],
    )
    frame.page.hint(
        "Give the test time to find the units, or the units to find the time. Give both to check a plan."
    )
    frame.page.hint("Left blank, the plausible shapes are half and twice the assumed one.")


def _refuse_bad_plans(frame: Frame) -> None:
    either = "given_time", "given_units"
    frame.refuse(f"COUNT({','.join(either)})=0", "enter the test time, the units on test, or both.", *either)
    frame.refuse(
        "IF(ISNUMBER(given_units),given_units<=failures_allowed,FALSE)",
        "a test that passes even if every unit fails shows nothing. Test more units than the failures "
        "allowed.",
        "given_units",
    )
    between = "the assumed shape must lie between the lowest and the highest plausible."
    for name, comparison in (("given_low", ">"), ("given_high", "<")):
        frame.refuse(f"IF(ISNUMBER({name}),{name}{comparison}assumed_shape,FALSE)", between, name)


def _found(setting: str, figure: str, otherwise: str = '""') -> Formula:
    """What stands in for a setting that is left blank."""
    return Formula(f'IF(ISBLANK({setting}),IFERROR("taken as "&{figure},""),{otherwise})')


def _needed(what: str, given: str, failures: str = "failures_allowed") -> str:
    """The UNITS that show the requirement in a given time, or the TIME that a number of units takes."""
    return f"GAMMA_DEMO_{what}({_REQUIREMENT},{given},{failures})"


def _just_enough(shape: str) -> str:
    """The scale of a product of this shape that only just meets the requirement."""
    return f"required_time/GAMMA_LIFE(required_reliability,{shape},1)"


def _passes(shape: str, scale: str) -> str:
    return f"GAMMA_DEMO_PASS(plan_units,plan_time,{shape},{scale},failures_allowed)"


def _plan(frame: Frame) -> None:
    """A time that is found is rounded up to four digits, and the page is about the plan as it is worded."""
    frame.define(
        units_needed=f"IF(ISBLANK(given_time),0,{_needed('UNITS', 'given_time')})",
        exact_time=f"IF(ISBLANK(given_units),0,{_needed('TIME', 'given_units')})",
        time_needed="IF(ISBLANK(given_units),0,ROUNDUP(exact_time,3-INT(LOG10(exact_time))))",
        plan_units="IF(ISBLANK(given_units),units_needed,given_units)",
        plan_time="IF(ISBLANK(given_time),time_needed,given_time)",
        least_scale=_just_enough("assumed_shape"),
        plan_confidence=f"1-{_passes('assumed_shape', 'least_scale')}",
        is_enough="IF(COUNT(given_time,given_units)=2,given_time>=exact_time,TRUE)",
        low_shape="IF(ISBLANK(given_low),assumed_shape/2,given_low)",
        high_shape="IF(ISBLANK(given_high),assumed_shape*2,given_high)",
    )


def _units_against_time(frame: Frame) -> None:
    def units(times: Block, failures: str) -> Block:
        return frame.curve("Units", _needed("UNITS", times.local, failures), times.rows)

    # With no plan, the table shows the times around the required one, at which there always is one.
    frame.value("middle_time", "IF(ISNUMBER(plan_units*plan_time),plan_time,required_time)")
    frame.value("fewest_failures", "MAX(0,failures_allowed-1)")
    listed = frame.values("Test time", [f"{multiple}*middle_time" for multiple in _TIME_MULTIPLES])
    allowed = [f"(fewest_failures+{more})" for more in range(3)]
    columns = [listed, *(units(listed, failures) for failures in allowed)]
    frame.page.heading(timed("Units against test time", "time in "))
    headings = (Formula(f'IFERROR({counted(each, "failure")},"")') for each in allowed)
    rows = zip(*(column.cells for column in columns), strict=True)
    table = frame.page.table(["Test time for each unit", *headings], rows, [EVEN, *[WHOLE] * len(allowed)])
    times = frame.working.steps("Test time", "2*middle_time", 2 * _STEPS, start="middle_time/2")
    series = [
        Series("Needed", times, units(times, "failures_allowed"), styles.BLUE),
        frame.point("This plan", "plan_time", "plan_units"),
    ]
    note = (
        "The units needed at each test time, by the failures allowed. Failed units are not replaced. Units "
        "and time cannot be traded hour for hour unless the shape is 1."
    )
    axes = Axis("Test time for each unit", AXIS_NUMBERS), Axis("Units", WHOLE, low=0)
    frame.page.beside(table, note, Chart("Units against test time", *axes, series), _SECTION_ROWS)


def _chance_of_passing(frame: Frame) -> None:
    def chances(multiples: Block) -> Block:
        call = _passes("assumed_shape", f"{multiples.local}*least_scale")
        return frame.curve("Chance of passing", call, multiples.rows)

    listed = frame.working.add("Life over that required", _LIFE_MULTIPLES, styles.VALUE)
    passes = chances(listed)
    frame.value("chance_at_double", passes.cell(_LIFE_MULTIPLES.index(2)))
    rows = [
        (
            "Just what is required" if multiple == 1 else f"{multiple} times as long",
            Formula(f"{multiple}*least_scale*assumed_shape"),
            Formula(f"GAMMA_REL(required_time,assumed_shape,{multiple}*least_scale)"),
            passed,
        )
        for multiple, passed in zip(_LIFE_MULTIPLES, passes.cells, strict=True)
    ]
    frame.page.heading("The chance of passing")
    header = ["If the true life is", "Mean life", "Reliability", "It passes"]
    table = frame.page.table(header, rows, [WORDS, EVEN, '[>0.99995]">99.99%";0.00%', CHANCE])
    multiples = frame.working.steps("Life over that required", "5", 2 * _STEPS, start="1")
    series = [Series("Chance of passing", multiples, chances(multiples), styles.BLUE)]
    axes = Axis("True life over the life required", low=1, high=5), Axis("Chance of passing", "0%", 0, 1)
    note = (
        "A product must be well above the requirement to be likely to pass. Allowing more failures takes "
        "more units or time, but fails fewer good products."
    )
    chart = Chart("The chance of passing against the true life", *axes, series)
    frame.page.beside(table, note, chart, _SECTION_ROWS)


def _other_shapes(frame: Frame) -> None:
    half = _STEPS // 2
    shapes = frame.values(
        "True shape",
        [f"assumed_shape*(low_shape/assumed_shape)^{1 - step / half}" for step in range(half)]
        + [f"assumed_shape*(high_shape/assumed_shape)^{step / half}" for step in range(half + 1)],
    )
    passes = (_passes(each, _just_enough(each)) for each in shapes.addresses)
    achieved = frame.values("Confidence achieved", (f"1-{each}" for each in passes))
    frame.value("worst_confidence", f"MIN({achieved.local})")
    frame.value("worst_shape", f"IF({achieved.cell(0)}<={achieved.cell(_STEPS)},low_shape,high_shape)")
    frame.value("is_shape_risky", "worst_confidence<MIN(confidence_level,plan_confidence)-1E-9")
    labels = "The lowest plausible", "Lower", "As assumed", "Higher", "The highest plausible"
    listed, held = (column.cells[:: _STEPS // 4] for column in (shapes, achieved))
    verdicts = (Formula(f'IFERROR(IF({each}>=confidence_level-1E-9,"enough","too low"),"")') for each in held)
    rows = zip(labels, listed, held, verdicts, strict=True)
    frame.page.heading("The confidence really achieved if the shape is not as assumed")
    header = ["If the true shape is", "Shape", "Confidence", "Which is"]
    table = frame.page.table(header, rows, [WORDS, "0.00", CHANCE, WORDS])
    frame.page.highlights.append((table.part(3), f'{table.cell(0, 3).local}="too low"', styles.CAUTION))

    series = [
        Series("Achieved", shapes, achieved, styles.BLUE),
        frame.reference("Wanted", ("low_shape", "confidence_level"), ("high_shape", "confidence_level")),
        frame.point("Assumed", "assumed_shape", "plan_confidence"),
    ]
    note = (
        "A test longer than the required time is safe only if the true shape is at least that assumed, and a "
        "shorter one only if it is at most that. A test of just the required time holds for any shape."
    )
    axes = Axis("True shape"), Axis("Confidence", "0%", high=1)
    chart = Chart("The confidence achieved against the true shape", *axes, series)
    frame.page.beside(table, note, chart, _SECTION_ROWS)


def _answer() -> str:
    test = f"`{counted('plan_units', 'unit')}` for `{as_typed('plan_time')}``unit_text` each"
    outcome = f'IF(failures_allowed=0,"no failure","at most "&{counted("failures_allowed", "failure")})'
    goal = f"`{per_cent('required_reliability')}` reliability at `{as_typed('required_time')}``unit_text`"
    shape = say_first(
        {
            "plan_time=required_time": (
                "That holds whatever the shape, since the test lasts just the required time."
            ),
            "ISERROR(is_shape_risky)": "That assumes a shape of `assumed_shape`.",
            "is_shape_risky": (
                "That assumes a shape of `assumed_shape`. If it is `ROUND(worst_shape,6)`, the confidence is "
                f"only `{share_at_least('worst_confidence')}`."
            ),
        },
        "That holds for any shape from `low_shape` to `high_shape`.",
    )
    wanted = per_cent("confidence_level")
    enough = f"Test {test}. A result of `{outcome}` shows {goal}, with `{wanted}` confidence.\n`{shape}`"
    more_units = when("ISNUMBER(units_needed)", f", or use `{counted('units_needed', 'unit')}`")
    too_little = (
        f"Not enough: {test}, with `{outcome}`, show {goal} with only `{share_at_least('plan_confidence')}` "
        f"confidence.\nFor `{wanted}`, test them for `{as_typed('time_needed')}``unit_text``{more_units}`. "
        "That assumes a shape of `assumed_shape`."
    )
    return f"`{say_first({'is_enough': enough}, too_little)}`"


def _no_answer() -> str:
    too_short = {
        "AND(ISBLANK(given_units),N(given_time)<N(required_time))": (
            "no number of units can show this. At this shape the test time is so short that even a poor "
            "product would almost never fail in it. Test for longer."
        )
    }
    why = say_first(too_short, "no plan can be found. Check the assumed shape and the reliability.")
    return f"{NO_RESULT}: `{why}`"


def _reading() -> str:
    return when(
        "has_answer",
        f"The plan takes `{about('(plan_units*plan_time)', 4)}``unit_text` of testing in all, and achieves "
        f"`{share_at_least('plan_confidence')}` confidence at the assumed shape. It is exact for "
        "units drawn at random and run under the conditions of service.",
    )


def _findings(frame: Frame) -> None:
    add = frame.findings.add
    add(f"plan_units>{_MANY_UNITS}", "So many units can hardly be tested. A longer test needs far fewer.")
    add(
        "AND(plan_time<required_time,is_enough)",
        "The test stops before the required time, so it cannot reveal a way of failing that sets in later.",
    )
    add(
        "chance_at_double<0.5",
        "Even a product that lives twice as long as required has a chance of "
        f"`{chance('chance_at_double')}` of passing. Consider allowing more failures.",
    )
