"""Other ways of laying data out: each is read as it is, or by the advice of its refusal."""

import datetime
from math import inf

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader import read_life_data
from tests.reader.advice import ways_in
from tests.reader.support import life

FIVE = life((400, 400), (700, 700), (900, inf), (1200, 1200), (1500, inf))
GROUPED = life((100, 100, 2), (200, 200, 3), (300, inf, 40))
BELOW = life((0, 0.5, 2), (0.8, 0.8), (2.4, 2.4))
ENTERED = life((50, 60, 1, 5), (70, inf, 1, 12), (40, 55, 1, 8))
INTERVALS = life((50, 60), (70, inf), (40, 55))
FOUND = life((0, 6, 2), (6, inf, 38), (0, 12, 5), (12, inf, 33), (0, 18, 9), (18, inf, 26))
CLOCK = life((400.5, 400.5), (7.25, 7.25), (900, inf))


def lines(text):
    return text.replace("/", "\n") + "\n"


def cells_of(text):
    def cell(text):
        return float(text) if text.replace(".", "").isdigit() else text or None

    return [[cell(field) for field in line.split(",")] for line in text.split("/")]


AS_THEY_ARE = {
    **{
        f"{titles}/400,900/700,1500/1200,": FIVE
        for titles in (
            *(
                "Failure times,Suspension times",
                "Failures,Suspensions",
                "Failed (h),Still running (h)",
                "F,S",
            ),
            *("Broken,Runouts", "Time to failure,Censored time", "Ausfallzeiten,Zensierte Zeiten"),
            *("Temps de défaillance,Temps de suspension", "Fallos,Censurados", "Falhas,Suspensões"),
            *("Guasti,Sopravvissuti", "Cycles to failure,Cycles without failure"),
        )
    },
    "Survivors,,Failures/900,,400/1500,,700/,,1200": FIVE,
    "Unit,Failed at,Running hours/a1,400,/a2,700,/a3,,900/a4,1200,/a5,,1500": FIVE,
    "Failure time,Suspension time,Qty/100,,2/200,,3/,300,40": GROUPED,
    "Failures/400/700/1200//Suspensions/900/1500": FIVE,
    "Survivors/900/1500/Failure times/400/700/1200": FIVE,
    "Failures,400,700,1200/Suspensions,900,1500,": FIVE,
    "Hours,400,700,900,1200,1500/Condition,Broken,Broken,OK,Broken,OK": FIVE,
    "Life,Status/400 h,F/700 hours,F/900h,S/1200 h,F/1500 hrs,S": FIVE,
    "400 kcyc,F/700 kcyc,F/900 kcyc,S/1200 kcyc,F/1500 kcyc,S": FIVE,
    "Dauer/400 Std./700 Std./>900 Std./1200 Std./1500+ Std.": FIVE,
    "Life (h)/400/700 h/>900/1200/>1500 h": FIVE,
    "Hours/400 broke/700 broke/900 ok/1200 broke/1500 ok": FIVE,
    "400 broke/700 broke/900 ok/1200 broke/1500 ok": FIVE,
    "Life/400 h failed/700 h failed/900 h (running)/1200 h failed/1500 h (running)": FIVE,
    "Hours/400F/700F/900S/1200F/1500S": FIVE,
    "Hours/400/700/900 suspended/1200/1500 (no failure)": FIVE,
    "Duration,Status/400:30,F/7:15,F/900:00,S": CLOCK,
    "Time/400:30:00/07:15:00/>900:00:00": CLOCK,
    "400:30,F/7:15,F/900:00,S": CLOCK,
    "Time (mm:ss)/400:30/7:15/900:00+": CLOCK,
    "Date,Time,Hours/2024-01-01,08:30,400/2024-01-02,09:00,700": life((400, 400), (700, 700)),
    "L,U/50,60/70,inf/40,55": INTERVALS,
    "Von,Bis/50,60/70,/40,55": INTERVALS,
    "HoursL,HoursU/50,60/70,/40,55": INTERVALS,
    "Horas desde,Horas hasta/50,60/70,/40,55": INTERVALS,
    "Lower,Upper/50 h,60 h/70 h,/40 h,55 h": INTERVALS,
    "Horas,Estado,Quantidade/100,F,2/200,F,3/300,S,40": GROUPED,
    "Age,Inspected,Cracked/6,40,2/12,38,5/18,35,9": FOUND,
    "Hours,Number tested,Number failed/6,40,2/12,38,5/18,35,9": FOUND,
    "Stunden,Geprüft,Defekt/6,40,2/12,38,5/18,35,9": FOUND,
    "Sign,Lead/<,0.5/,0.8/<,0.5/,2.4": BELOW,
    "Lead/0.5 U/0.8/0.5 U/2.4": BELOW,
    "Lead,Censored/<0.5,TRUE/0.8,FALSE/<0.5,TRUE/2.4,FALSE": BELOW,
    "Time,Unit status (optional),Count,End time,Entry age/400,,,,/700,,,,": life((400, 400), (700, 700)),
    "Time,Unit status (optional),Count,End time,Entry age/100,F,2,,/200,F,3,,/300,S,40,,": GROUPED,
}


