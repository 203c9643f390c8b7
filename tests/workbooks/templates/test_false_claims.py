"""What the workbooks show in the real LibreOffice after careless edits, with and without the add-in."""

import re

import openpyxl
import pytest

from gamma_xl import udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.cli import main
from gamma_xl.hosts import building, embedded
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.templates.analysis import workbook
from gamma_xl.workbooks.templates.analysis.subject import Question, Subject
from gamma_xl.workbooks.xlsx.model import Block
from tests.workbooks import office
from tests.workbooks.office import Step
from tests.workbooks.pages import (
    all_series,
    charted,
    claimed,
    described,
    drawn,
    headline,
    live_line,
    numbers,
    place_of,
    plotted,
    visible,
)
from tests.workbooks.support import beside, censored_rows, committed, edited, errors, headed, stored, texts

pytestmark = [pytest.mark.needs_libreoffice, pytest.mark.xdist_group("false_claims")]

HEADER = ["Time", "Status"]
FORTY, TEN, LONG = ([row[:2] for row in censored_rows(size, seed=size)] for size in (40, 10, MOST_ROWS))
RUNNING = [[500, "S", 5], [800, "S", 3], [1200, "S", 2]]
CLEAR = ("Data", "A4:AA6000", None)


def paste(rows, at=None):
    """Under a header in the first cell, unless a cell is given."""
    return ("Data", at, rows) if at else ("Data", "A4", headed(rows))


def setting(name, value, template="my_data"):
    area = place_of(template, name)
    return area.sheet, area.local, None if value is None else [[value]]


def first_input(name):
    """The first number in a yellow cell that has a name, and another that it may take."""
    values = stored(committed(name))
    for sheet in visible(name):
        for key, area in sheet.names.items():
            value = values[sheet.name].get((area.row + 1, area.column + 1))
            if type(sheet.cells.get((area.row, area.column), [None])[0]) in (int, float):
                return key, value * 0.96 if value < 1 else value * 2
    raise AssertionError(f"{name} has no input")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("false_claims")


@pytest.fixture(scope="module")
def engineer(folder):
    """One sitting at my_data, with the add-in."""
    steps = {
        "forty": Step((paste(FORTY),), str(folder / "saved.xlsx")),
        "99%": Step((setting("confidence_level", 0.99),)),
        "stray word": Step((setting("confidence_level", 0.95), paste([["soon"]], "A7"))),
        "mended": Step((paste(FORTY),)),
        "too wide": Step((paste([["note"]], "AA5"),)),
        "too long": Step((("Data", "AA5", None), paste([[5, "F"]], "A6000"))),
        "ten": Step((CLEAR, paste(TEN))),
        "long": Step((paste(LONG),), str(folder / "long.pdf")),
        "no failures": Step((CLEAR, paste(RUNNING))),
        "known shape": Step((setting("known_shape", 2),), str(folder / "saved with gaps.xlsx")),
        "fault with shape": Step((paste([["soon"]], "A6"),)),
        "cleared": Step((CLEAR, setting("known_shape", None))),
        "no header": Step((paste(FORTY, "A4"),)),
        "over the roles": Step((paste(FORTY, "A3"),)),
    }
    return office.with_add_in({"": (committed("my_data"), steps)})[""]


