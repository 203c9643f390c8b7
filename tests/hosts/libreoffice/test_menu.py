"""The Gamma menu in the real LibreOffice."""

import datetime
from pathlib import Path

import openpyxl
import pytest

from gamma_xl import data, udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.libreoffice import engine
from gamma_xl.hosts.libreoffice.office import HOME_VARIABLE, private_office
from gamma_xl.hosts.menu.commands import COMMANDS
from gamma_xl.reader.sources.packed import room_for
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.kit import MOST_ROWS
from tests.hosts.books import Fixed, write

TIMEOUT = 500
HOURS = [life for (life,) in data.rows("ball_bearings")[1:]]
SITES = [("North", "South")[at % 2] for at in range(len(HOURS))]
EXPLAINED = {
    "A1": "shape must be above 0",
    "A2": "scale must be above 0",
    "A3": "It depends on Errors.A1, which shows #NUM!\n\nshape must be above 0",
    "A4": "It depends on Errors.C2, which shows #DIV/0!",
    "A5": "It depends on Errors.C2, which shows #DIV/0!",
    "A6": "shows no error.\n\nA gamma formula in it did fail:\n\nshape must be above 0, got -3",
    "A7": "Check that it has every required argument",
    "E2": "shape must be above 0, got -4",
    "G1": "Errors.G1 shows no error.",
}

pytestmark = [pytest.mark.needs_libreoffice, pytest.mark.xdist_group("menu")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("Zoë's menu")


@pytest.fixture(scope="module")
def seen(folder):
    def durations(book):
        span = book.add_format({"num_format": "[h]:mm"})
        book.get_worksheet_by_name("Lives").write_column("B2", [life / 24 for life in HOURS], span)
        book.get_worksheet_by_name("Lives").write_string("D2", "=1+1")

    units = [[f"P{at}", None, site, "", "", "F"] for at, site in enumerate(SITES)]
    formulas = ["=GAMMA_REL(1,-1,1)", "=GAMMA_REL(1,1,-2)", "=2*A1", "=GAMMA_MLE(C1:C3)", "=GAMMA_MLE(times)"]
    formulas += ['=IFERROR(GAMMA_REL(1,-3,1),"")', "=GAMMA_REL(1)"]
    sheets = {
        "Lives": {
            "A1": [["Serial", "Hours", "Site", "Note", "Built", "Status"], *units],
            "E2": datetime.datetime(2024, 3, 1),
        },
        "Errors": {
            "A1": formulas,
            "C1": [1, CellError("#DIV/0!"), 3],
            "E1:E2": Fixed("=GAMMA_REL({1;2},-4,1)"),
        },
    }
    book = write(folder / "own.xlsx", sheets, {"times": "=Errors!$C$1:$C$3"}, durations)
    request = {"script": str(engine.SCRIPT), "book": str(book), "copy": str(folder / "copy.xlsx")}
    with private_office(TIMEOUT) as office, pytest.MonkeyPatch.context() as patch:
        for variable in ("HOME", "USERPROFILE"):  # For the manual.
            patch.setenv(variable, str(folder))
        patch.setenv(HOME_VARIABLE, str(folder))  # So that doctor leaves the computer's own office alone.
        script = Path(__file__).with_name("menu_in_office.py")
        return office.run_script(script, request | {"explain": list(EXPLAINED)}, TIMEOUT)


def cells(analysis, sheet=None):
    sheets = analysis["sheets"]
    return [cell for name in ([sheet] if sheet else sheets) for row in sheets[name] for cell in row]


def has_the_limit_for(lives, values):
    limit = udfs.GAMMA_TOL_LIMIT([[life] for life in lives], 0.9, 0.95)
    return pytest.approx(limit, rel=1e-6) in [value for value in values if type(value) is float]


def test_the_menu_has_every_command_in_the_declared_order(seen):
    assert [place.rpartition(" > ")[2] for place in seen["menu"]] == [
        each.label for each in COMMANDS.values()
    ]


@pytest.mark.parametrize("address", EXPLAINED)
def test_explain_this_cell(seen, address):
    [(action, text)] = seen["explained"][address]
    assert action == "tell" and EXPLAINED[address] in text


def test_the_table_around_the_cursor_opens_unsaved_with_its_durations_as_hours(seen):
    assert (seen["lives"]["shown"], seen["lives"]["url"]) == ([], "")
    assert has_the_limit_for(HOURS, cells(seen["lives"]))
    assert "=1+1" in cells(seen["lives"], "Data")


def test_the_new_pages_arrays_keep_their_room_for_more_data(seen):
    """Calc saves an array with the size that it gives here."""
    assert seen["array_rows"] > room_for(MOST_ROWS)


def test_of_whole_columns_with_a_filter_the_rows_that_show_are_analysed_if_the_user_says_so(seen):
    [(action, question)] = seen["filtered"]["shown"]
    assert action == "ask" and question.startswith("11 of the 24 rows are hidden")
    assert has_the_limit_for(HOURS[::2], cells(seen["filtered"]))
    assert any("Hidden rows (11) were left out" in str(cell) for cell in cells(seen["filtered"]))


def test_a_command_that_fails_says_why_once(seen):
    [(action, text)] = seen["empty"]["shown"]
    assert action == "warn" and "the selection is empty" in text and not seen["empty"]["sheets"]


def test_the_users_workbook_is_not_changed(seen):
    assert seen["disturbed"] == [False, False]


def test_the_copy_to_send_has_the_values_the_formats_and_the_charts(seen, folder):
    assert [action for action, _ in seen["sent"]] == ["choose_file", "tell"]
    copy = openpyxl.load_workbook(folder / "copy.xlsx")
    every = [cell for sheet in copy for row in sheet for cell in row]
    assert not [cell for cell in every if cell.data_type == "f"] and copy.worksheets[0]._charts
    assert has_the_limit_for(HOURS, [cell.value for cell in every])
    pasted = [cell.value for row in copy["Data"] for cell in row]
    assert datetime.datetime(2024, 3, 1) in pasted and datetime.timedelta(hours=HOURS[0]) in pasted


def test_a_template_opens_unsaved(seen):
    assert seen["template"] == ["", catalog.template("mtbf_test_plan").title]


def test_help_opens_the_manual(seen, folder):
    assert seen["help"] == [["browse", str(folder / "gamma_xl manual" / "index.html")]]


def test_check_installation_shows_what_doctor_says_while_the_office_goes_on(seen):
    [(action, text)] = seen["checked"]
    assert action == "warn" and "Neither Excel for Windows nor LibreOffice Calc was found" in text
