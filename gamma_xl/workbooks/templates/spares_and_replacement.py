"""The stock of spares for a service level, and the age at which replacing a working part costs least."""

from functools import partial
from typing import Any

from gamma_xl.core.checks.cautions import Purpose
from gamma_xl.core.checks.cautions.decisions import SURE
from gamma_xl.workbooks.kit import fitted, leading, rules, simulated, styles
from gamma_xl.workbooks.kit.entry import LifeDataSheet
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import EVEN, Figures
from gamma_xl.workbooks.kit.results import ResultTable, call, number
from gamma_xl.workbooks.kit.rules import POSITIVE, UNIT, Setting, of_example, optional
from gamma_xl.workbooks.kit.sentences import (
    about,
    about_count,
    as_typed,
    counted,
    live,
    per_cent,
    say_first,
    timed,
    when,
)
from gamma_xl.workbooks.kit.styles import AXIS_NUMBERS, CHANCE, PER_CENT, WHOLE, WORDS
from gamma_xl.workbooks.xlsx.model import Axis, BookSpec, Chart, Content, Formula, Series

_TITLE = "Spares and replacement age"
_ABOUT = "The data are an example: 45 simulated pump seals, of which some are still running."
_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
_SECTION_ROWS = 16
_STOCKS, _AGES = 30, 45
"""The steps of the two curves."""
_SMALL_SAVING = 0.01
_PARTS, _RUNNING, _NEW = "The parts in use are", "running", "new"
_COSTS = "planned_cost", "failure_cost"
_BELIEFS = {"shape_prior": "given_shape", "method": "lead_method"}
_SIDE = 'IF(lead_model="lognormal","below","above")'
"""Of `shape_needed`, on which a best age exists. A lognormal's shape is its sigma."""
_IS_FAILURE_CHEAPER = "IF(COUNT(planned_cost,failure_cost)=2,failure_cost<planned_cost,FALSE)"


def book() -> BookSpec:
    frame = Frame("Spares", _TITLE, _ABOUT, unit="hours", headline_lines=6)
    example = simulated.lives(seed=4, units=45, shape=4, scale=1500, ages=(4000, 7000, 10000))
    entry = frame.life_data(example=example)
    data = entry.data
    _settings(frame, entry)
    shape = fitted.given_shape(frame)
    lead = leading.lead(frame, data, Purpose.SPARES)
    fitted.fit(frame, "part", data, shape, model="lead_model")
    spares, policy = _stock(frame, data), _policy(frame, data)
    _costs(frame, data)
    reading = lead.add_findings(
        at_time=frame.working.value("advised_age", 'IF(does_age_pay,best_age,"")'),
        horizon="running_time",
        cost_ratio=frame.working.value("cost_ratio", 'IF(has_costs,failure_cost/planned_cost,"")'),
        ages="given_ages",
    )
    _own_findings(frame, data)
    guide = f"a stock of `stock_needed` is needed {_covered()}.`{leading.roughly_beside('beside_stock')}`"
    return frame.book(
        _answer(frame, policy),
        fitted.why_none(frame, "spares", spares, "COUNT(known_shape,part_scale)=0"),
        reading=f"`{reading}`",
        if_unsound=lead.if_unsound(guide, "service_level"),
    )


def _own_findings(frame: Frame, data: str) -> None:
    frame.findings.add(
        "AND(NOT(are_parts_worn),units_running>0)",
        f"The data have `{counted('units_running', 'part')}` still running, but the stock is for new ones. "
        f"Worn parts can need far more: choose “{_RUNNING}” under “{_PARTS}” if the stock is for them.",
    )
    parts = frame.value("parts_used", f"IF(does_age_pay,{_cost(data, 'best_age', ('1', '1'))},NA())")
    frame.findings.add(
        "does_age_pay",
        "The stock does not provide for planned replacements. Replacing at the best age uses about "
        f"`{about(parts, 2)}` parts in the same time, in the long run.",
    )