@pytest.fixture(scope="module")
def customer(folder, engineer):
    """Without the add-in: every template with a setting changed, and my_data in more ways."""

    def visit(path, *edits):
        return path, {"opened": Step(), "changed": Step(edits)}

    (copy := folder / "values.xlsx").write_bytes(
        building.build(workbook.book(Subject(headed(FORTY))), values_only=True)
    )
    mine, mission = committed("my_data"), place_of("my_data", "mission_times").cell(0)
    visits = {name: visit(committed(name), setting(*first_input(name), name)) for name in catalog.NAMES}
    visits["paste"] = visit(mine, paste(FORTY))
    visits["mission"] = visit(mine, (mission.sheet, mission.local, [[5000]]))
    visits["saved"] = visit(folder / "saved.xlsx", paste([["S"]], "B5"))
    (gaps := folder / "gaps.xlsx").write_bytes(
        building.build(workbook.book(Subject(headed(RUNNING), question=Question(shape=2))))
    )
    visits["saved with gaps"] = folder / "saved with gaps.xlsx", {"opened": Step()}
    visits["gaps"] = gaps, {"opened": Step()}
    visits["values"] = copy, {"opened": Step()}
    visits["undone"] = (
        mine,
        {
            "signed": Step((("Analysis", "A5", [["Pump"]]),), str(folder / "signed.pdf")),
            "changed": Step((setting("confidence_level", 0.99),)),
            "undone": Step((setting("confidence_level", 0.95),)),
        },
    )
    return office.without_add_in(visits)


def seen_by_reader(name, values):
    """The cells of the visible sheets, and those that the charts draw."""
    places = {(sheet.name, *at) for sheet in visible(name) for at in values[sheet.name]}
    return {place: values[place[0]].get(place[1:], "") for place in places | charted(name)}


def printed(values):
    """What the sheet Analysis says, in order, without its margin."""
    width = len(described("my_data").sheets[0].widths)
    return [value for (_, column), value in sorted(values["Analysis"].items()) if column <= width]


def pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))


@pytest.mark.parametrize("name", catalog.NAMES)
def test_an_untouched_workbook_reads_whole_without_the_add_in(name, customer):
    shown = seen_by_reader(name, customer[name]["opened"])
    assert not errors(shown)
    assert shown == pytest.approx(seen_by_reader(name, stored(committed(name))))


@pytest.mark.parametrize("name", catalog.NAMES)
def test_all_that_a_change_leaves_without_the_add_in_is_true(name, customer, tmp_path):
    """The truth is what the embedded engine calculates for the same change."""
    truth = embedded.calculate(edited(name, tmp_path, **dict([first_input(name)]))).values
    changed = customer[name]["changed"]
    left = {
        place: value
        for place, value in seen_by_reader(name, changed).items()
        if not isinstance(value, CellError) and value != "" and "add-in is needed" not in str(value)
    }
    assert left == pytest.approx({place: truth[place[0]].get(place[1:]) for place in left})
    assert "add-in is needed" in texts(changed[visible(name)[0].name])


@pytest.mark.parametrize("visit", ["my_data", "paste", "saved", "undone"])
def test_no_result_is_left_on_my_data(visit, customer):
    *_, last = customer[visit].values()
    assert "add-in is needed" in headline(last) and "add-in is needed" in live_line(last)
    typed = {0.1, 1, 5, 10, 50, 0.9, beside(last["Analysis"], "Confidence")}
    assert set(numbers(last["Analysis"])) <= typed
    assert not any(drawn(last, series) for series in all_series("my_data"))


def test_typing_over_a_suggested_mission_counts_as_a_change(customer):
    changed = customer["mission"]["changed"]
    assert "add-in is needed" in headline(changed)
    assert [value for value in numbers(changed["Analysis"]) if 0.1 < value < 1] == [0.95, 0.9]


def test_a_workbook_saved_with_new_data_reads_without_the_add_in(customer, engineer):
    assert printed(customer["saved"]["opened"]) == pytest.approx(printed(engineer["forty"]))


@pytest.mark.parametrize("visit", ["gaps", "saved with gaps"])
def test_a_page_with_gaps_reads_without_the_add_in(visit, customer, engineer):
    assert printed(customer[visit]["opened"]) == pytest.approx(printed(engineer["known shape"]))


def test_report_reads_a_workbook_that_calc_saved(engineer, folder, capsys):
    assert main(["report", str(folder / "saved with gaps.xlsx")]) == 0
    assert capsys.readouterr().out.startswith(headline(engineer["known shape"]))


