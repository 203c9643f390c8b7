"""A frame whose data have a column of labels, and whose headline and findings come from one formula."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile
from typing import Any

from gamma_xl.cells.values import Rows
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.workbooks.kit import findings, rules
from gamma_xl.workbooks.kit.frame import NO_CLAIM, Frame
from gamma_xl.workbooks.kit.results import ResultTable, sample_of, text
from gamma_xl.workbooks.kit.rules import Setting, optional
from gamma_xl.workbooks.kit.sentences import NO_RESULT, live, say_first, when
from gamma_xl.workbooks.templates.populations.study import Study
from gamma_xl.workbooks.templates.populations.tables import Listing
from gamma_xl.workbooks.xlsx.model import BookSpec, Formula, SheetSpec

CLAIM = (
    rules.CONFIDENCE,
    Setting("Life to claim", "per_cent_failed", 10, rules.PER_CENT, '"B"General', "Type 10 for B10"),
    optional("Mission time", "mission_time", None, rules.POSITIVE, remark=rules.UNIT),
    rules.TIME_UNIT,
)
"""The settings that all three pages have."""
WITHDRAWN = when("is_withdrawn", ": not to be relied on")
"""An expression to end a heading, so that nobody takes a figure from under it that the headline refuses."""


class PopulationFrame(Frame):
    """It also defines `claimed_share`, `b_life` (such as "B10") and `is_withdrawn`."""

    def __init__(self, name: str, title: str, about: str, formula: str, study: Study, example: Rows) -> None:
        super().__init__(name, title, study.origin if study.rows else about, unit="hours", finding_lines=6)
        self.formula, self.study = formula, study
        self.entry = self.life_data(rows=study.rows) if study.rows else self.life_data(example=example)
        self.arguments: dict[str, Any] = {
            "coverage": self.working.value("claimed_share", "1-per_cent_failed/100"),
            "at_time": self.working.value("given_time", 'IF(ISNUMBER(mission_time),mission_time,"")'),
            "confidence": "confidence_level",
            "time_unit": "unit_word",
            **{each: self.entry.reading[each] for each in ("roles", "first_row")},
        }
        """Of every call of the formula. A page adds its own."""
        self.working.value("b_life", 'IFERROR("B"&per_cent_failed,"B")')
        self.fill_title_block(*study.title_block)
        data = self.entry.sheets[0]
        for at, role in zip(data.names["life_data_roles"].places, study.roles, strict=False):
            if role:
                data.cells[at] = data.cells[at]._replace(content=role)
        for gravity, words in study.findings:
            self.findings.add_known(gravity, words)

    def column_setting(self, label: str, name: str) -> Setting:
        """The header of a column. It starts as the one under `name` in GAMMA_COLUMNS' summary, if any."""
        summary, data = self.entry.summary, self.entry.sheets[0]
        guess = Formula(f'IF({summary.failed},"",{text(summary.cell(name))})')
        headers = rules.suggested(f"={replace(data.names['life_data'], rows=1)}")
        return optional(label, name, guess, headers, remark="Its header in the data")

    def method_setting(self) -> Setting:
        self.arguments["method"] = "limit_method"
        return Setting(
            "Method", "limit_method", "posterior", rules.one_of(rules.choices(self.formula, "method"))
        )

    def settings(self, left: Sequence[Setting], right: Sequence[Setting]) -> None:
        """The study's values take the place of theirs."""
        given = self.study.settings
        self.page.settings(
            *(
                [each._replace(value=given.get(each.name, each.value)) for each in side]
                for side in (left, right)
            )
        )

    def range_of(self, name: str, *settings: str) -> str:
        """Several settings as one argument. Calc would pass a blank cell as 0."""
        cells = (f'IF({rules.is_blank(each)},"",{each})' for each in settings)
        self.working.names[name] = self.working.values(name, cells)
        return name

    def result(self, result: str = "", **options: Any) -> ResultTable:
        """One of the formula's tables; see `Workings.table`."""
        return self.table(self.formula, self.entry.table, result=result, **self.arguments | options)

    def listing(self, name: str, most: int, until: str = "", **options: Any) -> Listing:
        """A table that lists up to `most`. `name` is given to the list's length.

        `until` is the label of the first row after the list, if any.
        """
        labels = (row[0] for row in sample_of(self.formula)) if until else ()
        after = list(dropwhile(lambda label: label != until, labels))
        table = self.result(rows=1 + most + len(after), **options)
        # By their first cells, since which of a row's figures are there depends on the data and the settings.
        rows = f"SUMPRODUCT(ISTEXT({table.names})+ISNUMBER({table.names}))"
        return Listing(table, self.value(name, f"IF({table.failed},NA(),{rows}-{len(after)})"), after)

    def say_if_cut(self, count: str, room: int, nouns: str, where: str = "the table") -> None:
        sentence = (
            f"There are `{count}` {nouns}, and {where} has room for only the first {room}. The headline "
            "allows for them all. The Gamma menu's “Analyse selection” makes a page with room for each."
        )
        self.findings.add(f"{count}>{room}", sentence)

    def finish(self, headline: ResultTable, pages: Sequence[SheetSpec] = (), ending: str = "") -> BookSpec:
        """From the formula's result `headline`. The sentence `ending` follows its claim."""
        reading = self.findings.add_table(self.result("findings", rows=findings.TABLE_ROWS))
        claim = f"`{text(headline.cell('claim'))}` `{text(headline.cell('basis'))}` {ending}".rstrip()
        is_own = f'{text(headline.cell("verdict"))}="{Gravity.UNSOUND}"'
        if any(gravity == Gravity.UNSOUND for gravity, _ in self.study.findings):
            is_own = "FALSE"  # The formula's claim would not allow for what is known of the file.
        has_limit = f"ISNUMBER({headline.cell('limit')})"
        self.working.value("is_withdrawn", f"AND(is_unsound,NOT(AND({is_own},{has_limit})))")
        refusal = self.refusal("refusal", headline)
        place = when(f"ISNUMBER({refusal.row})", f"in row `{refusal.row}` of the data, ")
        refused = {headline.failed: f"{NO_RESULT}: `{place}``{refusal.with_advice}`."}
        return self.book(
            f'`IF({has_limit},"",NA())`{claim}',
            f"`{say_first(refused, claim)}`",
            reading=f"`{reading}`",
            if_unsound=f"`{say_first({is_own: claim}, NO_CLAIM)}`",
            pages=pages,
        )


def heading(sentence: str) -> Formula:
    """Of a section of results, with the unit of time."""
    unit = when('unit_word<>""', " (time in `unit_word`)")
    return live(f"{sentence}`{unit}``{WITHDRAWN}`")