@pytest.mark.parametrize("text", AS_THEY_ARE)
def test_read_without_options(read, text):
    assert read_life_data(cells_of(text)) == AS_THEY_ARE[text]
    assert read(lines(text)).records.life_data() == AS_THEY_ARE[text]


def test_durations_as_a_host_sends_them():
    spans = [datetime.timedelta(hours=400.5), datetime.time(7, 15), datetime.datetime(1900, 2, 5, 12)]
    assert read_life_data([["Time", "Status"], *map(list, zip(spans, "FFS", strict=True))]) == CLOCK
    with pytest.raises(GammaError):  # Counted from 1904, or real dates.
        read_life_data([["Time"], [datetime.datetime(1904, 1, 17)], [datetime.datetime(1904, 2, 1)]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hours\tStatus\t\tCount/100\tF\t2/200\tF\t3/300\tS\t40", GROUPED),
        ("Hours\tStatus\tCount/100\t\tF\t2/200\t\tF\t3/300\tS\t\t40", GROUPED),
        (
            "Pumps/\tHours\tMode\t\tStatus\tQty/\t100\tA\t\tF\t2/\t200\tB\t\tF\t3/\t300\tCensored\tS\t40",
            GROUPED,
        ),
        ("Hours Status Count Temp/100\tF\t2\t85/200\tF\t3\t85/300\tS\t40\t85", GROUPED),
        ("Time (h) Status\tCount/100\tF\t2/200\tF\t3/300\tS\t40", GROUPED),
        ("Hours,Status,Count/100\tF\t2/200\tF\t3/300\tS\t40", GROUPED),
        ("Hours\tStatus\tCount/100 F 2/200 F 3/300 S 40", GROUPED),
        ("# Hours Status Count/100 F 2/200\tF\t3/300 S 40", GROUPED),
        ("Life test of pumps/Unit Hours Status Qty/P0 100 F 2/P1 200 F 3/P2 300 S 40", GROUPED),
        (
            "Unit  Time to fail  Status  n/No 1  100  Failed  2/No 2  200  Failed  3/No 3  300  In use  40",
            GROUPED,
        ),
        ("Qty Hours Status/2 100 Failed/3 200 Failed/40 300 In service", GROUPED),
        (
            "Hours  Mode   Status  Qty/-----  ----   ------  ---/  100  Seal   F         2/"
            "  200  Shaft  F         3/  300         S        40",
            GROUPED,
        ),
        ("Hours Status Qty Notes/100 F 2 see photo/200 F 3/300 S 40", GROUPED),
        ("Time to failure F or S Number in state/100 F 2/200 F 3/300 S 40", GROUPED),
        ("Strength\tStatus\tQty/100\t\tF\t2/200\t\tF\t3/300\t\tS\t40", GROUPED),
        ('# Pumps in 2024/"Hours" "Status" "Qty"/100 "F" 2/200 "F" 3/300 "In use" 40', GROUPED),
        ("Failure times/400\tF/700\tF/900\tS/1200\tF/1500\tS", FIVE),
        ("Life test of pumps/400 1/700 1/900 0/1200 1/1500 0", FIVE),
        ("Hours Count/100 200/300 400", life((100, 100, 200), (300, 300, 400))),
        ("Hours/1 200/3 400", life((1200, 1200), (3400, 3400))),
        ("Hours Censored/400\t0/700\t0/900\t1/1200\t0/1500\t1", FIVE),
        ("Life Status/400 h F/700 h F/900 h S/1200 h F/1500 h S", FIVE),
        ("Failures  Suspensions/400       900/700       1500/1200", FIVE),
        ("Failures\tSuspensions/400\t900/700\t1500/1200", FIVE),
        ("Lower\tUpper/\t60/70\t/40\t55", life((0, 60), (70, inf), (40, 55))),
        ("Lower\tUpper/\t60/70\t", life((0, 60), (70, inf))),
    ],
)
def test_text_lined_up_with_spaces_or_tabs(read, text, expected):
    assert read(lines(text)).records.life_data() == expected