def _parts(frame: Frame) -> None:
    """Defines the names that follow from the choice of new or running parts, and refuses what cannot be."""
    working = frame.working
    worn = working.value("are_parts_worn", f'IFERROR(parts_now="{_RUNNING}",FALSE)')
    working.value("given_ages", f'IF({worn},"{_RUNNING}","")')
    working.value("positions_used", f"IF({worn},units_running,position_count)")
    frame.refuse(
        f'NOT(OR({worn},IFERROR(parts_now="{_NEW}",FALSE)))',
        f"check “{_PARTS}”. Choose {_RUNNING} or {_NEW}.",
        "parts_now",
    )
    frame.refuse(
        f"AND({worn},units_running=0)",
        f"no part in the data is still running. Choose “{_NEW}” under “{_PARTS}”.",
        "parts_now",
    )
    frame.refuse(
        f"IF(ISNUMBER(position_count),AND({worn},position_count<>units_running),FALSE)",
        f"the data have `{counted('units_running', 'part')}` still running, not `position_count`. Clear "
        f"“Positions in use”, or choose “{_NEW}” under “{_PARTS}”.",
        "position_count",
    )
    frame.require("running_time", "enter the “Running time to provide for”.")
    request = "enter the “Positions in use”: how many new parts run at once."
    frame.require("position_count", request, only_if=f"NOT({worn})")


def _settings(frame: Frame, entry: LifeDataSheet) -> None:
    page = frame.page
    frame.working.value("units_running", number(entry.summary.cell("suspensions"), "0"))
    likely = Formula(f'IF(units_running>0,"{_RUNNING}","{_NEW}")')
    state = Formula(say_first({"are_parts_worn": "at their ages in the data"}, "each starts at age 0"))
    running = Formula(when("are_parts_worn", "`units_running` in the data"))
    spares = [
        Setting(_PARTS, "parts_now", likely, rules.one_of((_RUNNING, _NEW)), remark=state),
        optional("Positions in use", "position_count", None, rules.whole(1, 10**9), WHOLE, running),
        optional("Running time to provide for", "running_time", of_example(8760), POSITIVE, remark=UNIT),
        Setting("Service level", "service_level", 0.95, rules.LEVEL, PER_CENT, "chance of no stock-out"),
    ]
    replacement = [
        optional("Cost of a planned replacement", "planned_cost", of_example(400), POSITIVE),
        optional("Cost of a failure", "failure_cost", of_example(3000), POSITIVE, remark="with the new part"),
        optional("Another age to compare", "other_age", None, POSITIVE, remark=UNIT),
    ]
    page.heading("Spares", "Replacement")
    page.settings([*spares, rules.TIME_UNIT, rules.AS_OF], [*replacement, leading.METHOD, rules.KNOWN_SHAPE])
    _parts(frame)
    page.highlights.append((page.names["failure_cost"], _IS_FAILURE_CHEAPER, styles.FAULT))
    page.hint(leading.HINT)
    page.hint(
        "Known shape: leave it blank unless similar parts give it. With it, the stock needs no failure."
    )


