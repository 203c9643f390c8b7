"""The embedded engine against plain Python, and against what Excel documents for its own functions."""

import datetime
import math
import re

import mpmath
import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula

from gamma_xl import udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.embedded import calculate
from tests.hosts import cases
from tests.hosts.books import Fixed, Spills, assert_same, edit, link_to, write
from tests.hosts.cases import DAYS, STATUS, TIMES, column, shape

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(scope="module")
def all_cases(tmp_path_factory):
    return calculate(cases.write_cases(tmp_path_factory.mktemp("cases") / "cases.xlsx"))


@pytest.fixture
def book(tmp_path):
    """Writes one sheet, S, with the times in A1:A7 and their status in B1:B7."""
    return lambda cells, **options: write(
        tmp_path / "book.xlsx", {"S": {"A1": TIMES, "B1": STATUS, **cells}}, **options
    )


def value(path, address="H1"):
    return calculate(path).results[f"S!{address}"].value


@pytest.mark.parametrize("name", cases.CASES)
def test_same_as_python(all_cases, name):
    cases.check(all_cases, name)


FAILURES = [time for time, status in zip(TIMES, STATUS, strict=True) if status == "F"]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ('FILTER(A:A,B:B="F")', FAILURES),
        ("FILTER(A1:A20,ISNUMBER(A1:A20))", TIMES),
        ('IF(LOWER(B1:B7)="f",A1:A7,"")', FAILURES),
        ("ROUND(A1:A7,-1)", [20, 30, 30, 40, 50, 70, 80]),
        ("EXP(LN(A1:A7))", TIMES),
        ('IFERROR(A1:A7/(B1:B7="F"),"")', FAILURES),
        ("SMALL(A1:A7,ROW(A2:A4))", TIMES[1:4]),
        ("INDEX(A1:A7,{1;3;5})", TIMES[:5:2]),
        ("A1:INDEX(A:A,COUNT(A:A)-1)", TIMES[:-1]),
        ("OFFSET(A1,2,0,3)", TIMES[2:5]),
        ('INDIRECT("s!A1:A"&4)', TIMES[:4]),
        ('INDIRECT("Lives")', TIMES),
        ("CHOOSE({1,2},A1:A7,B1:B7)", list(map(list, zip(TIMES, STATUS, strict=True)))),
        ("_xlfn.LET(_xlpm.t,A1:A7,_xlpm.t+1)", [time + 1 for time in TIMES]),
        ("Later(A1:A7)", [time + 5 for time in TIMES]),
        ("J1#", TIMES[::-1]),
        ("J:J", TIMES[::-1]),
        ("K:K", list(range(1, 41))),
        ("S!A1:S!A5", TIMES[:5]),
        ("OFFSET(D1,0,0,4,1)", column(DAYS)),
        ("D1:INDEX(D1:D9,4)", column(DAYS)),
    ],
)
def test_data_made_by_other_functions(book, data, expected):
    cells = {"H1": Spills(f'=GAMMA_MLE({data},"shape")'), "J1": Spills("=SORT(A1:A7,1,-1)"), "D1": DAYS}
    names = {"Lives": "=S!$A$1:$A$7", "Later": "=_xlfn.LAMBDA(_xlpm.t,_xlpm.t+5)"}
    assert_same(value(book(cells | {"K1": Spills("=SEQUENCE(40)")}, names=names)), shape(expected))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=A1:A7*2", TIMES[2] * 2),
        ("=ROUND(Lives,0)", 33),
        ("=SUM(Lives)/Lives", sum(TIMES) / TIMES[2]),
        ('=SUMPRODUCT((B1:B7="F")*A1:A7)', sum(FAILURES)),
        ("=Beside", TIMES[2]),
        ("=ROWS(H$1:H3)+ROW()", 6),
        ("=Z9", 0),
        ("=(0.1+0.2=0.3)+(1.1-1>0.1)+(Z9=0)+(Z9=Z8)", 3),
        ('=Z9&100*1.1&"%"', "110%"),
        ("=A10:A12+1", CellError("#VALUE!")),
        ("=Gone!A1", CellError("#REF!")),
        ("=Undefined", CellError("#NAME?")),
    ],
)
def test_a_plain_formula_takes_the_cell_in_its_own_row(book, formula, expected):
    names = {"Lives": "=S!$A$1:$A$7", "Beside": "=S!$A1"}
    assert_same(value(book({"H3": formula}, names=names), "H3"), expected)


