"""What users may do to the decision templates, and words that the page must then show, or must not."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

from gamma_xl.workbooks.kit import simulated
from gamma_xl.workbooks.kit.triangle import MOST_PERIODS
from tests.workbooks.support import headed


class Case(NamedTuple):
    headline: str
    """Part of it."""
    settings: dict
    pastes: tuple = ()
    """Each is a sheet, a cell and rows. The sheets for data are empty before."""
    says: tuple = ()
    never: tuple = ()


def ideal(shape, scale, units=25, stop=np.inf):
    """Lives at evenly spaced quantiles, so that a verdict follows from the parameters and not from luck."""
    lives = stats.gamma.ppf((np.arange(units) + 0.5) / units, shape, scale=scale).round(3).tolist()
    return [[min(life, stop), "F" if life < stop else "S"] for life in lives]


def evenly(model, units):
    """The same for any of scipy's distributions."""
    return [[life, "F"] for life in model.ppf((np.arange(units) + 0.5) / units).round(3).tolist()]


def in_unit(unit, rows):
    return [[f"Time ({unit})", "Status"], *rows]


def saved(name):
    with (Path(__file__).parents[2] / "reader" / "cases" / f"{name}.csv").open() as file:
        return [[int(cell) if cell.isdigit() else cell for cell in row] for row in csv.reader(file)]


def life(rows):
    return (("Data", "A4", headed(rows)),)


def both(a, b):
    return ("Data A", "A4", headed(a)), ("Data B", "A4", headed(b))


def triangle(rows, at="B4", blank=""):
    width = max(map(len, rows))
    return (
        (
            "Data",
            at,
            [[blank if cell is None else cell for cell in row] + [""] * (width - len(row)) for row in rows],
        ),
    )


def changed(rows, row, column, value):
    rows = [list(each) for each in rows]
    rows[row][column] = value
    return rows


SHORT = simulated.shipments(3, 6, 0, 1.5, 40)
LONGEST = simulated.shipments(3, MOST_PERIODS, 36, 1.5, 150)
TOO_LONG = simulated.shipments(3, MOST_PERIODS + 1, 0, 1.5, 150)
NO_RETURNS = [[500, 0, 0, 0], [500, None, 0, 0], [500, None, None, 0]]
BAD_BATCH = [
    [row[0], *(4 * cell if cell and number == 1 else cell for cell in row[1:])]
    for number, row in enumerate(SHORT)
]
COVERED = [row[: 4 + number] for number, row in enumerate(SHORT)]
"""Each row stops after three periods."""
LABELLED = [
    ["Month", "Shipped", *"BCDEFG"],
    *([label, *row] for label, row in zip("ABCDEF", SHORT, strict=True)),
]
TOTAL = sum(row[0] for row in SHORT)
BY_AGE = [[row[0], *row[1 + number :]] for number, row in enumerate(SHORT)]
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"]
NAMED = [
    ["Month", "Shipped", *_MONTHS[1:7]],
    *([month, *row] for month, row in zip(_MONTHS, [*BAD_BATCH, [900], [900]], strict=True)),
]
_ANY = "any model that the data allow"
_AFTER_COVER = "at most 34 returns under warranty in the next 12 periods"
RUNNING = [[500, "S", 5], [800, "S", 3], [1200, "S", 2]]