def _stock(frame: Frame, data: str) -> ResultTable:
    """Gives GAMMA_SPARES's table."""
    options: dict[str, Any] = {"horizon": "running_time", "positions": "positions_used", "ages": "given_ages"}
    options |= {"service_level": "service_level"}
    beside = call("GAMMA_SPARES", data, result="stock", method="beside_method", **options)
    frame.value("beside_stock", f'IF(beside_method="",NA(),{beside})')
    figure = partial(call, "GAMMA_SPARES", data, **options, **_BELIEFS)
    spares = frame.table("GAMMA_SPARES", data, **options, **_BELIEFS)
    frame.define(
        expected_failures=spares.number("expected"),
        stock_needed=spares.number("stock"),
        stock_chance=spares.number("chance"),
    )
    listed = frame.values("Stock at each level", (figure(result="stock", service_level=at) for at in _LEVELS))
    middle, *_, most = (f"IFERROR({each},stock_needed)" for each in listed.cells)
    frame.define(last_stock=f"MAX({most},stock_needed)+1", first_stock=f"MAX(0,2*{middle}-last_stock)")
    curve = [f"ROUND(first_stock+(last_stock-first_stock)*{step}/{_STOCKS},0)" for step in range(_STOCKS + 1)]
    stocks = frame.values("Stock", [*listed.cells, *curve])
    # A level that has no stock must not cost the others their chances.
    asked = number(stocks.local, "0")
    found = frame.array("Chance of no stock-out", figure(result="chance", stock=asked), stocks.rows)
    chances = frame.values(
        "Chance", map("IF(ISNUMBER({}),{},NA())".format, stocks.cells, map(number, found.cells))
    )

    frame.page.heading("Stock for a service level")
    per_position = [Formula(f"{each}/positions_used") for each in listed.cells]
    table = frame.page.table(
        ["Service level", "Stock", "Per position", "Its chance"],
        zip(_LEVELS, listed.cells, per_position, chances.cells, strict=False),
        ["0%", WHOLE, "#,##0.00", CHANCE],
    )
    series = [
        Series("Chance", stocks.part(skip=listed.rows), chances.part(skip=listed.rows), styles.BLUE),
        frame.point("Stock needed", "stock_needed", "stock_chance"),
    ]
    expected = when(
        "ISNUMBER(expected_failures)",
        f"The fitted `lead_model` expects about `{about_count('expected_failures')}` failures. ",
    )
    note = live(
        f"`{expected}`The stock allows for chance and for the uncertainty of the fit. Parts run to "
        "failure, and each is then replaced by a new one. Those fitted at the start are not "
        f"counted.`{fitted.achieved(spares, 'has_shape')}`"
    )
    axes = Axis("Spares in stock", AXIS_NUMBERS), Axis("Chance of no stock-out", "0%", 0, 1)
    chart = Chart("The chance of no stock-out against the stock", *axes, series)
    frame.page.beside(table, note, chart, _SECTION_ROWS)
    return spares


def _policy(frame: Frame, data: str) -> ResultTable:
    """Gives GAMMA_REPLACE_AGE's table."""
    frame.working.value("has_costs", f"AND(COUNT(planned_cost,failure_cost)=2,NOT({_IS_FAILURE_CHEAPER}))")
    policy = frame.table("GAMMA_REPLACE_AGE", data, *_COSTS, only_if="AND(is_ready,has_costs)", **_BELIEFS)
    frame.define(
        best_age=policy.number("age"),
        best_rate=policy.number("cost_rate"),
        rate_to_failure=policy.number("cost_rate_to_failure"),
        best_saving=policy.number("saving"),
        shape_needed=policy.number("shape_needed"),
        chance_age_exists=policy.number("chance_age_exists"),
    )
    frame.working.value("does_age_pay", f"IF(ISNUMBER(best_age),best_saving>={_SMALL_SAVING},FALSE)")
    frame.value("time_in_all", "positions_used*running_time")
    return policy


def _cost(data: str, ages: str, costs: tuple[str, str] = _COSTS) -> str:
    """Of replacing at these ages, at all the positions over the running time, in the long run.

    Where both `costs` are 1, it is the number of parts used.
    """
    rates = call("GAMMA_REPLACE_AGE", data, *costs, result="cost_rate", at_age=ages, **_BELIEFS)
    return f"time_in_all*{rates}"


