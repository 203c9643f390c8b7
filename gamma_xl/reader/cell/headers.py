"""What a column's header says that it holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

from gamma_xl.reader.cell.codes import FAILED, PLAIN, RUNNING, WORDS
from gamma_xl.reader.words import HEADER, STATUS_WORDS, UNITS, phrases_in, unaccented, words_in

TIME, STATUS, COUNT, LOWER, UPPER, ENTRY = ROLES = ("time", "status", "count", "lower", "upper", "entry")
START_DATE, FAILURE_DATE, REMOVAL_DATE = DATE_ROLES = ("start_date", "failure_date", "removal_date")
SURVIVORS = "survivors"
"""A second list of times, those of the units that did not fail."""
INSPECTED = "inspected"
"""The number of units looked at, of which the count had failed."""

# What else a header may say.
TALLY = "tally"
"""Numbers of failures or of survivors, which may be cumulative, or found at inspections."""
VERDICT = "verdict"
"""A status, if the cells bear that out: "Condition" may also be wet or dry."""
DATE, QUALIFIER, MODE, NOTE, OTHER = "date", "qualifier", "mode", "note", "other"
LABEL = "label"
"""Known to be no part of the life data, such as a serial number, a supplier or a temperature."""


_TIMES, _FILLERS = HEADER["time"], HEADER["filler"]
_UNITS = frozenset(UNITS)
_LONG_UNITS = _UNITS & _TIMES
_TIME_WORDS = _TIMES | _UNITS | HEADER["maybe_time"]
_STATED = HEADER["state"] | HEADER["failed"] | HEADER["running"] | HEADER["censoring"]
_LABELS = HEADER["identity"] | HEADER["group"] | HEADER["measure"]
_THINGS = HEADER["counted"]
_NUMBER_SIGNS = HEADER["number_sign"]
_ENDS = {
    phrase: (role, not name.startswith("maybe"))
    for role, names in {
        LOWER: "lower maybe_lower",
        UPPER: "upper maybe_upper",
        ENTRY: "entry",
        TIME: "exit",
    }.items()
    for name in names.split()
    for phrase in HEADER[name]
}
_END_FILLERS = _TIME_WORDS | _FILLERS | HEADER["end_filler"]
_TIME_FILLERS = _TIMES | _UNITS | _FILLERS | HEADER["failed"] | HEADER["time_filler"]
_STATUS_FILLERS = _FILLERS | _THINGS | HEADER["status_filler"]
_VERDICT_FILLERS = _FILLERS | _THINGS | HEADER["negation"] | HEADER["identity"] | STATUS_WORDS["filler"]
_LABEL_FILLERS = _LABELS | _FILLERS | _NUMBER_SIGNS | HEADER["label_filler"]
_NOT_LIFE = HEADER["not_life"] | HEADER["truncation"]
_SENSES = (
    {word: state for word, state in WORDS.items() if state in (FAILED, RUNNING) and len(word) > 1}
    | dict.fromkeys(HEADER["failed"] | HEADER["failed_tally"], FAILED)
    | dict.fromkeys(HEADER["running"] | HEADER["survivors"] - HEADER["still"], RUNNING)
    | dict.fromkeys(HEADER["no_sense"])
)
_TALLIED = (
    HEADER["tally"]
    | HEADER["running"]
    | {word for word in _SENSES if word.endswith(tuple(HEADER["tallied_ending"]))} - HEADER["any_ending"]
    | HEADER["tallied"]
)
"""After "number" these say which units are counted, where "Failure number" is a label."""
_FAILURE_NOUNS = STATUS_WORDS["broken"] | HEADER["failed"] - HEADER["any_ending"]
_OF_THE_UNIT = frozenset(
    word
    for name in "generic verdict outcome qualifier note mode identity link censoring negation".split()
    for phrase in HEADER[name]
    for word in phrase.split()
).union(_STATED, _FILLERS, _TIME_WORDS)
GENERIC = _OF_THE_UNIT.union(" ".join(_SENSES).split())
"""Words that give a header no subject of its own."""
ASIDE = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_YES, _NO, _OR, _OR_NOT, _NO_OF = (
    "|".join(sorted(words))
    for words in (
        STATUS_WORDS["yes"],
        STATUS_WORDS["no"],
        HEADER["or"],
        HEADER["either"],
        HEADER["no_as_number"],
    )
)
_EITHER = re.compile(rf"(?i)\b(({_YES})\W+(({_OR}) )?({_NO})|({_NO})\W+(({_OR}) )?({_YES})|{_OR_NOT})\b")
_NO_AS_NUMBER = re.compile(rf"(?i)\bno\b(\.|\W*$)|\b({_NO_OF})")
_LONGEST = 200


@dataclass(frozen=True)
class Header:
    role: str
    firm: bool
    """False where the same words often head something else."""
    words: frozenset[str]
    """Its words outside any brackets, and their runs."""
    sense: int | None
    """FAILED or RUNNING if it names one of them, so that "yes" under it is that state."""
    core: str
    """Its words less those for time: "lower" for "Lower limit (h)"."""

    def has(self, *lists: str) -> bool:
        """Whether it holds a word from one of these lists."""
        return any(self.words & HEADER[name] for name in lists)

    @property
    def singles(self) -> frozenset[str]:
        return frozenset(word for word in self.words if " " not in word)

    @property
    def subject(self) -> frozenset[str]:
        """What it is about, if that is not just the unit: "oil" for "Oil condition"."""
        named = self.singles & (HEADER["bystander"] | HEADER["instrument"])
        return named | {word for word in self.singles - GENERIC if len(word) > 2}

    @property
    def names_check(self) -> bool:
        """Whether it is such as "Leak test" or "Visual inspection", and unlike "Life test"."""
        is_named = bool(self.singles - HEADER["check"] - _OF_THE_UNIT)
        return self.has("check") and is_named and not self.has("life_test")

    def names_other_than(self, time: "Header") -> bool:
        """Whether it names a thing or a check that the header of the times does not."""
        return bool(self.subject - time.words) or self.names_check

    @property
    def names_failure(self) -> bool:
        return self.sense == FAILED or any(
            word.startswith(tuple(HEADER["failure_stem"])) for word in self.words
        )

    @property
    def says_failure(self) -> bool:
        """Whether, over times, it says that every one is a failure's."""
        return (self.sense == FAILED and not self.has("any_ending", "censoring")) or self.has("to_failure")

    @property
    def names_modes(self) -> bool:
        """Whether it is such as "Mode", "Failure type" or "Cause of failure"."""
        words = self.singles - _FILLERS
        is_aspect = len(words) == 2 and self.has("failure") and self.has("mode", "aspect")
        return is_aspect or self.role == MODE

    @property
    def is_label(self) -> bool:
        return self.role == LABEL and self.firm

    @property
    def may_be_setting(self) -> bool:
        """Whether it heads a count by a word that may also be a speed or a load."""
        return self.singles <= HEADER["maybe_count"]

    @property
    def may_be_other_entry(self) -> bool:
        """Whether it heads entry ages by one word that may also head a number in a register, or a limit."""
        return self.role == ENTRY and self.singles <= HEADER["maybe_entry"]

    @property
    def is_about_detection(self) -> bool:
        """Whether it would hold a laboratory's limits, or mark the values below them."""
        return bool(self.words & STATUS_WORDS["nondetect"] - {"u"}) or self.has("detection")

    @property
    def says_censored(self) -> bool:
        return any(word.startswith(tuple(HEADER["censor_stem"])) for word in self.words)

    @property
    def is_plain_time(self) -> bool:
        """Whether it names a time and nothing else, as a header does and a title seldom does."""
        return self.role in (LOWER, UPPER) or (self.role == TIME and self.singles <= _TIME_FILLERS)

    @property
    def names_survivors(self) -> bool:
        """Whether, over times, it says that they are not failures. "Running hours" does not."""
        names_failure = FAILED in map(_SENSES.get, self.words)
        return self.sense == RUNNING if names_failure else self.has("survivors", "censoring")


