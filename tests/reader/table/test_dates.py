"""Ages from dates, in GAMMA_AGES and in a file. Expected ages are counted on the calendar."""

import datetime
from math import inf

import pytest

from gamma_xl.reader import read_life_data
from gamma_xl.udfs import GAMMA_AGES
from tests.reader.advice import text_of, ways_in
from tests.reader.support import life, rows, table

D = datetime.date
STARTS = [D(2024, 1, 1), D(2024, 2, 15), D(2024, 3, 1), D(2023, 12, 25)]
FAILURES = [D(2024, 4, 10), None, D(2024, 3, 31), None]
REMOVALS = [None, None, D(2024, 4, 2), D(2024, 1, 24)]
AS_OF = D(2024, 12, 31)
AGES = life((100, 100), (320, inf), (30, 30), (372, inf))
FLAGS = "--start-date-column In --failure-date-column Out --as-of 2024-12-31"


def spelt(spell, *columns):
    return [[None if day is None else spell(day) for day in column] for column in columns]


MESES = {1: "enero", 2: "febrero", 3: "marzo", 4: "abril", 12: "dic."}
SPELLINGS = [
    lambda day: day,
    lambda day: datetime.datetime(day.year, day.month, day.day),
    lambda day: float(day.toordinal() - D(1899, 12, 30).toordinal()),
    lambda day: int(f"{day:%Y%m%d}"),
    *(
        f"{{:{pattern}}}".format
        for pattern in (
            "%Y-%m-%d",
            "%Y/%m/%d 00:00",
            "%d/%m/%Y",
            "%m/%d/%y 12:00 AM",
            "%d.%m.%Y",
            "%d-%b-%y",
            "%B %d, %Y",
        )
    ),
    lambda day: f"{day.day} de {MESES[day.month]} de {day.year}",
]


@pytest.mark.parametrize("spell", SPELLINGS)
def test_any_spelling_of_the_dates(read, spell):
    starts, failures = spelt(spell, STARTS, FAILURES)
    assert read_life_data(GAMMA_AGES(rows(starts), rows(failures), spell(AS_OF))) == AGES
    found = read(text_of(table(["Serial", "In", "Out"], "abcd", starts, failures)), FLAGS)
    assert (found.records.life_data(), found.unit) == (AGES, "days")


@pytest.mark.parametrize(
    ("unit", "days"), [("hours", 1 / 24), ("Weeks", 7), ("months", 30.4375), ("years", 365.25)]
)
def test_units(read, unit, days):
    expected = pytest.approx([100 / days, 320 / days, 30 / days, 372 / days])
    assert [row[0] for row in GAMMA_AGES(STARTS, FAILURES, AS_OF, None, unit)[1:]] == expected
    assert (
        read(text_of(table(["In", "Out"], STARTS, FAILURES)), f"{FLAGS} --unit {unit}").records.lower
        == expected
    )


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([STARTS, FAILURES, AS_OF, REMOVALS], life((100, 100), (320, inf), (30, 30), (30, inf))),
        ([["Installed", *STARTS, None], ["Failed", *FAILURES, None], 45657], AGES),
        ([STARTS, [FAILURES[0], 0, FAILURES[2], "In service"], AS_OF], AGES),
        ([STARTS[:2], None, AS_OF], life((365, inf), (320, inf))),
        ([STARTS[0], STARTS[0], AS_OF], life((0, 1))),
        (["2024-12-30T05:30+05:30", "2024-12-30T12:00Z", AS_OF], life((0.5, 0.5))),
        ([AS_OF, None, AS_OF], life((0, inf))),
        (["2024-12-30 18:00", "2024-12-31T06:00", AS_OF], life((0.5, 0.5))),
    ],
)
def test_small_cases(arguments, expected):
    assert read_life_data(GAMMA_AGES(*arguments)) == expected