def _costs(frame: Frame, data: str) -> None:
    frame.value("cost_to_failure", "time_in_all*rate_to_failure")
    frame.value("best_cost", "IF(ISNUMBER(best_age),time_in_all*best_rate,NA())")
    frame.value("other_cost", f"IF(ISBLANK(other_age),0,IF(has_costs,{_cost(data, 'other_age')},NA()))")
    frame.page.heading(timed("Cost against replacement age", "time in "))
    best = 'IF(ISNUMBER(best_rate),IFERROR(best_age,"none"),NA())', 'IFERROR(best_cost,"")'
    other = "other_age", "other_cost", "1-other_cost/cost_to_failure"
    rows: list[list[Content]] = [
        ["Run to failure", None, Formula("cost_to_failure"), None],
        ["Replace at the best age", *map(Formula, best), Formula('IF(ISNUMBER(best_age),best_saving,"")')],
        ["Replace at the other age", *(Formula(f'IF(ISBLANK(other_age),"",{each})') for each in other)],
    ]
    table = frame.page.table(["Policy", "Age", "Cost", "Saving"], rows, [WORDS, EVEN, EVEN, "0.0%"])
    shape = 'IF(has_shape,"Shape of the gamma, as given","Shape of the fitted "&IFERROR(lead_model,"model"))'
    needed = live(f'Shape `IFERROR({_SIDE},"above")` which a best age exists')
    facts: list[Figures] = [
        (Formula(shape), ["part_shape"], "0.00"),
        (needed, ['IF(ISNUMBER(best_rate),IFERROR(shape_needed,"none"),NA())'], "#,##0.00"),
        ("Probability that a best age exists", ['IF(ISBLANK(known_shape),chance_age_exists,"n/a")'], CHANCE),
    ]
    below = frame.page.figures(table.row + table.rows + 1, 0, facts, span=3)
    note = (
        "The cost is the long-run average for all the positions over the running time. A failure rate that "
        "rises at first is not enough for replacement to pay, since a gamma's levels off and a lognormal's "
        "falls again. The best age is an estimate from one model, with no confidence."
    )
    frame.page.beside(below, note, _cost_chart(frame, data), _SECTION_ROWS)


def _cost_chart(frame: Frame, data: str) -> Chart:
    frame.value("middle_age", "IF(does_age_pay,best_age,failure_cost/rate_to_failure)")
    ages = frame.working.steps("Age", "4*middle_age", _AGES, start="middle_age/4")
    costs = frame.curve("Cost", _cost(data, ages.local), ages.rows, only_if="ISNUMBER(best_rate)")
    series = [
        Series("Planned", ages, costs, styles.BLUE),
        frame.reference("To failure", ("0", "cost_to_failure"), ("4*middle_age", "cost_to_failure")),
        frame.point("Best", *(f"IF(does_age_pay,{each},NA())" for each in ("best_age", "best_cost"))),
    ]
    axes = Axis("Replacement age", low=0), Axis("Cost", AXIS_NUMBERS, low=0)
    return Chart("Cost against replacement age", *axes, series)


def _answer(frame: Frame, policy: ResultTable) -> str:
    unsettled = when(f"chance_age_exists<{SURE}", ", but the data do not settle whether that pays at all")
    advice = say_first(
        {
            "COUNT(planned_cost,failure_cost)<2": "For a replacement age, enter both costs.",
            _IS_FAILURE_CHEAPER: (
                "No replacement age: a failure cannot cost less than a planned replacement, since its cost "
                "includes the new part."
            ),
            "NOT(ISNUMBER(best_rate))": f"No replacement age: `{frame.refusal('policy', policy).problem}`.",
            "does_age_pay": (
                f"Replacing working parts at an age of about `{about('best_age')}``unit_text` would cost an "
                "estimated `MIN(99,ROUND(100*best_saving,0))`% less than running them to failure"
                f"`{unsettled}`."
            ),
            "ISNUMBER(best_age)": (
                f"Run to failure: even the best replacement age saves under {_SMALL_SAVING:.0%}."
            ),
            "failure_cost=planned_cost": (
                "Run to failure: a failure costs no more than a planned replacement."
            ),
        },
        f"Run to failure: no replacement age pays, as these costs need a `lead_model` shape `{_SIDE}` "
        f"`{about('shape_needed')}` and it is `{about('part_shape')}`.",
    )
    return (
        f"A stock of `stock_needed` has at least a `{per_cent('service_level')}` chance of sufficing "
        f"{_covered()}, `{leading.PREMISE}`.`{leading.beside('the stock is `beside_stock`')}`"
        f"\n`{advice}`"
    )


def _covered() -> str:
    """Words for what the stock is for."""
    parts = say_first(
        {"are_parts_worn": f"the `{counted('positions_used', 'part')}` now running"},
        f"`{counted('positions_used', 'position')}` starting with new parts",
    )
    return f"for `{parts}` over a running time of `{as_typed('running_time')}``unit_text`"
