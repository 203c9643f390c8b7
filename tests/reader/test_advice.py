"""Each refusal's advice, followed to the letter, gives the units that the table was meant to hold.

A table is written on one line, with | between its rows.
"""

import re
from math import inf

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader import read_life_data, read_range
from gamma_xl.udfs import GAMMA_AGES
from tests.reader.advice import followed
from tests.reader.support import cautions_of, cells_of, life

THREE = life((40, 40), (70, 70), (90, inf))
FAILED = life((40, 40), (70, 70), (90, 90))
BELOW = life((40, 40), (70, 70), (0, 90))
GROUPED = life((40, 40, 2), (70, 70, 3), (90, inf, 9))
ENTERED = life((40, 40, 1, 20), (70, 70, 1, 30), (90, inf, 1, 50))
BETWEEN = life((20, 40), (30, 70), (50, 90))
INSPECTED = life((0, 40, 1), (40, inf, 8), (0, 70, 2), (70, inf, 6), (0, 90, 4), (90, inf, 1))
LISTED = "Time,Status|40,F|70,F|90,S"
DATES = "In,Out|2024-01-01,2024-02-10|2024-01-01,2024-03-11|2024-01-01,"
AGES = "--start-date-column In --failure-date-column Out"

# The table, its options, words from the way to take, the units, and what to put for each placeholder.
WITH_FLAGS = [
    ("Hours,Miles|40,7|70,5|90,99", "", "--time-column", FAILED, "Hours"),
    ("Hours,Miles,Result|40,7,0|70,5,0|90,99,1", "", "--failed-code", THREE, "Hours", "0"),
    ("Age 1,Age 2|20,40|30,70|50,90", "", "ends of intervals", BETWEEN),
    ("Age 1,Age 2,Status|20,40,F|30,70,F|50,90,S", "", "first observed", ENTERED),
    ("Hours,Temp|40,7|70,5|90,99", "--time-column none", "--time-column", FAILED, "Hours"),
    ("Lot,Status|40,F|70,F|90,S", "", "--time-column", THREE, "Lot"),
    ("Failure date|40|70|90", "", "if they are ages", FAILED),
    ("40,1,2|70,1,3|90,0,9", "", "those that there are", GROUPED, "1", "2", "3"),
    ("40,70,90|40,70,90", "--delimiter comma", "every cell", life((40, 40, 2), (70, 70, 2), (90, 90, 2))),
    ("Start,Hours,Status|20,40,F|30,70,F|50,90,S", "", "first observed", ENTERED),
    ("Start,Time|20,40|30,70|50,90", "", "last seen working", BETWEEN),
    ("Start,Time|20,40|30,70|50,90", "", "if not", FAILED),
    ("Start,Stop,Event|20,40,1|30,70,1|50,90,0", "", "what they are", ENTERED),
    ("Check,Time|20,40|30,70|50,90", "", "last seen working", BETWEEN),
    ("Check,Hours,Status|20,40,F|30,70,F|50,90,S", "", "first observed", ENTERED),
    ("Check,Time|20,40|30,70|50,90", "", "if not", FAILED),
    ("Hours,Next check|20,40|30,70|50,90", "", "if so", BETWEEN),
    ("Hours,Next check|40,50|70,80|90,95", "", "if not", FAILED),
    ("Hours,Status,Observed from|40,F,20|70,F,30|90,S,50", "", "first observed", ENTERED),
    ("Hours,Status,Observed from|40,F,20|70,F,30|90,S,50", "", "if not", THREE),
    ("Lower,Upper,Hours|20,40,20|30,70,40|50,90,40", "", "no age", BETWEEN),
    ("Lower,Upper,Hours|100,140,40|130,200,70|150,240,90", "", "the only age", FAILED),
    ("Hours,Status,Pumps|40,F,2|70,F,3|90,S,9", "", "if so", GROUPED),
    ("Hours,Status,Pumps|40,F,2|70,F,3|90,S,9", "", "if not", THREE),
    ("Hours,Status,Qty,Count|40,F,2,1|70,F,3,1|90,S,9,1", "", "--count-column", GROUPED, "Qty"),
    ("Hours,Status,,Qty|40,F,,2|70,F,,|90,S,,", "", "belongs to another", THREE),
    ("Hours,Returns|40,2|70,3|90,9", "", "in each row, and", life((40, 40, 2), (70, 70, 3), (90, 90, 9))),
    ("Hours,Returns|40,2|70,3|90,9", "", "each row is one unit", FAILED),
    ("Hours,Number of failures|40,1|70,1|90,0", "", '"1" means failed', THREE),
    ("Age,n,r|40,9,1|70,8,2|90,5,4", "", "inspected once", INSPECTED),
    ("Age,Tested,Failed|40,9,1|70,8,2|90,5,4", "", "inspected twice", INSPECTED),
    ("Age,Tested,Failed|40,9,1|70,9,0", "", "if so", life((0, 40), (40, inf, 8), (70, inf, 9))),
    ("Age,Tested,Failed|40,9,1|70,9,1|90,9,0", "", "one unit", THREE),
    ("Age,a,b|40,9,1|70,8,2|90,5,4", "--inspected-column a", "--count-column", INSPECTED, "b"),
    ("Hours,Status|40,|70,|90,", "", "if all failed", FAILED),
    ("Hours,Status|40,F|70,F|90,", "", "blank means still running", THREE),
    ("Hours,Status|40,|70,|90,S", "", "blank means failed", THREE),
    ("Hours,Status|40,F|70,F|90,Parked", "", "means still running", THREE),
    ("Hours,Status|40,Leak|70,Noisy|90,S", "", "means failed", THREE),
    ("Hours,Status|40,F|70,F|90,ND", "", "below the value", BELOW),
    ("Hours,Status|40,a|70,b|90,d", "", "each code", THREE, "a b", "d", ""),
    ("Hours,Status|40,a|70,b|90,d", "--failed-code a", "each code", THREE, "b", "d", ""),
    ("Hours,Status|40,2|70,2|90,1", "", '"2" means failed', THREE),
    ("Hours,Status|40,a$|70,a$|90,b$", "", '"a$" means failed', THREE, "a$"),
    ("Hours,Status,Event|40,F,0|70,F,1|90,S,1", "", "--status-column", THREE, "Status"),
    ("Hours,Status,Mode|40,F,Seal|70,F,Seal|90,F,Shaft", "--failed-code Seal", "--status-column", THREE),
    ("Hours,Failed part|40,Seal|70,Shaft|90,", "", "survivors", THREE),
    ("Hours,Mode|40,Seal|70,|90,running", "", "no entry failed", THREE),
    ("Hours,Mode|40,Seal|70,Seal|90,", "", "every unit failed", FAILED),
    ("Hours,Type|40,p1|70,q2|90,", "", "the survivors have no entry", THREE),
    (
        "Hours,Notes|40,|70,|1,running|2,alive|3,intact|4,runout|5,survived",
        "",
        "each text",
        life((40, 40), (70, 70), *((age, inf) for age in range(1, 6))),
        "running alive intact runout survived",
    ),
    ("Hours,Flag|40,|70,|90,U", "", "if so", BELOW),
    ("Hours,Flag|40,|70,|90,U", "", "still running", THREE),
    ("Hours,Flag|40,|70,|90,U", "", "if not", FAILED),
    ("Hours,Reported|40,40|70,70|90,<90", "", "if so", BELOW),
    ("Hours,Status,Flag|40,F,|70,F,|90,S,U", "", "--left-code", BELOW),
    ("Hours,Detected|40,Y|70,Y|90,N", "", '"N" means below', BELOW),
    ("Hours,Detection limit|40,5|70,5|90,90", "", "if none is", FAILED),
    ("Zinc (ppm),Censored|40,0|70,0|90,1", "", "if below", BELOW),
    ("Zinc (ppm),Censored|40,0|70,0|90,1", "", "if above", THREE),
    ("Hours,Test end|40,90|70,90|90,90", "--upper-column none", "every unit failed", FAILED),
    ("Hours,Status|40,F|Hours,Status|70,F|90,S", "", "to pool them", THREE),
    (f"{LISTED}|Time,Status|5,F", "", "leave one out", THREE, "5-"),
    (f"5,F|{LISTED}", "", "no units", THREE, "1"),
    ("Hours|40|70|lunch|90", "", "no unit", FAILED),
    ("Unit,Hours|A,40|B,70|C,90|D,", "", "no unit", FAILED),
    ("Unit,Hours|A,40|B,70|C,90|Total,999", "", "--skip-rows", FAILED),
    ("Unit,Hours|A,40|B,70|Total,90", "", "it is a unit", FAILED),
    ("Hours;Status|1,250;F|2,500;S", "", "comma", life((1.25, 1.25), (2.5, inf))),
    ("Hours;Status|1,250;F|2,500;S", "", "point", life((1250, 1250), (2500, inf))),
    ("1,250|2,500", "", "decimals", life((1.25, 1.25), (2.5, 2.5))),
    (DATES, "", "from dates", THREE, "In", "Out", "2024-03-31"),
    (DATES, "--as-of 2024-03-31", "no column of times", THREE, "In", "Out"),
    (DATES, AGES, "--as-of", THREE, "2024-03-31"),
    ("In,Out|1/1/2024,10/2/2024|1/1/2024,11/3/2024", AGES, "day is first", life((40, 40), (70, 70))),
    ("In,Out|1/1/2024,2/10/2024|1/1/2024,3/11/2024", AGES, "month is first", life((40, 40), (70, 70))),
    (DATES.replace("Out", "Out,Sent") + ",2024-03-31", f"{AGES} --as-of 2024-12-31", "if so", THREE),
    (DATES.replace("Out", "Out,Sent") + ",2024-02-01", f"{AGES} --as-of 2024-03-31", "if not", THREE),
]


