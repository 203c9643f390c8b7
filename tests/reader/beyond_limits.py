"""A program that prints the refusal of input beyond each limit, under a cap on memory and CPU time."""

import io
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader import read_life_data
from gamma_xl.reader.files.delimited import MAX_TEXT_BYTES
from gamma_xl.reader.files.life import read_life_file
from gamma_xl.reader.files.workbook_check import MAX_PACKED_BYTES
from gamma_xl.reader.table.gather import MAX_COLUMNS, MAX_ROWS

EXTRA_BYTES = 300 * 10**6
CPU_SECONDS = 15
PUMPS = Path(__file__).with_name("files") / "workbooks" / "pumps.ods"


def cap():
    if sys.platform != "linux":  # Elsewhere the refusals are still checked.
        return
    import resource

    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + EXTRA_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)


def text_file(path, text):
    path.write_text(text)
    return read_life_file(path)


def long_file(path, size):
    with path.open("wb") as stream:
        stream.truncate(size)
    return read_life_file(path)


def workbook(path, rows):
    empty = io.BytesIO()
    openpyxl.Workbook().save(empty)
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if "sheet1" in name:
                start = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
                part = start + b"<sheetData>" + rows + b"</sheetData></worksheet>"
            target.writestr(name, part)
    return read_life_file(path)


def repeated(path, rows, columns, text=b"x", sheets=1):
    """An ods file in which one cell stands for a whole rectangle, on each of some further sheets."""
    sheet = (
        b'<table:table table:name="More"><table:table-row table:number-rows-repeated="%d">'
        b'<table:table-cell table:number-columns-repeated="%d" office:value-type="string">'
        b"<text:p>%b</text:p></table:table-cell></table:table-row></table:table>" % (rows, columns, text)
    )
    end = b"</table:table>"
    with zipfile.ZipFile(PUMPS) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, end + sheet * sheets, 1))
    return read_life_file(path)


def main(folder):
    csv, xlsx, ods = (folder / f"life.{kind}" for kind in ("csv", "xlsx", "ods"))
    far_right = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(1, 5000))
    cases = {
        "range rows": lambda: read_life_data([[1.0]] * (MAX_ROWS + 1)),
        "endless range": lambda: read_life_data(range(10**15)),
        "array rows": lambda: read_life_data(np.broadcast_to(1.0, (10**10, 2))),
        "range columns": lambda: read_life_data([[1.0] * (MAX_COLUMNS + 1)] * 2),
        "range cells": lambda: read_life_data([[1.0] * MAX_COLUMNS] * MAX_ROWS),
        "ragged cells": lambda: read_life_data([[1.0]] * 10**5 + [[1.0] * MAX_COLUMNS]),
        "units": lambda: read_life_data([["Time", "Count"], [1, 6e11], [2, 6e11]]),
        "text rows": lambda: text_file(csv, "1\n" * (MAX_ROWS + 1)),
        "text columns": lambda: text_file(csv, "12;" * 10**7),
        "text cells": lambda: text_file(csv, ("1;" * 1000 + "\n") * 17_000),
        "text bytes": lambda: long_file(csv, MAX_TEXT_BYTES + 1),
        "workbook bytes": lambda: long_file(xlsx, MAX_PACKED_BYTES + 1),
        "sheet rows": lambda: workbook(xlsx, b"<row><c><v>1</v></c></row>" * (MAX_ROWS + 1)),
        "sheet cells": lambda: workbook(xlsx, far_right),
        "ods rows": lambda: repeated(ods, 10**11, 1),
        "ods columns": lambda: repeated(ods, 1, 10**9),
        "ods cells": lambda: repeated(ods, 10_000, 9000),
        "ods sheets of cells": lambda: repeated(ods, 1000, 9000, sheets=50),
        "ods bytes": lambda: repeated(ods, 1000, 1000, b"x" * 5000),
        "ods spaces as bytes": lambda: repeated(ods, 1, 1, b'<text:s text:c="2000000000"/>'),
    }
    cap()
    messages = dict.fromkeys(cases, "accepted")
    for name, case in cases.items():
        try:
            case()
        except OutOfRange as error:
            messages[name] = str(error)
    csv.unlink()
    xlsx.unlink()
    print(json.dumps(messages))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
