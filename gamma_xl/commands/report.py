"""`gamma-xl report`: analyse the life data in a file, and put them in a workbook."""

from __future__ import annotations

import argparse
import datetime
import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gamma_xl.commands._populations import ByColumn, add_population_flags, chosen_analysis, population_report
from gamma_xl.commands._reading import add_reading_flags, read_source, time_unit
from gamma_xl.core.errors import GammaError, OutOfRange
from gamma_xl.core.methods import POSTERIOR
from gamma_xl.wording import printable
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.xlsx import saving

if TYPE_CHECKING:
    from gamma_xl.commands import Commands
    from gamma_xl.report.contents import Report
    from gamma_xl.workbooks.templates.analysis.subject import Question
    from gamma_xl.workbooks.xlsx.model import BookSpec

_FROM_PAGE = "The settings are those on the workbook's page, unless an option says otherwise."
_MOST_LINES = 12
"""Of each table of limits, so that the page keeps room for its plot."""


def register(commands: Commands) -> None:
    summary = "Analyse the life data in a text file or a workbook (xlsx, ods, xls)."
    parser = commands.add_parser("report", help=summary, description=f"{summary} The file is never changed.")
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")
    parser.add_argument("--unit", help="the unit of time, for the labels (default: from the file's header)")
    _add_question_flags(parser)
    add_population_flags(parser)
    _add_workbook_flags(parser)
    add_reading_flags(parser)
    parser.set_defaults(run=run)


def _add_question_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to claim").add_argument
    add("--confidence", metavar="LEVEL", help="such as 0.9 or 90 (default: 0.95)")
    add(
        "--coverage",
        metavar="SHARE",
        help="the reliability that the headline claims, such as 0.99 for the B1 life (default: 0.9)",
    )
    add(
        "--method",
        type=_method,
        help="for the limits: posterior, likelihood or fisher for the gamma; another model's name, such as "
        "weibull or lognormal; or any_model, which holds for all three (default: the first of the gamma's "
        "that has an answer)",
    )
    add("--shape", metavar="SHAPE", help="the shape, if earlier tests give it; no failure is then needed")
    add(
        "--mission",
        action="append",
        metavar="TIME",
        help="a time to give the reliability at; may be repeated (default: round times across the fit)",
    )
    add(
        "--b-life",
        action="append",
        metavar="PER_CENT",
        help="a B-life to give, such as 10 for B10; may be repeated (default: 0.1, 1, 5, 10 and 50)",
    )


def _method(name: str) -> str:
    """In place of argparse's `choices`, for which `--help` would have to load the families and scipy."""
    from gamma_xl.workbooks.templates.analysis.subject import METHODS

    if name not in METHODS:
        raise argparse.ArgumentTypeError(f"invalid choice: {name!r} (choose from {', '.join(METHODS)})")
    return name


def _add_workbook_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the workbook").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        metavar="BOOK.xlsx",
        help=f"also write a workbook of live formulas and charts; it holds up to {MOST_ROWS:,} rows",
    )
    add(
        "--values",
        action="store_true",
        help="write values in place of formulas, for a reader without the add-in",
    )
    add("--force", action="store_true", help="replace BOOK.xlsx if it exists")
    add("--product", metavar="TEXT", help="for the title block")
    add("--author", metavar="TEXT", help="for the title block")
    add("--date", metavar="TEXT", help="for the title block (default: today)")


def run(arguments: argparse.Namespace) -> int:
    _question(arguments)  # A mistyped option is refused before a long file is read.
    output = arguments.output
    if output:
        _check_output(output, arguments.file, arguments.force)
    elif arguments.values:
        raise GammaError("--values says how to write the workbook, so it needs -o BOOK.xlsx")
    analysis = chosen_analysis(arguments)
    report, book = _by_column(analysis, arguments) if analysis else _one_population(arguments)
    if book:
        from gamma_xl.hosts import building

        saving.save(output, building.build(book, arguments.values), arguments.force)
    if arguments.json:
        workbook = str(output) if output else None
        print(json.dumps(report.as_json() | {"workbook": workbook}, indent=2, allow_nan=False))
    else:
        print(report.as_text() + (f"\n\nWrote {printable(str(output))}" if output else ""))
    return 0