def test_the_title_block_can_be_filled_in_without_the_add_in(customer, folder):
    assert headline(customer["undone"]["signed"]) == headline(stored(committed("my_data")))
    assert pages(folder / "signed.pdf") == 2


def test_a_copy_of_values_says_the_same(customer, engineer, folder):
    assert printed(customer["values"]["opened"]) == pytest.approx(printed(engineer["forty"]))
    book = openpyxl.load_workbook(folder / "values.xlsx")
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize(
    ("step", "rows"),
    [("forty", FORTY), ("mended", FORTY), ("no header", FORTY), ("ten", TEN), ("long", LONG)],
)
def test_what_is_pasted_is_analysed_and_nothing_else(step, rows, engineer):
    values, limit = engineer[step], udfs.GAMMA_TOL_LIMIT([HEADER, *rows], 0.9)
    assert live_line(values).startswith(f"{len(rows)} units read: ")
    assert beside(values["Analysis"], "Units") == len(rows)
    assert 0.99 * limit < claimed(values) <= limit and "xample" not in texts(values["Analysis"])
    assert not errors(values["Analysis"])


def test_the_claim_follows_the_confidence(engineer):
    limit = udfs.GAMMA_TOL_LIMIT([HEADER, *FORTY], 0.9, 0.99)
    assert (
        headline(engineer["99%"]).startswith("With 99%") and 0.99 * limit < claimed(engineer["99%"]) <= limit
    )


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("stray word", "row 7"),
        ("too wide", "left out"),
        ("too long", "below row"),
        ("over the roles", "row 3"),
        ("fault with shape", "row 6"),
    ],
)
def test_a_fault_is_named_on_both_sheets_and_nothing_is_drawn(step, cause, engineer):
    values = engineer[step]
    assert (
        headline(values).startswith("No result") and cause in headline(values) and cause in live_line(values)
    )
    assert not any(drawn(values, series) for series in all_series("my_data"))


def test_the_row_at_fault_is_the_one_marked(engineer):
    area: Block = place_of("my_data", "life_data_row")
    rows = [
        engineer[step][area.sheet].get((area.row + 1, area.column + 1)) for step in ("stray word", "mended")
    ]
    assert rows == [7, None]


def test_no_failures_need_only_a_known_shape(engineer):
    without, known = engineer["no failures"], engineer["known shape"]
    assert headline(without).startswith("No result: no unit failed") and "Known shape" in headline(without)
    assert (
        not plotted(without, "Failures") and not plotted(known, "Failures") and plotted(known, "Lower limit")
    )
    (rates,) = plotted(known, "Upper limit")  # Only the failure rate's, which is its safe side.
    assert rates[0][1] < rates[-1][1] and not plotted(known, "Fitted gamma")
    # 5 ln Q(2, 500/s) + 3 ln Q(2, 800/s) + 2 ln Q(2, 1200/s) = ln 0.05 at s = 764.675; q(0.1, 2) = 0.5318.
    assert claimed(known) == 406


@pytest.mark.parametrize(
    ("step", "rows", "shape"),
    [("no failures", RUNNING, None), ("known shape", RUNNING, 2)],
)
def test_the_cautions_follow_the_data(step, rows, shape, engineer):
    table = [[*HEADER, "Count"][: len(rows[0])], *rows]
    _, _, *found = udfs.GAMMA_CAUTIONS(table, shape_prior=shape, result="findings")
    assert found and all(sentence in texts(engineer[step]["Analysis"]) for _, _, sentence, _ in found)


def test_the_example_is_called_one(engineer):
    assert headline(engineer["cleared"]) == headline(stored(committed("my_data")))
    assert headline(engineer["cleared"]).startswith("Example: ") and " hours." in headline(
        engineer["cleared"]
    )
    assert "hours" not in texts(engineer["forty"]["Analysis"])


def test_a_long_file_prints_two_pages(engineer, folder):
    assert pages(folder / "long.pdf") == 2