def test_the_cells_show_what_excel_would(book):
    pair = "GAMMA_REL({1;2},2,3)"
    cells = {"H1": f"={pair}", "J1:K3": Fixed(f"={pair}"), "M1:M4": Spills(f"={pair}")}
    values = calculate(book(cells)).values["S"]
    (first,), (second,) = udfs.GAMMA_REL([[1], [2]], 2, 3)
    assert {at: cell for at, cell in values.items() if at[1] > 2} == {
        (1, 8): first,
        **{
            (1, 10): first,
            (2, 10): second,
            (3, 10): "#N/A",
            (1, 11): first,
            (2, 11): second,
            (3, 11): "#N/A",
        },
        **{(1, 13): first, (2, 13): second},
    }


def test_what_blocks_a_spill(book):
    three = Spills("=GAMMA_RANDOM(3,2,3)")
    cells = {"H1": three, "J1": three, "J3": "=1", "L2": Spills("=GAMMA_MTBF_PRIOR(600,250)"), "M1": three}
    cells |= {"A1048576": three, "P1": "=IFERROR(H1,5)"}
    results = calculate(
        book(cells, finish=lambda book: book.worksheets()[0].merge_range("G2:H2", ""))
    ).results
    for address, cause in {"H1": "G2:H2", "J1": "J3", "L2": "M1:M3", "A1048576": "off the sheet"}.items():
        assert results[f"S!{address}"].value.code == "#SPILL!"
        assert cause in results[f"S!{address}"].value.message
    assert results["S!P1"].value == 5


def test_shared_formulas_move_their_relative_references(book):
    def share(text):
        text = text.replace("<f>GAMMA_REL(A1", '<f t="shared" si="0" ref="H1:H3">GAMMA_REL(A1')
        return text.replace("<f>1</f>", '<f t="shared" si="0"/>')

    path = edit(book({"H1": ["=GAMMA_REL(A1,2,$A$7)", "=1", "=1"]}), {SHEET: share})
    outcome = calculate(path).results["S!H3"]
    assert (outcome.formula, outcome.value) == (
        "=GAMMA_REL(A3,2,$A$7)",
        udfs.GAMMA_REL(TIMES[2], 2, TIMES[6]),
    )


def test_a_workbook_from_openpyxl(tmp_path):
    workbook = openpyxl.Workbook(iso_dates=True)
    sheet = workbook.active
    sheet.title = "S"
    for row, time in enumerate(TIMES):
        sheet.append([time, DAYS[0], "#N/A" if row == 2 else time, datetime.timedelta(hours=time), time])
        sheet.cell(row + 1, 5).number_format = '0.0\\ \\h" days"'
    for row, letter in enumerate("ABCDE", 1):
        sheet[f"H{row}"] = f'=GAMMA_MLE({letter}1:{letter}7,"shape")'
    sheet["J1"] = ArrayFormula("J1:J2", "=GAMMA_REL(A1:A2,2,30)")
    workbook.save(tmp_path / "book.xlsx")
    results = {key: outcome.value for key, outcome in calculate(tmp_path / "book.xlsx").results.items()}
    assert results["S!H1"] == results["S!H5"] == shape()
    assert_same(results["S!H2"], shape(column([DAYS[0]] * 7)))
    assert_same(results["S!H3"], shape(column([*TIMES[:2], CellError("#N/A"), *TIMES[3:]])))
    assert results["S!H4"] == pytest.approx(shape())  # Durations are read in hours.
    assert results["S!J1"] == udfs.GAMMA_REL(column(TIMES[:2]), 2, 30)


