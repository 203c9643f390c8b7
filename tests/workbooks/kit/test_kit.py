"""The parts that all the templates are built from."""

import re
from pathlib import Path

import openpyxl
import pytest

from gamma_xl import udfs
from gamma_xl.hosts import building, embedded
from gamma_xl.wording import Words
from gamma_xl.workbooks.kit import sentences, staleness, styles
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.templates import my_data
from gamma_xl.workbooks.xlsx.dependencies import Dependencies
from gamma_xl.workbooks.xlsx.model import BookSpec, Formula
from tests.workbooks.support import beside, headed, stored, texts, under


def built(directory, *sheets):
    (path := directory / "book.xlsx").write_bytes(building.build(BookSpec("Test", list(sheets))))
    return path


def test_two_sheets_of_data_keep_apart(tmp_path):
    frame = Frame("Answer", "Title", "About")
    for name, rows in (("Old", [[1], [2], [6]]), ("New", [[10, "F", 2], [40, "F", 1]])):
        data = frame.life_data(
            name, example=rows, sheet_name=f"Data {name}", example_name=f"Like {name}"
        ).data
        frame.page.line(name, [f'GAMMA_MLE({data},"mean")'])
    path = built(tmp_path, *frame.book("The claim.").sheets)
    book = openpyxl.load_workbook(path)
    for row, cell in enumerate(["Time", 100, 300], start=4):
        book["Data New"].cell(row, 1, cell)
    book.save(path)
    values = embedded.calculate(path).values
    assert [beside(values["Answer"], label) for label in ("Old", "New")] == pytest.approx([3, 200])
    assert "2 units" in texts(values["Data New"]) and "Like Old is analysed" in texts(values["Data Old"])


def test_findings_stand_gravest_first_and_all_above_the_signature(tmp_path):
    rows = [[120, "F", 1], [900, "F", 1], [1000, "S", 20]]
    frame = Frame("Answer", "Title", "About", [300, 150, 150], finding_lines=4)
    frame.findings.add("TRUE", "A mere note.", "note")
    reading = frame.cautions(frame.life_data(rows=headed(rows)).data)
    frame.findings.add("TRUE", "The cause. The advice.", "unsound", "The cause.")
    frame.findings.add("FALSE", "Not so.", "unsound")
    book = frame.book("The claim.", reading=f"`{reading}`", if_unsound="Go elsewhere.")
    page = [text for _, text in sorted(stored(built(tmp_path, *book.sheets))["Answer"].items())]
    headline, read, top, rest, signed = [
        text for text in page if text.startswith(("The c", "Read", "•", "Appr"))
    ]
    *shown, pointer = top.split("\n")
    _, _, *found = udfs.GAMMA_CAUTIONS([["Time", "Status", "Count"], *rows], result="findings")
    cautions, notes = ([text for _, grave, text, _ in found if grave == each] for each in ("caution", "note"))
    assert (
        headline == "The cause. Go elsewhere." and read.startswith("Read 22") and "More findings" in pointer
    )
    expected = ["The cause. The advice.", *cautions, "A mere note.", *notes]
    assert [*shown, *rest.split("\n")] == [f"• {each}" for each in expected] and signed == "Approved by"