@lru_cache(maxsize=2**15)  # Room for the headers of the widest sheet.
def header(text: str) -> Header:
    text = _EITHER.sub(" ", unaccented(text[:_LONGEST]))
    aside = words_in(" ".join(ASIDE.findall(text)))
    text = re.sub(r"(?<=[a-z]{3})(?=[LU]$)", " ", text)  # HoursL and HoursU.
    main = words_in(re.split(r"\d\s*=", ASIDE.sub(" ", text))[0]) or aside
    phrases, sense = phrases_in(main), _sense(main, text)
    core = " ".join(word for word in main if word not in _END_FILLERS)
    words, units = frozenset(main), frozenset(aside)
    role, firm = (
        _time_role(main, core)
        or _count_role(words, units)
        or _status_role(main, units)
        or _lesser_role(main, phrases, sense)
    )
    return Header(role, firm, phrases, sense, core or " ".join(main))


def _sense(main: list[str], text: str) -> int | None:
    """The one state that a header names, turned round by a negation. In "No. failed", "no" is a number."""
    said = [
        phrase for phrase in phrases_in(main) if _SENSES.get(phrase) and phrase not in HEADER["censoring"]
    ]
    said = [a for a in said if not any(a != b and f" {a} " in f" {b} " for b in said)]  # The longest of each.
    states = {_SENSES[phrase] for phrase in said}
    negations = [word for word in main if word in HEADER["negation"] and word not in " ".join(said).split()]
    if len(states) != 1 or len(negations) > 1 or _NO_AS_NUMBER.search(text):
        return None
    return FAILED if (FAILED in states) != bool(negations) else RUNNING


