"""Which column holds the status."""

from gamma_xl.reader.advice import way
from gamma_xl.reader.cell.codes import (
    ANSWERS,
    FAILED,
    FLAGS,
    INITIALS,
    PLAIN,
    RUNNING,
    SIGNS,
    STANDARD,
    WORDS,
    mark_survivors,
    state_of,
    tells_of_survival,
)
from gamma_xl.reader.cell.headers import (
    LABEL,
    LOWER,
    NOTE,
    OTHER,
    START_DATE,
    STATUS,
    TIME,
    UPPER,
    VERDICT,
    is_optional,
    is_plain_state,
)
from gamma_xl.reader.choices import BLANK_CODE
from gamma_xl.reader.roles.picks import UNCLAIMED, Picks
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.status import chosen_codes, modes_in, plain_states
from gamma_xl.reader.words import CELL, STATUS_WORDS

_USUAL = frozenset({*STANDARD, *FLAGS, *ANSWERS})
_OF_UNITS = (STATUS_WORDS["failed"] | STATUS_WORDS["running"]) - STATUS_WORDS["loose"] - {"s", "c"}
"""Words that are said of a unit on test sooner than of anything else."""

IS_STATUS: Rules[[Column, Column | None], bool] = Rules()
"""Whether a column's cells make it the status, under a header that does not say so."""


def status(picks: Picks) -> Column | None:
    time = picks.roles.get(TIME)
    headed = [c for c in picks.headed(STATUS) if not is_about_another_thing(c, time)]
    filled = [c for c in headed if not (c.is_empty or c.is_tally or _holds_modes_alone(c, time))]
    if not filled and not (time and time.header.says_failure):
        _check_blank(picks, headed)
    return _among_headed(picks, filled) or _among_others(picks)


def is_about_another_thing(column: Column, time: Column | None) -> bool:
    """Whether a column tells of something else than the unit's fate, such as its oil or its place."""
    found, codes = column.header, column.codes
    if found.has("maybe_place") and not codes <= WORDS.keys() and codes <= CELL["places"]:
        return True
    if time is None or (mark_survivors(codes) and (column.share(PLAIN) > 0.5 or _has_both_states(column))):
        return False
    if found.has("bystander") and not time.header.has("bystander") and found.names_other_than(time.header):
        return True
    if time.header.says_failure:
        return _yields_to_failure_times(column, time)
    # The instruments themselves may be on test.
    is_instrument = found.has("instrument") and found.names_other_than(time.header)
    return is_instrument and found.role != STATUS and codes.isdisjoint(_USUAL)


def _yields_to_failure_times(column: Column, time: Column) -> bool:
    """Whether its words say too little against a header such as "Hours to failure"."""
    found, codes = column.header, column.codes
    known = {code for code in codes if code in _USUAL or state_of(code)}
    if not found.names_other_than(time.header):  # A bare "Status" is the status, but a "Result" need not be.
        is_loose = found.has("maybe_place") or (found.role == STATUS and not found.firm)
        return is_loose and min(map(len, codes), default=0) > 1 and not (known or mark_survivors(codes))
    if _holds_grades(column, known):
        return True
    if found.has("instrument"):
        return not codes <= STANDARD.keys()
    is_readable = found.role == STATUS and known and (known == codes or not column.words)
    return not (is_readable or codes & _OF_UNITS or any(map(tells_of_survival, codes)))


def _holds_grades(column: Column, known: set[str]) -> bool:
    """Whether its known words are those of any check: under a check's name, or with none for a failure."""
    if not known <= STATUS_WORDS["graded"] or mark_survivors(column.codes):
        return False
    names_no_failure = known != column.codes and FAILED not in map(state_of, known)
    return column.header.names_check or column.header.has("instrument") or names_no_failure


def _holds_modes_alone(column: Column, time: Column | None) -> bool:
    """Whether "Failure type" holds modes, and not Exact and Right."""
    if not column.header.names_modes:
        return False
    if not column.words:
        return time is not None and time.header.says_failure and column.codes.isdisjoint({*FLAGS, "2"})
    return all(len(c) > 2 and state_of(c) in (None, FAILED) and c not in STANDARD for c in column.codes)


def _check_blank(picks: Picks, headed: list[Column]) -> None:
    blank = [column for column in headed if column.is_empty and not is_optional(column.title)]
    if blank and not {LOWER, UPPER} <= picks.roles.keys() and START_DATE not in picks.roles:
        raise picks.grid.refusal(
            0,
            f"there is a time but no status under {blank[0].label}",
            'fill it in; if all failed, leave the column out or head it "Status (optional)"',
            way("fill it in"),
            way("if all failed", status=None),
            column=blank[0],
        )