# A file; a word or two of the condition that is true of it, for each refusal in turn; and its data.
ADVISED = [
    ("Hours,Failed/400,X/700,X/900,/1200,X/1500,", ['"X" means failed'], FIVE),
    ("Hours,Failed/400,1/700,1/900,/1200,1/1500,", ["blank means still running"], FIVE),
    ("Hours,Status/400,/700,/900,S/1200,/1500,S", ["blank means failed"], FIVE),
    ("Hours,Status/400,Broken/700,Gone/900,OK/1200,Failed/1500,OK", ["means failed"], FIVE),
    ("Hours,Status/400,Broken/700,F/900,Parked/1200,F/1500,OK", ["still running"], FIVE),
    ("Hours,Failure/400,Seal/700,Shaft/900,None/1200,Seal/1500,", ["survivors"], FIVE),
    ("Hours,Failed/400,2024-01-01/700,2024-02-01/900,/1200,2024-03-01/1500,", ["survivors"], FIVE),
    ("Hours,Suspension date/400,/700,/900,2024-01-01/1200,/1500,2024-02-01", ["failures have none"], FIVE),
    ("Hours,Notes/400,seal/700,/900,still running/1200,/1500,Test stopped", ["survivors"], FIVE),
    ("Hours,Coated/400,1/700,0", ["every unit failed"], life((400, 400), (700, 700))),
    ("Lead,Qualifier/0.5,U/0.8,/0.5,UJ/2.4,J", ["if so"], BELOW),
    ("Lead,Remark/0.5,< LOD/0.8,/0.5,not detected/2.4,diluted", ["if so"], BELOW),
    ("Lead,Status/0.5,ND/0.8,D/0.5,ND/2.4,D", ["below the value"], BELOW),
    ("Lead,Detected/0.5,no/0.8,yes/0.5,no/2.4,yes", ['"no" means below'], BELOW),
    ("Lead,Left censored/0.5,1/0.8,0/0.5,1/2.4,0", ['"1" means below'], BELOW),
    ("Lead (ppb),Censored/0.5,TRUE/0.8,FALSE/0.5,TRUE/2.4,FALSE", ["if below"], BELOW),
    ("Reported,Age,Censored/<0.5,0.5,1/0.8,0.8,0/<0.5,0.5,1/2.4,2.4,0", [""], BELOW),
    *(
        (f"Hours,Status,{title}/100,F,2/200,F,3/300,S,40", ["if so"], GROUPED)
        for title in ("Pieces", "Stück", "Nb", "Piezas", "Pezzi", "Peças", "Gizmos", "")
    ),
    ("Hours,Status,Pieces/400,F,2/700,F,3", ["if not"], life((400, 400), (700, 700))),
    ("L,U,T/50,60,5/70,inf,12/40,55,8", ["first observed"], ENTERED),
    ("Lower,Upper,Hours at install/50,60,5/70,,12/40,55,8", ["first observed"], ENTERED),
    ("Lower,Upper,E/50,60,5/70,,12/40,55,8", ["first observed"], ENTERED),
    ("Hours,Status,Enrolled/400,F,20/700,S,0", ["first observed"], life((400, 400, 1, 20), (700, inf))),
    ("Time1,Time2/50,60/70,/40,55", ["ends of intervals"], INTERVALS),
    ("Hours,Previous check/60,50/55,40", ["last seen working"], life((50, 60), (40, 55))),
    ("Hours,Found at/50,60/40,55", ["if so"], life((50, 60), (40, 55))),
    ("Age,Tested,Failed/6,40,3/12,40,5", ["twice"], life((0, 6, 3), (6, inf, 37), (0, 12, 5), (12, inf, 35))),
    ("Age,n,r/6,40,2/12,38,5/18,35,9", ["inspected once"], FOUND),
    ("Age,Wheels,With cracks/6,40,2/12,38,5/18,35,9", ["inspected once"], FOUND),
    ("Zyklen,Bemerkung/400,/700,/900,DL/1200,/1500,DL", ["still running"], FIVE),
    ("Lead,Lab code/0.5,BDL/0.8,=/0.5,BDL/2.4,=", ["if so"], BELOW),
    ("Result,RL,Flag/0.5,0.5,U/0.8,0.5,/0.5,0.5,U/2.4,0.5,", ["if so"], BELOW),
    ("Hours,Status,No./100,F,2/200,F,3/300,S,40", ["if so"], GROUPED),
    ("Unit,Hours/a1,400/a2,700/a3*,900/a4,1200/a5*,1500", ["survivors"], FIVE),
    ("Hours,Broken/100,2/200,3", ["none is left out"], life((100, 100, 2), (200, 200, 3))),
    ("Hours/400/see log/700", ["no unit"], life((400, 400), (700, 700))),
    ("Unit,Hours/a1,400/a2,/a3,700", ["no unit"], life((400, 400), (700, 700))),
    ("Start,Hours/20,400/0,700", ["first observed"], life((400, 400, 1, 20), (700, 700))),
    ("Time,,Qty/400,,4/700,,", ["another"], life((400, 400), (700, 700))),
]


