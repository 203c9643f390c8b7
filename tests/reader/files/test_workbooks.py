"""xlsx, ods and xls. The last two in workbooks/ are LibreOffice's copies of the first."""

import io
import zipfile
from math import inf
from pathlib import Path

import openpyxl
import pytest

from gamma_xl.core.errors import GammaError
from tests.reader.advice import read_file
from tests.reader.files.test_files import book_of, rezipped
from tests.reader.support import CENSORED, LETTERS, TIMES, life, rows, table

FOLDER = Path(__file__).with_name("workbooks")
KINDS = ["pumps.xlsx", "pumps.ods", "pumps.xls"]
DURATIONS = life((400.5, 400.5), (7.25, 7.25), (900, inf), (2400, inf))


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--sheet Hours", life((400, 400), (700, 700), (900, inf), (1200, 1200), (1500, inf))),
        ("--sheet Durations", DURATIONS),
        ("--sheet Clock", DURATIONS),
        (
            "--sheet Dates --start-date-column In --failure-date-column B --as-of 2024-12-31",
            life((100, 100), (357, inf)),
        ),
    ],
)
def test_each_format_gives_the_same(name, options, expected):
    assert read_file(FOLDER / name, options).records.life_data() == expected


@pytest.mark.parametrize("name", KINDS)
def test_an_error_is_no_blank_and_a_hidden_sheet_no_candidate(name):
    with pytest.raises(GammaError, match="row 3: the time is the error #DIV/0!"):
        read_file(FOLDER / name, "--sheet Error")
    with pytest.raises(GammaError, match='several sheets.*"Error"$'):
        read_file(FOLDER / name)


@pytest.mark.parametrize("name", KINDS)
def test_a_cut_file_is_damaged(refusal, name):
    content = (FOLDER / name).read_bytes()
    assert "damaged" in refusal(content[: len(content) // 2], "", name)


def test_a_zip_file_that_is_no_spreadsheet(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "letter.odt", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.text")
    with pytest.raises(GammaError):
        read_file(path)


def test_survivors_on_a_sheet_of_their_own_are_not_left_behind(refusal):
    content = book_of(Failures=table(["Hours"], TIMES[:6]), Suspensions=table(["Hours"], TIMES[6:]))
    assert '"Suspensions" may hold' in refusal(content, "--sheet Failures")


def test_our_own_workbook_is_read_from_its_data_range(read):
    cells = table(["Time", "Status", "Hours read"], TIMES, LETTERS, TIMES)
    name = b'<definedNames><definedName name="life_data">Data!$A$1:$B$99</definedName></definedNames>'
    content = rezipped(
        book_of(Other=rows(TIMES), Data=cells),
        lambda _, part: part.replace(b"<definedNames/>", name).replace(b"<definedNames />", name),
    )
    assert read(content).records.life_data() == CENSORED


@pytest.mark.parametrize(
    "key",
    [
        [["Column", "Meaning"], ["Hours", "Running hours at removal"], ["Status", "F or S"]],
        [["Field", "Meaning", "Example"], ["Hours", "Time on test", 1250], ["Status", "1 = failed", "F"]],
        [["No.", "Field", "Type"], [1, "Unit", "text"], [2, "Hours", "number"], [3, "Status", "text"]],
        [["Hours", "Status"], ["Running hours at removal", "F or S"]],
    ],
)
def test_a_sheet_that_explains_the_columns_is_not_the_data(read, key):
    found = read(book_of(Key=key, Returns=table(["Hours", "Status"], TIMES, LETTERS)))
    assert found.sheet == "Returns" and found.records.life_data() == CENSORED


def test_the_choice_of_sheets_hides_none(refusal):
    assert '"Lot8"' in refusal(book_of(**{f"Lot{lot}": table(["Hours"], TIMES) for lot in range(9)}))


@pytest.mark.parametrize("stored", [b"PT899H59M59.999999999S", b"PT900H0-1M59.999999997S"])
def test_an_ods_duration_is_read_as_it_is_shown(read, stored):
    with (
        zipfile.ZipFile(FOLDER / "pumps.ods") as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as copy,
    ):
        assert b"PT900H00M00S" in source.read("content.xml")
        for part in source.namelist():
            copy.writestr(part, source.read(part).replace(b"PT900H00M00S", stored))
    assert read(stream.getvalue(), "--sheet Durations", "life.ods").records.life_data() == DURATIONS


def test_a_sheet_named_as_notes_is_not_the_data_though_it_has_figures(read, refusal):
    notes = [
        ["Hours: running time"],
        ["Version", 2],
        ["Units", 6],
        ["Temperature", 85],
        ["Hours of test", 1500],
    ]
    pumps = table(["Hours", "Status"], TIMES, LETTERS)
    assert read(book_of(ReadMe=notes, Pumps=pumps)).sheet == "Pumps"
    assert "several sheets" in refusal(book_of(Fans=notes, Pumps=pumps))


def clock_book(hours):
    book = openpyxl.Workbook()
    book.active.append(["Life"])
    for row, each in enumerate(hours, 2):
        book.active.cell(row, 1, each / 24).number_format = "hh:mm"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_durations_around_excels_29_february_1900_lose_no_day(read, refusal):
    hours = [1400.5, 1417.25, 1440, 1450.5, 1470]
    assert read(clock_book(hours)).records.lower.tolist() == hours
    assert "[h]:mm" in refusal(clock_book([700, 1420, 1444]))


def test_an_ods_duration_that_is_stored_as_a_date_loses_no_day(read):
    cell = '<table:table-cell office:value-type="date" office:date-value="{}"/>'
    row = f"<table:table-row>{cell}</table:table-row>"
    dates = "".join(map(row.format, ["1900-01-01T06:00:00", "1900-02-10T00:30:00", "1900-04-09T00:00:00"]))
    first_sheet = f'<table:table table:name="Days">{dates}</table:table><table:table '.encode()
    content = rezipped(
        (FOLDER / "pumps.ods").read_bytes(), lambda _, part: part.replace(b"<table:table ", first_sheet, 1)
    )
    assert read(content, "--sheet Days").records.lower.tolist() == [2 * 24 + 6, 42 * 24 + 0.5, 100 * 24]