def _among_headed(picks: Picks, headed: list[Column]) -> Column | None:
    """A "Result" full of measurements is no status, but a "Status" full of unknown words is one."""
    if any(map(_is_beyond_doubt, headed)):
        headed = [c for c in headed if not c.header.subject and (c.words or c.share(_USUAL) >= 0.5)]
    usual = [column for column in headed if column.share(_USUAL) >= 0.5]
    if _agree(usual):
        return usual[0]
    return picks.only(STATUS, _likeliest(headed, usual))


def _likeliest(headed: list[Column], usual: list[Column]) -> list[Column]:
    """Those with the usual codes or numbered states; else those with known words; else any that can be."""
    possible = [c for c in headed if c.header.firm or not c.holds_numbers or len(c.codes) <= 2]
    numbered = [c for c in possible if c.header.firm and c.holds_numbers and c.share(_USUAL) < 0.5]
    return usual + numbered or [column for column in possible if column.share(WORDS) >= 0.5] or possible


def _is_beyond_doubt(column: Column) -> bool:
    """Whether a bare header such as "Status" stands over words for failures and for survivors."""
    is_bare = column.header.firm and not column.header.subject
    return is_bare and _has_both_states(column)


def _has_both_states(column: Column) -> bool:
    """Whether it holds words for failures and for survivors, and nothing else."""
    return set(map(state_of, column.codes)) == {FAILED, RUNNING}


def _among_others(picks: Picks) -> Column | None:
    """With no status header: the column that holds the user's codes, or whose cells leave no doubt."""
    free, chosen = picks.headed(), chosen_codes(picks.choices).keys() - {BLANK_CODE}
    if coded := [c for c in free if chosen & c.codes and (c.words or c.header.role in UNCLAIMED)]:
        return picks.only(STATUS, coded)
    certain = [column for column in free if IS_STATUS.first(column, picks.roles.get(TIME))]
    certain = [column for column in certain if not column.header.subject] or certain
    return certain[0] if _agree(certain) else picks.only(STATUS, certain)


def _agree(columns: list[Column]) -> bool:
    """Whether there are several status columns that say the same, as "Failed" and "Censored" do."""
    return len(columns) > 1 and len({plain_states(column).tobytes() for column in columns}) == 1


@IS_STATUS.add
def another_thing(column: Column, time: Column | None) -> bool | None:
    """Words about another thing are no status.

    Hours to failure,Oil condition|40,Good|70,Burnt -> 40 70 unused_status
    """
    return False if is_about_another_thing(column, time) else None


@IS_STATUS.add
def flags(column: Column, time: Column | None) -> bool | None:
    """Yes and no are the status under a plain word for a state, and 0 and 1 also under no header.

    Hours,Broken|40,yes|70,no -> 40 70+
    """
    codes, found = column.codes, column.header
    if not (codes <= FLAGS or codes <= ANSWERS or codes in INITIALS):
        return None
    is_plain = found.role == VERDICT and is_plain_state(found)
    return is_plain or (not column.title and codes == FLAGS and bool(column.filled.all()))


@IS_STATUS.add
def labels_and_notes(column: Column, time: Column | None) -> bool | None:
    """Labels and notes are never taken for the status unasked.

    Miles,Side|40,Left|70,Right -> 40 70
    """
    return False if column.header.role in (LABEL, NOTE) else None


@IS_STATUS.add
def signs(column: Column, time: Column | None) -> bool | None:
    """Signs such as > qualify the times that they stand beside.

    Sign,Hours|,40|>,70 -> 40 70+
    """
    if not column.codes <= SIGNS.keys():
        return None
    is_beside = time is not None and abs(time.number - column.number) == 1
    return is_beside and (column.header.role != OTHER or not column.title)


@IS_STATUS.add
def standard_words(column: Column, time: Column | None) -> bool | None:
    """F and S, or Failed and Censored, are the status under any other header.

    Hours,Xyz|40,F|70,S -> 40 70+
    """
    states = {STANDARD.get(code) for code in column.codes if code != "c" or not column.title}
    has_both = FAILED in states and (RUNNING in states or not column.title)
    return True if has_both and column.share(STANDARD) > 0.5 else None


@IS_STATUS.add
def modes_and_survivors(column: Column, time: Column | None) -> bool | None:
    """A column of failure modes is the status if every other row says in full that it is a survivor's.

    Hours,Failure mode|40,Seal|70,Censored|90,Shaft -> 40 70+ 90
    """
    modes = modes_in(column.title, column.codes)
    others = column.codes - modes
    are_survivors = all(len(code) > 2 and PLAIN.get(code) == RUNNING for code in others)
    return True if modes and others and are_survivors and column.filled.all() else None


@IS_STATUS.add
def everyday_words(column: Column, time: Column | None) -> bool:
    """So are everyday words for both states, if one is plain or the header is such as "Condition".

    Hours,Condition|40,Cracked|70,Good -> 40 70+
    """
    is_plain = column.header.role == VERDICT or any(len(code) > 1 and code in PLAIN for code in column.codes)
    return is_plain and _has_both_states(column) and bool(column.filled.all())