WARRANTY = {
    "shorter": Case(
        "This assumes that shipments stop",
        {},
        triangle(SHORT),
        (f"Read {TOTAL} units shipped in 6 periods", "returns of any age in the next 12 periods", _ANY),
        ("xample", "months", "later shipments", "rough guide", "costing", "under warranty"),
    ),
    "shipments end": Case(
        "900 units still to be shipped, and assumes that shipments then stop", {}, triangle([*SHORT, [900]])
    ),
    # The Weibull's bound by separate code is 16,944, and the gamma's figures are 9353.38 and 10,975.
    "weibull": Case(
        "at most 1694",
        {"warranty_length": 36, "periods_ahead": 24},
        triangle(saved("weibull_returns"), "A3"),
        ("If lives are gamma, expect about 9350, and the bound is 10975.", "A Weibull fits about as well"),
    ),
    "weibull, by the gamma": Case(
        "at most 10975 returns under warranty in the next 24 periods, if lives are gamma",
        {"warranty_length": 36, "periods_ahead": 24, "decision_method": "posterior"},
        triangle(saved("weibull_returns"), "A3"),
        ("lognormal), the bound is 1694",),
    ),
    "weibull, by the Weibull": Case(
        "if lives are Weibull.\nExpect about 13700.",
        {"warranty_length": 36, "periods_ahead": 24, "decision_method": "weibull"},
        triangle(saved("weibull_returns"), "A3"),
        ("Fitted Weibull",),
    ),
    **{
        name: Case(
            _AFTER_COVER,
            {"warranty_length": 12},
            triangle(saved(name), "A4"),
            ("Expect about 23 ",),
            ("not fit",),
        )
        for name in ("zeros_after_warranty", "blanks_after_warranty")
    },
    "zeros, and no length": Case(
        "does not fit these data",
        {},
        triangle(saved("zeros_after_warranty"), "A4"),
        ("their zeros make the forecast too low", "With no model"),
        ("Pearson", "No disagreement", "there will be"),
    ),
    "by age": Case("there will be at most", {}, triangle(BY_AGE), ("laid out by age",)),
    "by age, called calendar": Case(
        "No result", {"returns_layout": "calendar"}, triangle(BY_AGE), ('"age"',)
    ),
    "months called weeks": Case(
        "is in months, but the unit is", {"time_unit": "weeks"}, triangle(NAMED, "A3")
    ),
    "a Weibull of known shape": Case("is the gamma's", {"decision_method": "weibull", "known_shape": 2}),
    "no such method": Case("check “Method”", {"decision_method": "fisher"}),
    "longest": Case(
        "next 36 periods",
        {"periods_ahead": 36, "warranty_length": None},
        triangle(LONGEST),
        ("in 48 periods", "50400 units"),
        ("under warranty",),
    ),
    "too long": Case("beyond 48 periods", {}, triangle(TOO_LONG)),
    "far below": Case("would be left out", {}, (*triangle(SHORT), ("Data", "B300", [[5]]))),
    "a column early": Case("a return before its shipment", {}, triangle(SHORT, "A4", 0)),
    "a word": Case("cell E5: this is not a number", {}, triangle(changed(SHORT, 1, 3, "three"))),
    "negative": Case("cell E5: -2 must be a whole number", {}, triangle(changed(SHORT, 1, 3, -2))),
    "half a unit": Case("cell B10: 2.5 must be a whole number", {}, triangle([*SHORT, [2.5]])),
    "before shipment": Case(
        "cell C6: there is a return before its shipment", {}, triangle(changed(SHORT, 2, 1, 4))
    ),
    "more than shipped": Case("row 5: there are more returns", {}, triangle(changed(SHORT, 1, 0, 3))),
    "a gap": Case("cell E5: a blank means not yet observed", {}, triangle(changed(SHORT, 1, 3, None))),
    "blank for the last zero": Case(
        "cell H5: a blank means not yet observed", {}, triangle(changed(SHORT, 1, 6, None))
    ),
    "cover has ended": Case(
        "Expect about", {"warranty_length": 3}, triangle(COVERED), never=("beyond the warranty,",)
    ),
    "beyond cover": Case(
        "Expect about", {"warranty_length": 3}, triangle(SHORT), ("at ages beyond the warranty,",)
    ),
    "row of totals": Case(
        "row 10: leave out the row of totals", {}, (*triangle(SHORT), ("Data", "A10", [["Total", TOTAL]]))
    ),
    "unlabelled total": Case("Expect about", {}, triangle([*SHORT, [TOTAL]]), ("sum of all the others",)),
    "shipments alone": Case("there are no returns yet", {}, triangle([[100], [200]])),
    "no returns": Case("no failures", {}, triangle(NO_RETURNS), ("Known shape”",)),
    "no returns, known shape": Case(
        "with a shape of 2.\nWith no returns so far, there is no estimate.",
        {"known_shape": 2},
        triangle(NO_RETURNS),
        ("taken as known",),
    ),
    "none running": Case(
        "no unit is still running",
        {},
        triangle([[9, 2, 3, 4], [5, None, 2, 3], [1, None, None, 1]]),
        never=("Known shape”",),
    ),
    "bad batch": Case(
        "shipment Feb had",
        {},
        triangle(NAMED, "A3"),
        ("no model's bound is safe", "returns is Jul"),
        ("there will be", "Achieved confidence"),
    ),
    "one period, no cost": Case(
        "in the next period,", {"periods_ahead": 1, "return_cost": None}, never=("costing",)
    ),
    "no confidence": Case("check “Confidence”", {"confidence_level": None}),
    "too far ahead": Case("check “Periods ahead”", {"periods_ahead": 37}),
    "a word for the warranty": Case("check “Warranty length”", {"warranty_length": "two years"}),
    "at the top": Case("rows 1 to 3 are not for data", {}, triangle(SHORT, "B3")),
    "with headers and dashes": Case(
        "Expect about", {}, triangle(LABELLED, "A3", "-"), (f"Read {TOTAL} units",)
    ),
}

