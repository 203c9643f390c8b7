"""Titles and footnotes that speak of units which the table may not list."""

import re
from typing import Any

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.checks.findings import Finding, caution
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.cell.codes import PLAIN, is_nondetect, tells_of_survival
from gamma_xl.reader.cell.headers import OTHER
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.table.layout import Layout
from gamma_xl.reader.table.summaries import statistic_in
from gamma_xl.reader.words import CELL, HEADER, STATUS_WORDS, phrases_in, words_in

_FATES = {word for word in {*PLAIN, *STATUS_WORDS["nondetect"], *CELL["fate"]} if len(word) > 1}
_FATES -= {"left", "right", "interval", "below"}
_THINGS = HEADER["things"] | {"units"}
_TESTED = HEADER["inspected"] | STATUS_WORDS["trial"]


def unlisted(layout: Layout, whole: Table, records: Records, choices: Choices) -> list[Finding]:
    """A caution on the first such text."""
    body, foot = layout.body, layout.body.part(len(whole))
    notes = [_filled(row) for row in foot.top(len(foot))]
    around = [*map(_filled, layout.above.top(len(layout.above))), *notes]
    if (records.upper < np.inf).all():
        texts = [cell for row in around for cell in row if type(cell) is str]
        texts += [column.title for column in body.columns if not whole.roles]
        for text in filter(_tells_of_survivors, texts):
            return [caution(ReadingKind.SURVIVORS_MENTIONED, text=show(text))]
    listed = np.inf if choices.where else records.weights.sum()
    telling = [row for row in around if _stated_units(row) > listed] + list(filter(_tells_a_fate, notes))
    telling += [[column.title] for column in body.columns if _may_be_first_unit(column, whole)]
    return [caution(ReadingKind.UNITS_MENTIONED, text=show(_text(row))) for row in telling[:1]]


def _may_be_first_unit(column: Column, whole: Table) -> bool:
    """Whether its header may be a value such as ND, or a name like those under it but with no time."""
    title = column.title
    if len(whole.columns) == 1:
        return is_nondetect(title) and (len(title) > 2 or title == "ND")  # "LT" may as well head lifetimes.
    if whole.times[0].title or not (title and column.header.role == OTHER and column.words):
        return False
    are_names = len(column.words) == len(column.cells)
    return are_names and len(title.split()) <= max(len(name.split()) for name in column.sample)


def _filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if cell is not None]


def _text(row: list[Any]) -> str:
    return " ".join(cell if type(cell) is str else show(cell) for cell in row[:10])[:500]


def _tells_of_survivors(text: str) -> bool:
    return tells_of_survival(text) or bool(phrases_in(words_in(text[:500])) & CELL["cut_short"])


def _stated_units(row: list[Any]) -> int:
    """The number in such as "n = 20", "Units tested: 20" or "20 units on test", or else 0."""
    text = _text(row)
    labelled = re.fullmatch(r"(\D+?)[\s:=]+(\d{1,9})", text)
    if labelled and (statistic_in(labelled[1]) == "size" or _heads_number_tested(labelled[1])):
        return int(labelled[2])
    counted = re.findall(r"\b(\d{1,9}) (\w+)", text) if phrases_in(words_in(text)) & _TESTED else []
    return next((int(number) for number, word in counted if not _THINGS.isdisjoint(words_in(word))), 0)


def _heads_number_tested(label: str) -> bool:
    """As "Number of units on test" does, and "Units tested at" does not."""
    words = words_in(label)
    return bool(_THINGS & set(words)) and any(
        " ".join(words[-size:]) in HEADER["inspected"] for size in (1, 2)
    )


def _tells_a_fate(row: list[Any]) -> bool:
    """Whether a footnote tells what became of some units. A key to the codes does not, nor does a mean."""
    text = _text([cell for cell in row if type(cell) is str])
    said = phrases_in(words_in(text))
    is_about_some = bool(re.search(r"\d", text) or said & CELL["some_units"])
    is_told = bool(said & _FATES) or tells_of_survival(text)
    return is_about_some and is_told and "=" not in text and not statistic_in(text)
