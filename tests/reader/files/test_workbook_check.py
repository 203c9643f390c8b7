"""Files that are no readable workbook are told apart before any parsing, each with what to do."""

import io
import re
import zipfile

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader.files import workbook_check

TYPES = "[Content_Types].xml"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def zipped(*names, content=b"<a/>", is_encrypted=False):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in names:
            archive.writestr(name, content)
            archive.getinfo(name).flag_bits |= is_encrypted
    return stream.getvalue()


FILES = {
    "empty": (b"", "is empty"),
    "text": (b"Hours\n400\n", "not an xlsx workbook, or is damaged; .* save it as .xlsx"),
    "password": (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "save a copy without one"),
    "encrypted part": (zipped(TYPES, is_encrypted=True), "save a copy without one"),
    "xlsb": (zipped(TYPES, "xl/workbook.bin"), "binary .xlsb format; .* save it as .xlsx"),
    "Word": (zipped(TYPES, "word/document.xml"), "not an xlsx workbook"),
    "entities": (zipped(TYPES, content=b"<!DOCTYPE a><a/>"), "is damaged"),
    "parts": (zipped(TYPES, "a", "b", "c"), "4 parts, and the limit is 3"),
    "unpacked": (zipped(TYPES, content=b" " * 101), "unpacks to .* copy the sheets you need"),
}


@pytest.mark.parametrize("kind", FILES)
def test_report_says_what_the_file_is(refusal, monkeypatch, kind):
    monkeypatch.setattr(workbook_check, "MAX_PARTS", 3)
    monkeypatch.setattr(workbook_check, "MAX_UNPACKED_BYTES", 100)
    content, said = FILES[kind]
    assert re.search(said, refusal(content, "", "life.xlsx"))


@pytest.mark.parametrize(
    ("content", "said"),
    [(COMPOUND_FILE, "old .xls"), (zipped("mimetype"), "OpenDocument")],
    ids=["xls", "ods"],
)
def test_where_only_xlsx_will_do(saved, content, said):
    with pytest.raises(GammaError, match=f"{said} format; .* save it as .xlsx"):
        workbook_check.check_workbook(saved(content, "book.xlsx"))
