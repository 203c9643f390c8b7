"""The columns that were not used: each is harmless, or a finding, or as likely as not to change the units.

Only the last is refused, and not even that if the user has settled the table or said to ignore the column.
"""

from itertools import chain, product

from gamma_xl.core.checks.findings import Finding
from gamma_xl.reader.advice import Refusal, Unclear, way
from gamma_xl.reader.audit import ages, counts, marks, survivors
from gamma_xl.reader.audit.findings import ReadingKind, about
from gamma_xl.reader.audit.seen import Seen
from gamma_xl.reader.audit.taken import check_taken
from gamma_xl.reader.cell.headers import STATUS, TIME
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table

# The more particular doubt goes first, since its advice is the better.
_DOUBTS = (marks.DOUBTS, counts.TALLY_DOUBTS, survivors.DOUBTS, counts.DOUBTS, ages.DOUBTS)


def audit(whole: Table, table: Table, records: Records, choices: Choices, by: list[Column]) -> list[Finding]:
    """`records` are the rows of `table`, which were selected from `whole` by the columns `by`."""
    seen = Seen(whole, table, records, choices)
    spare = whole.spare if whole.roles else []
    named = {*by, *(whole.named(name) for name in choices.columns.values() if name and spare)}
    findings = _doubted(seen, [table.column(column.number) for column in spare if column not in named])
    return check_taken(seen) + findings


def _doubted(seen: Seen, spare: list[Column]) -> list[Finding]:
    """A finding for each kind of doubt. A column is named once, for the first rule that doubts it."""
    kinds: dict[Column, ReadingKind] = {}
    for rule, column in product(chain(*_DOUBTS), spare):
        if not (doubt := rule(seen, column)):
            continue
        if doubt.refusal and not (seen.choices.is_settled or column.is_ignored):
            raise _with_way_past(doubt.refusal, seen.whole)
        # Survivors taken as failures are the worst misreading, so even an ignored column draws a word.
        if not column.is_ignored or (doubt.refusal and doubt.kind == ReadingKind.UNUSED_STATUS):
            kinds.setdefault(column, doubt.kind)
    return [
        finding
        for kind in dict.fromkeys(kinds.values())
        for finding in about(kind, [column for column in spare if kinds.get(column) == kind])
    ]


def _with_way_past(refusal: Refusal, table: Table) -> Refusal:
    """A refusal of an unclear column, made to say how to read the table without that column."""
    if not isinstance(refusal, Unclear) or refusal.names_role or TIME not in table:
        return refusal
    past = way("if that column is about something else", time=table[TIME], status=table.get(STATUS))
    fuller = Unclear(refusal.problem, refusal.edit, *(refusal.ways or [way(refusal.edit)]), past)
    return fuller.at(refusal.row, refusal.column).within(refusal.argument, refusal.lead)
