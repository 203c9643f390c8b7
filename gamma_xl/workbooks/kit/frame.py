"""The frame of every page that is to be signed.

From the top: the title block, the answer in a sentence, how the data were read, and the findings. Then come
the template's own settings, tables and charts, and last any further findings and the signature.

A frame defines these names for formulas to use:

    is_ready      the data and the settings can be used
    has_answer    so can the headline's figures
    is_unsound    the data contradict the claim's premise
    is_example    the example is what is analysed
    unit_word     the unit of time or "", and unit_text, the same after a space
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from gamma_xl import __version__
from gamma_xl.workbooks.kit import findings, styles
from gamma_xl.workbooks.kit.entry import DataSheet, LifeDataSheet, define_dating, life_data_entry
from gamma_xl.workbooks.kit.layout import HALVES, NOTE_LINE, Page
from gamma_xl.workbooks.kit.results import ResultTable, text
from gamma_xl.workbooks.kit.rules import AS_OF, is_blank
from gamma_xl.workbooks.kit.sentences import NO_RESULT, say, say_first, when
from gamma_xl.workbooks.kit.workings import WHERE, RefusalNames, Workings, if_possible
from gamma_xl.workbooks.xlsx.model import Block, BookSpec, Formula, Look, Series, SheetSpec, Style

NO_CLAIM = "So this page makes no claim, and its figures are not to be relied on. See the findings below."
_ASK_FOR_DATE = (
    f"{NO_RESULT} yet: this is a log of dates. Enter the date up to which it is complete as “{AS_OF.label}”, "
    "below. Ages are in days, unless you choose another “Unit of time”."
)
_TITLE_BLOCK = {"product_field": "Product", "author_field": "Author", "date_field": "Date"}
_HEADLINE_LINE = 22
"""In pixels."""


class Frame:
    """Add the data, lay out `page` from the settings down, add the findings, and end with `book`."""

    def __init__(
        self,
        name: str,
        title: str,
        about: str,
        widths: Sequence[int] = HALVES,
        unit: str = "",
        headline_lines: int = 4,
        finding_lines: int = 4,
    ) -> None:
        """If there is an example, `about` and `unit` are its own, and show only while it is analysed."""
        self.title, self._about = title, about
        self.unit = unit
        self.other_unit = ""
        """The unit of the user's own data, unless their header or a setting `time_unit` gives it."""
        self.other_about = ""
        """Stands under the title once the user's data have taken the example's place."""
        self.working, self.entries = Workings(), list[DataSheet]()
        self.findings = findings.FindingList(self.working, sum(widths))
        self.page = page = Page.titled(name, title, about, widths)
        # No formula may read the title block, or filling it in would make Calc 25.2 calculate the book.
        page.names |= dict(zip(_TITLE_BLOCK, _fields(page, _TITLE_BLOCK.values(), (0.5, 0.8)), strict=True))
        self._headline, self._headline_lines = _headline(page, headline_lines), headline_lines
        self._reading = page.note(None, styles.NOTE | {"align": "left", "indent": 1}, lines=2)
        self._findings = page.note(None, styles.CAUTIONS, finding_lines)

    def life_data(self, name: str = "life_data", **options: Any) -> LifeDataSheet:
        """Add a sheet for the user's data, with the options of `life_data_entry`."""
        entry = life_data_entry(self.working, name, source=self._about, **options)
        self.entries.append(entry)
        return entry

    def fill_title_block(self, product: str, author: str, date: str) -> None:
        for name, words in zip(_TITLE_BLOCK, (product, author, date), strict=True):
            self.page.fill(self.page.names[name], words or None)

    def colour_headline(self, condition: str, look: Style) -> None:
        """For a page whose answer is a pass or a failure."""
        self.page.highlights.append((self._headline, f"IF(has_answer,{condition})", look))

    def make_room(self, sentences: Sequence[str]) -> None:
        """Under the headline, for the findings that the page is known to start with."""
        height = self.findings.lines_for(sentences) * NOTE_LINE + 4
        self.page.heights[self._findings.row] = max(height, self.page.heights[self._findings.row])

    def refuse(self, condition: str, sentence: str, *settings: str) -> None:
        """A fault that no single setting has. It marks the settings that are named."""
        self.page.faults[condition] = sentence
        self.page.highlights += [(self.page.names[name], condition, styles.FAULT) for name in settings]

    def require(self, setting: str, sentence: str, only_if: str = "TRUE") -> None:
        """An optional setting without which there is no result, such as one that goes with the example."""
        are_read = (f'{each.fault}=""' for each in self.entries)
        self.refuse(f"AND({','.join([*are_read, is_blank(setting), only_if])})", sentence, setting)

    def value(self, name: str, formula: object) -> str:
        """A named figure, which is an error unless the data and the settings can be used."""
        return self.working.value(name, f"IF(is_ready,{formula},NA())")

    def define(self, **formulas: object) -> None:
        """Several such figures, by their names."""
        for name, formula in formulas.items():
            self.value(name, formula)

    def values(self, title: str, formulas: Iterable[object]) -> Block:
        """A column of such figures, fit for a chart."""
        return self.working.values(title, (f"IF(is_ready,{each},NA())" for each in formulas))

    def array(
        self,
        title: str,
        formula: str,
        rows: int,
        columns: int = 1,
        only_if: str = "is_ready",
        may_be_smaller: bool = False,
    ) -> Block:
        """An array formula's figures, with a text where one is missing."""
        return self.working.array(title, if_possible(formula, only_if), rows, columns, may_be_smaller)

    def curve(self, title: str, formula: str, rows: int, only_if: str = "is_ready") -> Block:
        """A column of an array formula's figures, fit for a chart."""
        return self.working.copy(self.array(title, formula, rows, only_if=only_if))

    def table(self, formula: str, *first: object, only_if: str = "is_ready", **named: Any) -> ResultTable:
        """A formula's labelled table; see `Workings.table`."""
        return self.working.result_table(formula, *first, only_if=only_if, **named)

    def refusal(self, name: str, table: ResultTable) -> RefusalNames:
        """Why that table has no answer."""
        only_if = f"AND(is_ready,{table.failed})"
        return self.working.refusal(
            name, [table.refusal_call()], "it could not be calculated", only_if=only_if
        )

    def cautions(self, data: str, **arguments: Any) -> str:
        """Add GAMMA_CAUTIONS' findings. Gives an expression for its reading."""
        table = self.said(data, "findings", rows=findings.TABLE_ROWS, **arguments)
        return self.findings.add_table(table)

    def said(self, data: str, result: str, **arguments: Any) -> ResultTable:
        """A table of GAMMA_CAUTIONS. It gets the user's own table, whose other columns matter."""
        for entry in self.entries:
            if isinstance(entry, LifeDataSheet) and entry.data == data:
                data, arguments = entry.table, entry.reading | {"time_unit": "unit_word"} | arguments
        return self.table("GAMMA_CAUTIONS", data, result=result, **arguments)

    def through(
        self, name: str | Block, colour: str, *points: tuple[str, str], look: Look = "line"
    ) -> Series:
        """A line through a few points. A chart would draw one that has a y but no x at 1, 2, 3 and so on."""
        xs = self.values("Chart's x", (x for x, _ in points))
        ys = self.values("Chart's y", (f"IF(ISNUMBER({x}),{y},NA())" for x, y in points))
        return Series(name, xs, ys, colour, look)

    def reference(self, name: str, *points: tuple[str, str]) -> Series:
        """A line to compare with."""
        return self.through(name, styles.GREY, *points, look="dashed")

    def point(self, name: str, x: str, y: str) -> Series:
        """The answer, marked on its chart."""
        return self.through(name, styles.ORANGE, (x, y), look="diamond")

    def further_page(self, name: str, title: str, widths: Sequence[int]) -> Page:
        """Another sheet of results, under the same headline."""
        page = Page.titled(name, title, f"This continues the sheet {self.page.name}.", widths)
        page.fill(_headline(page, self._headline_lines), Formula("headline_text"))
        return page

    def book(
        self,
        answer: str,
        no_answer: str = f"{NO_RESULT}: check the yellow cells.",
        *,
        reading: str = "",
        if_unsound: str = NO_CLAIM,
        pages: Sequence[SheetSpec] = (),
        last_pages: Sequence[SheetSpec] = (),
    ) -> BookSpec:
        """The workbook, with `pages` before the data and `last_pages` after. The rest are sentences.

        If a figure in `answer` is an error, the headline is `no_answer`. If a finding is unsound, it is that
        finding's cause and then `if_unsound`, which gives only what still stands or where to go.
        """
        page, working = self.page, self.working
        self._describe_data()
        working.value("setting_fault", say_first(page.faults))
        working.value("is_ready", "&".join(["setting_fault", *(each.fault for each in self.entries)]) + '=""')
        self.value("answer_text", say(answer))
        working.value("has_answer", "ISTEXT(answer_text)")
        working.value("unsound_cause", f'IF(is_ready,{self.findings.unsound_cause()},"")')
        working.value("is_unsound", 'unsound_cause<>""')
        cases = (
            self._ask_for_date()
            | {
                f'{each.fault}<>""': f"{NO_RESULT}: on the sheet {each.sheets[0].name}, `{each.fault}`."
                for each in self.entries
            }
            | {
                'setting_fault<>""': f"{NO_RESULT}: `setting_fault`",
                "is_unsound": f"`unsound_cause` {if_unsound}",
                "NOT(has_answer)": no_answer,
            }
        )
        working.value("headline_text", say_first(cases, f"`{when('is_example', 'Example: ')}``answer_text`"))
        page.fill(self._headline, Formula("headline_text"))
        page.fill(self._reading, Formula(when("is_ready", reading)))
        page.heights[self._reading.row] = 2 * NOTE_LINE * max(len(self.entries), bool(reading)) + 4
        first, rest = self.findings.listed(page.heights[self._findings.row] // NOTE_LINE)
        page.fill(self._findings, Formula(first))
        page.hint(WHERE)
        page.note(Formula(rest), styles.CAUTIONS, lines=2 + 4 * len(self.entries))
        _fields(page, ("Approved by", "Signature", "Date"), (0.3, 0.8))
        page.note(f"Made with gamma_xl {__version__}.", styles.CAPTION)
        results = page.below_notice()
        page.highlights.append((results, f"ISERROR({results.cell(0).local})", styles.UNSEEN))
        by_kind = [each.sheets[kind] for kind in (0, 1) for each in self.entries if kind < len(each.sheets)]
        return BookSpec(self.title, [page, *pages, *by_kind, *last_pages, working])

    def _ask_for_date(self) -> dict[str, str]:
        """The headline's case for a log of dates that waits for the setting `AS_OF`, which it marks."""
        waiting = ",".join(each.needs_date for each in self.entries if isinstance(each, LifeDataSheet))
        if not waiting or AS_OF.name not in self.page.names:
            return {}
        self.page.highlights.append((self.page.names[AS_OF.name], f"OR({waiting})", styles.FAULT))
        return {f"OR({waiting})": _ASK_FOR_DATE}

    def _describe_data(self) -> None:
        """Defines `is_example` and the unit, and says where to paste."""
        page, working = self.page, self.working
        examples = ",".join(each.is_example for each in self.entries)
        working.value("is_example", f"AND({examples})" if examples else "FALSE")
        if any(len(each.sheets) > 1 for each in self.entries):
            page.fill(
                Block(page.name, 1, 0), Formula(say_first({"is_example": self._about}, self.other_about))
            )
        self._settle_unit()
        if any(isinstance(each, LifeDataSheet) for each in self.entries):
            define_dating(working, page.names)
        sheets = " and ".join(each.sheets[0].name for each in self.entries)
        paste = f"Paste your data on the sheet{'s' * (len(self.entries) > 1)} {sheets}. " if sheets else ""
        beside_title = Block(page.name, 1, len(page.widths), rows=4)
        page.hints.append((beside_title, f"{paste}The yellow cells here are yours to change."))

    def _settle_unit(self) -> None:
        """The setting's, or else the headers'. Nothing is converted, so any two that differ are a fault."""
        working, unit = self.working, say(self.other_unit)
        for entry in self.entries:
            unit = f'IF({entry.unit}="",{unit},{entry.unit})'
        unit = f"IF(is_example,{say(self.unit)},{unit})" if self.entries else say(self.unit)
        headed = {f"the sheet {each.sheets[0].name} is in `{each.unit}`": each.unit for each in self.entries}
        for (one, first), (other, second) in combinations(headed.items(), 2):
            are_mixed = f'AND({first}<>"",{second}<>"",{first}<>{second})'
            self.refuse(are_mixed, f"{one}, but {other}. Convert one of them, and change its header.")
        if "time_unit" in self.page.names:
            typed = working.value("typed_unit", 'IFERROR(time_unit&"","")')
            if self.entries:
                named = working.value("named_unit", f'IF({typed}="","",{text(f"GAMMA_UNIT({typed})")})')
            for words, own in headed.items():
                sentence = (
                    f"{words}, but the unit is set to `{typed}`. Nothing is converted: clear that setting."
                )
                self.refuse(f'AND({typed}<>"",{own}<>"",{named}<>{own})', sentence, "time_unit")
            unit = f'IF({typed}="",{unit},{typed})'
        working.value("unit_word", unit)
        working.value("unit_text", when('unit_word<>""', " `unit_word`"))


def _fields(page: Page, labels: Iterable[str], ends: Sequence[float]) -> list[Block]:
    """Cells to fill in, under their labels. All but the last end near these shares of the page's width."""
    edges = [0, *map(page.column_near, ends), len(page.widths)]
    for label, start, end in zip(labels, edges, edges[1:], strict=False):
        page.put(page.row, start, label, styles.CAPTION, span=end - start)
        page.put(page.row + 1, start, None, styles.FIELD, end - start)
    page.heights[page.row + 1] = 24
    page.row += 2
    return [Block(page.name, page.row - 1, start) for start in edges[:-1]]


def _headline(page: Page, lines: int) -> Block:
    """It takes the place of the page's notice. It is red without an answer, and amber if that is unsound."""
    assert page.notice
    page.heights |= {page.notice.row: 1, page.row: 8}
    page.row += 1
    page.notice = page.note(None, styles.HEADLINE)
    page.heights[page.notice.row] = lines * _HEADLINE_LINE + 10
    page.no_result = "NOT(OR(has_answer,is_unsound))"
    page.highlights.append((page.notice, "is_unsound", styles.CAUTION))
    return page.notice
