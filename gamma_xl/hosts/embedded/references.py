"""What a reference's text points to: a range, a part of a table, or a defined name."""

import functools
import re

from gamma_xl.hosts.addresses import Area, Position, parse_area
from gamma_xl.hosts.calculation import LINKED
from gamma_xl.hosts.embedded.syntax import CannotCalculate
from gamma_xl.hosts.xlsx import Book, NamedTable

_QUALIFIED = re.compile(r"(?:'((?:[^']|'')*)'|((?:\[\d+\])?[^'!\[\]]*))!(.+)", re.DOTALL)
_FIXED_RANGE = re.compile(r"(?:'[^'\[\]:]+'|\w+)!\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?")
_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)


class References:
    """Those of one book. Thousands of formulas can use the same few, so each is worked out once."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._known: dict[tuple[str, str, Position], Area | str] = {}
        self.engine_sheets = {sheet: f"S_{number}" for number, sheet in enumerate(book.sheets)}
        """The engine gets plain sheet names, so that no name needs quoting."""
        self.address = functools.cache(lambda area: f"{self.engine_sheets[area.sheet]}!{area.a1}")
        """An area as the engine writes it."""

    def resolve(self, text: str, here: Area, shift: Position = (0, 0)) -> Area | str:
        """The area that `text` means in the cell `here`, or else a formula: a name's own, or an error."""
        if "[" in text:  # A part of a table can depend on the cell.
            return _resolve(self._book, text, here, shift)
        if (key := (text, here.sheet, shift)) not in self._known:
            target = _resolve(self._book, text, here, shift)
            if isinstance(target, str) and _FIXED_RANGE.fullmatch(target):
                target = _resolve(self._book, target, here, shift)
            self._known[key] = target
        return self._known[key]


def _resolve(book: Book, text: str, here: Area, shift: Position) -> Area | str:
    sheet = here.sheet
    if match := _QUALIFIED.fullmatch(text):
        prefix = (match[2] if match[1] is None else match[1].replace("''", "'")).removeprefix("[0]")
        text = match[3].replace(text[: match.start(3)], "")  # Data!A1:Data!A9
        if "[" in prefix:
            raise CannotCalculate(LINKED, is_hopeless=True)
        if ":" in prefix:
            raise CannotCalculate("uses a range across sheets")
        found = [name for name in book.sheets if name.upper() == (prefix or sheet).upper()]
        if not found:
            return "#REF!"
        sheet = found[0]
    return parse_area(sheet, text, shift) or _named(book, text, sheet, here)


def _named(book: Book, text: str, sheet: str, here: Area) -> Area | str:
    """A table or a part of one, a range between two names, or a name as `sheet` or the book defines it."""
    name, bracket, specifiers = text.upper().partition("[")
    own_table = next((t for t in book.tables.values() if t.area.overlaps(here)), None) if not name else None
    if table := book.tables.get(name, own_table):
        return _table_part(table, bracket + specifiers, here)
    if ":" in text and not bracket:
        return ":".join(f"({part})" for part in text.split(":"))
    for scope in (sheet, None):
        if (scope, name) in book.names and not bracket:
            return book.names[scope, name]
    return "#REF!" if bracket or "#REF!" in text else "#NAME?"


def _table_part(table: NamedTable, specifiers: str, here: Area) -> Area | str:
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.total_rows
    spans = {
        "#ALL": (whole.top, whole.bottom),
        "#DATA": (first, last),
        "#HEADERS": (whole.top, first - 1),
        "#TOTALS": (last + 1, whole.bottom),
        "#THIS ROW": (max(here.top, first), min(here.top, last)),
    }
    headers = [header.upper() for header in table.columns]
    rows = [spans["#THIS ROW"]] if specifiers.startswith("[@") else []
    columns = []
    for specifier in _SPECIFIER.findall(specifiers.replace("[@", "[", 1)):
        header = re.sub(r"'(.)", r"\1", specifier)
        if specifier in spans:
            rows.append(spans[specifier])
        elif header in headers:
            columns.append(whole.left + headers.index(header))
        elif specifier:
            return "#REF!"
    top, bottom = (min(rows)[0], max(rows)[1]) if rows else (first, last)
    columns = columns or [whole.left, whole.right]
    return Area(whole.sheet, top, min(columns), bottom, max(columns)) if top <= bottom else "#REF!"
