"""How the spreadsheet's own functions treat arrays.

Given an array where one value is due, Excel calculates a result for each cell. formualizer takes the
first cell or fails, so such calls go through `each`. A function listed nowhere here is trusted with single
values only.
"""

import functools
import re
from collections.abc import Callable, Container
from typing import Any

import formualizer

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import as_rows
from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.embedded.distributions import DISTRIBUTIONS
from gamma_xl.hosts.embedded.values import filling, from_engine, new_workbook, to_engine


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


EVERY = range(255)

CELL_BY_CELL = _names("""
    ABS ACOS ASIN ATAN ATAN2 BETA.DIST BETA.INV BETADIST BETAINV BINOM.DIST BINOMDIST CEILING CEILING.MATH
    CHAR CLEAN CODE COMBIN CONCATENATE COS COSH DATE DATEDIF DATEVALUE DAY DAYS DAYS360 DEGREES EDATE
    EOMONTH ERF ERFC ERROR.TYPE EVEN EXACT EXP EXPON.DIST EXPONDIST F.DIST F.DIST.RT F.INV F.INV.RT FACT
    FIND FIXED FLOOR FLOOR.MATH GAMMA GAMMALN GAMMALN.PRECISE HOUR IFERROR IFNA IFS INT ISBLANK ISERR
    ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT LEFT LEN LN LOG LOG10 LOGNORM.DIST
    LOGNORM.INV LOWER MID MINUTE MOD MONTH MROUND NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV
    NORMSDIST NORMSINV NOT NUMBERVALUE ODD POWER PROPER QUOTIENT RADIANS REPLACE REPT RIGHT ROUND ROUNDDOWN
    ROUNDUP SEARCH SECOND SIGN SIN SINH SQRT STANDARDIZE SUBSTITUTE SWITCH T.DIST T.INV T.INV.2T TAN TANH
    TEXT TEXTAFTER TEXTBEFORE TIME TRIM TRUNC UPPER VALUE WEEKDAY WEEKNUM WEIBULL WEIBULL.DIST YEAR YEARFRAC
""") | frozenset(DISTRIBUTIONS)

SINGLE_VALUED: dict[str, Container[int]] = {
    **dict.fromkeys(CELL_BY_CELL, EVERY),
    **dict.fromkeys(_names("CHOOSE FORECAST FORECAST.LINEAR LOOKUP MATCH RANK RANK.AVG RANK.EQ"), (0,)),
    **dict.fromkeys(_names("XLOOKUP XMATCH"), (0,)),
    **dict.fromkeys(_names("HLOOKUP VLOOKUP"), (0, 2)),
    **dict.fromkeys(_names("AVERAGEIF COUNTIF LARGE SMALL SUMIF TRIMMEAN"), (1,)),
    **dict.fromkeys(
        _names("PERCENTILE PERCENTILE.EXC PERCENTILE.INC QUARTILE QUARTILE.EXC QUARTILE.INC"), (1,)
    ),
    **dict.fromkeys(_names("AVERAGEIFS MAXIFS MINIFS SUMIFS"), EVERY[2::2]),
    "COUNTIFS": EVERY[1::2],
    "INDEX": (1, 2),
}
"""The positions of the arguments that take one value."""

REDUCING = _names("""
    AGGREGATE AND AVEDEV AVERAGE AVERAGEA COLUMNS CONCAT CORREL COUNT COUNTA COUNTBLANK COVARIANCE.P
    COVARIANCE.S DEVSQ GEOMEAN HARMEAN INTERCEPT ISREF KURT MAX MAXA MEDIAN MIN MINA MODE MODE.SNGL OR PEARSON
    PRODUCT ROWS RSQ SKEW SLOPE STDEV STDEV.P STDEV.S STDEVP STEYX SUBTOTAL SUM SUMPRODUCT SUMSQ SUMXMY2
    TEXTJOIN VAR VAR.P VAR.S VARP XOR
""")
"""Arrays in, one value out."""

RESHAPING = _names("""
    CHOOSECOLS CHOOSEROWS DROP FILTER FREQUENCY HSTACK LINEST MMULT RANDARRAY SEQUENCE SORT SORTBY TAKE
    TEXTSPLIT TOCOL TOROW TRANSPOSE UNIQUE VSTACK
""")
"""Arrays in, an array out."""

SELECTING = _names("CHOOSE IF INDEX INDIRECT LAMBDA LET OFFSET XLOOKUP")
"""They hand on a part of their input, which may be a range."""

ARRAY_CONTEXT = RESHAPING | _names("AGGREGATE INDEX LET LOOKUP SUMPRODUCT XLOOKUP XMATCH")
"""Their arguments are calculated as arrays even in a plain formula."""