def _time_role(main: list[str], core: str) -> tuple[str, bool] | None:
    """A date, an interval's end or a time, and whether that is firm."""
    words = frozenset(main)
    if words & HEADER["date"] and " ".join(main[-2:]) not in HEADER["so_far"]:
        return DATE, True
    if core in _ENDS:
        return _ENDS[core]
    if words & _TIMES and not words & HEADER["overriding"]:
        return (OTHER if words & _NOT_LIFE else TIME), True
    return None


def _status_role(main: list[str], aside: frozenset[str]) -> tuple[str, bool] | None:
    """A status; but with a unit of time in brackets, as in "Failed (h)", a time."""
    words = frozenset(main)
    stated = words & _STATED
    if aside and aside <= _UNITS and not words & (HEADER["not_life"] | HEADER["state"]):
        is_firm = aside & _LONG_UNITS or stated or "h" in aside
        return TIME, bool(is_firm and not words & HEADER["aftermath"])
    if " ".join(main) in HEADER["codes"] or (stated and words - stated <= _STATUS_FILLERS):
        return STATUS, True
    ends_in_state = main and main[-1] in stated | HEADER["outcome"]
    if ends_in_state or words & (HEADER["censoring"] | HEADER["anywhere"]):
        return STATUS, False
    return None


def _count_role(words: frozenset[str], aside: frozenset[str]) -> tuple[str, bool] | None:
    """A count of units, or a tally of failures or of survivors. A frequency in hertz is neither."""
    if (words | aside) & HEADER["hertz"]:
        return LABEL, True
    counts = HEADER["count"]
    counting = words & (counts | HEADER["number"] | _NUMBER_SIGNS)
    rest = words - counting - _FILLERS
    if _is_tally(words, counting, rest):
        return TALLY, True
    is_of_units = rest <= _THINGS and words & (counts | HEADER["counted_in"])
    if counting and (is_of_units or (rest and rest <= HEADER["state"] - HEADER["overriding"])):
        return COUNT, True
    is_weight = len(words) == 1 and words <= HEADER["weight"]
    may_count = words & counts or (counting and (not rest or words & HEADER["counting"]))
    return (COUNT, False) if may_count or is_weight else None


