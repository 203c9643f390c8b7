"""The extension in the real LibreOffice, against plain Python and the embedded engine."""

import os
from pathlib import Path

import openpyxl
import pytest

from gamma_xl import udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.hosts import embedded
from gamma_xl.hosts.libreoffice import engine
from gamma_xl.hosts.libreoffice.office import private_office
from gamma_xl.hosts.xlsx import read_book
from gamma_xl.udfs.declare import FORMULAS
from tests.hosts import cases
from tests.hosts.books import Spills, assert_same, write
from tests.hosts.cases import TIMES, shape
from tests.hosts.libreoffice.processes import has_ended

TIMEOUT = 500
TEMPLATES = sorted(Path(__file__).parents[3].glob("workbook_templates/*.xlsx"))

pytestmark = [pytest.mark.needs_libreoffice, pytest.mark.xdist_group("libreoffice")]


@pytest.fixture(scope="module")
def office():
    with private_office(TIMEOUT) as private:
        yield private


@pytest.fixture(scope="module")
def calculated(office, tmp_path_factory):
    """The cases and the templates by file name, from one start of the office."""
    paths = [cases.write_cases(tmp_path_factory.mktemp("cases") / "cases.xlsx"), *TEMPLATES]
    jobs = [engine.Job(path) for path in paths]
    request = {"script": str(engine.SCRIPT), "requests": [job.request(office) for job in jobs]}
    answers = office.run_script(Path(__file__).with_name("several_books.py"), request, TIMEOUT)
    return {job.path.stem: job.calculation(answer) for job, answer in zip(jobs, answers, strict=True)}


