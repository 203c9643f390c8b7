"""Saying which column of a table holds what."""

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value, as_rows, error_in, show, single
from gamma_xl.core.errors import Unreadable
from gamma_xl.reader import Reading, read_range, read_units, roles_in
from gamma_xl.reader.audit.pooled import holds_stresses
from gamma_xl.reader.logs import Dating
from gamma_xl.reader.sources.packed import pack
from gamma_xl.reader.table.gather import MAX_ROWS
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.life.data import life_summary, life_table
from gamma_xl.udfs.life.time_unit import unit_name

ROLES = Arg("What each column of data holds, as in GAMMA_COLUMNS. Default: as judged.", is_range=True)
AS_OF = Arg("For a log of dates: the date up to which the records are complete.")
FIRST_ROW = Arg("The number of the sheet's row in which the range starts, so that messages name its rows.")

_RESULTS = ("table", "roles", "summary", "packed", "refusal")
_MOST_PADDED = 100_000


@formula(
    example=(
        [["Hours", "Starts", "Result"], [120, 14, "F"], [340, 31, "F"], [560, 48, "S"], [800, 77, "F"]],
        [["time", "ignore", "status"]],
    ),
    table=True,
    table_=Arg("The table, with its header if it has one.", is_range=True),
    roles=Arg(
        "A cell for each column: time, status, count, lower, upper, entry, start_date, failure_date, "
        "removal_date, ignore, or blank to let the reader judge. Leave it out to see the roles that the "
        "reader would choose.",
        is_range=True,
    ),
    result=Arg(
        "table (the default with roles); roles (the default without); summary: the units, failures, "
        "suspensions, oldest age, unit of time, the table's size, and the headers of any groups, modes or "
        "stresses; packed: the table as short text; or refusal.",
        _RESULTS,
    ),
    as_of=AS_OF,
    time_unit=Arg("For a log of dates: hours, days (default), weeks, months or years."),
    first_row=FIRST_ROW,
    rows=Arg("The least number of rows in the table. Blank ones make it up, to fill an array of fixed size."),
)
def GAMMA_COLUMNS(
    table: Value,
    roles: Value = None,
    result: Value = None,
    as_of: Value = None,
    time_unit: Value = None,
    first_row: Value = None,
    rows: Value = None,
) -> Result:
    """A life-data table read by the roles that you give its columns, for the data argument of the other
    formulas. Without roles, the row of roles that the reader would choose.

    Once the time and the status are named, no other column is refused. A status of 1 is a failure, unless its
    header suggests otherwise. For a table that the reader would refuse, the row of roles is its best guess,
    with a blank where it has none. A log of dates gives ages as GAMMA_AGES does.
    """
    usual = "roles" if all(each is None for each in (roles, as_of, first_row, rows)) else "table"
    wanted = usual if result is None else read.keyword("result", result, _RESULTS)
    if wanted == "roles":
        return [[*roles_in("table", table, roles, row_number(first_row))]]
    if wanted == "summary":
        return _summary(read_table("table", table, roles, as_of, time_unit, first_row))
    records = read_units(table, roles, "table", _dating(as_of, time_unit), row_number(first_row)).records
    cells = pack(records) if wanted == "packed" else as_rows(life_table("table", records))
    least = 0 if rows is None else read.whole("rows", rows, 1, _MOST_PADDED)
    return cells + [[""] * len(cells[0])] * (least - len(cells))


def read_table(
    name: str, table: Value, roles: Value, as_of: Value, time_unit: Value, first_row: Value
) -> Reading:
    """By GAMMA_COLUMNS' arguments of these names."""
    return read_range(table, roles, name, _dating(as_of, time_unit), row_number(first_row))


def _dating(as_of: Value, time_unit: Value) -> Dating:
    date = single("as_of", as_of)
    if isinstance(date, bool) or error_in(date):
        raise Unreadable(f"as_of must be a date, got {show(date)}").within("as_of")
    return Dating(date, read.label("time_unit", time_unit))


def row_number(first_row: Value) -> int:
    return 1 if first_row is None else read.whole("first_row", first_row, 1, MAX_ROWS)


def _summary(reading: Reading) -> Rows:
    """`columns` leaves out a last column of counts that are all 1."""
    records = reading.records
    width = len(records.header)
    return [
        *life_summary(records),
        ["unit", unit_name(reading.unit)],
        ["rows", 1 + len(records)],
        ["columns", width - (width == 3 and bool((records.weights == 1).all()))],
        *_label_columns(reading),
    ]


def _label_columns(reading: Reading) -> Rows:
    """The header of the column of groups, of modes, and of up to two stresses. Blank if there is a choice."""
    stresses = list(filter(holds_stresses, reading.groups))
    found = {
        "group_column": reading.groups if len(reading.groups) == 1 else (),
        "mode_column": reading.modes if len(reading.modes) == 1 else (),
        "stress_column": stresses if len(stresses) <= 2 else (),
        "stress_column2": stresses[1:] if len(stresses) == 2 else (),
    }
    return [[label, columns[0].title if columns else ""] for label, columns in found.items()]
