"""CSV files and workbooks, as people and programs save them."""

import csv
import datetime
import io
import random
import re
import zipfile
from math import inf

import openpyxl
import pytest
import xlsxwriter

from gamma_xl.core.errors import GammaError
from gamma_xl.core.model.lifedata import LifeData
from tests.reader.advice import PARSER, text_of
from tests.reader.support import (
    CENSORED,
    COMPLETE,
    COUNTS,
    FLAGS,
    GROUPED,
    LETTERS,
    NAMES,
    SERIALS,
    TIMES,
    coded,
    edited,
    life,
    notes_of,
    rows,
    summary_of,
    table,
)
from tests.reader.test_fuzz import dressed

FULL = table(["Dur\u00e9e (h)", "Status", "Count"], TIMES, LETTERS, COUNTS)
NAMED = table(["Unit", "Hours"], NAMES, TIMES)


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in cells:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def rezipped(content, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_encodings_and_delimiters(read, encoding, delimiter):
    found = read(text_of([["Pumps, lot 7; March"], [], *FULL], delimiter).encode(encoding))
    assert found.records.life_data() == GROUPED
    assert "Dur\u00e9e (h)" in summary_of(found) and found.unit == "h"
    assert found.records.lower.tolist() == TIMES
    assert any("Windows-1252" in note for note in notes_of(found)) == (encoding == "cp1252")


def test_another_code_page_changes_only_the_header(read):
    name = "\u0420\u0435\u0441\u0443\u0440\u0441"
    content = text_of(table([name, "Status"], TIMES, LETTERS)).encode("cp1251")
    assert read(content).records.life_data() == CENSORED
    assert name in summary_of(read(content, "--encoding cp1251"))


ORDINARY = {
    "CRLF": (text_of(FULL, lineterminator="\r\n"), GROUPED),
    "CR": (text_of(FULL, lineterminator="\r"), GROUPED),
    "all quoted": (text_of(FULL, quoting=csv.QUOTE_ALL), GROUPED),
    "spaces after commas": (text_of(FULL, quoting=csv.QUOTE_ALL).replace(",", ", "), GROUPED),
    "aligned with spaces": (text_of(rows(TIMES, LETTERS)).replace(",", "    "), CENSORED),
    "declared separator": ("sep=;\n" + text_of(FULL, ";"), GROUPED),
    "decimal commas": (text_of(FULL, ";").replace(".", ","), GROUPED),
    "quoted decimal commas": (text_of([[str(c).replace(".", ",") for c in row] for row in FULL]), GROUPED),
    "one column of decimal commas": (text_of([["Zeit"], *rows(TIMES)]).replace(".", ","), COMPLETE),
    "the same without a header": ("12,5\n40\n3,25\n", LifeData.complete([12.5, 40, 3.25])),
    "whole times and flags": ("12,1\n40,0\n", life((12, 12), (40, inf))),
    "whole times and counts": ("hours,qty\n12,5\n40,25\n", life((12, 12, 5), (40, 40, 25))),
    "three decimals": (
        "t,status\n1.250,F\n12.375,F\n100,S\n",
        life((1.25, 1.25), (12.375, 12.375), (100, inf)),
    ),
    "separators at line ends": ("15,\n12,\n", LifeData.complete([15, 12])),
    "rows of separators": (text_of([*FULL[:3], [""] * 3, *FULL[3:], [""] * 3]) + " \n\x1a", GROUPED),
    "dashes for units": (text_of([FULL[0], ["-", "", "-"], *FULL[1:]]), GROUPED),
    "padded with NULs": (text_of(FULL).replace("F,", "F\0\0,"), GROUPED),
    "note of two lines": (text_of(table(["Time", "Notes"], TIMES, ["seal,\nsee log"] * 10)), COMPLETE),
    "one line": (",".join(map(str, TIMES)), COMPLETE),
    "workbook": (book_of(Data=FULL), GROUPED),
    "away from A1": (book_of(Data=[[None, "Pumps"], [], *([None, None, *row] for row in FULL)]), GROUPED),
    "later sheet": (book_of(Empty=[], Notes=[["Read me"], ["Version", 3]], Data=FULL), GROUPED),
    "beside a price list": (book_of(Prices=rows(SERIALS, COUNTS), Data=FULL, Hidden=NAMED), GROUPED),
    "wrong stored size": (
        rezipped(book_of(Data=FULL), lambda _, part: part.replace(b'ref="A1:C11"', b'ref="A1:B4"')),
        GROUPED,
    ),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files(read, name):
    content, expected = ORDINARY[name]
    assert read(content).records.life_data() == expected


TYRES = table(["Tyre age", "Gauge", "Survival", "Censoring"], COUNTS, COUNTS, TIMES, FLAGS)
AMBIGUOUS = {
    "time and status": (text_of(TYRES), "--time-column survival --failed-code 1", CENSORED),
    "time by letter": (text_of(table(["Hours", "Miles"], COUNTS, TIMES)), "--time-column B", COMPLETE),
    "1/2": (text_of(table(["Time", "Status"], TIMES, coded(2, 1))), "--failed-code 2", CENSORED),
    "own words": (
        text_of(table(["t", "State"], TIMES, coded("kaput", "OK"))),
        "--suspended-code ok",
        CENSORED,
    ),
    "no header": (
        text_of(rows(COUNTS, TIMES, FLAGS)),
        "--count-column 1 --time-column 2 --status-column 3",
        GROUPED,
    ),
    "all times": (text_of(rows(TIMES[:5], TIMES[5:])), "--time-column all", COMPLETE),
    "flags that are no status": (
        text_of(table(["Time", "Coated"], TIMES, FLAGS)),
        "--status-column none",
        COMPLETE,
    ),
    "flags that are": (text_of(table(["Time", "Leak"], TIMES, FLAGS)), "--status-column Leak", CENSORED),
    "blank status": (text_of(table(["Time", "Status"], TIMES, [""] * 10)), "--status-column none", COMPLETE),
    "survivors": (text_of(table(["Censoring time"], TIMES)), "--status-column none", COMPLETE),
    "dates": (text_of(table(["Date"], TIMES)), "--time-column Date", COMPLETE),
    "doubtful count": (
        text_of(table(["Time", "Bolt count"], TIMES, COUNTS)),
        "--count-column none",
        COMPLETE,
    ),
    "failures": ("Time,Failures\n5,2\n7,3\n", "--count-column Failures", life((5, 5, 2), (7, 7, 3))),
    "start and stop": (
        "start,stop,event\n0,5,1\n2,9,0\n",
        "--entry-column start --time-column stop",
        life((5, 5), (9, inf, 1, 2)),
    ),
    "start, end and age": (
        "Start,End,Hours\n100,150,50\n",
        "--lower-column none --upper-column none",
        life((50, 50)),
    ),
    "thousands": ('Time\n987\n"1,234"\n', "--decimal point", LifeData.complete([987, 1234])),
    "points among semicolons": (
        "Time;Qty\n1.234;1\n2.345;1\n",
        "--decimal comma",
        LifeData.complete([1234, 2345]),
    ),
    "one number or two": ("12,5\n13,25\n", "--decimal comma", LifeData.complete([12.5, 13.25])),
    "stray text": (text_of([*FULL, ["End of report"]]), "--skip-rows 12-", GROUPED),
    "repeated header": (text_of([*FULL[:5], FULL[0], *FULL[5:]]), "--skip-rows 6", GROUPED),
    "numeric title": (text_of([[2024], ["Hours"], *rows(TIMES)]), "--skip-rows 1", COMPLETE),
    "a unit called Total": (text_of(edited(NAMED, 11, 1, "Total")), "--all-rows", COMPLETE),
    "two sheets": (book_of(A=NAMED, B=FULL), "--sheet b", GROUPED),
    "a faulty sheet and a good one": (
        book_of(A=edited(FULL, 3, 1, "x"), B=rows(TIMES)),
        "--sheet 2",
        COMPLETE,
    ),
    "a comma in the header": (
        "Time,h\n" + text_of(rows(TIMES)).replace(".", ","),
        "--decimal comma",
        COMPLETE,
    ),
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_the_options_that_a_message_names_settle_it(read, refusal, name):
    content, options, expected = AMBIGUOUS[name]
    message = refusal(content)
    assert all(flag in message for flag in re.findall(r"--[a-z-]+", options)), message
    assert read(content, options).records.life_data() == expected


REFUSED = {
    "empty": ("", "", "empty"),
    "header only": ("Time,Status\n", "", "no times"),
    "row numbers count every line": (
        "sep=,\nPumps\n\n" + text_of(edited(FULL, 3, 1, -4)),
        "",
        "life.csv row 6",
    ),
    "unquoted decimal comma": ("Status,Time\nF,10\nF,12,5\n", "", "row 3: there are 3 fields"),
    "quote never closed": (
        'Time,Notes\n5,"3 inch\n6,ok\n7,ok\n',
        "",
        "row 2: a cell is too long, or runs on",
    ),
    "two stray quotes": ('Time,Notes\n5,"big\n6,ok\n7,2"\n8,ok\n', "", "quotation mark"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "", "neither a CSV"),
    "web page": ("<html><table><tr><td>5", "", "not a CSV"),
    "cut in a character": (text_of(FULL).encode("utf-16")[:-1], "", "not utf-16 text"),
    "old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "", "damaged"),
    "cut workbook": (book_of(Data=FULL)[:2000], "", "damaged"),
    "damaged sheet": (
        rezipped(book_of(Data=FULL), lambda name, part: part[:-200] if "sheet1" in name else part),
        "",
        "damaged",
    ),
    "date cell": (
        book_of(A=[], B=[[], *edited(FULL, 3, 1, datetime.date(2024, 1, 1))]),
        "",
        'sheet "B" row 4',
    ),
    "error cell": (book_of(Data=edited(FULL, 3, 1, "#DIV/0!")), "", "row 3: the time is the error #DIV/0!"),
    "formula with no value": (book_of(Data=[["Time"], [4], ["=A2*2"], [9]]), "", "row 3"),
    "no such sheet": (book_of(Data=FULL), "--sheet Other", '"Data"'),
    "sheet of a text file": (text_of(FULL), "--sheet 1", "no sheets"),
    "no such column": (text_of(FULL), "--time-column Miles", '"Status"'),
    "one column twice": (text_of(FULL), "--time-column 1 --count-column A", "two purposes"),
    "a code that is not there": (text_of(TYRES), "--time-column C --failed-code 3", "row 2"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_files(refusal, name):
    content, options, quoted = REFUSED[name]
    assert quoted in refusal(content, options)


def with_formulas(*values):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Time", "Failed"])
        for row, value in enumerate(values, 1):
            sheet.write(row, 0, 10 * row)
            sheet.write_formula(row, 1, f"=IF(A{row + 1}<15,1,0)", None, value)
    return stream.getvalue()


def test_formulas_give_their_stored_values_unless_those_are_placeholders(read, refusal):
    assert read(with_formulas(1, 0)).records.life_data() == life((10, 10), (20, inf))
    assert "no stored value" in refusal(with_formulas(0, 0))


def test_a_formula_that_gives_empty_text_is_blank(read):
    content = book_of(Data=[["Time"], [4], ['=""'], [9]])
    content = rezipped(content, lambda _, part: part.replace(b'<c r="A3">', b'<c r="A3" t="str">'))
    assert read(content).records.life_data() == LifeData.complete([4, 9])


def test_the_notes_say_what_was_read_and_left_out(read):
    found = read(book_of(Cover=[["Pumps"]], Data=[*NAMED, ["Total", sum(TIMES)]]), name="life.XLSX")
    assert (found.sheet, found.unit) == ("Data", "hours")
    assert list(notes_of(found)) == [
        'Read sheet "Data".',
        'Read rows 2 to 11: time from "Hours".',
        "There is no status column, so every unit is a failure.",
        "Left out as totals or footnotes: row 12.",
    ]


@pytest.mark.parametrize("options", ["--skip-rows 5-2", "--decimal x", "--delimiter ab", "--encoding hex"])
def test_bad_options(options, capsys):
    with pytest.raises(SystemExit):
        PARSER.parse_args(options.split())
    assert options.split()[0] in capsys.readouterr().err.splitlines()[-1]


def test_ordinary_tables_survive_any_way_of_saving(read, seed=0):
    chance = random.Random(seed)
    for _ in range(200):
        cells, expected = dressed(chance)
        text = text_of(cells, chance.choice(",;\t"), lineterminator=chance.choice(["\n", "\r\n"]))
        content = text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        assert read(content).records.life_data() == expected, text


def test_damage_gives_data_or_one_line(read, seed=0):
    chance, refused = random.Random(seed), 0

    def damaged(content):
        at = chance.randrange(len(content))
        noise = chance.choice([b"", b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"<", b"9", b"x"])
        return content[:at] + noise + content[at + chance.choice([0, 1, 1, 30]) :]

    text, book = text_of(FULL).encode(), book_of(Data=FULL)
    parts = zipfile.ZipFile(io.BytesIO(book)).namelist()
    for turn in range(300):
        target = chance.choice(parts)
        content = damaged(damaged(text))
        if turn % 5 == 0:
            content = rezipped(book, lambda name, part, hit=target: damaged(part) if name == hit else part)
        try:
            assert len(read(content).records)
        except GammaError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused > 60
