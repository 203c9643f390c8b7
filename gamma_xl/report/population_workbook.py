"""A report on more than one population as its template, with the file's rows in it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from gamma_xl.cells.values import Rows
from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader import Records
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.cell.headers import ROLES
from gamma_xl.reader.columns import IGNORE
from gamma_xl.reader.table.column import Column
from gamma_xl.report.contents import Report
from gamma_xl.report.workbook import require_room
from gamma_xl.wording import Words, printable
from gamma_xl.wording.populations import GroupsAssessment, ModesAssessment
from gamma_xl.wording.reading import worded
from gamma_xl.wording.stress import StressAssessment
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.kit.rules import LEVEL
from gamma_xl.workbooks.templates import accelerated_test, failure_modes, groups
from gamma_xl.workbooks.templates.populations.study import Study
from gamma_xl.workbooks.xlsx.model import BookSpec


def book_of(
    report: Report, columns: Sequence[Column], origin: str, title_block: tuple[str, str, str]
) -> BookSpec:
    """The page finds the rest for itself, but only the report has seen the file's other columns.

    `columns` hold the labels, with a cell for each record.
    """
    said, figures = report.analysis.said, report.analysis.figures
    if figures["confidence"] < LEVEL["minimum"] or figures["at_time"] == 0:
        raise OutOfRange("the workbook takes a confidence from 50% and a mission above 0", "leave out -o")
    own: dict[str, Any]
    match said:
        case GroupsAssessment():
            headers = _headers(columns, "Group")
            built, size = groups.built, len(said.groups)
            own = {"group_column": headers[0], "limit_method": figures["method"]}
        case ModesAssessment(claim=claim):
            headers = _headers(columns, "Mode")
            built, size = failure_modes.built, len(claim.modes)
            own = {failure_modes.fixed_name(at): mode.name for at, mode in enumerate(claim.fixed)}
            own["mode_column"] = headers[0]
        case StressAssessment(claim=stressed):
            headers, test = _headers(columns, "Stress"), stressed.life.test
            built, size = accelerated_test.built, len(test.levels)
            own = {"stress_column2": None, "limit_method": stressed.life.method}
            for at, ending in enumerate(accelerated_test.ENDINGS[: len(headers)]):
                own[f"stress_column{ending}"] = headers[at]
                own[f"stress_relation{ending}"] = test.relations[at].name
                own[f"use_stress{ending}"] = float(stressed.use[at])
    settings = {
        "confidence_level": figures["confidence"],
        "per_cent_failed": round(100 * (1 - figures["coverage"]), 12),
        "mission_time": figures["at_time"],
        "time_unit": report.unit or None,
    }
    reading = said.reading
    of_file = [(each, said.words(each)) for each in said.findings if isinstance(each.kind, ReadingKind)]
    of_file += [(each, worded(each, is_file=True)) for each in reading.origin]
    study = Study(
        rows=[[*reading.records.header, *headers], *_rows(reading.records, columns)],
        origin=origin,
        settings=settings | own,
        size=size,
        roles=[*[""] * len(reading.records.header), *[IGNORE] * len(headers)],
        findings=[(each.gravity, Words(*map(printable, words))) for each, words in of_file],
        title_block=title_block,
    )
    return built(study)


def _headers(columns: Sequence[Column], noun: str) -> list[str]:
    """Their own, unless one is missing or could be taken for another column's."""
    titles = [printable(each.title) for each in columns]
    is_unclear = any(each.header.role in ROLES for each in columns)
    if is_unclear or len({title.casefold() for title in titles} - {""}) < len(titles):
        return [noun, f"{noun} 2"][: len(titles)]
    return titles


def _rows(records: Records, columns: Sequence[Column]) -> Rows:
    """As they are, or else with equal ones counted together."""
    labels = zip(*(each.cells for each in columns), strict=True)
    rows = [[*life, *own] for life, own in zip(records.table()[1:], labels, strict=True)]
    if len(rows) <= MOST_ROWS:
        return rows
    counts = Counter[tuple[Any, ...]]()
    for time, status, count, *rest in rows:
        counts[time, status, *rest] += count
    require_room(len(counts))
    return [[time, status, count, *rest] for (time, status, *rest), count in counts.items()]
