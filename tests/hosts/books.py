"""Writing test workbooks, and comparing results."""

import datetime
import zipfile

import pytest
import xlsxwriter

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import as_rows

STALE = 777
"""The stored value of every formula. No engine may give it back."""


class Spills(str):
    """A dynamic-array formula."""


class Fixed(str):
    """An array formula entered with Ctrl+Shift+Enter."""


def write(path, sheets, names=None, finish=None, **options):
    """`sheets` maps each sheet to {address: content}. A list is a column, and a list of lists rows."""
    with xlsxwriter.Workbook(path, options) as book:
        dates = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for address, content in cells.items():
                top, left = xlsxwriter.utility.xl_cell_to_rowcol(address.partition(":")[0])
                if isinstance(content, Spills):
                    sheet.write_dynamic_array_formula(address, content, None, STALE)
                elif isinstance(content, Fixed):
                    sheet.write_array_formula(address, content, None, STALE)
                else:
                    for row, items in enumerate(content if isinstance(content, list) else [content], top):
                        for column, item in enumerate(items if isinstance(items, list) else [items], left):
                            _write_cell(sheet, row, column, item, dates)
        for name, definition in (names or {}).items():
            book.define_name(name, definition)
        if finish:
            finish(book)
    return path


def _write_cell(sheet, row, column, item, dates):
    if isinstance(item, datetime.datetime):
        sheet.write_datetime(row, column, item, dates)
    elif isinstance(item, CellError):
        sheet.write_formula(row, column, {"#N/A": "=NA()", "#DIV/0!": "=1/0"}[item], None, STALE)
    elif isinstance(item, str) and item.startswith("="):
        sheet.write_formula(row, column, item, None, STALE)
    else:
        sheet.write(row, column, item)


def edit(path, changes):
    """Change the parts of a workbook: each maps to its new text, to a function of the old, or to None."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for name, change in changes.items():
        new = change(parts[name]) if callable(change) else change
        assert new != parts.get(name), name
        parts[name] = new
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            if text is not None:
                archive.writestr(name, text)
    return path


def link_to(path, target):
    """Make [1] stand for the file `target`, as Excel does when it saves a call of an add-in."""
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
    part = "externalLinks/externalLink1.xml"

    def before(end, text):
        return lambda old: old.replace(end, text + end)

    return edit(
        path,
        {
            "[Content_Types].xml": before(
                "</Types>", f'<Override PartName="/xl/{part}" ContentType="{kind}"/>'
            ),
            "xl/workbook.xml": lambda old: old.replace(
                "</sheets>", '</sheets><externalReferences><externalReference r:id="x"/></externalReferences>'
            ),
            "xl/_rels/workbook.xml.rels": before(
                "</Relationships>", f'<Relationship Id="x" Type="{office}/externalLink" Target="{part}"/>'
            ),
            f"xl/{part}": '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
            f'<externalBook xmlns:r="{office}" r:id="b"><definedNames><definedName name="GAMMA_MLE"/>'
            "</definedNames></externalBook></externalLink>",
            "xl/externalLinks/_rels/externalLink1.xml.rels": "<Relationships "
            'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="b" '
            f'Type="{office}/externalLinkPath" Target="{target}" TargetMode="External"/></Relationships>',
        },
    )


def assert_same(got, expected):
    """Equal cell by cell. An error is equal only to an error, and its message counts."""

    def comparable(cell, tolerant):
        if isinstance(cell, str):
            return isinstance(cell, CellError), str(cell)
        return pytest.approx(cell, rel=1e-9, abs=0) if tolerant else cell

    found = [[comparable(cell, False) for cell in row] for row in as_rows(got)]
    assert found == [[comparable(cell, True) for cell in row] for row in as_rows(expected)], (got, expected)
