"""What every template must keep to: the kit's rules, and what Excel and Calc ask of a file."""

import functools
import re
import zipfile

import pytest
from xlsxwriter.utility import xl_cell_to_rowcol

from gamma_xl import __version__
from gamma_xl.workbooks.kit import staleness
from gamma_xl.workbooks.xlsx.model import Formula
from tests.workbooks.pages import described
from tests.workbooks.support import NAMES, committed, stored

pytestmark = pytest.mark.parametrize("name", NAMES)

LITERAL = re.compile(r'"((?:[^"]|"")*)"')
EXCEL_2007 = """ABS ADDRESS AND AVERAGE CHAR CHIDIST CHIINV CHOOSE COLUMN COLUMNS COUNT COUNTA COUNTIF
    COUNTIFS DAY EXP FIXED GAMMADIST GEOMEAN IF IFERROR INDEX INT ISBLANK ISERROR ISNUMBER ISTEXT LEN LN LOG10
    LOWER MATCH MAX MIN MOD MONTH N NA NOT OR REPLACE ROUND ROUNDDOWN ROUNDUP ROW ROWS SMALL SQRT STDEV SUM
    SUMIF SUMPRODUCT TRIM VALUE VAR YEAR"""


@functools.cache
def formulas(name):
    """As they are written, each with its row and column."""
    found = []
    for sheet in staleness.guarded(described(name)).sheets:
        found += [(at, cell.content) for at, cell in sheet.cells.items() if isinstance(cell.content, Formula)]
        found += [((0, 0), each) for each in sheet.definitions.values()]
        found += [((0, 0), Formula(condition)) for _, condition, _ in sheet.highlights]
    return found


def functions(name):
    code = " ".join(LITERAL.sub("", formula.text) for _, formula in formulas(name))
    return set(re.findall(r"\b(?!GAMMA_|GAM[A-Z]{3,4}\()([A-Z][\w.]*)\(", code))


def in_r1c1(text, row, column):
    def part(letter, is_fixed, index, here):
        return f"{letter}{index + 1}" if is_fixed else letter + f"[{index - here}]" * (index != here)

    def converted(match):
        if not match[2]:
            return match[0]
        down, across = xl_cell_to_rowcol(match[2] + match[4])
        return part("R", match[3], down, row) + part("C", match[1], across, column)

    return re.sub(r'"[^"]*"|(?<![\w.$])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(])', converted, text)


def test_no_page_searches_or_cuts_a_text(name):
    assert not functions(name) & {"FIND", "SEARCH", "SUBSTITUTE", "LEFT", "RIGHT", "MID"}


def test_only_functions_of_excel_2007_are_used(name):
    """Later ones, such as GAMMA.DIST, must be stored under another name. TEXT depends on the language."""
    assert "IF" in functions(name) <= set(EXCEL_2007.split())


def test_formulas_keep_within_excels_limits(name):
    """Beyond them Excel calls the whole file damaged, or VBA cannot enter an array again."""
    assert in_r1c1('SUM($A$1:B3,C$2)&"A1"', 2, 2) == 'SUM(R1C1:RC[-1],R2C)&"A1"'
    for at, formula in formulas(name):
        assert len(formula.text) < 8192
        assert all(len(literal) < 255 for literal in LITERAL.findall(formula.text))
        if formula.rows * formula.columns > 1:
            assert len(text := "=" + in_r1c1(formula.text, *at)) <= 255, text
    names = [each for sheet in described(name).sheets for each in sheet.names | sheet.definitions]
    assert len(names) == len(set(names))
    assert not [each for each in names if re.fullmatch(r"[a-z]{1,3}\d+|[rc]", each)]


def test_no_figure_in_a_sentence_has_a_thousands_separator(name):
    """With German settings 1,140 would read 1.140."""
    for _, formula in formulas(name):
        code = LITERAL.sub("", formula.text)
        for start in (each.end() for each in re.finditer(r"\bFIXED\(", code)):
            depths = (
                code.count("(", start, end) - code.count(")", start, end + 1)
                for end in range(start, len(code))
            )
            end = start + next(at for at, depth in enumerate(depths) if depth < 0)
            assert code[start:end].endswith(",TRUE"), formula.text


def test_nothing_but_the_version_follows_the_signature(name):
    page = described(name).sheets[0]
    values = stored(committed(name))[page.name]
    signed = next(row for (row, _), value in values.items() if value == "Approved by")
    below = [cell.content for (row, _), cell in page.cells.items() if row >= signed and cell.content]
    assert below == [f"Made with gamma_xl {__version__}."]


def test_no_formula_or_conditional_format_touches_the_title_block(name):
    """Calc 25.2 would calculate when a name is typed there, and without the add-in lose the results."""
    page = staleness.guarded(described(name)).sheets[0]
    assert min(area.row for area, _, _ in page.highlights) > page.names["product_field"].row
    assert not [each for _, each in formulas(name) if re.search("(product|author|date)_field", each.text)]


def test_nothing_makes_excel_calculate_on_opening(name):
    with zipfile.ZipFile(committed(name)) as archive:
        workbook = archive.read("xl/workbook.xml").decode()
        sheets = "".join(archive.read(part).decode() for part in archive.namelist() if "worksheets/s" in part)
    assert "<xcalcf:calcFeatures>" in workbook and "fullCalcOnLoad" not in workbook
    blanks = re.findall(r"<c ([^>]*)><f[^<]*</f><v></v>", sheets)
    assert blanks and all('t="str"' in each for each in blanks)
