"""`gamma-xl calc`, and its refusals of files."""

import json
import random
import re
import struct
import zipfile

import pytest

from gamma_xl import udfs
from gamma_xl.cli import main
from gamma_xl.hosts import xlsx
from gamma_xl.reader.files import workbook_check
from tests.hosts.books import Spills, edit, write
from tests.hosts.cases import TIMES, shape

SHEET = "xl/worksheets/sheet1.xml"
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(1016)


@pytest.fixture
def calc(capsys):
    return lambda *arguments: (main(["calc", *map(str, arguments)]), *capsys.readouterr())


@pytest.fixture
def book(tmp_path):
    cells = {"A1": TIMES, "C2": [["Shape", '=GAMMA_MLE(A1:A7,"shape")']], "C3": "=SUM(A1:A7)"}
    return write(tmp_path / "book.xlsx", {"Zoë's": cells | {"F1": Spills("=GAMMA_RANDOM(40,2,3)")}})


def test_json_has_our_formulas_by_first_cell_and_the_file_is_untouched(calc, book):
    before = book.read_bytes(), book.stat().st_mtime_ns
    status, out, err = calc(book, "--json")
    assert (status, err) == (0, "")
    assert json.loads(out) == {"Zoë's!F1": udfs.GAMMA_RANDOM(40, 2, 3), "Zoë's!D2": shape()}
    assert (book.read_bytes(), book.stat().st_mtime_ns) == before
    assert list(book.parent.iterdir()) == [book]


def test_text_has_labels_and_shortens_long_results(calc, book):
    status, out, _ = calc(book)
    assert status == 0
    assert out.endswith(f"""Zoë's!D2  Shape\n  =GAMMA_MLE(A1:A7,"shape")\n    {shape():.6g}\n""")
    assert "40 rows in all" in out
    assert out.count("\n") < 20


def test_a_summary_has_the_results_under_their_headings_and_not_the_data(calc, tmp_path):
    table = [["Fit"], ["", "Estimate"], ["Shape", '=GAMMA_MLE(A1:A7,"shape")'], ["Big", "=2*785000.25"]]
    sheets = {"Notes": {"A1": "no formula"}, "S": {"A1": TIMES, "C2": table}, "T": {"A1": "=GAMCDF(1,2)"}}
    status, out, _ = calc(write(tmp_path / "book.xlsx", sheets), "--summary")
    assert (status, out) == (0, f"Fit\n       Estimate\nShape  {shape():.6g}\nBig    1570000\n")


def test_a_summary_stays_short(calc, tmp_path):
    _, out, _ = calc(
        write(tmp_path / "book.xlsx", {"S": {"A1": Spills("=GAMMA_RANDOM(99,2,3)")}}), "--summary"
    )
    assert out.count("\n") == 42 and "There is more" in out


def test_a_table_in_one_cell_is_printed_whole_with_a_note(calc, tmp_path):
    _, out, _ = calc(write(tmp_path / "book.xlsx", {"S": {"A1": TIMES, "C1": "=GAMMA_MLE(A1:A7)"}}))
    assert f"{shape():.6g}" in out
    assert "entered in C1, which shows only a part" in out


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_errors_give_status_1_and_their_messages_with_their_cells(calc, tmp_path, options):
    formulas = ["=GAMMA_REL(1,-2,3)", "=IFERROR(GAMMA_REL(1,-5,3),0)", "=1/0", "=GAMMA_REL(1,2,3)/0"]
    path = write(tmp_path / "book.xlsx", {"S": {"A1": formulas, "C1": Spills("=GAMMA_REL(D1:D9,2,3)")}})
    status, out, err = calc(path, *options)
    lines = err.splitlines()
    assert status == 1
    assert lines[0] == f"S!A1: {udfs.GAMMA_REL(1, -2, 3)}"
    assert lines[-2] == "S!C1: and 4 more errors"
    assert lines[-1].startswith("S!A4: #DIV/0! comes from")
    assert "S!A2" not in err and "S!A3" not in err + out
    assert "#NUM!" in out


def test_a_workbook_without_our_formulas(calc, tmp_path):
    path = write(tmp_path / "book.xlsx", {"S": {"A1": ['="GAMMA_MLE(A1)"', "=FOO()"]}})
    assert calc(path, "--json") == (0, "{}\n", "book.xlsx has no gamma formulas\n")


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name in parts:
            archive.writestr(name, "x")


def patch_directory(path, offset, layout, number):
    """Change one field of the first entry in a zip file's directory."""
    content = bytearray(path.read_bytes())
    struct.pack_into(layout, content, content.index(b"PK\x01\x02") + offset, number)
    path.write_bytes(content)


def grow(path):
    with path.open("ab") as stream:
        stream.truncate(workbook_check.MAX_PACKED_BYTES + 10**6)


SPOILERS = [
    ("No such file|not found|cannot find", lambda path: path.unlink()),  # Each system has its own words.
    ("is empty", lambda path: path.write_bytes(b"")),
    ("not an xlsx workbook", lambda path: path.write_text("time\n1\n2\n")),
    ("not an xlsx workbook", lambda path: zipped(path, ["[Content_Types].xml", "word/document.xml"])),
    ("old .xls format", lambda path: path.write_bytes(COMPOUND_FILE + "Workbook".encode("utf-16-le"))),
    ("encrypted", lambda path: path.write_bytes(COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"))),
    ("encrypted", lambda path: patch_directory(path, 8, "<H", 1)),
    (".xlsb format", lambda path: zipped(path, ["[Content_Types].xml", "xl/workbook.bin"])),
    ("OpenDocument", lambda path: zipped(path, ["mimetype", "content.xml"])),
    ("damaged", lambda path: path.write_bytes(path.read_bytes()[:-300])),
    ("damaged", lambda path: edit(path, {SHEET: lambda text: text[:-40]})),
    ("damaged", lambda path: edit(path, {SHEET: None})),
    ("damaged", lambda path: edit(path, {"xl/sharedStrings.xml": None})),
    ("damaged", lambda path: edit(path, {SHEET: lambda text: text.replace("17.9", "abc")})),
    ("damaged", lambda path: edit(path, {SHEET: lambda text: text.replace("?>", "?><!DOCTYPE worksheet>")})),
    ("is 101 MB, and the limit is 100 MB", grow),
    ("unpacks to 600 MB, and the limit is 500 MB", lambda path: patch_directory(path, 24, "<I", 600 * 10**6)),
    ("10,001 parts", lambda path: zipped(path, map(str, range(10_001)))),
]


@pytest.mark.parametrize("engine", ["embedded", "libreoffice"])
@pytest.mark.parametrize(("cause", "spoil"), SPOILERS, ids=[cause for cause, _ in SPOILERS])
def test_a_file_that_cannot_be_read_gets_one_line(calc, book, engine, cause, spoil):
    spoil(book)
    status, out, err = calc(book, "--engine", engine)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "book.xlsx" in err and re.search(cause, err)


def test_too_many_cells(calc, book, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_CELLS", 8)
    assert "more than 8 cells" in calc(book)[2]


def test_a_changed_byte_gives_the_same_result_or_one_line(calc, book):
    content, clean, draws = book.read_bytes(), calc(book, "--json"), random.Random(1)
    refusals = 0
    for _ in range(150):
        spoilt = bytearray(content)
        spoilt[draws.randrange(len(content))] ^= draws.randrange(1, 256)
        book.write_bytes(spoilt)
        status, out, err = outcome = calc(book, "--json")
        assert outcome == clean or (status, out, err.count("\n")) == (1, "", 1)
        refusals += status
    assert 50 < refusals < 150