def _one_population(arguments: argparse.Namespace) -> tuple[Report, BookSpec | None]:
    from gamma_xl.report.contents import Report
    from gamma_xl.report.one_population import analyse
    from gamma_xl.report.workbook import rows_that_fit, subject_of

    from_page = [_FROM_PAGE] if _take_settings(arguments) else []
    reading = read_source(arguments)
    records = rows_that_fit(reading.records) if arguments.output else reading.records
    grouped = []
    if len(records) < len(reading.records):
        grouped = [f"Equal rows are counted together: {len(reading.records):,} rows became {len(records):,}."]
    question, unit = _question(arguments), time_unit(arguments, reading)
    report = Report(arguments.file.name, unit, analyse(reading, question, unit), [*from_page, *grouped])
    if not arguments.output:
        return report, None
    from gamma_xl.workbooks.templates.analysis.workbook import book

    product, author, date = _title_block(arguments)
    subject = subject_of(report, records, question, grouped)
    return report, book(replace(subject, about=_origin(arguments), product=product, author=author, date=date))


def _by_column(analysis: ByColumn, arguments: argparse.Namespace) -> tuple[Report, BookSpec | None]:
    report, columns = population_report(analysis, _question(arguments), arguments)
    if not arguments.output:
        return report, None
    from gamma_xl.report.population_workbook import book_of

    return report, book_of(report, columns, _origin(arguments), _title_block(arguments))


def _take_settings(arguments: argparse.Namespace) -> bool:
    """Give the options that were left out the values on a my_data page. Gives whether that is the file."""
    from gamma_xl.workbooks.templates.analysis.settings import page_settings

    settings = {} if arguments.sheet else page_settings(arguments.file)
    if arguments.shape:  # It has only one method.
        settings.pop("method", None)
    for option, value in settings.items():
        if getattr(arguments, option) is None:
            setattr(arguments, option, value if isinstance(value, list) else str(value))
    return bool(settings)


def _question(arguments: argparse.Namespace) -> Question:
    from gamma_xl.cells import arguments as read
    from gamma_xl.workbooks.templates.analysis.subject import METHODS, Question

    usual = Question()
    question = Question(
        read.level(
            "--confidence", usual.confidence if arguments.confidence is None else arguments.confidence
        ),
        read.level("--coverage", usual.coverage if arguments.coverage is None else arguments.coverage),
        arguments.method and read.keyword("--method", arguments.method, METHODS),
        None if arguments.shape is None else read.positive("--shape", arguments.shape),
        tuple(read.not_negative("--mission", time) for time in arguments.mission or ()),
        tuple(read.positive("--b-life", each) for each in arguments.b_life or ()) or usual.b_lives,
    )
    for flag, values in (("--mission", question.missions), ("--b-life", question.b_lives)):
        if len(values) > _MOST_LINES:
            raise OutOfRange(f"{flag} is given {len(values)} times, and the limit is {_MOST_LINES}")
    if max(question.b_lives) >= 100:
        raise OutOfRange(f"--b-life must be a per cent below 100, got {max(question.b_lives):g}")
    if question.shape and question.method not in (None, POSTERIOR):
        raise GammaError(f"--shape needs the method {POSTERIOR}", f"leave out --method {question.method}")
    return question


def _check_output(output: Path, source: Path, force: bool) -> None:
    if output.suffix.lower() != ".xlsx":
        raise GammaError(f"the workbook's name must end in .xlsx, got {output}")
    if not output.parent.is_dir():
        raise GammaError(f"the folder {output.parent} does not exist", "make it, or choose another")
    if output.exists() and output.samefile(source):
        raise GammaError(f"{output} is the file being read", "give the workbook another name")
    if not force:
        saving.refuse_existing([output])


def _title_block(arguments: argparse.Namespace) -> tuple[str, str, str]:
    date = datetime.date.today().isoformat() if arguments.date is None else arguments.date
    return printable(arguments.product or ""), printable(arguments.author or ""), printable(date)


def _origin(arguments: argparse.Namespace) -> str:
    """For the line under the title, so that a reader can tell which units the claim is about."""
    conditions = ", ".join(f"{column} = {value}" for column, value in arguments.where)
    chosen = f" (the rows with {conditions})" if conditions else ""
    as_of = f", with ages as of {arguments.as_of}" if arguments.as_of else ""
    return printable(f"The data were read from {arguments.file.name}{chosen}{as_of}.")
