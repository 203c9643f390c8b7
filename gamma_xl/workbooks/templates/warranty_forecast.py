"""Warranty returns and their cost by period, from shipments and a triangle of returns."""

from collections.abc import Callable

from gamma_xl.cells.values import Rows
from gamma_xl.core.checks.cautions import Purpose
from gamma_xl.reader.sources.nevada import arranged
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.kit import agreement, fitted, leading, rules, simulated, styles, triangle
from gamma_xl.workbooks.kit.agreement import ChartedTotals
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import Figures, Page
from gamma_xl.workbooks.kit.results import ResultTable, call, number
from gamma_xl.workbooks.kit.rules import UNIT, Setting, optional
from gamma_xl.workbooks.kit.sentences import (
    about,
    about_count,
    at_most,
    counted,
    live,
    per_cent,
    say_first,
    when,
)
from gamma_xl.workbooks.kit.styles import AXIS_NUMBERS, WORDS
from gamma_xl.workbooks.kit.triangle import MOST_AHEAD, ShipmentSheet
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Content, Formula, Series

_TITLE = "Warranty forecast"
_ABOUT = (
    "The data are an example: 18 simulated monthly shipments with their returns, and 12 shipments to come."
)
_FIGURES = ("Expected", "Lower", "Upper")
_TOTALS = ("total_expected", "total_lower", "total_upper")
_COUNT_FORMATS = ("#,##0.0", styles.WHOLE, styles.WHOLE)
_CONFIDENCE = per_cent("confidence_level")
_SHARE = '[>0.9999]">99.99%";[<0.00005]"<0.01%";0.00%'
_PLAIN = {"align": "right", "valign": "vcenter"}
_RULED = {"bottom": 1, "bottom_color": styles.RULE}
_DIVIDER = {"left": 5, "left_color": "#FFFFFF"}


def book() -> BookSpec:
    example = simulated.shipments(seed=2, periods=18, planned=12, shape=2, scale=50)
    return _book(simulated.by_month(example, 2023), _ABOUT, is_example=True)


def around(table: GivenTable) -> BookSpec:
    """The page for a user's triangle, which has its shipments beside its returns."""
    rows, has_totals = arranged(table.rows)
    return _book(rows, f"{table.origin}{' Its totals are left out.' * has_totals}".strip(), is_example=False)


def _book(rows: Rows, about: str, is_example: bool) -> BookSpec:
    frame = Frame("Forecast", _TITLE, about, unit="months", headline_lines=6, finding_lines=5)
    frame.other_unit = "periods"
    data = triangle.triangle_entry(frame.working, rows, "warranty_length", about if is_example else None)
    frame.entries.append(data.entry)
    _settings(frame, is_example)
    shape = fitted.given_shape(frame)
    lead = leading.lead(frame, data.entry.data, Purpose.FORECAST)
    table, shipments = _forecast(frame, data)
    running = [table.column(name).part(rows=MOST_AHEAD) for name in _FIGURES]
    each_period = [
        frame.working.copy(table.column(f"Period {name.lower()}").part(rows=MOST_AHEAD)) for name in _FIGURES
    ]
    fitted.fit(frame, "return", data.entry.data, shape, model="lead_model")
    _totals(frame, running)
    check = agreement.compare(frame, data, shape=shape, model="lead_model")
    _charts(frame, check, each_period, data)
    lead.add_findings(at_time="given_warranty", confidence="confidence_level", horizon="periods_ahead")
    _own_findings(frame, data, check.totals["age"].observed)
    periods = _by_period(frame, data, shipments, each_period + running)
    would_shape_help = "AND(units_returned<units_shipped+new_units,COUNT(known_shape,return_scale)=0)"
    return frame.book(
        _answer(),
        fitted.why_none(frame, "forecast", table, would_shape_help),
        reading=f"{data.reading}`{fitted.achieved(table, 'has_shape')}`",
        if_unsound=lead.if_unsound(_rough_guide(), "confidence_level", "do_returns_disagree"),
        pages=[periods],
        last_pages=[check.sheet],
    )


def _settings(frame: Frame, has_example: bool) -> None:
    page, units = frame.page, rules.suggested(["weeks", "months", "quarters"])
    length, cost = (rules.of_example(each) if has_example else None for each in (24, 85))
    page.heading("What to forecast", "Settings")
    page.settings(
        [
            Setting("Periods ahead", "periods_ahead", 12, rules.whole(1, MOST_AHEAD), remark=UNIT),
            optional("Warranty length", "warranty_length", length, rules.POSITIVE, remark=UNIT),
            optional("Cost of a return", "return_cost", cost, rules.POSITIVE),
            optional("The periods are", "time_unit", None, units),
        ],
        [rules.CONFIDENCE, leading.METHOD, rules.KNOWN_SHAPE, triangle.LAYOUT],
    )
    page.hint("Leave the warranty length blank to count failures at every age.")
    page.hint(leading.HINT)


