"""One workbook that both engines must calculate exactly as plain Python does.

Each case has a sheet to itself, with its formula in H1. The expected value is the same call in Python.
"""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_range

from gamma_xl import udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.udfs.declare import FORMULAS
from tests.hosts.books import Fixed, Spills, assert_same, edit, link_to, write
from tests.hosts.excel.examples import example

TIMES = [17.9, 28.9, 33.0, 41.5, 52.0, 68.6, 84.1]
STATUS = list("FFSFFSF")
DAYS = [datetime.datetime(2020, 1, day) for day in (3, 9, 17, 28)]
LONG = [1e-12 / 3, 1e-5 / 7, 2 / 3, 1e15 / 7, 1e22 / 3]
ODD_SHEET = "Zoë's (2)! a-b"


@dataclass
class Case:
    formula: str
    expected: Callable
    cells: dict = field(default_factory=dict)
    over: str = "H1"
    calc_refuses: bool = False
    """Calc gives an error value itself, without calling the add-in."""


def column(cells):
    return [[cell] for cell in cells]


def shape(rows=None):
    return udfs.GAMMA_MLE(column(TIMES) if rows is None else rows, "shape")


def of_times(formula, expected=shape, **options):
    return Case(formula, expected, {"A1": TIMES}, **options)


def of_range(rows, **options):
    """A range as people keep it. Python gets the same cells."""
    address = xl_range(0, 0, len(rows) - 1, len(rows[0]) - 1)
    return Case(f'=GAMMA_MLE({address},"shape")', lambda: shape(rows), {"A1": rows}, **options)


def table(header, *columns):
    return [header, *map(list, zip(*columns, strict=True))]


def declared(formula):
    arguments, cells, texts, top = example(formula), {}, [], 0
    for value in arguments[: len(formula.example)]:
        if isinstance(value, list):
            cells[f"A{top + 1}"] = [list(row) for row in value]
            texts.append(xl_range(top, 0, top + len(value) - 1, len(value[0]) - 1))
            top += len(value) + 1
        else:
            texts.append(f'"{value}"' if isinstance(value, str) else "" if value is None else repr(value))
    return Case(Spills(f"={formula.name}({','.join(texts)})"), lambda: formula.function(*arguments), cells)


SPELLINGS = {
    "lower case": "gamma_Mle",
    "xludf": "_xludf.GAMMA_MLE",
    "xll": "_xll.GAMMA_MLE",
    "linked add-in": "[1]!GAMMA_MLE",
    "add-in path": r"'C:\Users\O''Neil (lab)\gamma_xl.xlam'!GAMMA_MLE",
    "add-in file": "gamma_xl.xlam!GAMMA_MLE",
    "saved by Calc": "ORG.GAMMAXL.FORMULAS.GAMMA_MLE",
}

