"""What one status cell says, from the words and codes that people use."""

import datetime
import re
from functools import lru_cache
from typing import Any

from gamma_xl.reader.cell.spelling import MISSING, rough
from gamma_xl.reader.words import HEADER, STATUS_WORDS, folded, phrases_in, words_in

BLANK, FAILED, RUNNING, LEFT, INTERVAL = range(5)


def _meaning(**states: int) -> dict[str, int]:
    return {word: state for name, state in states.items() for word in STATUS_WORDS[name]}


STANDARD = _meaning(failed=FAILED, running=RUNNING, left=LEFT, interval=INTERVAL)
PLAIN = _meaning(broken=FAILED, working=RUNNING) | STANDARD
"""The words that can only be a status."""
WORDS = _meaning(damaged=FAILED, fine=RUNNING) | PLAIN
SIGNS = (
    {"=": FAILED} | dict.fromkeys([">", ">=", "\u2265"], RUNNING) | dict.fromkeys(["<", "<=", "\u2264"], LEFT)
)
FLAGS = frozenset({"0", "1"})
ANSWERS = frozenset({"yes", "no"})
INITIALS = ({"j", "no"}, {"o", "no"}, {"s", "no"}, {"t", "f"}, {"v", "f"}, {"w", "f"})
"""Yes and no, or true and false, in which S and F are not what they usually are."""
NOTHING = MISSING - {"*"} | STATUS_WORDS["none"] | {"---", "/", "?", "#N/A"}
"""What people write in place of a blank."""

_SAME = {
    word: code
    for name, code in {"true": "1", "false": "0", "yes": "yes", "no": "no"}.items()
    for word in STATUS_WORDS[name]
}
_CLAUSE = re.compile(r"[,;:()/!]| - |\. ")


def code_of(cell: Any) -> str:
    """A cell in one spelling: TRUE, 1.0 and "1" are all "1", and "Run-out" is "run out"."""
    if type(cell) is str and cell[:1].isalpha():
        text = " ".join(re.split(r"[\s_.'\u2019-]+", folded(cell))).rstrip()
        return _SAME.get(text, text)
    if isinstance(cell, datetime.date):
        return str(cell).removesuffix(" 00:00:00")
    number = float(cell) if type(cell) is bool else rough(cell)
    if number is None or (type(cell) is str and cell.strip("<>+") != cell):
        return str(cell)
    return repr(number + 0.0).removesuffix(".0")


@lru_cache(maxsize=4096)
def state_of(code: str) -> int | None:
    """The state that a code names, also as "still in service" or "did not break"."""
    if code in WORDS or " " not in code or len(code) > 60:
        return WORDS.get(code)
    words = words_in(re.sub(r"\d[\d ,]*[a-z]*", " ", code))  # Without "at 900 h".
    words = [word for word in words if word not in STATUS_WORDS["filler"]]
    rest = " ".join(word for word in words if word not in HEADER["negation"])
    if len(rest) < 2 or rest in ("left", "right"):
        return None
    if len(rest.split()) == len(words):
        states = {WORDS.get(word) if len(word) > 1 else None for word in words}  # "Running OK".
        return WORDS.get(rest, states.pop() if len(states) == 1 else None)
    return WORDS.get(" ".join(words), RUNNING if WORDS.get(rest) == FAILED else None)


def tells_of_survival(text: str) -> bool:
    """Whether a note says, anywhere in it, that its unit did not fail."""
    words = words_in(text[:500])
    for phrase in phrases_in(words) & STATUS_WORDS["incidental"]:
        if phrase != "break in" or "break-in" in text.lower():  # "No break in 500 hours" is a survivor's.
            words = f" {' '.join(words)} ".replace(f" {phrase} ", " note ").split()
    if not STATUS_WORDS["resumption"].isdisjoint(words):
        words = [word for word in words if word not in STATUS_WORDS["trial_end"]]
    if phrases_in(words) & STATUS_WORDS["survival"]:
        return True
    names_failure = any(len(word) > 1 and WORDS.get(word) == FAILED for word in words)
    if all(STATUS_WORDS[name].intersection(words) for name in ("trial", "trial_end")) and not names_failure:
        return True
    words = [word for word in words if word not in STATUS_WORDS["filler"]]
    pairs = zip(words, words[1:], strict=False)
    return any(a in HEADER["negation"] and len(b) > 1 and PLAIN.get(b) == FAILED for a, b in pairs)


def mark_survivors(codes: set[str]) -> bool:
    """Whether codes are F and S, or hold a word such as Suspended that is only said of a unit on test."""
    return codes in ({"f", "s"}, {"f", "c"}) or any(map(tells_of_survival, codes))


def suggests_survival(text: str, *, plainly: bool = False) -> bool:
    """`tells_of_survival`, or a clause such as "in service"; or, unless `plainly`, one such as "OK"."""
    clauses = [code for clause in _CLAUSE.split(text[:500]) if len(code := code_of(clause.strip())) > 1]
    plain = [code for code in clauses if PLAIN.get(code) and len(code) > 5 and code != "passed"]
    states = {state_of(code) for code in (plain if plainly else clauses) if code != "right"}
    return tells_of_survival(text) or (RUNNING in states and FAILED not in states)


def is_prose(text: str) -> bool:
    """As opposed to a code or a name."""
    return len(words_in(text)) > 2


def is_nondetect(text: str) -> bool:
    """Whether a laboratory's qualifier, or a result such as <0.5, means "below this value"."""
    rest = text[:60].lstrip("<\u2264= ")
    is_signed = text.startswith(("<", "\u2264")) and (not rest or rest[0].isdigit())
    is_name = re.fullmatch(r"[A-Za-z]+\d+", rest)  # Such as U5.
    return is_signed or (not is_name and " ".join(words_in(rest)) in STATUS_WORDS["nondetect"])
