"""Putting life data together from separate ranges."""

import math

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value, as_rows
from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader.cell.headers import (
    COUNT,
    ENTRY,
    FAILURE_DATE,
    REMOVAL_DATE,
    START_DATE,
    STATUS,
    TIME,
    UPPER,
)
from gamma_xl.reader.records import MAX_UNITS, Records
from gamma_xl.reader.sources.nevada import CALENDAR, LAYOUTS, Triangle, read_triangle
from gamma_xl.reader.sources.separate import read_dates, read_ranges
from gamma_xl.reader.table.dates import DAYS_IN
from gamma_xl.reader.table.gather import Range
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.spread import MAX_RESULT_ROWS

RESULT = Arg(
    "table (default); summary: the units, failures, suspensions and the oldest age reached; or refusal: why "
    "the ranges cannot be read, and where.",
    ("table", "summary", "refusal"),
)


@formula(
    example=([[120], [340], [560], [800]], [["F"], ["F"], ["S"], ["F"]], None, 10),
    table=True,
    times=Arg("Times, in a range of any shape; or a whole table, to see how it is read.", is_range=True),
    status=Arg(
        "For each time: F or 1 if it failed, S or 0 if still running, Left or Interval. Default: all failed.",
        is_range=True,
    ),
    counts=Arg("For each time, the number of units. Default 1.", is_range=True),
    units=Arg("The number put on test. Those not listed were still running at the latest time listed."),
    end_times=Arg(
        "For failures found at inspections: the unit failed between its time and this one. Blank if still "
        "running.",
        is_range=True,
    ),
    entry_times=Arg("For each time, the age at which the unit was first observed. Default 0.", is_range=True),
    failed_codes=Arg(
        "The status, or a range of them, that means failed. Every other status, a blank too, is still "
        "running. With failure modes as status, this gives one mode's data.",
        is_range=True,
    ),
    keep_rows=Arg('TRUE or FALSE for each row, as from C2:C50="Acme". Default: all rows.', is_range=True),
    result=RESULT,
)
def GAMMA_DATA(
    times: Value,
    status: Value = None,
    counts: Value = None,
    units: Value = None,
    end_times: Value = None,
    entry_times: Value = None,
    failed_codes: Value = None,
    keep_rows: Value = None,
    result: Value = "table",
) -> Result:
    """A life-data table built from separate ranges, for the data argument of the other formulas. It also
    shows how a range is read.

    The columns are Time, Status and Count, then End time and Entry age where needed. Status is F (failed at
    Time), S (still running at Time), Left (failed by Time) or Interval (failed between Time and End time).
    """
    ranges = {
        TIME: Range("times", times),
        STATUS: given("status", status),
        COUNT: given("counts", counts),
        UPPER: given("end_times", end_times),
        ENTRY: given("entry_times", entry_times),
    }
    codes = None if failed_codes is None else Range("failed_codes", as_rows(failed_codes))
    records = read_ranges(ranges, codes, given("keep_rows", keep_rows))
    if units is not None:
        records = records.out_of(read.whole("units", units, 1, MAX_UNITS))
    return _result(result, "times", records)


@formula(
    example=([[45292], [45323], [45352], [45383]], [[45600], [None], [45520], [None]], 45657),
    table=True,
    start_dates=Arg("The date on which each unit went into service.", is_range=True),
    failure_dates=Arg("For each unit, the date on which it failed. Blank if it has not.", is_range=True),
    as_of=Arg("The date up to which the records are complete."),
    removal_dates=Arg("For each unit, the date on which it left service without failing.", is_range=True),
    time_unit=Arg("hours, days (default), weeks, months or years.", choices=tuple(DAYS_IN)),
)
def GAMMA_AGES(
    start_dates: Value,
    failure_dates: Value,
    as_of: Value,
    removal_dates: Value = None,
    time_unit: Value = "days",
) -> Result:
    """A life-data table from dates, for the data argument of the other formulas. A unit with no failure date
    was still running at its removal date, or else at as_of.

    Dates may be dates, their serial numbers or text. A year is 365.25 days, and a month a twelfth of that. A
    unit that failed on its start date failed within its first day, and its status is Left.
    """
    unit = read.keyword("time_unit", time_unit, DAYS_IN)
    ranges = {
        START_DATE: Range("start_dates", start_dates),
        FAILURE_DATE: Range("failure_dates", failure_dates),
        REMOVAL_DATE: given("removal_dates", removal_dates),
    }
    return life_table("start_dates", read_dates(ranges, as_of, unit))


@formula(
    example=([[500], [600], [550]], [[2, 5, 9], [None, 3, 6], [None, None, 2]]),
    table=True,
    shipped=Arg("The number of units shipped in each period, the earliest first.", is_range=True),
    returns=Arg(
        "A row for each shipment and a column for each period, starting with the period after the first "
        "shipment. 0 if none came back; blank if not yet observed.",
        is_range=True,
    ),
    layout=Arg(
        "calendar (default), or age if the columns are periods in service, so that every row starts in the "
        "first.",
        LAYOUTS,
    ),
    warranty=Arg("The age, in periods, beyond which no return was recorded. Zeros there count as blanks."),
    result=RESULT,
)
def GAMMA_NEVADA(
    shipped: Value, returns: Value, layout: Value = CALENDAR, warranty: Value = None, result: Value = "table"
) -> Result:
    """A life-data table from a warranty triangle of shipments and returns, for the data argument of the other
    formulas. Time is in periods.

    A unit returned in the jth period after its shipment failed between the ages j - 1 and j. The rest of each
    shipment is still running at the last period filled in, or at age 0 if none is. Either range may include
    its headings and labels.
    """
    return _result(result, "returns", triangle_of(shipped, returns, layout, warranty).records())


def triangle_of(shipped: Value, returns: Value, layout: Value, warranty: Value) -> Triangle:
    """By GAMMA_NEVADA's arguments."""
    limit = math.inf if warranty is None else read.positive("warranty", warranty)
    return read_triangle(shipped, returns, read.keyword("layout", layout, LAYOUTS), limit)


def given(name: str, value: Value) -> Range | None:
    return None if value is None else Range(name, value)


def _result(result: Value, name: str, records: Records) -> Result:
    is_summary = read.keyword("result", result, RESULT.choices) == "summary"
    return life_summary(records) if is_summary else life_table(name, records)


def life_summary(records: Records) -> Rows:
    units, running = records.weights.sum(), records.weights[records.upper == math.inf].sum()
    return [
        ["units", round(units)],
        ["failures", round(units - running)],
        ["suspensions", round(running)],
        ["oldest", records.lower[records.weights > 0].max()],
    ]


def life_table(name: str, records: Records) -> Result:
    if len(records) >= MAX_RESULT_ROWS:
        records = records.grouped()
    if len(records) >= MAX_RESULT_ROWS:
        raise OutOfRange(
            f"{name} has {len(records):,} different rows, and a result holds {MAX_RESULT_ROWS - 1:,}",
            "put the times and their status side by side under headers, and give that range itself as data",
        )
    return records.table()