CASES = {
    **{name: declared(formula) for name, formula in FORMULAS.items()},
    **{name: of_times(f'={spelling}(A1:A7,"shape")') for name, spelling in SPELLINGS.items()},
    "plain table": of_times("=GAMMA_MLE(A1:A7)", lambda: udfs.GAMMA_MLE(column(TIMES))),
    "small fixed array": of_times(Fixed("=GAMMA_MLE(A1:A7)"), lambda: udfs.GAMMA_MLE(TIMES), over="H1:I2"),
    "large fixed array": Case(
        Fixed("=GAMMA_REL({1;2},2,3)"), lambda: udfs.GAMMA_REL([[1], [2]], 2, 3), over="H1:H5"
    ),
    "shrunken spill": Case(
        Spills("=GAMMA_REL({1;2},2,3)"), lambda: udfs.GAMMA_REL([[1], [2]], 2, 3), over="H1:H5"
    ),
    "blocked spill": Case(
        Spills("=GAMMA_RANDOM(3,2,3)"),
        lambda: CellError(
            "#SPILL! the result needs H1:H3, but H3 is not empty; clear it or move the formula"
        ),
        {"H3": "note"},
    ),
    "reads a spill": Case(
        '=GAMMA_MLE(J1:J40,"shape")',
        lambda: shape(udfs.GAMMA_RANDOM(30, 2, 3)),
        {"J1:J2": Spills("=GAMMA_RANDOM(30,2,3)")},
    ),
    "nested": Case(
        '=GAMMA_MLE(GAMMA_DATA(A1:A7,B1:B7),"shape")',
        lambda: shape(udfs.GAMMA_DATA(column(TIMES), column(STATUS))),
        {"A1": TIMES, "B1": STATUS},
    ),
    "in arithmetic": of_times('=1+2*GAMMA_MLE(A1:A7,"shape")', lambda: 1 + 2 * shape()),
    "array arithmetic": of_times(Fixed('=GAMMA_MLE(A1:A7*1000,"shape")')),
    "iferror passes": of_times('=IFERROR(GAMMA_MLE(A1:A7,"shape"),"none")'),
    "iferror catches": Case('=IFERROR(GAMMA_REL(1,-2,3),"none")', lambda: "none"),
    "if cannot pass": Case('=IF(GAMMA_REL(1,-2,3)>0.5,"PASS")', lambda: udfs.GAMMA_REL(1, -2, 3)),
    "refused table": of_times(Spills("=GAMMA_MLE(A1:A7,,150)"), lambda: udfs.GAMMA_MLE(TIMES, None, 150)),
    "errors in an array": Case(
        Spills("=GAMMA_REL(A1:A4,2,3)"),
        lambda: udfs.GAMMA_REL(column([1, -2, None, -4]), 2, 3),
        {"A1": [1, -2, None, -4]},
    ),
    "stale inputs": Case(
        '=GAMMA_MLE(B1:B7,"shape")', shape, {"A1": TIMES, "B1": [f"=A{row}*2" for row in range(1, 8)]}
    ),
    "odd sheet": Case("=GAMMA_MLE('Zoë''s (2)! a-b'!A1:A7,\"shape\")", shape),
    "named range": Case('=GAMMA_MLE(Lives,"shape")', shape),
    "named formula": Case("=Fitted", shape),
    "named offset": Case('=GAMMA_MLE(Growing,"shape")', shape),
    "local name": of_times('=GAMMA_MLE(Lives,"shape")', lambda: shape(TIMES[:4])),
    "table column": Case('=GAMMA_MLE(Units[Time (h)],"shape")', shape),
    "whole table": Case(
        '=GAMMA_MLE(Units[#All],"shape")', lambda: shape(table(["Time (h)", "Status"], TIMES, STATUS))
    ),
    "dates in a table": Case('=GAMMA_MLE(Log[Day],"shape")', lambda: shape(column(DAYS))),
    "whole columns": Case(
        '=GAMMA_MLE(GAMMA_DATA(A:A,,B:B),"shape")',
        lambda: shape(udfs.GAMMA_DATA(column(TIMES), None, column([2, 1, 3, None, None, None, None]))),
        {"A1": TIMES, "B1": [2, 1, 3]},
    ),
    "whole column": Case('=GAMMA_MLE(A:A,"shape")', shape, {"A3": ["Hours", *TIMES]}),
    "skipped": Case("=GAMCDF(2,3,,)", lambda: udfs.GAMCDF(2, 3)),
    "skipped before another": of_times(
        '=GAMMA_TOL_LIMIT(A1:A7,,,"upper")', lambda: udfs.GAMMA_TOL_LIMIT(TIMES, side="upper")
    ),
    "typed zero": Case("=GAMCDF(2,4,,0)", lambda: udfs.GAMCDF(2, 4, None, 0)),
    "blank optional": Case("=GAMCDF(2,5,A1,A2)", lambda: udfs.GAMCDF(2, 5)),
    "blank required": Case("=GAMMA_REL(A1,5,3)", lambda: udfs.GAMMA_REL(None, 5, 3)),
    "named blank": Case("=GAMMA_REL(Nothing,6,3)", lambda: udfs.GAMMA_REL(None, 6, 3)),
    "blank twin": Case("=GAMMA_REL(A1,7,3)", lambda: udfs.GAMMA_REL(None, 7, 3)),
    "named blank twin": Case("=GAMMA_REL(Nothing,7,3)", lambda: udfs.GAMMA_REL(None, 7, 3)),
    "zero twin": Case("=GAMMA_REL(A1,7,3)", lambda: 1, {"A1": 0}),
    "blank beside long numbers": Case(
        "=GAMCDF(A1:A5,0.000123456789012345678,,B1)",
        lambda: udfs.GAMCDF(column(LONG), 0.000123456789012345678),
        {"A1": LONG},
    ),
    "filtered row": Case(
        "=GAMMA_LIFE(B3,2,3)",
        lambda: udfs.GAMMA_LIFE(udfs.GAMCDF(8, 9), 2, 3),
        {"A1": [["Keep", "Share"], [1], [0, "=_xludf.GAMCDF(8,9,,C3)"]]},
    ),
    "empty text": Case("=GAMCDF(2,6,A1)", lambda: udfs.GAMCDF(2, 6), {"A1": '=""'}),
    "per cent": of_times('=GAMMA_REL_LCL(A1:A7,9,"90%")', lambda: udfs.GAMMA_REL_LCL(TIMES, 9, 0.9)),
    "one date": Case("=GAMMA_REL(A1,2,3)", lambda: udfs.GAMMA_REL(DAYS[0], 2, 3), {"A1": DAYS[0]}),
    "a row of dates": Case("=GAMMA_REL(B3,9,3)", lambda: udfs.GAMMA_REL(DAYS[0], 9, 3), {"B3": 43833}),
    "one boolean": Case("=GAMMA_REL(A1,8,3)", lambda: udfs.GAMMA_REL(True, 8, 3), {"A1": True}),
    "days between dates": Case(
        '=GAMMA_MLE(B2:B4,"shape")',
        lambda: shape([6, 14, 25]),
        {"A1": DAYS, "B2": [f"=A{row}-A1" for row in (2, 3, 4)]},
    ),
    "a row": of_range([TIMES]),
    "a block": of_range([TIMES[:4], [*TIMES[4:], None]]),
    "title and gaps": of_range(column(["Bearing test", None, "Hours", *TIMES[:3], None, *TIMES[3:], None])),
    "numbers as text": of_range(column(["17.9", "28,9", "\u00a033 ", *TIMES[3:]])),
    "marks": of_range(column([*TIMES, ">90", "<5"])),
    "boolean status": of_range(table(["Time", "Failed"], TIMES, [status == "F" for status in STATUS])),
    "censored column": of_range(table(["Time", "Censored"], TIMES, [status == "S" for status in STATUS])),
    "dates beside": of_range(table(["Started", "Hours"], DAYS, TIMES[:4])),
    "inspections": of_range(
        table(["Start", "End", "Frequency"], ["*", 10, 20, 40], [10, 20, 40, "*"], [2, 5, 6, 3])
    ),
    "total row": of_range([*table(["Unit", "Hours"], list("abcdefg"), TIMES), ["Total", sum(TIMES)]]),
    "dates as times": of_range(column(DAYS)),
    "a date among times": of_range(column([*TIMES, DAYS[0]])),
    # In Calc only the last row tells each of these from its twin.
    "a late date": of_range(column([*range(1, 150), DAYS[0]])),
    "a late time": of_range(column([*range(1, 150), 150])),
    "dates after blanks": of_range(column([*[None] * 300, *DAYS, *[None] * 300])),
    "times after blanks": of_range(column([*[None] * 300, *TIMES[:4], *[None] * 300])),
    "a boolean among times": of_range(column([*TIMES, True])),
    "text among times": of_range(column([*TIMES[:3], "lost", *TIMES[3:]])),
    "no status": of_range(table(["Time", "Status"], TIMES, [*STATUS[:-1], None])),
    "an error among times": of_range(column([*TIMES, CellError("#N/A")]), calc_refuses=True),
    "an error argument": Case(
        "=GAMMA_REL(A1,2,3)",
        lambda: udfs.GAMMA_REL(CellError("#DIV/0!"), 2, 3),
        {"A1": CellError("#DIV/0!")},
        calc_refuses=True,
    ),
    "too few arguments": Case("=GAMMA_REL(1,2)", lambda: udfs.GAMMA_REL(1, 2, None), calc_refuses=True),
}


