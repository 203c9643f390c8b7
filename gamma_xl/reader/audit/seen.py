"""What has been read, for the audit to hold the other columns against."""

from typing import NamedTuple

import numpy as np

from gamma_xl.reader.advice import Refusal, Way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.cell.headers import START_DATE, STATUS, TIME
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.roles.picks import are_clear
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.words import HEADER


class Doubt(NamedTuple):
    """That an unused column may matter."""

    kind: ReadingKind
    refusal: Refusal | None = None
    """If it is as likely to matter as not. A lesser doubt is only a finding."""


class Seen:
    def __init__(self, whole: Table, table: Table, records: Records, choices: Choices) -> None:
        self.whole, self.table, self.choices = whole, table, choices
        self.time = table.times[0]
        cores = {column.header.core for column in table.columns}
        self.has_pair = all(cores & HEADER[side] for side in ("pair_lower", "pair_upper"))
        """Whether two headers are such as Min and Max."""
        self.is_running = records.upper == np.inf
        self.is_left = (records.lower == 0) & ~self.is_running
        self.times = np.where(self.is_left, records.upper, records.lower)
        self.is_all_failed = self.is_open(STATUS) and START_DATE not in table and not self.is_running.any()
        """Whether every unit counts as a failure only because nothing said otherwise."""
        self.is_clear = choices.is_settled or are_clear({role: table.get(role) for role in (TIME, STATUS)})
        """Whether the user or the headers plainly give the times and what became of the units."""

    def is_open(self, role: str) -> bool:
        """Whether no column has this role, and the user has not said that none does."""
        return role not in self.table and role not in self.choices.columns

    def is_declined(self, role: str) -> bool:
        return self.choices.columns.get(role, "") is None

    def refusal(self, column: Column, problem: str, edit: str, *ways: Way) -> Refusal:
        """`problem` follows the column's name."""
        return self.table.refusal(None, f"{column.label} {problem}", edit, *ways, column=column)