def test_other_ways_to_store_the_same_cells(book):
    def bare(text):
        text = re.sub(r'<c r="[AB]\d"', "<c", re.sub(r'<row r="\d"', "<row", text))
        text = re.sub(r"<(/?)(?=[a-z])", r"<\1x:", text)
        return text.replace("xmlns=", "xmlns:x=").replace("<x:c", "\n <x:c")

    cells = {"H1": '=GAMMA_MLE(A1:B7,"shape")'}
    expected = value(book(cells))
    assert isinstance(expected, float)
    assert value(edit(book(cells), {SHEET: bare})) == expected


@pytest.mark.parametrize("is_1904", [False, True])
def test_durations_are_hours_in_either_date_system(tmp_path, is_1904):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"date_1904": is_1904}) as workbook:
        sheet, clock = workbook.add_worksheet("S"), workbook.add_format({"num_format": "[h]:mm"})
        sheet.write_column("A1", [hours / 24 for hours in (40_000, 50_000, 90_000)], clock)
        sheet.write_column("B1", ['=GAMMA_MLE(A1:A3,"mean")', "=GAMMA_REL(A1,1,40000)"])
    results = calculate(tmp_path / "book.xlsx").results
    assert [results[key].value for key in ("S!B1", "S!B2")] == pytest.approx([60_000, math.exp(-1)])


def test_the_1904_date_system(book):
    assert_same(
        value(book({"D1": DAYS, "H1": "=GAMMA_REL(D1,2,3)"}, date_1904=True)), udfs.GAMMA_REL(DAYS[0], 2, 3)
    )


def test_parts_of_a_table(book):
    def add_table(workbook):
        columns = [
            {"header": "a [h]", "total_function": "sum"},
            {"header": "b", "formula": "=[@[a '[h']]]*2"},
        ]
        options = {"name": "Tab", "columns": columns, "data": [[1], [2], [4]], "total_row": True}
        workbook.worksheets()[0].add_table("J1:K5", options)

    formulas = ["=SUM(Tab[b])", "=SUM(Tab)", "=Tab[[#Totals],[a '[h']]]", "=Tab[[#Headers],[b]]", "=Tab[c]"]
    values = calculate(book({"H1": formulas}, finish=add_table)).values["S"]
    assert [values[row, 8] for row in range(1, 6)] == [14, 21, 7, "b", "#REF!"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("=MY_MACRO(1)", "calls MY_MACRO"),
        ("=other.xlam!GAMPDF(1,2)", "calls OTHER.XLAM!GAMPDF"),
        ("=[1]!GAMPDF(1,2)", "OTHER.XLAM"),
        ("=GAMMA_RELL(1,2,3)", "try GAMMA_REL"),
        ("=[1]Sheet1!A1", "another workbook"),
        ("=SUM(S:S!A1)", "across sheets"),
        ("=SUM((A1,A2))", "union"),
        ("=SUM(A1:A3 A2:A4)", "intersection"),
        ("=SUBTOTAL(109,A1:A7)", "hidden rows"),
        (Spills("=SUM(ROMAN(A1:A7))"), "an array"),
        ('=INDIRECT("R1C1",FALSE)', "R1C1"),
        ('=SUMPRODUCT({1,"2"},{3,4})', "stored as text"),
        ('=LOOKUP(2,1/(B1:B7="S"),A1:A7)', "range with errors"),
        ('=CONVERT(1,"day","hr")', "CONVERT"),
        ("=1+", "cannot be read"),
        ("=Loop", "defined by itself"),
        ("=E1+1", "circular"),
        (Spills("=SEQUENCE(2)+0*E2"), "circular"),
        (Spills("=SEQUENCE(2)+0*G1"), "circular"),
    ],
)
def test_what_cannot_be_calculated_is_traced_through_anything_that_hides_errors(book, source, cause):
    readers = ["F1", "COUNT(E:E)", 'IFERROR(INDIRECT("E"&1),1)', "IFERROR(OFFSET(D1,0,1),1)"]
    cells = {"E1": source, "F1": "=IFERROR(E1,1)", "H1": [f"=GAMMA_REL({text},2,3)" for text in readers]}
    cells["G1"] = "=E2"
    cells["H9"] = '=GAMMA_MLE(OFFSET(A1,0,0,7),"shape")'
    path = book(
        cells,
        names={"Loop": "=Loop+1"},
        finish=lambda book: book.worksheets()[0].set_row(1, options={"hidden": 1}),
    )
    results = calculate(link_to(path, "other.xlam")).results
    for row in range(1, 5):
        assert isinstance(error := results[f"S!H{row}"].value, CellError)
        assert "S!E1" in error and cause in error
    assert results["S!H9"].value == shape()


