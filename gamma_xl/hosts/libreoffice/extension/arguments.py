"""Giving back to a call's arguments what Calc takes from them.

Calc hands an add-in 0 for a single blank cell, and plain numbers for dates and booleans. Nor does it say
which cell is calling. So the call is matched against the document's formulas, whose references show more.
"""

from __future__ import annotations

import functools
import itertools
import math
import re
import sys
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from gamma_xl_calc import documents, references
from gamma_xl_calc.calls import arguments_of
from gamma_xl_calc.references import Source

_LONG_RANGE = 65_536
_GLANCE = 100
"""Rows: at the start of a range, or after an argument's last entry, where its range must be blank too."""
_ZEROS = (0.0, [(0.0,)])
"""What a single blank cell may arrive as."""
_TYPED_TEXT = re.compile(r'"([^"]*)"')


class Undecided(Exception):
    """The call fits one formula that has a blank cell where another has 0."""


class Site(NamedTuple):
    """One call in the document."""

    entry: documents.Entry
    spans: list[tuple[int, int]]
    sources: list[Source | float | str | None]
    """For each argument: its range, a typed number, "" if it is skipped, or None for anything else."""
    blanks: frozenset[int]
    has_marks: bool

    @property
    def long_ranges(self) -> frozenset[tuple[int, Source]]:
        """Each with its argument's index."""
        pairs = enumerate(self.sources)
        return frozenset(
            (at, each) for at, each in pairs if isinstance(each, Source) and each.shape[0] > _GLANCE
        )


class _Sites:
    """The calls of one formula, by the numbers in their single cells, so that filling down stays linear."""

    def __init__(self, sites: list[Site]) -> None:
        self.blanks = {index for site in sites for index in site.blanks}
        self.has_marks = any(site.has_marks for site in sites)
        self._sites = sites
        self._known: dict[tuple[Any, ...], list[tuple[int, Site]]] = {}

    @functools.cached_property
    def _groups(self) -> dict[tuple[int, ...], dict[tuple[float, ...], list[Site]]]:
        groups: dict[tuple[int, ...], dict[tuple[float, ...], list[Site]]] = {}
        for site in self._sites:
            numbers = {
                index: source.number
                for index, source in enumerate(site.sources)
                if isinstance(source, Source) and source.number is not None
            }
            groups.setdefault(tuple(numbers), {}).setdefault(tuple(numbers.values()), []).append(site)
        return groups

    def fitting(self, arguments: list[Any], depth: int = sys.maxsize) -> list[tuple[int, Site]]:
        """The calls that these arguments may have come from, with their `_agreement` in `depth` rows."""
        firsts = tuple(_as_rows(value)[0][0] for value in arguments)
        is_small = all(not isinstance(value, list) or len(value) == len(value[0]) == 1 for value in arguments)
        if is_small and firsts in self._known:
            return self._known[firsts]
        sites = [
            site
            for indices, group in self._groups.items()
            for site in group.get(tuple(firsts[i] for i in indices if i < len(firsts)), ())
        ]
        # A page's calls share their ranges, so each is compared once.
        borne_out = functools.lru_cache(None)(lambda source, at: _borne_out(source, arguments[at], depth))
        scores = ((_agreement(site, arguments, borne_out), site) for site in sites)
        scored = [(score, site) for score, site in scores if score is not None]
        if is_small:
            self._known[firsts] = scored
        return scored

    def fitting_at_a_glance(self, arguments: list[Any]) -> list[tuple[int, Site]]:
        """As `fitting`, but long ranges are compared to their ends only if the calls differ in them."""
        scored = self.fitting(arguments, _GLANCE)
        return self.fitting(arguments) if len({site.long_ranges for _, site in scored}) > 1 else scored


