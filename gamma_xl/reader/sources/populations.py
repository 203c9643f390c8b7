"""Labelled life data as groups, or as failure modes."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gamma_xl.cells.values import Value, as_rows, is_blank, show
from gamma_xl.core.checks.findings import Finding, caution
from gamma_xl.core.errors import NoAnswer, OutOfRange, Unreadable
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.populations.groups import MOST_GROUPS
from gamma_xl.core.populations.modes import MOST_MODES, Mode
from gamma_xl.reader.audit.account import Reading, opening
from gamma_xl.reader.audit.findings import ReadingKind, about
from gamma_xl.reader.audit.pooled import holds_stresses, is_known_from_start
from gamma_xl.reader.cell.codes import NOTHING, RUNNING, STANDARD, code_of, state_of, suggests_survival
from gamma_xl.reader.cell.headers import MODE, STATUS
from gamma_xl.reader.records import Records
from gamma_xl.reader.sources.labelled import Labelled, Labels, spelling_of, split
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.words import STATUS_WORDS, unaccented

_JOINT = re.compile(r"(?<=[^\W\d_])[\s_./-]+(?=[^\W_])|(?<=\d)[\s_./-]+(?=[^\W\d_])|\.$")
"""What stands between the parts of a label. Between two digits it matters."""


class GroupedLives(NamedTuple):
    reading: Reading
    samples: dict[str | float, LifeData]
    """By name, in order of appearance."""
    places: np.ndarray
    """The group of each record."""


class LivesByMode(NamedTuple):
    reading: Reading
    modes: tuple[Mode, ...]
    """In order of appearance."""
    unseen: tuple[str | float, ...]
    """Modes that are named, but on no failure."""


def as_groups(labelled: Labelled) -> GroupedLives:
    reading, labels = labelled.reading, labelled.labels[0]
    column = labels.column
    is_running = reading.records.upper == np.inf
    names, places = labels.distinct()
    is_of_modes = column.header.names_modes and not is_known_from_start(column, is_running)
    is_told = column.header.role in (STATUS, MODE) and any(map(_marks_survivor, names))
    is_parted = is_running.any() and not np.isin(places[is_running], places[~is_running]).any()
    if is_told or (is_parted and (is_of_modes or column.header.has("aftermath"))):
        raise Unreadable(
            f"{column.label} says what became of each unit, and a group must be known from the start",
            "choose another column",
            "analyse it as failure modes",
        )
    labelled.refuse_life_columns("groups")
    labels.require("group")
    _check_number(labels, len(names), "groups", MOST_GROUPS)
    samples = split(reading.records, places, len(names))
    doubts = [*about(ReadingKind.GROUPS_MAY_BE_MODES, [column] * is_of_modes), *_look_alikes(names)]
    return GroupedLives(_with(reading, doubts), dict(zip(map(_name, names), samples, strict=True)), places)


def as_modes(labelled: Labelled) -> LivesByMode:
    """A survivor needs no mode. In a table with no status, a mode such as "Censored" marks it."""
    reading, labels = labelled.reading, labelled.labels[0]
    if holds_stresses(labels.column) and not labels.column.header.names_modes:
        raise Unreadable(
            f"{labels.column.label} gives the stress on each unit, so it cannot hold the modes",
            "choose another column",
            "analyse it as an accelerated test",
        )
    labels.require("mode", among=False)
    if labels.column.header.role != STATUS:  # It may give both the status and the mode.
        labelled.refuse_life_columns("modes")
    names, places = labels.distinct()
    is_survivor = np.array([*map(_is_survivor_word, names), False])[places]
    has_states = reading.opening.facts["has_states"]
    if not has_states and is_survivor.any():
        reading = _with_survivors(reading, is_survivor, labels)
    records = reading.records
    is_mode = np.array([*map(_may_be_mode, names), False])
    has_failed = (records.upper < np.inf) & (records.weights > 0)
    _check_failures(reading, labels, has_failed, is_mode[places])
    seen = list(dict.fromkeys(places[has_failed].tolist()))
    _check_number(labels, len(seen), "failure modes", MOST_MODES)
    if not has_states:
        _check_unmarked(labels, [names[at] for at in seen])
    modes = (Mode(_name(names[place]), _only(records, places == place)) for place in seen)
    unseen = (name for at, name in enumerate(names) if is_mode[at] and at not in seen)
    doubts = [
        *_not_modes(labels.column, records, np.isin(places, seen)),
        *_look_alikes([names[at] for at in seen]),
    ]
    return LivesByMode(
        _with(reading, doubts), tuple(modes), tuple(_name(n) for n in unseen if not _may_mark_survivor(n))
    )


def _with(reading: Reading, findings: list[Finding]) -> Reading:
    return replace(reading, findings=(*findings, *reading.findings))


def _not_modes(column: Column, records: Records, has_mode: np.ndarray) -> list[Finding]:
    """Survivors that have a mode are failures under a wrong status, or else the labels are groups."""
    if count := round(records.weights[has_mode & (records.upper == np.inf)].sum()):
        return [caution(ReadingKind.MODE_ON_SURVIVOR, columns=column.label, count=count)]
    found = column.header
    is_grouping = found.has("group", "identity") and not (found.names_modes or found.sense)
    return about(ReadingKind.MODES_MAY_BE_GROUPS, [column] * bool(is_grouping and has_mode.all()))


def _look_alikes(names: list[Any]) -> list[Finding]:
    """The first two labels that differ only as "PN-1" and "pn 01" do, or "Seal" and "Seals"."""
    firsts: dict[str, Any] = {}
    for name in names:
        text = _JOINT.sub("", unaccented(spelling_of(name)))
        text = re.sub(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0+$|(?<=[a-z]{3})s$", "", text)
        if text in firsts:
            return [caution(ReadingKind.LABELS_ALIKE, labels=f"{show(firsts[text])} and {show(name)}")]
        firsts[text] = name
    return []


def named_modes(lives: LivesByMode, name: str, value: Value) -> tuple[Mode, ...]:
    """Those that an argument names, in a cell each. One with no failure has nothing to leave out."""
    known = {_key(mode.name) for mode in lives.modes} | set(map(_key, lives.unseen))
    cells = [cell for row in as_rows(value) for cell in as_rows(row)[0] if not is_blank(cell)]
    for cell in cells:
        if _key(cell) not in known:
            choice = joined([show(mode.name) for mode in lives.modes], "or", most=5)
            raise Unreadable(
                f"{name} names {show(cell)}, which is no mode in data", f"choose {choice}"
            ).within(name)
    return tuple(mode for mode in lives.modes if _key(mode.name) in map(_key, cells))


def _key(cell: Any) -> str:
    return spelling_of(_name(cell))


def _name(cell: Any) -> str | float:
    """A label as a result can hold it."""
    if isinstance(cell, bool):
        return show(cell)
    return float(cell) if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def _may_be_mode(cell: Any) -> bool:
    """On a failure, "Unknown" and "No fault found" are modes like any other, but not "-" or "Censored"."""
    code = code_of(cell)
    return not (code in NOTHING or (len(code) > 1 and STANDARD.get(code) == RUNNING and code != "right"))


def _is_survivor_word(cell: Any) -> bool:
    """A single letter may as well be the code of a mode."""
    return len(code := code_of(cell)) > 1 and code != "right" and state_of(code) == RUNNING


def _marks_survivor(cell: Any) -> bool:
    return state_of(code := code_of(cell)) == RUNNING or code == "0"


def _may_mark_survivor(cell: Any) -> bool:
    """As "Removed", "Preventive" and "End of test" may."""
    is_unsure = code_of(cell) in STATUS_WORDS["unsure"] | STATUS_WORDS["upkeep"] | {"no"}
    return _marks_survivor(cell) or is_unsure or suggests_survival(str(cell))


def _with_survivors(reading: Reading, is_running: np.ndarray, labels: Labels) -> Reading:
    records = replace(reading.records, upper=np.where(is_running, np.inf, reading.records.upper))
    used = {**reading.opening.facts["used"], STATUS: labels.column.label}
    outdated = ReadingKind.NO_STATUS, ReadingKind.UNUSED_STATUS, ReadingKind.RUN_OUTS
    findings, origin = (
        tuple(each for each in part if each.kind not in outdated or _is_about_another(each, labels))
        for part in (reading.findings, reading.origin)
    )
    return replace(reading, records=records, opening=opening(records, used), findings=findings, origin=origin)


def _is_about_another(finding: Finding, labels: Labels) -> bool:
    return bool(finding.facts.get("columns", labels.column.label) != labels.column.label)


def _check_failures(reading: Reading, labels: Labels, has_failed: np.ndarray, has_mode: np.ndarray) -> None:
    records, has_states = reading.records, reading.opening.facts["has_states"]
    if (is_vague := has_failed & (records.lower < records.upper)).any():
        problem = "this failure has no exact time, without which the modes cannot be fitted apart"
        advice = "give its time, or analyse the whole unit with the modes pooled"
        raise labels.refusal(int(is_vague.argmax()), problem, advice, kind=NoAnswer)
    if (is_missing := has_failed & ~has_mode).any():
        advice = "enter its mode, such as Unknown"
        if not has_states:
            advice += ", or add a Status column if it has not failed"
        raise labels.refusal(int(is_missing.argmax()), "this failure has no mode", advice)


def _check_unmarked(labels: Labels, modes: list[Any]) -> None:
    """In a table with no status, refuse one of the `modes` that leaves it open whether its unit failed."""
    for mark in filter(_may_mark_survivor, modes):
        problem = f"{show(mark)} may be a mode or may mark a survivor"
        raise labels.refusal(labels.column.cells.index(mark), problem, "add a Status column of F and S")


def _only(records: Records, is_mode: np.ndarray) -> LifeData:
    """With every other failure as a survivor."""
    return replace(records, upper=np.where(is_mode, records.upper, np.inf)).life_data()


def _check_number(labels: Labels, number: int, noun: str, most: int) -> None:
    if number > most:
        raise OutOfRange(
            f"there are {number:,} {noun}, and the limit is {most}",
            "check that this is the right column",
            "join the rare ones",
        ).within(labels.source.name)