@pytest.mark.parametrize(("text", "truths", "expected"), ADVISED)
def test_the_advice_followed_to_the_letter_gives_the_data(read, refusal, text, truths, expected):
    options = ""
    for truth in truths:
        message = refusal(lines(text), options)
        options += " " + next(flags for flags, when in ways_in(message) if truth in when)
    assert read(lines(text), options).records.life_data() == expected


# A range; words of the advice; and the range once that is done.
EDITED = [
    ("Lead,Qualifier/0.5,U/0.8,/0.5,U/2.4,", "as <0.5", "Lead,Qualifier/<0.5,U/0.8,/<0.5,U/2.4,", BELOW),
    (
        "Lead,Q/0.5,U/0.8,/0.5,U/2.4,",
        "mark them Left",
        "Lead,Q,Status/0.5,U,Left/0.8,,F/0.5,U,Left/2.4,,F",
        BELOW,
    ),
    ("Lead/ND/0.8/ND/2.4", "<0.5", "Lead/<0.5/0.8/<0.5/2.4", BELOW),
    (
        "Hours,Status,Pieces/100,F,2/200,F,3/300,S,40",
        '"Count"',
        "Hours,Status,Count/100,F,2/200,F,3/300,S,40",
        GROUPED,
    ),
    (
        "L,U,T/50,60,5/70,inf,12/40,55,8",
        '"T" "Entry age"',
        "L,U,Entry age/50,60,5/70,inf,12/40,55,8",
        ENTERED,
    ),
    ("Time1,Time2/50,60/70,/40,55", '"Lower" and "Upper"', "Lower,Upper/50,60/70,/40,55", INTERVALS),
    ("Hours,Found at/50,60/70,/40,55", '"Upper"', "Hours,Upper/50,60/70,/40,55", INTERVALS),
    (
        "Hours,Previous check/60,50/55,40",
        '"Last inspected"',
        "Hours,Last inspected/60,50/55,40",
        life((50, 60), (40, 55)),
    ),
    ("Hours/400/700/900*/1200/1500*", ">500", "Hours/400/700/>900/1200/>1500", FIVE),
    (
        "Hours,Status,,Count/100,F,2,/200,F,3,/300,S,40,",
        "over its own",
        "Hours,Status,Count/100,F,2/200,F,3/300,S,40",
        GROUPED,
    ),
    (
        "Hours,Failed,Suspended/100,2,0/200,3,0/300,0,40",
        "rows of their own",
        "Time,Status,Count/100,F,2/200,F,3/300,S,40",
        GROUPED,
    ),
]


