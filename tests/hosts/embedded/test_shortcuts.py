"""The engine's shortcuts, patterns and waves, change no result. The expected values are worked by hand."""

import pytest

from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.embedded import calculate
from gamma_xl.hosts.embedded.graph import Graph
from gamma_xl.hosts.embedded.patterns import Patterns
from gamma_xl.hosts.embedded.references import References
from gamma_xl.hosts.embedded.translate import Translator
from gamma_xl.hosts.xlsx import read_book
from tests.hosts.books import Spills, write
from tests.workbooks.support import committed


def column(path, letter, rows):
    results = calculate(path).results
    return [results[f"S!{letter}{row}"].value for row in range(1, rows + 1)]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=IF(A{0}>10,A{0},-A{0})", [-10, 20, 30]),
        ('="A{0} is "&A{0}', ["A1 is 10", "A2 is 20", "A3 is 30"]),
        ("='Other sheet'!A{0}+$A$1", [11, 12, 13]),
        ("=A{0}+lives", [20, 40, 60]),  # A range in the place of a value means the cell in the same row.
        ("=A{0}+beside", [20, 40, 60]),
        ("=A{0}+A1:A3", [20, 40, 60]),
        ('=INDEX(A1:A3,4-{0})&" is no. {0}"', ["30 is no. 1", "20 is no. 2", "10 is no. 3"]),
        ("=COUNT(A1:INDEX(A1:A3,{0}))+1E+{0}", [11, 102, 1003]),
        ('=COUNTA(INDEX(IFERROR(lives&"B7",{0}),0,1))+A{0}', [13, 23, 33]),
        ("=A{0}+ROW()", [11, 22, 33]),
        ("=IFERROR(Gone!A{0},A{0})", [10, 20, 30]),
    ],
)
def test_a_formula_that_was_filled_down_follows_its_own_cells(tmp_path, formula, expected):
    sheets = {
        "S": {"A1": [10, 20, 30], "C1": [formula.format(row) for row in (1, 2, 3)]},
        "Other sheet": {"A1": [1, 2, 3]},
    }
    names = {"lives": "=S!$A$1:$A$3", "beside": "=S!$A1"}
    assert column(write(tmp_path / "book.xlsx", sheets, names=names), "C", 3) == expected


def test_an_intersection_with_a_lone_cell_is_refused(tmp_path):
    path = write(tmp_path / "book.xlsx", {"S": {"A1": [10, 20], "C1": "=INDEX(A2 A1:B2,1)"}})
    assert "the intersection of ranges" in column(path, "C", 1)[0]


def test_a_pattern_gives_each_formula_of_a_template_its_own_translation():
    book = read_book(committed("groups"))
    references, patterns = References(book), Patterns()
    for number, cell in enumerate(book.formulas()):
        shared, own = (Translator(book, references, cell, number, (9999, 999)) for _ in range(2))
        assert patterns.translate(shared) == own.translate()
        assert set(shared.reads) == set(own.reads)


def test_readers_of_an_array_wait_for_it():
    array, first, second = Area("S", 1, 1, 3, 1), Area("S", 1, 2, 1, 2), Area("S", 1, 3, 1, 3)
    graph = Graph([second, first, array], [[first], [Area("S", 3, 1, 3, 1)], []])
    assert list(graph.waves(5)) == [{2}, {0, 1}]
    assert list(graph.waves(0)) == [{0, 1, 2}]


def test_a_chain_of_more_arrays_than_there_are_waves(tmp_path):
    cells = {f"A{row}:B{row}": Spills(f"=B{row - 1}+{{0,1}}") for row in range(2, 42)}
    path = write(tmp_path / "book.xlsx", {"S": {"B1": 0, **cells, "D1": "=B41"}})
    assert column(path, "D", 1) == [40]


def test_an_array_that_never_settles_leaves_other_formulas_their_results(tmp_path):
    cells = {"A1": Spills("=SEQUENCE(3)+A2"), "C1": "=2+2"}
    results = calculate(write(tmp_path / "book.xlsx", {"S": cells})).results
    assert "circular" in results["S!A1"].value and results["S!C1"].value == 4
