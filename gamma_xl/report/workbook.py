"""A report as the my_data workbook, with the file's rows in it."""

from dataclasses import replace

from gamma_xl.core.checks.cautions import Kind
from gamma_xl.core.errors import OutOfRange
from gamma_xl.reader import Records
from gamma_xl.report.contents import Report
from gamma_xl.wording import Medium, Words, printable
from gamma_xl.wording.reading import worded
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.templates.analysis.subject import Question, Subject


def rows_that_fit(records: Records) -> Records:
    """The rows as they are, or else with equal ones counted together."""
    fitting = records if len(records) <= MOST_ROWS else records.grouped()
    require_room(len(fitting))
    return fitting


def require_room(different_rows: int) -> None:
    if different_rows > MOST_ROWS:
        raise OutOfRange(
            f"the data have {different_rows:,} different rows, and the workbook holds {MOST_ROWS:,}",
            "leave out -o to have them all analysed and printed",
        )


def subject_of(report: Report, records: Records, question: Question, remarks: list[str]) -> Subject:
    """The page finds the rest for itself, but only the report has seen the file."""
    analysis = report.analysis
    said = replace(analysis.said, medium=Medium.PAGE)
    reading = said.reading
    origin = [printable(worded(each, is_file=True).text) for each in reading.origin]
    of_file = [each for each in said.findings if not isinstance(each.kind, Kind)]
    return Subject(
        rows=records.table(),
        notes=(" ".join([*origin, *remarks, *analysis.remarks]),),
        file_findings=tuple(
            (each.gravity, Words(*map(printable, analysis.said.words(each)))) for each in of_file
        ),
        cautions=tuple(said.words(each).text for each in said.findings if each not in of_file),
        unit=report.unit,
        question=replace(question, method=analysis.figures["method"]),
    )