# The first three plans are those of the manual, which the tests of the formulas check.
_MANUAL = {"required_time": 100, "confidence_level": 0.95, "assumed_shape": 2, "failures_allowed": 0}
DEMONSTRATION = {
    "units": Case(
        "Test 108 units for 48 hours each. A result of no failure",
        _MANUAL | {"given_time": 48},
        says=("If it is 4,", "stops before the required time"),
    ),
    "time": Case(
        "Test 20 units for 122.5 hours each",
        _MANUAL | {"given_time": None, "given_units": 20},
        says=("has a chance of 42%",),
    ),
    "too little": Case(
        "For 95%, test them for 122.5 hours, or use 108 units",
        _MANUAL | {"given_time": 48, "given_units": 20},
        says=("Not enough",),
    ),
    "ample": Case("That holds for any shape from 1.5 to 6.", {"given_units": 60}),
    "just the time": Case("That holds whatever the shape", {"given_time": 1000}),
    "impossible": Case("no number of units can show this", {"given_time": 1, "assumed_shape": 50}),
    "absurd": Case("Test ", {"given_time": 20}, says=("can hardly be tested",)),
    "all may fail": Case("passes even if every unit fails", {"given_units": 1}),
    "neither": Case("enter the test time, the units on test, or both", {"given_time": None}),
    "shape outside": Case("must lie between", {"given_low": 4}),
    "certainty": Case("check “Reliability”", {"required_reliability": 1}),
    "no shape": Case("check “Assumed gamma shape”", {"assumed_shape": None}),
}

_NEW = {"position_count": 24, "running_time": 8760, "planned_cost": 400, "failure_cost": 3000}
_WORN = _NEW | {"position_count": None}
_TWO_LOTS = [*ideal(40, 10, 60), *ideal(40, 100, 60), [500, "S"]]
SPARES = {
    "pasted": Case("enter the “Running time to provide for”", {}, life(ideal(4, 1500))),
    "no positions": Case("enter the “Positions in use”", {"running_time": 100}, life(ideal(4, 1500))),
    "wear": Case(
        "Replacing working parts at an age of about",
        _NEW,
        life(ideal(4, 1500)),
        ("24 positions starting with new parts", _ANY, "If lives are gamma, the stock is"),
        ("xample", "hours"),
    ),
    "no wear": Case(
        "no replacement age pays, as these costs need a gamma shape above 1.15",
        _NEW | {"decision_method": "posterior"},
        life(ideal(0.6, 9000)),
        never=("planned replacements",),
    ),
    "next to nothing": Case(
        "saves under 1%",
        _NEW | {"failure_cost": 1000, "decision_method": "posterior"},
        life(ideal(1.8, 3000)),
        ("do not settle whether replacement pays",),
    ),
    "wear in doubt": Case("do not settle whether that pays at all", _NEW, life(ideal(2, 3000, 6))),
    "equal costs": Case("a failure costs no more than a planned replacement", {"failure_cost": 400}),
    "cheaper failure": Case(
        "a failure cannot cost less than a planned replacement", {"failure_cost": 100}, says=("A stock of",)
    ),
    "no costs": Case(
        "enter both costs", {"running_time": 900}, life(ideal(4, 1500, 40, 4000)), ("A stock of",)
    ),
    "mostly running": Case(
        "for the 29 parts now running",
        _WORN | {"other_age": 5000},
        life(ideal(4, 1500, 40, 4000)),
        ("beyond the oldest unit", "is an extrapolation"),
        ("B10",),
    ),
    "new, though some run": Case(
        "starting with new parts", _NEW | {"parts_now": "new"}, says=("Worn parts can",)
    ),
    "other positions": Case("the data have 15 parts still running, not 24", _NEW),
    "none running": Case(
        "no part in the data is still", _WORN | {"parts_now": "running"}, life(ideal(4, 1500))
    ),
    "lognormal": Case(
        "if lives are lognormal", {"decision_method": "lognormal"}, says=("Shape below which",)
    ),
    "the gamma loses": Case(
        "but a lognormal does. So this page uses the lognormal.",
        _NEW | {"decision_method": "posterior"},
        life(evenly(stats.lognorm(2, scale=5000), 150)),
        ("if lives are lognormal", "Shape of the fitted lognormal"),
    ),
    "the gamma loses, beside any model": Case(
        "The gamma does not fit. If lives are lognormal",
        _NEW,
        life(evenly(stats.lognorm(2, scale=5000), 150)),
    ),
    "no model fits": Case(
        "As a rough guide, a stock of",
        {"running_time": 300},
        life(_TWO_LOTS),
        ("the 1 part now running", "the gamma gives", "With no model, and with 95% confidence"),
        ("chance of sufficing",),
    ),
    "no model fits well": Case(
        "though none of them fits well",
        _NEW,
        life([*ideal(30, 1000 / 30, 10), *ideal(30, 2600 / 30, 10)]),
        never=("any model that the data allow",),
    ),
    "hours called months": Case(
        "is in hours, but the unit is set to months",
        _NEW | {"time_unit": "months"},
        life(in_unit("hours", ideal(4, 1500))),
    ),
    "no failures": Case("no failures", _WORN, life(RUNNING), ("Known shape”",)),
    "no failures, known shape": Case(
        "No replacement age: with no failures",
        _WORN | {"known_shape": 2},
        life(RUNNING),
        ("A stock of", "taken as known"),
    ),
    "a word": Case("on the sheet Data, row 6", _NEW, life([[5, "F"], ["soon", "F"], [7, "F"]])),
    "half a position": Case("check “Positions in use”", {"position_count": 0.5}),
}

