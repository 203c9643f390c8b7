"""The size of an ods workbook once its repeats are written out.

A few bytes can say that a cell is repeated over a whole sheet. calamine writes out every sheet's rectangle
as it opens the file, so the limits are checked first.
"""

import zipfile
from xml.parsers import expat

from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader.files.workbook_check import MAX_UNPACKED_BYTES
from gamma_xl.reader.table.gather import check_size


def check_ods_size(name: str, archive: zipfile.ZipFile) -> None:
    extent, parser = _Extent(name), expat.ParserCreate()
    parser.StartElementHandler = extent.start
    parser.CharacterDataHandler = lambda text: extent.add_text(len(text))
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    extent.end_sheet()


class _Extent:
    """How far the filled cells reach. Empty ones at the end of a row or a sheet take no room."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells = self.characters = 0  # In all the sheets.
        self.height = self.width = 0  # Of this sheet.
        self.row = self.column = 0  # The last that the present cell covers.
        self.down = self.across = 1  # How often it is repeated.

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.across = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += self.across
            if "office:value" in attributes or any(map(_gives_content, attributes)):
                self.height, self.width = self.row, max(self.width, self.column)
            if self.down * self.across > 1:
                self.add_text(sum(len(attributes[key]) for key in filter(_gives_content, attributes)))
        elif tag == "table:table-row":
            self.down = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.down, 0
        elif tag == "text:s":  # A run of spaces.
            self.add_text(abs(int(attributes.get("text:c", 1))))
        elif tag == "table:table":
            self.end_sheet()

    def add_text(self, length: int) -> None:
        self.characters += length * self.down * self.across

    def end_sheet(self) -> None:
        self.cells += self.height * self.width
        check_size(self.name, self.height, self.width, self.cells)
        if self.characters > MAX_UNPACKED_BYTES:
            raise OutOfRange(
                f"{self.name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB",
                "copy the cells you need to a new workbook",
            )
        self.height = self.width = self.row = 0
        self.down = self.across = 1


def _gives_content(attribute: str) -> bool:
    return attribute.startswith("office:") or attribute == "table:formula"