@pytest.mark.parametrize(("text", "advice", "edited", "expected"), EDITED)
def test_the_advice_for_a_range_gives_the_data(text, advice, edited, expected):
    with pytest.raises(GammaError) as caught:
        read_life_data(cells_of(text))
    assert advice in str(caught.value) and "--" not in str(caught.value)
    assert read_life_data(cells_of(edited)) == expected


@pytest.mark.parametrize(
    ("text", "options", "quoted"),
    [
        ("Life/400 h/30 days/1200 h", "", "different units"),
        ("400 h/30 days/1200 h", "", "different units"),
        ("Life,Per/400,hours/30,days", "", "different units"),
        ("Lower,Upper/1 day,60 h/2 days,90 h", "", "different units"),
        ("Failures (h),Suspensions (days)/400,90/700,150/1200,", "", "different units"),
        ("Stunden,Ausfalltag/400,45000/900,", "", "Ausfalltag"),
        ("Life/400/30 days/1200", "", "30 days"),
        ("Hours/400 foo/700 foo/900 bar", "", "2 fields"),
        ("Hours/400 x2/700 x3", "", "2 fields"),
        ("Time/1h 30m/2h 10m", "", "2 fields"),
        ("Lead,Detection limit/0.5,0.5/0.8,0.5", "", "below a limit"),
        ("Hours/400 broke/700 broke/900", "", "broke"),
        ("Hours/400 pending/700 pending", "", "pending"),
        ("Hours,Status/400 ok,F/700 broke,F", "", "400 ok"),
        ("Hours/12:30/14/9:15", "", "hh:mm"),
        ("Date,Time/2024-01-01,08:30/2024-01-02,09:00", "", "times of day"),
        ("Hours,Count,Truncated_at/4,2,100/6,1,100", "", "right truncation"),
        ("Hours,Truncation/4,100/6,100", "", "right truncation"),
        ("x,tr/4,100/6,inf", "", "right truncation"),
        ("Hours,TrunTime,TrunType/4,100,Right/6,100,Right", "", "right truncation"),
        ("Stunden,Trunkierung/4,100/6,100", "", "right truncation"),
        ("Strength,T/410,85/395,105/380,125", "", "ambiguous"),
        ("ID,Hours,Temp/400,85/700,85", "", "2 fields"),
        ("Unit Hours Temp Count/a1 100 85 2/a2 200 3/a3 300 85 4", "", "3 fields"),
        ("Lower Upper Count Temp Volts/10\t20\t3\t85/20\t40\t8\t85", "", "only heading"),
        ("Hours,Failed,Suspended/100,2,0/300,3,40", "--count-column Failed", "Suspended"),
        ("Hours,Qty,Cracked/6,40,2/12,38,5", "", "--inspected-column Qty"),
        ("Lot,Failed,Passed/1,12,88/2,7,93/3,9,91", "", "no column of times"),
        ("Failure time,Censoring time/400,1500/700,1500/,1500", "--time-column 1", "Censoring time"),
        ("Hours,Suspension times/400,900/700,1500/1200,", "--time-column Hours", "Suspension times"),
        ("Failure times,Xyz/400,900/700,1500/1200,", "", "Xyz"),
        ("Hours,Hours at failure/400,400/900,/700,700", "--time-column 1", "Hours at failure"),
        ("Cycles,Cutoff/400,1500/1500,1500", "", "Cutoff"),
        ("Hours,Status,Sign/400,F,/900,F,>", "", "still running"),
        ("Hours,Status,Mode/400,F,Seal/900,S,", "--failed-code Seal", "--status-column Mode"),
    ],
)
def test_what_could_change_the_units_is_named(refusal, text, options, quoted):
    assert quoted in refusal(lines(text), options)