DESIGNS = {
    "b is better": Case(
        "New lasts longer, in both B10 life and mean life",
        {"name_a": "Old", "name_b": "New"},
        both(ideal(4, 100), ideal(4, 200)),
        never=("xample", "hours"),
    ),
    "alike": Case(
        "No evidence of a difference, which does not show that the designs are alike",
        {},
        both(ideal(4, 100), ideal(4, 102, 20)),
        never=("same data",),
    ),
    "identical": Case(
        "No evidence of a difference", {}, both(ideal(4, 100), ideal(4, 100)), ("seem to hold the same data",)
    ),
    "crossing": Case(
        "The curves cross: A has the longer B10 life, but B the longer mean life",
        {},
        both(ideal(30, 10, 60), ideal(1.5, 400, 60)),
    ),
    "early life only": Case(
        "and A has the longer B10 life. The data do not settle which has the longer mean life",
        {},
        both(ideal(20, 20), ideal(2, 200)),
    ),
    "spread only": Case(
        "the data do not show which lasts longer", {"per_cent_failed": 60}, both(ideal(20, 20), ideal(2, 200))
    ),
    "weak": Case(
        "The evidence is weak: the interval for the mean life favours A",
        {},
        both(ideal(4, 137), ideal(4, 100)),
    ),
    "heavily censored": Case(
        "times that of B.",
        {},
        both(ideal(4, 200, 60, 450), ideal(4, 100, 60, 450)),
        ("Mean life (extrapolated)", "is an extrapolation"),
        ("and the mean life",),
    ),
    "few failures": Case(
        "With 95%", {}, both(ideal(4, 100, 4), ideal(4, 100)), ("A: Only 4 failures",), ("give it",)
    ),
    "one sheet": Case("the sheet Data B is still empty", {}, both(ideal(4, 100), [[""]])),
    "no failures": Case(
        "on the sheet Data B, each group needs at least two failures", {}, both(ideal(4, 100), RUNNING)
    ),
    "hours against cycles": Case(
        "the sheet Data A is in hours, but the sheet Data B is in cycles",
        {},
        both(in_unit("h", ideal(4, 100)), in_unit("cycles", ideal(4, 100))),
    ),
    "one unit of time": Case(
        "No evidence of a difference",
        {},
        both(in_unit("cycles", ideal(4, 100)), ideal(4, 105)),
        ("The other is taken to be in cycles too",),
    ),
    "no useful limit": Case(
        "anything from under 1/1000 to over 1000 times",
        {"per_cent_failed": 1},
        both([[1, "F"], [900, "F"]], [[2, "F"], [700, "F"]]),
        never=("0000",),
    ),
    "no life": Case("check “Life to compare”", {"per_cent_failed": None}),
}

CASES = {
    "warranty_forecast": WARRANTY,
    "demonstration_test": DEMONSTRATION,
    "spares_and_replacement": SPARES,
    "two_designs": DESIGNS,
}