def _forecast(frame: Frame, data: ShipmentSheet) -> tuple[ResultTable, Block]:
    """GAMMA_FORECAST's table and the new units. Rows past the last period ahead repeat it."""
    numbers = range(1, MOST_AHEAD + 1)
    ahead = frame.values("Periods ahead", (f"MIN({each},periods_ahead)" for each in numbers))
    shipments = frame.values(
        "New units",
        (f"IF({each}<=periods_ahead,INDEX({data.shipped.local},latest_period+{each}),0)" for each in numbers),
    )
    frame.value("new_units", f"SUM({shipments.local})")
    periods = (f"latest_period+1+{each}" for each in ahead.addresses)
    frame.working.names["period_numbers"] = frame.values("Period", periods)
    life = data.entry.data
    options = {"confidence": "confidence_level", "warranty": "given_warranty", "new_units": shipments.local}
    for figure in ("expected", "upper"):
        asked = call(
            "GAMMA_FORECAST", life, "periods_ahead", result=figure, method="beside_method", **options
        )
        frame.value(f"beside_{figure}", f'IF(beside_method="",NA(),{asked})')
    options |= {"shape_prior": "given_shape", "period": "1", "method": "lead_method"}
    like = {"horizon": [[1]] * MOST_AHEAD}
    return frame.table("GAMMA_FORECAST", life, ahead.local, like=like, **options), shipments


def _cost(count: object) -> str:
    return f'IF(return_cost="","",return_cost*{count})'


def _totals(frame: Frame, running: list[Block]) -> None:
    page = frame.page
    for name, column in zip(_TOTALS, running, strict=True):
        frame.value(name, number(column.cell(MOST_AHEAD - 1).local))
    page.heading("In all the periods ahead", Formula('"Fitted "&IFERROR(lead_model,"model")'))
    rows: list[list[Content]] = [
        ["Returns", *map(Formula, _TOTALS)],
        ["Cost", *(Formula(_cost(name)) for name in _TOTALS)],
    ]
    table = page.table(["", *_FIGURES], rows, [WORDS, *_COUNT_FORMATS])
    page.even_decimals(table.cell(1, 1, columns=3), table.cell(1, 3))
    within = frame.value(
        "share_returned", "1-GAMMA_REL(warranty_length,return_shape,return_scale,0,lead_model)"
    )
    share, cost = (f'IF(has_answer,IF(given_warranty="","",{each}),NA())' for each in (within, _cost(within)))
    facts: list[Figures] = [
        ("Shape", ["IF(has_answer,return_shape,NA())"], "0.00"),
        ("Returned within the warranty", [share], _SHARE),
        ("Cost for each unit sold", [cost], "#,##0.00"),
    ]
    page.row += page.figures(page.row, page.middle, facts).rows


def _compared(totals: ChartedTotals, description: str, across: str, *further: Series) -> Chart:
    series = [
        Series("Observed", totals.number, totals.observed, styles.NAVY, "dots"),
        Series("Fitted", totals.number, totals.fitted, styles.SKY),
    ]
    return Chart(description, Axis(across, low=0), Axis("Returns", AXIS_NUMBERS, low=0), [*series, *further])


def _charts(frame: Frame, check: agreement.Comparison, each_period: list[Block], data: ShipmentSheet) -> None:
    page, periods, totals = frame.page, frame.working.names["period_numbers"], check.totals
    expected, lower, upper = each_period
    future = [
        Series("Forecast", periods, expected, styles.BLUE),
        Series("Lower bound", periods, lower, styles.GREEN, "dashed"),
        Series("Upper bound", periods, upper, styles.ORANGE, "dashed"),
    ]
    latest = f" (period `latest_period+1` is `{data.names.period('(latest_period+1)')}`)"
    page.heading(live(f"Returns in each period`{when('AND(is_ready,LEN(last_name)>0)', latest)}`"))
    page.chart(_compared(totals["period"], "Past and future returns in each period", "Period", *future))
    page.heading("Observed against fitted, by shipment", "Observed against fitted, by age")
    by_shipment = _compared(totals["shipment"], "Observed and fitted returns by shipment", "Shipment")
    by_age = _compared(totals["age"], "Observed and fitted returns by age in periods", "Age in periods")
    page.chart(by_shipment, by_age, rows=11)
    page.note(check.note, lines=2)


def _returns(count: str, cost: Callable[[str], str]) -> str:
    """Words for so many returns in the periods ahead, with what they cost, rounded by `cost`."""
    span = say_first({"periods_ahead=1": "the next period"}, "the next `periods_ahead` `unit_word`")
    cover = say_first({"ISNUMBER(warranty_length)": "under warranty"}, "of any age")
    costing = when(f"{count}*return_cost>0", f", costing `{cost(f'({count}*return_cost)')}`")
    return f"`{counted(count, 'return')}` `{cover}` in `{span}``{costing}`"