@pytest.mark.parametrize(
    ("arguments", "code", "quoted"),
    [
        ([STARTS, FAILURES[::-1], AS_OF, REMOVALS], "#NUM!", "row 4: the unit failed after it was removed"),
        (
            [STARTS, [D(2023, 1, 1), *FAILURES[1:]], AS_OF],
            "#NUM!",
            "row 1: the unit failed or was removed before",
        ),
        ([STARTS, FAILURES, D(2024, 4, 1)], "#NUM!", "row 1: a date is after the as-of"),
        ([[None, *STARTS[1:]], FAILURES, AS_OF], "#", "row 1"),
        ([STARTS, FAILURES[:3], AS_OF], "#VALUE!", "but start_dates is 4 by 1"),
        ([STARTS, ["#N/A", *FAILURES[1:]], AS_OF], "#VALUE!", "#N/A is not a date"),
        (["#DIV/0!", None, AS_OF], "#VALUE!", "#DIV/0!"),
        ([["soon", *STARTS[1:]], FAILURES, AS_OF], "#VALUE!", '"soon" is not a date'),
        ([["soon", *STARTS[1:]], None, AS_OF], "#VALUE!", '"soon" is not a date'),
        ([STARTS, [None, "2024-02-30", None, None], AS_OF], "#VALUE!", "row 2"),
        ([STARTS, FAILURES, "#N/A"], "#VALUE!", "#N/A"),
        ([STARTS, FAILURES, None], "#VALUE!", "as_of is blank"),
        ([STARTS, FAILURES, "01/06/2025"], "#VALUE!", "in doubt"),
        ([["01/02/2024"], ["03/04/2024"], AS_OF], "#VALUE!", "in doubt"),
        ([["13/02/2024"], ["03/14/2024"], AS_OF], "#VALUE!", "another order"),
        ([[D(2024, 1, 2), D(2024, 3, 4), D(2024, 5, 6), "13/02/2024"], None, AS_OF], "#VALUE!", "swapped"),
        ([[2019, 2020], [2022, None], 2024], "#VALUE!", "years"),
        ([STARTS, FAILURES, AS_OF, None, "miles"], "#VALUE!", "hours, days"),
        ([None, None, AS_OF], "#VALUE!", "empty"),
    ],
)
def test_refusals(arguments, code, quoted):
    ((error, message),) = GAMMA_AGES(*arguments)
    assert error.code.startswith(code) and quoted in message, message


def test_a_file_of_dates_is_led_to_its_ages(read, refusal):
    content = "In,Out,Removed,Qty\n01/02/2024,03/04/2024,,2\n01/03/2024,,,5\n01/03/2024,,11/03/2024,1\n"
    assert "--start-date-column COLUMN --failure-date-column COLUMN --as-of DATE" in refusal(content)
    options = "--start-date-column In --failure-date-column Out"
    options += " " + next(
        flags for flags, when in ways_in(refusal(content, options)) if "day is first" in when
    )
    assert "--as-of" in refusal(content, options)
    options += " --as-of 2024-12-31"
    options += " " + ways_in(refusal(content, options))[0][0]
    assert read(content, options).records.life_data() == life((62, 62, 2), (305, inf, 5), (10, inf))


def test_a_status_says_whether_an_end_date_is_a_failure(read, refusal):
    content = "In,Out,Status\n2024-01-01,2024-01-11,Failed\n2024-01-01,2024-01-21,Suspended\n2024-01-01,,\n"
    assert read(content, FLAGS).records.life_data() == life((10, 10), (20, inf), (365, inf))
    assert "no failure date" in refusal(content + "2024-01-01,,Failed\n", FLAGS)
    reasons = "In,Out,Reason\n2024-01-01,2024-01-11,Seal\n2024-01-01,2024-01-21,Preventive\n2024-01-01,,\n"
    assert '"Reason" may say' in refusal(reasons, FLAGS)
    by_mode = read(reasons, f"{FLAGS} --status-column Reason --failed-code Seal")
    assert by_mode.records.life_data() == life((10, 10), (20, inf), (365, inf))


@pytest.mark.parametrize("zero", [D(1904, 1, 1), D(1970, 1, 1), 25_569.0, "0001-01-01"])
def test_another_calendars_day_0_is_no_start_date(zero):
    assert "row 2: there is no start date" in GAMMA_AGES([STARTS[0], zero], FAILURES[:2], AS_OF)[0][0]


def test_the_first_day_of_1970_is_a_date_among_old_units():
    ages = GAMMA_AGES([D(1970, 1, 1), D(1981, 1, 1)], [D(1971, 1, 1), D(1983, 1, 1)], AS_OF)
    assert read_life_data(ages) == life((365, 365), (730, 730))


@pytest.mark.parametrize("years", [(1900, 1912, 1930), (1904, 1950, 1961), (1970, 2002, 2005)])
def test_a_day_0_is_a_date_in_a_register_that_knows_only_the_year(years):
    ages = GAMMA_AGES([D(year, 1, 1) for year in years], [D(year, 1, 11) for year in years], AS_OF)
    assert read_life_data(ages) == life((10, 10, 3))
