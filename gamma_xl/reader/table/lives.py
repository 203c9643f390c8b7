"""From a table's columns to what is known of each unit's life, naming the first row that makes no sense."""

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import Impossible, Refusal, Unclear, Way, way
from gamma_xl.reader.cell.codes import BLANK, FAILED, INTERVAL, LEFT, RUNNING
from gamma_xl.reader.cell.headers import COUNT, ENTRY, LOWER, ROLES, STATUS, TIME, UPPER
from gamma_xl.reader.cell.numerals import Numerals
from gamma_xl.reader.choices import BLANK_CODE, Choices
from gamma_xl.reader.records import MAX_UNITS, Records
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table

_NAMES = {TIME: "time", LOWER: "start", UPPER: "end time", COUNT: "count", ENTRY: "entry age"}


def read_lives(table: Table, states: np.ndarray | None, choices: Choices) -> Records:
    """A record for each row. `states` are those of the status column, if there is one."""
    return _Lives(table, states, choices).records()


class _Lives:
    def __init__(self, table: Table, states: np.ndarray | None, choices: Choices) -> None:
        self.table, self.states, self.choices = table, states, choices
        self.numerals = Numerals(table, [table[role] for role in _NAMES if role in table], choices)

    def refuse(
        self,
        rows: np.ndarray,
        problem: str,
        edit: str,
        *ways: Way,
        column: Column | None = None,
        kind: type[Refusal] = Unclear,
    ) -> None:
        """Raise for the first of `rows`, with that row's cells in place of {time}, {status} and so on."""
        if rows.any():
            index = int(rows.argmax())
            cells = {role: show(self.table[role].cells[index]) for role in self.table.roles}
            ends = [cells[role] for role in (LOWER, TIME, UPPER) if cells.get(role, "a blank") != "a blank"]
            text = problem.format(**cells, ends=" and ".join(ends))
            quoted = (self.table[role] for role in reversed(ROLES) if f"{{{role}}}" in problem)
            column = column or next(quoted, self.table.times[0])
            raise self.table.refusal(index, text, edit, *ways, column=column, kind=kind)

    def numbers(self, role: str, blank: float = np.nan) -> Array:
        if role not in self.table:
            return np.full(len(self.table), np.nan)
        is_end = role in (LOWER, UPPER)
        values, sides = self.numerals.read(self.table[role], _NAMES[role], open_ended=is_end)
        self.refuse(sides != 0, f"the {_NAMES[role]} is {{{role}}}", "only a time can have > or <")
        return np.where(np.isnan(values), blank, values)

    def records(self) -> Records:
        time, sides = self._times()
        if LOWER in self.table or UPPER in self.table:
            lower, upper = self._from_ends(time, sides)
        else:
            self._require_time(np.isnan(time))
            lower, upper = self._from_times(time, self._states(sides))
        self.refuse(
            upper == 0,
            "a failure at time 0 is impossible for a gamma life",
            "enter it as left-censored, such as <1, or leave out a unit that was dead on arrival",
            kind=Impossible,
        )
        return Records(lower, upper, self._counts(), self._entry(lower, upper))

    def _times(self) -> tuple[Array, np.ndarray]:
        if TIME not in self.table:
            return self.numbers(TIME), np.zeros(len(self.table), np.int8)
        time, sides = self.numerals.read(self.table[TIME], "time", open_ended=UPPER in self.table)
        self.refuse(time == np.inf, "the time is {time}, but must be finite", "correct it", kind=Impossible)
        return time, sides

    def _require_time(self, missing: np.ndarray) -> None:
        if missing.any():
            index = int(missing.argmax())
            cells = (self.table[role].cells[index] for role in self.table.roles)
            cell = next(cell for cell in cells if cell is not None)
            raise self.table.refusal(
                index,
                f"there is {show(cell)} but no time",
                "enter one (such as >500 if still running), or clear the row if it is no unit",
                column=self.table.times[0],
            )

    def _states(self, sides: np.ndarray) -> np.ndarray:
        """Each row's status, from its status cell and any > or < in its time. BLANK if there is no column."""
        marked = np.where(sides > 0, RUNNING, LEFT)
        if (states := self.states) is None:
            return np.where(sides != 0, marked, BLANK)
        if sides.any():
            says_censored = (
                STATUS in self.table
                and self.table[STATUS].header.says_censored
                and not self.choices.suspended
            )
            if says_censored and ((states == RUNNING) == (sides < 0)).all():
                states = np.where(sides < 0, LEFT, states)  # As laboratories use the word.
            agrees = (states == BLANK) | (states == marked) | ((states == FAILED) & (sides < 0))
            self.refuse(
                (sides != 0) & ~agrees, "the time {time} contradicts the status {status}", "correct one"
            )
            states = np.where(sides != 0, marked, states)
        if (states == BLANK).any():
            edit, ways = "enter F for a failure or S if still running", []
            if not (states == RUNNING).any():
                ways = [way("if a blank means still running", suspended=BLANK_CODE)]
            elif not (states == FAILED).any():
                ways = [way("if a blank means failed", failed=BLANK_CODE)]
            self.refuse(
                states == BLANK,
                "the time {ends} has no status",
                edit,
                way(edit),
                *ways,
                column=self.table.get(STATUS),
            )
        return states

    def _from_times(
        self, time: Array, states: np.ndarray, among: np.ndarray | bool = True
    ) -> tuple[Array, Array]:
        self.refuse(
            (states == INTERVAL) & among,
            "an interval needs two times, but there is only {ends}",
            'give its end in a column headed "End time"',
        )
        return np.where(states == LEFT, 0.0, time), np.where(states == RUNNING, np.inf, time)

    def _from_ends(self, time: Array, sides: np.ndarray) -> tuple[Array, Array]:
        """Rows that may give an interval, in two columns or with the time as one of its ends."""
        low, high = self.numbers(LOWER), self.numbers(UPPER)
        self.refuse(low == np.inf, "the start is {lower}, but must be finite", "correct it", kind=Impossible)
        is_open = high == np.inf
        high = np.where(is_open, np.nan, high)
        has_time, has_low, has_high = ~np.isnan(time), ~np.isnan(low), ~np.isnan(high)
        self._require_time(~(has_time | has_low | has_high))
        # With no time, a unit was still running at its start, if the user says that this is what it is.
        if UPPER not in self.table and (STATUS in self.table or LOWER not in self.choices.columns):
            self._require_time(~has_time)
        states = self._states(sides)
        self.refuse((sides != 0) & has_high, "the time {time} cannot also have an end time", "clear one")
        self.refuse(
            is_open & (states != BLANK) & (states != RUNNING), "{status} has no finite end", "correct it"
        )
        stands_in = (states == INTERVAL) | (states == LEFT)
        is_inside = (low <= time) & (time <= high) & (stands_in | (low == high))
        self._check_third_time(has_time & has_low & has_high & ~is_inside, bool((time > high).any()))
        start = np.where(has_low, low, np.where(has_high, time, np.nan))
        end = np.where(has_high, high, np.where(has_low, time, np.nan))
        has_both = ~np.isnan(start) & ~np.isnan(end)
        self.refuse(
            start > end,
            "the interval's ends, {ends}, are in the wrong order",
            "correct them",
            kind=Impossible,
        )

        only = np.where(has_time, time, np.where(has_low, low, high))
        only_end = has_high & ~has_both
        only_start = ~has_both & ~has_high & (has_low | is_open | (LOWER not in self.table))
        self._check_blank_status(only_start & (states == BLANK))
        states = np.where(only_start & (states == BLANK), RUNNING, states)
        states = np.where(only_end & (states != RUNNING), LEFT, states)
        lower, upper = self._from_times(only, states, ~has_both)

        is_wide = has_both & (start < end)
        self.refuse(is_wide & (states == LEFT) & (start > 0), "{status} contradicts {ends}", "use Interval")
        if self.choices.others_running:  # Another mode took it, some time after the start.
            end = np.where(states == RUNNING, start, end)
        elif UPPER in self.table and not self._is_last_inspection:
            first = self.table[LOWER if LOWER in self.table else TIME]
            self.refuse(
                is_wide & (states == RUNNING),
                "a unit still running has two times, {ends}",
                'clear one, or head the columns "Entry age" and "Time" if that is what they are',
                way("clear one"),
                way("if that is what they are", entry=first, time=self.table[UPPER]),
            )
        lower = np.where(
            has_both, np.where(states == RUNNING, end, np.where(states == LEFT, 0, start)), lower
        )
        return lower, np.where(has_both, np.where(states == RUNNING, np.inf, end), upper)

    def _check_third_time(self, rows: np.ndarray, is_later: bool) -> None:
        if not rows.any():
            return
        third, ends = self.table[TIME], {LOWER: self.table[LOWER], UPPER: self.table[UPPER]}
        entry = way(f"if {third.label} is the age when first observed", **ends, entry=third)
        self.refuse(
            rows,
            "there is both a time and an interval ({ends})",
            f'head {third.label} "Entry age" if it is the age when first observed, or keep only the ages',
            *([] if is_later else [entry]),
            way("if it is no age", time=None),
            way("if it is the only age", lower=None, upper=None),
        )

    @property
    def _is_last_inspection(self) -> bool:
        return LOWER in self.table and self.table[LOWER].header.has("last")

    def _check_blank_status(self, open_rows: np.ndarray) -> None:
        """A blank status column says that all failed, and a blank end says that this one did not."""
        has_blank_status = any(c.is_empty and c.header.role == STATUS for c in self.table.columns)
        if has_blank_status and TIME in self.table:
            self.refuse(open_rows, "the time {ends} has neither a status nor an end time", "enter F or S")

    def _counts(self) -> Array | None:
        if COUNT not in self.table:
            return None
        counts = self.numbers(COUNT, blank=1.0)
        whole = np.round(counts)
        self.refuse(
            np.abs(counts - whole) > 1e-9,
            "the count is {count}",
            "give a whole number of units",
            kind=Impossible,
        )
        self.refuse(
            np.minimum(whole, 2 * MAX_UNITS).cumsum() > MAX_UNITS,
            f"the count {{count}} takes the units past the limit of {MAX_UNITS:,}",
            "correct it",
            kind=Impossible,
        )
        if not whole.any():
            raise self.table.refusal(None, "every count is 0", "give the number of units", kind=Impossible)
        return whole

    def _entry(self, lower: Array, upper: Array) -> Array | None:
        if ENTRY not in self.table:
            return None
        entry = self.numbers(ENTRY, blank=0.0)
        is_left = (lower == 0) & (upper < np.inf)
        if self.table[ENTRY].header.has("truncation") and (entry >= lower).all() and (entry > lower).any():
            raise self.table.right_truncation(self.table[ENTRY])
        self.refuse(
            np.where(is_left, entry >= upper, entry > lower),
            "the entry age {entry} is not before the time {ends}",
            "measure both from when the unit was new",
            kind=Impossible,
        )
        return entry