@pytest.mark.parametrize("case", WITH_FLAGS, ids=lambda case: f"{case[0][:30]}: {case[2]}")
def test_the_flags_that_a_message_names(saved, case):
    text, options, when, expected, *values = case
    assert followed(saved(text.replace("|", "\n")), options, when, *values).records.life_data() == expected


# The range, words of the advice, the range once that is done, and the units.
IN_A_SHEET = [
    ("Hours at failure,Current hours|40,|70,|,90", 'one column under "Time"', LISTED, THREE),
    ("Hours to failure,Hours run|40,40|70,70|,90", 'one column under "Time"', LISTED, THREE),
    ("Failure times,Censoring times|40,90|70,90", 'one column under "Time"', LISTED, THREE),
    (
        "Hours,Failed,Suspended|40,2,0|70,3,0|90,0,9",
        "rows of their own",
        "Time,Status,Count|40,F,2|70,F,3|90,S,9",
        GROUPED,
    ),
    (
        "Hours,Status,Pumps|40,F,2|70,F,3|90,S,9",
        '"Count" if it is',
        "Hours,Status,Count|40,F,2|70,F,3|90,S,9",
        GROUPED,
    ),
    (
        "Hours,Status,Pumps|40,F,2|70,F,3|90,S,9",
        '"ID" if it is not',
        "Hours,Status,ID|40,F,2|70,F,3|90,S,9",
        THREE,
    ),
    ("Hours,Next check|20,40|30,70|50,90", '"Upper" if it is', "Hours,Upper|20,40|30,70|50,90", BETWEEN),
    ("Check,Hours|20,40|30,70|50,90", '"Last inspected"', "Last inspected,Hours|20,40|30,70|50,90", BETWEEN),
    ("Start,Hours|20,40|30,70|50,90", '"Last inspected"', "Last inspected,Hours|20,40|30,70|50,90", BETWEEN),
    ("Age 1,Age 2|20,40|30,70|50,90", '"Lower" and "Upper"', "Lower,Upper|20,40|30,70|50,90", BETWEEN),
    (
        "Start,Stop,Event|20,40,1|30,70,1|50,90,0",
        '"Entry age" and "Time"',
        "Entry age,Time,Event|20,40,1|30,70,1|50,90,0",
        ENTERED,
    ),
    ("Hours,Status|40,|70,|90,", '"Status (optional)"', "Hours,Status (optional)|40,|70,|90,", FAILED),
    ("Hours,Flag|40,|70,|90,U", "as <0.5", "Hours,Flag|40,|70,|<90,U", BELOW),
    ("Hours,Flag|40,|70,|90,U", "Left and the others F", "Hours,Flag,Status|40,,F|70,,F|90,U,Left", BELOW),
    ("Hours,Detected|40,Y|70,Y|90,N", "as <0.5", "Hours,Detected|40,Y|70,Y|<90,N", BELOW),
    ("Hours,Detection limit|40,5|70,5|90,90", "as <0.5", "Hours,Detection limit|40,5|70,5|<90,90", BELOW),
    (
        "Zinc (ppm),Censored|40,0|70,0|90,1",
        "Left if below",
        "Zinc (ppm),Status|40,F|70,F|90,Left",
        BELOW,
    ),
    (
        "Hours,Status,Sign|40,F,|70,F,|90,F,>",
        "mark that unit S",
        "Hours,Status,Sign|40,F,|70,F,|90,S,>",
        THREE,
    ),
    (
        "Hours,Mode|40,Seal|70,Seal|90,",
        'add a "Status" column',
        "Hours,Mode,Status|40,Seal,F|70,Seal,F|90,,S",
        THREE,
    ),
    ("Hours,Result|40,0|70,0|90,1", "use F if failed", "Hours,Result|40,F|70,F|90,S", THREE),
    ("Life,Unit|40,hours|70,hours|3.75,days", "convert them", "Life,Unit|40,hours|70,hours|90,hours", FAILED),
    ("Life|40 h|70 h|3.75 d", "convert them", "Life|40 h|70 h|90 h", FAILED),
    ("Cycles|0.04k|0.07k|0.09k", "write it out", "Cycles|40|70|90", FAILED),
    ("Hours|40|70|90*", "as >500", "Hours|40|70|>90", THREE),
    ("Hours|40|70|ND", "such as <0.5", "Hours|40|70|<90", BELOW),
    ("Hours|40|70|0", "such as <1", "Hours|40|70|<90", BELOW),
    ("Hours: 40,70,90", "cell of its own", "Hours:,40,70,90", FAILED),
    ("Failures: 40,70,70|Suspensions: 90,90", "cell of its own", "Failures:,40,70|Suspensions:,90", THREE),
    ("Time,Status|20,Interval", '"End time"', "Time,Status,End time|20,Interval,40", life((20, 40))),
    (
        "Time,Date|4:00,2024-01-05|7:30,2024-01-06",
        '"Duration"',
        "Duration,Date|4:00,2024-01-05|7:30,2024-01-06",
        life((4, 4), (7.5, 7.5)),
    ),
    ("Hours,Truncated at|40,90|70,90", "add the units", LISTED, THREE),
    (
        "Age,Tested,Failed|40,9,10|70,9,0",
        "correct it",
        "Age,Tested,Failed|40,9,3|70,9,0",
        life((0, 40, 3), (40, inf, 6), (70, inf, 9)),
    ),
    ("Unit,Hours|A,40|B,70|Total,90", "reword that cell", "Unit,Hours|A,40|B,70|C,90", FAILED),
    (
        "Unit,Hours,Status|A,40,F|B,70,F|Total,110,|Max,90,S",
        "leave it out",
        "Unit,Hours,Status|A,40,F|B,70,F|Max,90,S",
        THREE,
    ),
]


