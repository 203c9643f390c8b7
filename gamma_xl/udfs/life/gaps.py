"""Life data from the records of repaired systems."""

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.checks.renewal import trend
from gamma_xl.reader.sources.gaps import read_gaps
from gamma_xl.reader.table.gather import Range
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.life.data import given, life_table

_RESULTS = ("table", "trend_p")


@formula(
    example=(
        [["A"], ["A"], ["A"], ["B"], ["B"], ["B"]],
        [[410], [950], [1200], [620], [880], [1500]],
        [["F"], ["F"], ["S"], ["F"], ["F"], ["F"]],
    ),
    table="result",
    systems=Arg("For each row, the name or number of its system; or one name for all.", is_range=True),
    times=Arg("The system's running total, from new, at each failure.", is_range=True),
    status=Arg(
        "For each row: F or 1 for a failure, S or 0 for the end of its system's record. Default: all F.",
        is_range=True,
    ),
    result=Arg("Omit it for the table. trend_p: the p-value for no trend in the gaps.", _RESULTS),
)
def GAMMA_GAPS(systems: Value, times: Value, status: Value = None, result: Value = None) -> Result:
    """A life-data table of the gaps between each repaired system's failures, for the data argument of the
    other formulas. A row that is still running ends its system's record, as a survivor.

    Gaps are lives only if each repair makes the system as good as new, so look at trend_p first. At 0.05 or
    less, the gaps grow shorter or longer with age, and no one distribution describes them. It is the
    Lewis-Robinson test on the completed gaps, summed over the systems, and assumes no distribution.
    """
    wanted = "table" if result is None else read.keyword("result", result, _RESULTS)
    gaps = read_gaps(Range("systems", systems), Range("times", times), given("status", status))
    return trend(gaps.completed).p_value if wanted == "trend_p" else life_table("times", gaps.records)