class Survey:
    """What a document's calls refer to. It holds only until the document changes."""

    def __init__(self, document: Any, names: Collection[str]) -> None:
        self.document, self.names = document, names
        # Keep no method of a UNO object. Unlike the object, it may be freed by another thread that still
        # holds Python's lock while it waits for the office's, which hangs the office.
        sheets, kept = document.Sheets, functools.lru_cache(None)
        self._formatted = kept(lambda index: references.formatted_areas(document, sheets[index]))
        self._booleans = kept(lambda index: references.boolean_areas(sheets[index]))
        self.undecided: dict[int, Site] = {}
        self._sites: dict[str, _Sites] = {}
        self._choices: dict[str, list[str]] = {}
        self._sources: dict[tuple[int, str], Source | None] = {}

    def restored(self, name: str, arguments: list[Any]) -> list[Any]:
        zeros = {index for index, value in enumerate(arguments) if value in _ZEROS}
        if not zeros and not self._may_have_marks(arguments):
            return arguments
        sites = self._sites_of(name)
        scored = sites.fitting_at_a_glance(arguments) if sites.blanks & zeros or sites.has_marks else []
        if not scored:
            return arguments
        if len({site.blanks for _, site in scored}) > 1:
            self.undecided.update((id(site), site) for _, site in scored)
            raise Undecided
        # Between equal fits, dates win only if some constant bears them out.
        _, site = max(scored, key=lambda fit: (fit[0], fit[1].has_marks == bool(fit[0])))
        for index, source in enumerate(site.sources[: len(arguments)]):
            if index in site.blanks:
                arguments[index] = None
            elif isinstance(source, Source) and source.marks:
                rows = arguments[index] = _as_rows(arguments[index])
                source.restore_marks(rows, _rows_in_use(rows), self.document.NullDate)
        return arguments

    def callers(self, name: str, arguments: list[Any]) -> frozenset[tuple[str, int, int, int]]:
        """The calls that may give these arguments: each one's sheet, row, column and place in its formula."""
        return frozenset(
            (site.entry.sheet.Name, site.entry.row, site.entry.column, site.spans[0][0])
            for _, site in self._sites_of(name).fitting(arguments)
            if _has_typed_texts(site, arguments)
        )

    def decide(self) -> None:
        """Write the blank cells of undecided calls as ranges of one cell, which do arrive blank."""
        edits: dict[tuple[str, int, int], tuple[documents.Entry, set[tuple[int, int]]]] = {}
        for entry, spans, _, blanks, _ in self.undecided.values():
            _, widened = edits.setdefault((entry.sheet.Name, entry.row, entry.column), (entry, set()))
            widened.update(spans[index] for index in blanks)
        self.undecided = {}
        for entry, widened in sorted(edits.values(), key=lambda edit: not edit[1]):
            formula = entry.formula
            if entry.now().formula != formula:
                continue
            for start, end in sorted(widened, reverse=True):
                formula = formula[:start] + _as_range(formula[start:end].strip()) + formula[end:]
            entry.enter(formula)

    def _may_have_marks(self, arguments: list[Any]) -> bool:
        """The search for booleans is slow, and only a 0 or a 1 can be one."""
        sheets = range(self.document.Sheets.Count)
        if any(map(self._formatted, sheets)):
            return True
        rows = itertools.chain.from_iterable(map(_as_rows, arguments))
        return not {0, 1}.isdisjoint(itertools.chain.from_iterable(rows)) and any(map(self._booleans, sheets))

    def _marked(self, sheet: int) -> list[tuple[str, Any]]:
        return self._booleans(sheet) + self._formatted(sheet)

    @functools.cached_property
    def _entries(self) -> list[documents.Entry]:
        return list(documents.entries(self.document, self.names))

    def _sites_of(self, name: str) -> _Sites:
        if name not in self._sites:
            self._sites[name] = _Sites(
                [
                    self._site(entry, spans, texts)
                    for entry in self._entries
                    if name in entry.formula
                    for spans in arguments_of(entry.formula, name, ";")
                    for texts in self._texts(entry, spans)
                ]
            )
        return self._sites[name]

    def _texts(self, entry: documents.Entry, spans: list[tuple[int, int]]) -> Iterable[tuple[str, ...]]:
        """The arguments of a call, once for each range that the first may be, if any of those has dates."""
        first, *others = (entry.formula[start:end].strip() for start, end in spans)
        return ((each, *others) for each in self._alternatives(entry.sheet, first))

    def _alternatives(self, sheet: Any, text: str) -> list[str]:
        if text not in self._choices:
            found = references.alternatives(self.document, text)
            sources = (self._source(sheet, each) for each in found if len(found) > 1)
            has_marks = any(isinstance(each, Source) and each.marks for each in sources)
            self._choices[text] = found if has_marks else [text]
        return self._choices[text]

    def _site(self, entry: documents.Entry, spans: list[tuple[int, int]], texts: tuple[str, ...]) -> Site:
        sources = [self._source(entry.sheet, text) for text in texts]
        blanks = frozenset(
            index
            for index, source in enumerate(sources)
            if isinstance(source, Source) and source.is_blank_cell and not source.is_range
        )
        has_marks = any(isinstance(source, Source) and source.marks for source in sources)
        return Site(entry, spans, sources, blanks, has_marks)

    def _source(self, sheet: Any, text: str) -> Source | float | str | None:
        if (typed := references.constant(text)) is not None or text.startswith('"'):
            return typed
        key = id(sheet), text  # A sheet's entries share one object, whose name is slow to ask.
        if key not in self._sources:
            cells = references.referred(self.document, sheet, text)
            is_range = any(mark in text.rpartition("'")[2] for mark in ":[")
            self._sources[key] = cells and Source(cells, self._marked(cells.RangeAddress.Sheet), is_range)
        return self._sources[key]