@pytest.mark.parametrize("case", IN_A_SHEET, ids=lambda case: f"{case[0][:30]}: {case[1]}")
def test_the_change_that_a_message_asks_for(case):
    before, advice, after, expected = case
    with pytest.raises(GammaError, match=re.escape(advice)) as caught:
        read_life_data(cells_of(before))
    assert "--" not in str(caught.value)
    assert read_life_data(cells_of(after)) == expected


@pytest.mark.parametrize("column", [1, 2])
@pytest.mark.parametrize(
    "text", ["Hours at failure,Current hours|40,|70,|,90", "Miles at failure,Miles in service|40,90|70,"]
)
def test_naming_one_of_two_lists_does_not_drop_the_other(refusal, text, column):
    assert re.search("one column under|no time", refusal(text.replace("|", "\n"), f"--time-column {column}"))


def test_one_of_two_equal_headers_is_named_by_its_number(read, refusal):
    text = "Hours,Hours\n5,40\n3,70\n99,90"
    assert "columns 1 and 2 are all headed" in refusal(text, "--time-column Hours")
    assert read(text, "--time-column 2").records.life_data() == FAILED


def test_headings_alone_are_no_dates():
    assert "select the dates" in str(GAMMA_AGES([["Installed"]], [["Failed"]], 45_000))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Last OK,First failed|20,40|30,70|50,90", BETWEEN),
        ("Life|40h|70h|90h+", THREE),
        ("Hours|40 f|70 f|90 s", THREE),
    ],
)
def test_what_needs_no_advice(text, expected):
    assert read_life_data(cells_of(text)) == expected


@pytest.mark.parametrize("text", ["OK,Failed|0,40|30,70|50,90", "tl,tr|0,40|30,70|50,90"])
def test_pairs_of_ages_are_not_taken_for_times(text):
    with pytest.raises(GammaError):
        read_life_data(cells_of(text))


def test_a_first_time_with_a_note_is_no_heading(refusal):
    assert "row 1" in refusal("794.96,see photo\n1206.66\n378.85\n1383.25\n")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Hours,Condition|40,1|70,2|90,1", '"Condition" was taken to mark a survivor'),
        ("Hours,Notes|40,shaft broke|70,seal leaked|90,", '"Notes" was taken to mark a survivor'),
        ("Hours,Burn-in|40,20|70,0|90,48", '"Entry age"'),
        ("20 on test; stopped at 100 h|Hours|40|70|90", "speaks of survivors"),
        ("Failures,Suspensions|4,9|7,", "not as numbers of units"),
    ],
)
def test_a_doubt_too_slight_for_a_refusal_is_a_caution(text, said):
    assert said in " ".join(cautions_of(read_range(cells_of(text))))