def _shipments_assumed() -> str:
    included = f"This includes `{counted('new_units', 'unit')}` still to be shipped"
    cases = {
        "new_units=0": "This assumes that shipments stop: none is listed for the periods ahead.",
        "last_shipment<latest_period+periods_ahead": f"{included}, and assumes that shipments then stop.",
    }
    return say_first(cases, f"{included}.")


def _answer() -> str:
    best = when(leading.IS_ANY_MODEL, " by the `lead_model`, which fits best")
    cost = when("total_expected*return_cost>0", f", costing `{about('(total_expected*return_cost)')}`")
    expected = say_first(
        {"units_returned=0": "With no returns so far, there is no estimate."},
        f"Expect about `{about_count('total_expected')}``{best}``{cost}`.",
    )
    is_new = f"AND({leading.IS_ANY_MODEL},lead_model<>beside_model)"
    theirs = when(is_new, f"expect about `{about_count('beside_expected')}`, and ")
    beside = leading.beside(f"`{theirs}`the bound is `beside_upper`")
    return (
        f"With `{_CONFIDENCE}` confidence there will be at most {_returns('total_upper', at_most)}, "
        f"`{leading.PREMISE}`.\n`{expected}``{beside}`\n`{_shipments_assumed()}`"
    )


def _rough_guide() -> str:
    beside = leading.roughly_beside("beside_upper")
    return f"allow for {_returns('total_upper', at_most)}.`{beside}` `{_shipments_assumed()}`"


def _own_findings(frame: Frame, data: ShipmentSheet, by_age: Block) -> None:
    shipped = data.shipped.local
    frame.value("last_shipment", f"SUMPRODUCT(MAX(({shipped}>0)*(ROW({shipped})-{data.shipped.row})))")
    frame.findings.add(
        f"AND(last_shipment>MAX(3,latest_period),2*INDEX({shipped},last_shipment)=SUM({shipped}))",
        "The last shipment is the sum of all the others. If it is their total, remove it.",
    )
    frame.findings.add(
        "late_returns>0",
        f"The fit leaves out `{counted('late_returns', 'return')}` at ages beyond the warranty, where few "
        "failures are reported. Check the warranty length.",
    )
    frame.findings.add(
        f'AND(given_warranty="",units_returned>0,{by_age.cell(by_age.rows - 1)}=0)',
        "No warranty length is given, so every 0 counts as a period without a failure. If cover has ended "
        "for the oldest shipments, enter its length: their zeros make the forecast too low.",
    )


def _by_period(frame: Frame, data: ShipmentSheet, shipments: Block, figures: list[Block]) -> Page:
    """`figures` are those of each period, then the running totals."""
    widths = (104, 76, *[70, 52, 52] * 2, *[72] * 6)
    page = frame.further_page("By period", "Returns and cost by period", widths)
    note = (
        f"Each bound is one-sided, at `{_CONFIDENCE}` confidence. Bounds do not add, so each period and each "
        "running total has its own. New units enter service at the start of their period, and returned units "
        "are not replaced. Bad batches, late reports, unsold stock and retired units are outside the bounds."
    )
    page.note(Formula(when("has_answer", note)), lines=3)
    groups = ("Returns in the period", "Returns, running total", "Cost in the period", "Cost, running total")
    page.put(page.row, 0, None, styles.HEADER, span=2)
    for group, title in enumerate(groups):
        page.put(page.row, 2 + 3 * group, title, styles.HEADER_CENTRE | _DIVIDER, span=3)
    page.row += 1
    page.header("Period", "New units", *_FIGURES * len(groups))
    table = Block(page.name, page.row, 0, MOST_AHEAD, len(widths))
    periods = frame.working.names["period_numbers"]
    looks = ["General", styles.WHOLE, *_COUNT_FORMATS * 2, *[styles.WHOLE] * 6]
    frame.working.value("periods_shown", "IF(has_answer,periods_ahead,0)")

    def shown(column: Block, factor: str) -> Block:
        is_shown = f"(ROW({column})-{column.row}<=periods_shown)*ISNUMBER({factor})*ISNUMBER({column})"
        return frame.working.array("By period", f'IF({is_shown},{factor}*{column},"")', MOST_AHEAD)

    columns = [shown(column, factor) for factor in ("1", "return_cost") for column in figures]
    for row in range(MOST_AHEAD):
        labels = data.names.period(periods.cell(row)), shipments.cell(row)
        contents = [f'IF({row}<periods_shown,{label},"")' for label in labels]
        contents += [str(column.cell(row)) for column in columns]
        for column, (content, look) in enumerate(zip(contents, looks, strict=True)):
            style = styles.number(look, _PLAIN if column else _PLAIN | {"align": "left"})
            page.put(table.row + row, column, Formula(content), style)
    is_used = f"ISNUMBER($B{table.row + 1})"
    costs = table.cell(0, 8, MOST_AHEAD, 6)
    page.even_decimals(costs, costs.part(5), (is_used, _RULED), digits=2)
    page.highlights.append((table.cell(0, 0, MOST_AHEAD, 8), is_used, _RULED))
    return page
