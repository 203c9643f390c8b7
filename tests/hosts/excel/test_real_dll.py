"""Every formula through xlwings' real DLL and real COM, which need Windows but no Excel.

The command line comes from the add-in's own VBA, and is run in a folder of stray modules.
"""

import datetime
import sys
import zipfile

import numpy as np
import pytest
from pyopenvba.apps.excel._model import Workbooks

from gamma_xl import data
from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.excel import source
from gamma_xl.hosts.menu.commands import COMMANDS
from gamma_xl.udfs.xlwings_udf import for_excel
from tests.hosts.conftest import among_strays
from tests.hosts.excel.examples import assert_same, every_formula, example, with_last_cell
from tests.hosts.excel.real_dll import OMITTED, ErrorValue, Server, error_cell
from tests.hosts.excel.virtual_excel import VirtualExcel
from tests.hosts.menu.test_sending import workbook

pytestmark = [pytest.mark.windows_only, pytest.mark.xdist_group("real_dll")]


def command_for(python):
    return VirtualExcel(source.modules(python), None).server_command()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        among_strays(tmp_path_factory.mktemp("strays"), patch)
        started = Server(command_for(sys.executable))
    yield started
    started.stop()


@pytest.fixture
def call(server):
    def calculate(formula, arguments, nothing=OMITTED):
        given = [nothing if a is None else a for a in arguments]
        return server.call("gamma_xl.hosts.excel.cell_call", "calculate", [formula.name, "A1", None, *given])

    return calculate


@every_formula
def test_examples_with_omitted_arguments_and_with_blank_cells(call, formula):
    arguments = example(formula)
    expected = formula.function(*arguments)
    assert_same(formula, call(formula, arguments), expected)
    assert_same(formula, call(formula, arguments, nothing=None), expected)


@every_formula
@pytest.mark.parametrize(
    ("sent", "meant"),
    [
        (None, None),
        (error_cell(2042), "#N/A"),
        (error_cell(2007), "#DIV/0!"),
        (datetime.datetime(2024, 3, 1, 18), datetime.datetime(2024, 3, 1, 18)),
    ],
    ids=["blank", "#N/A", "#DIV/0!", "date"],
)
def test_a_blank_error_or_date_in_each_argument_gives_what_python_gives(call, formula, sent, meant):
    meant = CellError(meant) if isinstance(meant, str) else meant
    for position in range(len(formula.parameters)):
        expected = formula.function(*with_last_cell(example(formula), position, meant))
        got = call(formula, with_last_cell(example(formula), position, sent))
        assert_same(formula, got, for_excel(expected))
        assert "internal error" not in str(got)


def test_the_longest_packed_column_goes_out_and_comes_back_to_the_last_bit(server):
    def calculate(*call):
        return server.call("gamma_xl.hosts.excel.cell_call", "calculate", [call[0], "A1", None, *call[1:]])

    ages = np.random.default_rng(1).gamma(3, 100, 5_100).tolist()
    rows = [[age, 1.5 * age, 1e8 + at, age / 7] for at, age in enumerate(ages)]
    table = [["Lower", "Upper", "Count", "Entry age"], *rows]
    packed = calculate("GAMMA_COLUMNS", table, OMITTED, "packed", *[OMITTED] * 3, 900.0)
    read = calculate("GAMMA_COLUMNS", packed, OMITTED, "table")[1:]
    assert [[lower, upper, count, entry] for lower, _, count, upper, entry in read] == rows


def as_sent(value):
    """From `virtual_excel.to_com`, in which only an error is an int."""
    if isinstance(value, tuple):
        is_rows = isinstance(value[0], tuple)
        return [list(map(as_sent, row)) for row in value] if is_rows else tuple(map(as_sent, value))
    return ErrorValue(value % 2**32) if type(value) is int else value


@pytest.fixture
def excel(server):
    """The add-in's VBA in the interpreter, with the real DLL behind it."""

    def python(_, function, arguments, module):
        return server.call(module, function, list(map(as_sent, arguments)))

    return VirtualExcel(source.modules(sys.executable), python)


@pytest.mark.parametrize("key", [key for key in COMMANDS if key.startswith(("analyse", "new"))])
def test_each_command_that_opens_a_page(excel, monkeypatch, key):
    def add(books, file):
        """The model would need minutes to calculate all the pages."""
        with zipfile.ZipFile(file) as page:
            opened.append(page.read("xl/sharedStrings.xml").decode())
        return excel.book

    opened = []
    monkeypatch.setattr(Workbooks._vba_members["add"], "getter", add)
    triangle = [["Shipped", 1, 2, 3], [100, 1, 2, 4], [120, None, 2, 3], [110, None, None, 1]]
    tables = {"analyse_warranty": triangle, "analyse_stresses": data.rows("accelerated_test")}
    excel.fill(tables.get(key, data.rows("simulated_pumps")[:30]))
    assert excel.click(key) == []
    assert [("The data were copied from" in texts) for texts in opened] == [key.startswith("analyse")]


def test_durations_explain_copy_to_send_and_check_installation(excel, tmp_path):
    excel.fill([[100.5 / 24], [150 / 24], [349.5 / 24]])
    excel.do('Range("A1:A3").NumberFormat = "[h]:mm"', 'Range("C1") = "=SQRT(-1)"', 'Range("C1").Select')
    shape, scale = (excel.call("GAMMA_MLE", excel.range("A1:A3"), result) for result in ("shape", "scale"))
    assert shape * scale == pytest.approx(200)  # The fitted mean is the average.
    excel.caller = excel.range("C1")
    excel.call("GAMMA_REL", 1, -3.5, 1)
    assert "shape must be above 0" in excel.click("explain")[0]
    (tmp_path / "pumps.xlsx").write_bytes(workbook())
    excel.open(tmp_path / "pumps.xlsx")
    target = tmp_path / f"{'Zoë 日本' * 12}.xlsx"
    excel.choose_file = lambda *given: str(target)
    assert str(target) in excel.click("send")[0] and zipfile.is_zipfile(target)
    assert "\nExcel:" in excel.click("check")[0]


def test_a_formula_from_another_computer_is_respelt(server):
    stale = r"='C:\Zoë\gamma_xl.xlam'!GAMCDF(2,1)"
    assert server.call("gamma_xl.hosts.excel.relink", "plain_calls", [stale]) == "=GAMCDF(2,1)"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda command: command.replace("python.exe", "gone.exe"), "Could not create Python process"),
        (lambda command: command.replace("import xlwings", "import gone"), "Python process exited"),
    ],
)
def test_a_python_that_cannot_serve_is_reported_without_the_two_minutes_wait(spoil, cause):
    with pytest.raises(ConnectionError, match=cause):
        Server(spoil(command_for(sys.executable)))