def test_a_data_table_is_not_read_as_constants(book):
    def data_table(text):
        return text.replace("<f>1</f>", '<f t="dataTable" ref="E1:E2" dt2D="0" dtr="0" r1="A1"/>')

    path = edit(book({"E1": ["=1", 5], "H1": "=GAMMA_REL(E2,2,3)"}), {SHEET: data_table})
    assert "data table" in value(path).message


def test_the_error_list_has_this_workbooks_final_errors_only(book):
    udfs.GAMMA_REL(-1, 2, 3)
    cells = {"D1": Spills("=GAMMA_ERRORS()"), "H1": ['=GAMMA_MLE(J2:J9,"shape")', "=GAMMA_REL(1,-2,3)"]}
    listed = value(book(cells | {"J1": Spills("=GAMMA_RANDOM(9,2,3)")}), "D1")
    assert listed[1:] == [["GAMMA_REL", "NUM", udfs.GAMMA_REL(1, -2, 3).message]]


def test_too_many_arguments(book):
    assert value(book({"H1": "=GAMCDF(1,2,3,4,5)"})) == "#VALUE! GAMCDF takes at most 4 arguments, got 5"


@pytest.mark.parametrize("k", [0.02, 3, 10_000, 1_000_000])
def test_excels_gamma_functions_at_any_shape(book, k):
    """The reference is mpmath's incomplete gamma function."""
    upper = float(mpmath.gammainc(k, k, mpmath.inf, regularized=True))
    density = float(mpmath.exp((k - 1) * mpmath.log(k) - k - mpmath.loggamma(k)))
    expected = {
        f"=_xlfn.GAMMA.DIST({2 * k},{k},2,TRUE)": 1 - upper,
        f"=GAMMADIST({2 * k},{k},2,FALSE)": density / 2,
        f"=_xlfn.GAMMA.INV({1 - upper!r},{k},2)": 2 * k,
    }
    if k >= 1:
        expected |= {
            f"=_xlfn.CHISQ.DIST({2 * k},{2 * k},TRUE)": 1 - upper,
            f"=CHIDIST({2 * k},{2 * k})": upper,
            f"=_xlfn.CHISQ.INV({1 - upper!r},{2 * k})": 2 * k,
            f"=CHIINV({upper!r},{2 * k})": 2 * k,
            f"=POISSON({k - 1},{k},TRUE)": upper,
            f"=POISSON({k - 1},{k},FALSE)": density,
        }
    results = calculate(book({"H1": list(expected)})).results.values()
    assert [outcome.value for outcome in results] == pytest.approx(list(expected.values()), rel=1e-8)


def test_excels_gamma_functions_refuse_as_excel_does(book):
    formulas = [
        "=GAMMADIST(-1,2,3,1)",
        '=GAMMADIST("x",2,3,1)',
        "=GAMMAINV(NA(),2,3)",
        "=GAMMADIST(1,1,1,Z1)",
    ]
    results = calculate(book({"H1": formulas})).results.values()
    assert [outcome.value for outcome in results] == ["#NUM!", "#VALUE!", "#N/A", pytest.approx(math.exp(-1))]