@pytest.mark.parametrize("name", cases.CASES)
def test_same_as_python(calculated, name):
    if cases.CASES[name].calc_refuses:
        assert isinstance(cases.CASES[name].expected(), CellError)
        assert isinstance(calculated["cases"].results[f"{name}!H1"].value, CellError)
    else:
        cases.check(calculated["cases"], name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("Zoë's session")


@pytest.fixture(scope="module")
def seen(office, folder):
    formulas = [
        '=GAMMA_MLE(A1:A9,"shape")',
        '=IFERROR(GAMMA_REL(1,A1-10,3),"none")',
        "=GAMCDF(2,3,,C1)",
        "=Fitted",
    ]
    cells = {"A1": TIMES, "H1": formulas, "J1:J2": Spills("=GAMMA_REL(A1:A2,2,30)")}
    sheets = {"S": cells} | {
        name: {"A1:A2": Spills(f"={prefix}GAMMA_LIFE({{0.5;0.9}},2,3)")}
        for name, prefix in {"P": "_xludf.", "Q": "", "R": "_xludf."}.items()
    }

    def protect(book):
        book.get_worksheet_by_name("P").protect(options={"insert_rows": True})
        book.get_worksheet_by_name("Q").protect("secret")
        book.get_worksheet_by_name("R").protect("secret")

    book = write(folder / "book.xlsx", sheets, {"Fitted": '=GAMMA_MLE(S!$A$1:$A$7,"shape")'}, protect)
    request = {"script": str(engine.SCRIPT), "book": str(book), "saved": str(folder / "saved")}
    return office.run_script(Path(__file__).with_name("inside_office.py"), request, TIMEOUT)


def assert_shows(shown, first):
    times = [first, *TIMES[1:]]
    caught = udfs.GAMMA_REL(1, first - 10, 3) if first > 10 else "none"
    assert_same(shown[:4], [shape(times), caught, udfs.GAMCDF(2, 3), shape(times)])
    assert_same(shown[4], udfs.GAMMA_REL(cases.column(times[:2]), 2, 30))


@pytest.mark.parametrize("how", ["opened", "read only", "ods"])
def test_a_workbook_calculates_when_it_opens(seen, how):
    assert_shows(seen[how], TIMES[0])


def test_opening_leaves_nothing_to_save_or_undo(seen):
    assert seen["disturbed"] == [False, False, ["Fitted"]]
    assert seen["formula"] == '=GAMMA_MLE(A1:A9,"shape")'


def test_protection_is_put_back_and_a_password_brings_a_warning(seen, folder):
    assert seen["protected"] == [[[udfs.GAMMA_LIFE(0.5, 2, 3)]]] * 2 + [[[{"error": "#NAME?"}]]]
    assert seen["warned"]
    protection = openpyxl.load_workbook(folder / "saved.xlsx")["P"].protection
    assert (protection.sheet, protection.insertRows, protection.deleteRows) == (True, False, True)


def test_a_survey_keeps_no_method_of_a_uno_object(seen):
    """Another thread that freed one after its document had closed could hang the office."""
    kinds = seen["kept by a survey"]
    assert {"pyuno", "Source"} <= set(kinds) and "PyUNO_callable" not in kinds


def test_results_follow_a_data_cell(seen):
    assert_shows(seen["edited"], 5)


def test_an_optional_cell_goes_from_zero_to_blank_and_back(seen):
    refused, default = {"error": "#NUM!"}, udfs.GAMCDF(2, 3)
    assert seen["optional"] == [refused, udfs.GAMCDF(2, 3, 0, 2), default, refused, default]


def test_a_typed_formula_does_not_read_a_blank_as_zero(seen):
    refused = [{"error": "#VALUE!"}]
    assert seen["typed blank"] == ["=GAMMA_REL(M1,2,3)", [refused]]
    assert seen["typed twins"] == ["=GAMMA_REL(M1:M1,2,3)", "=GAMMA_REL(M2,2,3)", [refused, [1]]]


def test_the_worker_restarts(seen):
    assert_shows(seen["restarted"], 6)


def test_the_worker_ends_with_the_office(seen):
    assert has_ended(seen["office"])
    assert has_ended(seen["worker"])
    assert not has_ended(os.getpid(), patience=0)


def test_a_file_saved_by_calc_calculates_in_the_embedded_engine(seen, folder):
    saved = folder / "saved.xlsx"
    assert read_book(saved).formulas()[0].text.removeprefix("ORG.GAMMAXL.FORMULAS.").startswith("GAMMA_MLE(")
    results = embedded.calculate(saved).results
    assert_shows([results[f"S!{cell}"].value for cell in ("H1", "H2", "H3", "H4", "J1")], TIMES[0])


def test_a_macro_can_call_without_a_document(seen):
    assert seen["function access"] == [[udfs.GAMCDF(2, 3)]]


def test_the_wizard_has_every_help_text(seen):
    assert seen["help"] == {
        name: [formula.summary, [[p.name, p.arg.help, not p.required] for p in formula.parameters]]
        for name, formula in FORMULAS.items()
    }


@pytest.fixture(scope="module")
def mending(office, folder):
    book = write(folder / "mending.xlsx", {"S": {"A1": [TIMES[0], "soon", *TIMES[2:]], "N9": "in the way"}})
    request = {"script": str(engine.SCRIPT), "book": str(book), "mended": TIMES[1], "rows": len(TIMES)}
    return office.run_script(Path(__file__).with_name("mending_in_office.py"), request, TIMEOUT)


def test_a_table_first_entered_on_bad_data_grows_when_they_are_mended(mending):
    assert mending["bad table"] == [[{"error": "#VALUE!"}, mending["bad latest"]]]
    assert_same(mending["table"], udfs.GAMMA_MLE(TIMES))


def test_a_table_with_no_room_overwrites_nothing_and_says_so(mending):
    assert mending["blocked"] == [[1, 2], "in the way", True]


def test_the_latest_message_follows_the_errors_by_itself(mending):
    assert '"soon"' in mending["bad latest"]
    assert mending["mended latest"] == "No errors so far."
    assert '"shpae"' in mending["misspelt"]
    assert mending["respelt"] == "No errors so far."


def test_only_the_mended_or_deleted_error_leaves_the_list(mending):
    assert mending["two errors"] == [udfs.GAMMA_REL(1, -3, 1).message, udfs.GAMMA_REL(1, -2, 1).message]
    assert mending["one mended"] == udfs.GAMMA_REL(1, -2, 1).message
    assert mending["deleted"] == "No errors so far."


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_gives_the_same_in_both_engines(calculated, template):
    expected, got = embedded.calculate(template).results, calculated[template.stem].results
    assert got.keys() == expected.keys()
    assert any(outcome.is_ours for outcome in got.values())
    for key, outcome in expected.items():
        # To Calc a boolean is a number, unless its cell's format shows it as a word.
        assert_same(*(float(v) if type(v) is bool else v for v in (got[key].value, outcome.value)))