def _is_tally(words: frozenset[str], counting: frozenset[str], rest: frozenset[str]) -> bool:
    """Such as "Failure count", "Total returns" or "No. cracked"."""
    counts_failures = words & HEADER["count"] and rest and rest <= _FAILURE_NOUNS
    is_plural = words & HEADER["tally"] and rest <= HEADER["tally"] | _THINGS | HEADER["cumulative"]
    return bool(counts_failures or is_plural or (counting and rest & _TALLIED))


def _lesser_role(main: list[str], phrases: frozenset[str], sense: int | None) -> tuple[str, bool]:
    """What a header suggests if it plainly names no role."""
    words, endings = frozenset(main), tuple(HEADER["time_ending"])
    is_time = words & HEADER["maybe_time"] or any(word.endswith(endings) for word in main)
    if main in (["t"], ["x"], ["h"]) or (is_time and not words & (_NOT_LIFE | _LABELS)):
        return TIME, False
    if words & HEADER["maybe_date"]:
        return DATE, False
    for role in (NOTE, MODE, VERDICT):
        if phrases & HEADER[role]:
            return role, True
    said = {word for phrase in phrases if _SENSES.get(phrase) for word in phrase.split()}
    if sense and words - said <= _VERDICT_FILLERS:
        return VERDICT, True
    if words & _LABELS:
        # "Lot number" and "Tested by" are labels for sure, but "Part scrapped" may be a status.
        return LABEL, main[-1] in HEADER["agent"] or words <= _LABEL_FILLERS
    return (QUALIFIER if words & HEADER["qualifier"] else OTHER), True


def one_means(found: Header) -> int | None:
    """The state that 1 or TRUE stands for under a header, if that is certain."""
    if found.role == STATUS and is_neutral(found):
        return FAILED
    is_either = (
        found.has("censoring") or is_two_sided(found) or (found.sense == RUNNING and found.has("state"))
    )
    return None if is_either else found.sense


def is_neutral(found: Header) -> bool:
    """Whether a header says nothing for or against the usual coding, in which 1 is a failure."""
    return not (
        any(map(_SENSES.get, found.words)) or found.has("negation", "censoring") or is_two_sided(found)
    )


def yes_means(found: Header) -> int | None:
    """The state that "yes" stands for under a header, if that is certain."""
    if is_two_sided(found):
        return None
    if found.has("censoring"):
        return None if found.sense == FAILED or found.has("negation") else RUNNING
    return found.sense


def is_two_sided(found: Header) -> bool:
    """Whether a flag under it may mean something else than failed or still running, or either of them."""
    return found.has("two_sided") or found.is_about_detection


def is_plain_state(found: Header) -> bool:
    """Whether its sense comes from a word that can only be a status, as "Broken" does and "Leak" does not."""
    return found.sense is not None and bool(found.words & PLAIN.keys() or found.has("plain_state"))


def is_concentration(text: str) -> bool:
    return not HEADER["concentration"].isdisjoint(words_in(text[:_LONGEST]))


def is_optional(text: str) -> bool:
    """Whether a header allows its column to be blank all the way down."""
    return not HEADER["optional"].isdisjoint(words_in(text[:_LONGEST]))


def is_unit(text: str) -> bool:
    """Whether a text only continues the header above it."""
    words = set(words_in(text))
    return bool(words and words <= _TIME_WORDS | HEADER["unit_filler"] or re.fullmatch(r"[-=_]{3,}", text))


def names_columns(titles: list[str]) -> bool:
    """Whether texts are several headers, as opposed to the words of one heading."""
    found = [header(title) for title in titles]
    roles = {each.role for each in found}
    is_known = not roles & {OTHER} and roles & {TIME, LOWER, UPPER} and len(roles) > 1
    return len(roles & set(ROLES)) > 1 or bool(is_known)