@pytest.fixture(scope="module")
def manuals_template(tmp_path_factory):
    """The one that the manual gives as a whole template."""
    manual = (Path(__file__).parents[3] / "docs" / "templates.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], module := {})
    return built(tmp_path_factory.mktemp("manual"), *module["book"]().sheets)


@pytest.mark.parametrize(
    ("header", "typed", "words"),
    [
        ("Time", None, r"the mean life is above \d+\.$"),
        ("Laufzeit (Std)", None, r"above \d+ hours\.$"),
        ("Hours", "hrs", r"above \d+ hrs\.$"),
        ("Time", "flights", r"above \d+ flights\.$"),
        ("Hours", "months", "^No result: the sheet Data is in hours, but the unit is set to months"),
        ("Time (1000 h)", "hours", "^No result: the sheet Data is in 1000 h, but"),
    ],
)
def test_the_unit_is_the_headers_and_no_setting_may_contradict_it(
    header, typed, words, manuals_template, tmp_path
):
    book = openpyxl.load_workbook(manuals_template)
    for row, cell in enumerate([header, 210, 340, 460, 610, 800], start=4):
        book["Data"].cell(row, 1, cell)
    ((sheet, address),) = book.defined_names["time_unit"].destinations
    book[sheet][address] = typed
    book.save(path := tmp_path / "edited.xlsx")
    assert re.search(words, under(embedded.calculate(path).values["Workings"], "headline_text", 1, 1)[0][0])


def test_two_sheets_in_different_units_give_no_result(tmp_path):
    frame = Frame("Answer", "Title", "About")
    for key, header in (("a", "Hours"), ("b", "Cycles")):
        frame.life_data(f"data_{key}", rows=[[header], [1], [2], [6]], sheet_name=key.upper())
    page = stored(built(tmp_path, *frame.book("The claim.").sheets))["Answer"]
    assert "No result: the sheet A is in hours, but the sheet B is in cycles." in texts(page)


def test_a_finding_from_a_file_stays_text(tmp_path):
    frame = Frame("Answer", "Title", "About")
    frame.findings.add_known("caution", Words('The column "`1+1`" was not used.'))
    assert '• The column "`1+1`" was not used.' in texts(
        stored(built(tmp_path, *frame.book("Claim").sheets))["Answer"]
    )


def test_figures_in_sentences(tmp_path, calculate):
    expected = {
        sentences.about("18374.979"): "18400",
        sentences.at_least("1149.9"): "1140",
        sentences.at_most("0.012301"): "0.0124",
        sentences.at_most("(7*10^42+10^39)"): "7.01E42",
        sentences.about("(2/10^12)"): "2E-12",
        sentences.about("0"): "0",
        sentences.counted("12000", "unit"): "12000 units",
        sentences.share_at_least("1"): "99.999%",
        sentences.share_at_least("0.9499"): "94.9%",
        sentences.chance("0.9999"): "over 99%",
        sentences.say('a "long" one ' * 30): 'a "long" one ' * 30,
    }
    page = Page.titled("Answer", "Title", "About")
    page.column(5, 1, list(map(Formula, expected)), styles.VALUE)
    values = calculate(built(tmp_path, page)).values["Answer"]
    assert [values[6 + row, 2] for row in range(len(expected))] == list(expected.values())


@pytest.mark.parametrize(
    ("numbers", "forms"),
    [
        ((123.4, 5678.9), ["#,##0"] * 2),
        ((12.34, 999.4, 5678.9), ["#,##0.0", "#,##0.0", "#,##0"]),
        ((1e-9, 0.1234, 56.7), ["#,##0.000"] * 3),
    ],
)
def test_numbers_share_the_decimals_that_the_least_needs(numbers, forms, tmp_path):
    """But from 1,000 on a number has digits enough without them."""
    page = Page.titled("Answer", "Title", "About")
    page.even_decimals(page.column(5, 1, [Formula(repr(each)) for each in numbers], styles.VALUE))
    sheet = openpyxl.load_workbook(built(tmp_path, page))["Answer"]
    assert [sheet.cell(6 + row, 2).number_format for row in range(len(numbers))] == forms


def test_only_results_wait_for_the_add_in_and_only_their_inputs_are_watched():
    page = Page.titled("Answer", "Title", "About")
    page.settings([Setting("Time", "time", 5), Setting("Price", "price", 2)])
    result = page.line("Reliability", ["GAMMA_REL(time,2,3)"])
    derived = page.line("Failed", [f"1-{result.local}"])
    plain = page.line("Cost", ['2*price&"GAMMA_REL(B8)"'])
    answer, check = staleness.guarded(BookSpec("Test", [page])).sheets
    waits = ["up_to_date" in answer.cells[cell.row, 1].content.text for cell in (result, derived, plain)]
    assert waits == [True, True, False]
    assert f"COUNTA({page.names['time']}))" in check.cells[0, 1].content.text


def test_a_setting_is_watched_for_the_results_but_does_not_have_the_data_read_again():
    book = staleness.guarded(my_data.book())
    names = {name: area for sheet in book.sheets for name, area in sheet.names.items()}
    place = {name: (area.sheet, area.row, area.column) for name, area in names.items()}
    graph = Dependencies(book)
    fed = {"up_to_date": True, "mission_times": True, "life_data_roles": False, "life_data_used": False}
    assert {name: place["confidence_level"] in graph.read_by([place[name]]) for name in fed} == fed


def test_an_array_in_view_is_refused():
    page = Page.titled("Answer", "Title", "About")
    page.put(5, 0, Formula("GAMMA_RANDOM(3,2,1)", 3), styles.VALUE)
    with pytest.raises(ValueError, match="must copy the array"):
        staleness.guarded(BookSpec("Test", [page]))