def write_cases(path):
    odd = "'Zoë''s (2)! a-b'"
    sheets = {name: {case.over: case.formula, **case.cells} for name, case in CASES.items()}
    sheets[ODD_SHEET] = {"A1": TIMES, "C2": list(map(list, zip(TIMES, STATUS, strict=True))), "F2": DAYS}
    names = {
        "Lives": f"={odd}!$A$1:$A$7",
        "'local name'!Lives": "='local name'!$A$1:$A$4",
        "Growing": f"=OFFSET({odd}!$A$1,0,0,COUNT({odd}!$A:$A),1)",
        "Fitted": '=GAMMA_MLE(Lives,"shape")',
        "Nothing": f"={odd}!$Z$1",
    }

    def finish(book):
        filtered = book.get_worksheet_by_name("filtered row")
        filtered.autofilter("A1:B3")
        filtered.filter_column("A", "x == 1")
        filtered.set_row(2, options={"hidden": True})
        dates = book.add_format({"num_format": "yyyy-mm-dd"})
        book.get_worksheet_by_name("a row of dates").set_row(2, None, dates)
        sheet = book.get_worksheet_by_name(ODD_SHEET)
        sheet.add_table("C1:D8", {"name": "Units", "columns": [{"header": "Time (h)"}, {"header": "Status"}]})
        sheet.add_table("F1:F5", {"name": "Log", "columns": [{"header": "Day"}]})

    write(path, sheets, names, finish)
    edit(path, {"xl/workbook.xml": lambda text: text.replace(' fullCalcOnLoad="1"', "")})
    return link_to(path, "file:///C:/Users/Ann/AppData/Roaming/Microsoft/Excel/XLSTART/gamma_xl.xlam")


def check(calculation, name):
    outcome, expected = calculation.results[f"{name}!H1"], CASES[name].expected()
    assert outcome.is_ours
    if name == "GAMMA_ERRORS":  # Each process lists its own errors.
        assert outcome.value[0] == expected[0]
        assert ["GAMMA_REL", "NUM", udfs.GAMMA_REL(1, -2, 3).message] in outcome.value
    else:
        assert_same(outcome.value, expected)