MEASURING = _names("COLUMNS COUNTBLANK INDEX OFFSET ROWS")
"""The empty end of a whole column matters to them."""


GUARDED = {
    "SUMPRODUCT": slice(None),
    "LOOKUP": slice(1, 2),
    **dict.fromkeys(("SUMIF", "AVERAGEIF"), slice(2, 3)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"), slice(1)),
}
"""The arguments in which the engine misreads some cells."""


def misreading(name: str, ranges: tuple[Any, ...]) -> str:
    """The engine's SUMPRODUCT counts numbers stored as text, and the others pass over errors."""
    cells = (cell for value in ranges for row in as_rows(value) for cell in row)
    if name == "SUMPRODUCT":
        is_misread = any(
            isinstance(cell, str) and re.fullmatch(r"[-+\s\d.eE%]*\d[\s.%]*", cell) for cell in cells
        )
        return "gives SUMPRODUCT numbers stored as text" if is_misread else ""
    return f"gives {name} a range with errors" if any(isinstance(cell, dict) for cell in cells) else ""


def to_15_digits(value: Any) -> Any:
    """Excel compares and joins numbers as it shows them, so that 0.1+0.2 equals 0.3."""
    if isinstance(value, list):
        return [to_15_digits(item) for item in value]
    return float(f"{value:.15g}") if type(value) is float else value


@functools.cache
def is_known(name: str) -> bool:
    """Whether the engine has this function. Wrong arguments give some other error than #NAME?."""
    if name in DISTRIBUTIONS or name in SELECTING:
        return True
    if name == "CONVERT":  # It lacks the units of time.
        return False
    workbook = _scratch()
    try:
        workbook.set_formula("S", 1, 1, f"={name}(1)")
        return from_engine(workbook.evaluate_cell("S", 1, 1)) != "#NAME?"
    except (formualizer.ExcelEvaluationError, formualizer.ParserError, RuntimeError):
        return False


def each(date_system: str, name: str, *arguments: Any) -> Any:
    """The built-in function `name`, once for every cell of its single-valued arguments."""
    values = [as_rows(from_engine(argument)) for argument in arguments]
    single = [index for index in range(len(values)) if name == "CHOOSE" or index in SINGLE_VALUED[name]]
    height = max(len(values[index]) for index in single)
    width = max(len(values[index][0]) for index in single)
    cases = list(map(list, zip(*(filling(values[index], height, width) for index in single), strict=True)))
    if name in _IN_PYTHON:
        answers = [_IN_PYTHON[name](*case) for case in cases]
    else:
        answers = _in_engine(_scratch(date_system), name, values, single, cases)
    rows = [answers[start : start + width] for start in range(0, len(answers), width)]
    return to_engine(rows if len(answers) > 1 else answers[0])


_IN_PYTHON: dict[str, Callable[..., Any]] = DISTRIBUTIONS | {
    "IFERROR": lambda value, other: other if isinstance(value, CellError) else value,
    "ISNUMBER": lambda value: type(value) in (float, int),
    "ISBLANK": lambda value: value is None,
}


def _in_engine(
    workbook: formualizer.Workbook, name: str, values: list[Any], single: list[int], cases: list[list[Any]]
) -> list[Any]:
    """Lay out a row for each case, and each array on a sheet of its own."""
    texts = []
    for index, rows in enumerate(values):
        if index in single:
            texts.append(Area.at("S", (1, single.index(index) + 2)).a1[:-1] + "{0}")
        else:
            workbook.add_sheet(f"T_{index}")
            workbook.set_values_batch(f"T_{index}", 1, 1, to_engine(rows))
            texts.append(f"T_{index}!{Area.at('', (1, 1), len(rows), len(rows[0])).a1}")
    answers: list[Any] = [None] * len(cases)

    def keep(row: float, value: Any) -> int:
        answers[int(row) - 1] = as_rows(from_engine(value))[0][0]
        return 0

    workbook.register_function("KEEP", keep)
    workbook.set_values_batch("S", 1, 2, to_engine(cases))
    formula = f"=KEEP({{0}},{name}({','.join(texts)}))"
    workbook.set_formulas_batch("S", 1, 1, [[formula.format(row + 1)] for row in range(len(cases))])
    workbook.evaluate_all()
    # Some errors end the evaluation before KEEP is reached.
    return [from_engine(workbook.get_value("S", row + 1, 1)) or answer for row, answer in enumerate(answers)]


def _scratch(date_system: str = "1900") -> formualizer.Workbook:
    workbook = new_workbook(date_system)
    workbook.add_sheet("S")
    return workbook