def trimmed(arguments: list[Any], spreads: list[bool]) -> list[Any]:
    """Whole columns without their empty end. Ranges of equal length stay equally long."""
    long = [
        rows
        for rows, keeps_size in zip(arguments, spreads)  # noqa: B905 (Python 3.8)
        if isinstance(rows, list) and len(rows) >= _LONG_RANGE and not keeps_size
    ]
    for height in {len(rows) for rows in long}:
        group = [rows for rows in long if len(rows) == height]
        used = max(map(_rows_in_use, group))
        for rows in group:
            del rows[used:]
    return arguments


def _rows_in_use(rows: list[Any]) -> int:
    """By bisection on whole slices, since a million rows are too many for a loop."""
    blank = ("",) * len(rows[0])
    low, high = 1, len(rows)
    while low < high:
        middle = (low + high) // 2
        if rows[middle:high].count(blank) == high - middle:
            high = middle
        else:
            low = middle + 1
    return high


def _agreement(site: Site, arguments: list[Any], borne_out: Callable[[Any, int], int | None]) -> int | None:
    """How many constants of `site` the arguments bear out, or None if they cannot have come from it."""
    score = 0
    for index, value in enumerate(arguments):
        source = site.sources[index] if index < len(site.sources) else ""
        if (value is None) != (source == ""):
            return None
        if source not in (None, "") and not (index in site.blanks and value in _ZEROS):
            if (count := borne_out(source, index)) is None:
                return None
            score += count
    return score


def _borne_out(source: Source | float, value: Any, depth: int) -> int | None:
    """The same for one argument."""
    rows = _as_rows(value)
    if (len(rows), len(rows[0])) != (source.shape if isinstance(source, Source) else (1, 1)):
        return None
    height = min(depth, _rows_in_use(rows) + _GLANCE)
    contents = source.contents(height) if isinstance(source, Source) else [[source]]
    count = 0
    for expected, cell in zip(*map(itertools.chain.from_iterable, (contents, rows))):  # noqa: B905 (Python 3.8)
        if expected is not None:
            if expected != cell and not _is_close(expected, cell):
                return None
            count += expected != ""
    return count


def _has_typed_texts(site: Site, arguments: list[Any]) -> bool:
    """Whether each text in quotes in the call is the argument at its place."""
    for (start, end), value in zip(site.spans, arguments):  # noqa: B905 (Python 3.8)
        typed = _TYPED_TEXT.fullmatch(site.entry.formula[start:end].strip())
        if typed and value not in (typed[1], [(typed[1],)]):
            return False
    return True


def _is_close(expected: Any, cell: Any) -> bool:
    """A constant was read from its text, which has 15 digits and at most 20 decimals."""
    are_numbers = isinstance(expected, float) and isinstance(cell, float)
    return are_numbers and math.isclose(expected, cell, rel_tol=1e-13, abs_tol=1e-19)


def _as_rows(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [(value,)]


def _as_range(reference: str) -> str:
    match = references.ADDRESS.fullmatch(reference)
    return f"{reference}:{match['cells']}" if match else f"OFFSET({reference};0;0;1;1)"
