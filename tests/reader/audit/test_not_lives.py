"""Each rule for tables that hold no lives, with invented tables for it and life tables that come close."""

import numpy as np
import pytest

from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.errors import GammaError
from gamma_xl.reader import read_range
from gamma_xl.reader.audit import not_lives
from gamma_xl.reader.audit.clues import Clues
from gamma_xl.udfs import GAMMA_CAUTIONS
from gamma_xl.wording.reading import worded
from tests.reader.support import table

RANDOM = np.random.default_rng(17)
LIVES = RANDOM.gamma(3, 400, 18).round().tolist()
SORTED = sorted(LIVES)
GAPS = RANDOM.gamma(3, 200, (3, 6)).round()
TOTALS = GAPS.cumsum(axis=1).ravel().tolist()
STEADY = (GAPS + 500).cumsum(axis=1).ravel().tolist()
HOURS_DOWN = RANDOM.gamma(2, 3, 18).round(1).tolist()
SCHEDULE = [250, 500, 750, 1000, 1500, 2000] * 3
WEAR = RANDOM.gamma(4, 0.02, (3, 6)).cumsum(axis=1).ravel().round(3).tolist()
SERIALS = [f"SN{number}" for number in range(101, 119)]
DATES = [f"2024-03-{day:02}" for day in range(1, 19)]
STATES = list("FFSFFFFSFFFFFSFFFF")
ENDED = list("FFFFFS") * 3
SITES = ["Leeds", "Lyon", "Turin", "Graz", "Brno", "Porto"]
EXPOSURE, COUNTS = [94320, 15720, 62880, 125760, 5240, 31440], [5, 1, 5, 14, 3, 19]


def thrice(*names):
    return [name for name in names for _ in range(6)]


def reordered(cells, order):
    return [cells[0], *(cells[1 + row] for row in order)]


def sorted_within(values):
    return np.sort(np.reshape(values, (3, 6))).ravel().tolist()


ABC, PRESSES = thrice(*"ABC"), thrice("Press 1", "Press 2", "Press 3")
LOG = table(["Machine", "Failure time (h)"], PRESSES, TOTALS)
IN_TURN = np.arange(18).reshape(3, 6).T.ravel()

EXAMPLES = {
    not_lives.downtimes: [
        table(["Date", "Asset", "Repair hours"], DATES, ABC, HOURS_DOWN),
        table(["Asset", "Failure date", "Downtime_hr"], SERIALS, DATES, HOURS_DOWN),
        table(["Ticket", "Time to repair (h)"], SERIALS, HOURS_DOWN),
        table(["Machine", "Repair hours"], PRESSES, HOURS_DOWN),
        table(["Feeder", "Outage duration (min)"], ABC, HOURS_DOWN),
        table(["Line", "Minutes down"], ABC, HOURS_DOWN),
        table(["Asset", "Downtime after failure (h)"], SERIALS, HOURS_DOWN),
        table(["Asset", "Hours out of service"], SERIALS, HOURS_DOWN),
        table(["Asset", "Labour hours", "Downtime hours"], SERIALS, HOURS_DOWN, HOURS_DOWN[::-1]),
        table(["Anlage", "Stillstandszeit (h)"], ABC, HOURS_DOWN),
        table(["Asset", "Non-productive time (h)"], SERIALS, HOURS_DOWN),
        table(["TTR"], HOURS_DOWN),
    ],
    not_lives.stops: [
        table(["Incident", "Date", "Duration (min)"], SERIALS, DATES, HOURS_DOWN),
        table(["Outage ID", "Start date", "Hours"], SERIALS, DATES, HOURS_DOWN),
        table(["Asset", "Stop time (min)"], PRESSES, HOURS_DOWN),
        table(["Date", "Cause", "Breakdown minutes"], DATES, ["Jam", "Belt"] * 9, HOURS_DOWN),
        table(["Anlage", "Ausfallzeit (h)"], ABC, HOURS_DOWN),
        table(["Line", "Downtime reason", "Duration (min)"], ABC, ["Jam", "Belt"] * 9, HOURS_DOWN),
        table(["Date", "Equipment", "Duration (h)", "Reason"], DATES, ABC, HOURS_DOWN, ["Jam", "Belt"] * 9),
        table(["Date", "Line", "Fault", "Duration"], DATES, ABC, ["Jam", "Belt"] * 9, HOURS_DOWN),
        table(["Datum", "Fehler", "Dauer"], DATES, ["Stau", "Riemen"] * 9, HOURS_DOWN),
        table(["Line", "Stop reason", "Minutes"], ABC, ["Jam", "Belt"] * 9, HOURS_DOWN),
    ],
    not_lives.one_reading_each: [
        table(["Days", "Peel strength"], thrice(7, 14, 28), sorted(WEAR, reverse=True)),
        table(["Tyre", "Miles", "Tread"], SERIALS, LIVES, [9 - x / 400 for x in LIVES]),
    ],
    not_lives.failure_counts: [
        table(["Site", "Hours", "Qty failed"], SITES, EXPOSURE, COUNTS),
        table(["Pipeline", "Years", "Leaks"], SITES, EXPOSURE, COUNTS),
        table(["Site", "Uptime", "Stops"], SITES, EXPOSURE, COUNTS),
        table(["Site", "Exposure", "Events"], SITES, EXPOSURE, COUNTS),
        table(["Standort", "Betriebsstunden", "Ausf\u00e4lle"], SITES, EXPOSURE, COUNTS),
        table(["Site", "Hours", "Failure count"], SITES, EXPOSURE, COUNTS),
        table(["Plant", "Operating hours", "Failures"], SITES, EXPOSURE, COUNTS),
        table(["Depot", "Miles", "Breakdowns"], SITES, sorted(EXPOSURE), COUNTS),
        table(["Pump", "Run hours", "No. of failures"], SERIALS[:6], EXPOSURE, COUNTS),
        table(["Month", "Fleet hours", "Incidents"], "Jan Feb Mar Apr May Jun".split(), EXPOSURE, COUNTS),
        table(["Year", "Unit hours", "Failures"], range(2019, 2025), EXPOSURE, COUNTS),
        table(["Total hours", "Failures"], EXPOSURE, COUNTS),
        table(
            ["Site", "Units", "Hours", "Faults"], SITES, [12, 2, 8, 16, 1, 4], EXPOSURE, [0, 1, 0, 2, 0, 1]
        ),
    ],
    not_lives.counts_at_sites: [
        table(["Site", "Hours", "Failure rate"], SITES, EXPOSURE, HOURS_DOWN[:6]),
        table(["Site", "Number of failures"], SITES, COUNTS),
        table(["Site", "Hours", "Count"], SITES, EXPOSURE, COUNTS),
    ],
    not_lives.readings_of_units: [
        table(["Unit", "Hours", "Wear (mm)"], thrice("U1", "U2", "U3"), SCHEDULE, WEAR),
        reordered(table(["Specimen", "Cycles", "Crack length"], thrice(1, 2, 3), SCHEDULE, WEAR), IN_TURN),
        table(["Cell", "Cycle", "Capacity (Ah)"], thrice("B5", "B6", "B7"), SCHEDULE, [2 - w for w in WEAR]),
        table(["Laser", "Hours", "Current"], thrice(101, 102, 103), SCHEDULE, WEAR),
        table(["Tyre", "Miles", "Tread depth"], ABC, TOTALS, [8 - w for w in WEAR]),
        table(["Wheel", "km", "Diameter"], ABC, TOTALS, [900 - w for w in WEAR]),
        table(["Batch", "Months", "Assay"], ABC, [3, 6, 9, 12, 18, 24] * 3, [100 - w for w in WEAR]),
        table(["Sample", "Days", "Gloss"], ABC, SCHEDULE, WEAR[::-1]),
        table(["Unit", "Hours", "Wear", "Status"], ABC, SCHEDULE, WEAR, (["OK"] * 5 + ["Failed"]) * 3),
        table(["Unit", "Hours", "Wear (mm)"], ABC, [age - 250 for age in SCHEDULE], WEAR),
        reordered(table(["Unit", "Hours", "Wear"], ABC, SCHEDULE, WEAR), np.argsort(LIVES)),
    ],
    not_lives.readings_in_turn: [
        table(["Hours", "Wear (mm)"], SCHEDULE[:6], WEAR[:6]),
        table(["Hours", "Vibration RMS"], range(100, 1900, 100), WEAR),
        table(["Hours", "Unit 1", "Unit 2"], SCHEDULE[:6], WEAR[:6], WEAR[6:12]),
        table(["Date", "Hours", "Vibration"], DATES[:6], TOTALS[:6], WEAR[:6]),
        table(["Days", "Viscosity"], range(0, 42, 7), WEAR[:6]),
        table(
            ["Hours", "Lumen maintenance (%)"], [24, 48, 168, 500, 1000, 2000], [100 - w for w in WEAR[:6]]
        ),
    ],
    not_lives.readings_alone: [
        table(["Unit", "Wear (mm)"], SERIALS, WEAR),
        table(["Pipe", "Wall thickness (mm)"], SERIALS, WEAR),
    ],
    not_lives.totals_of_systems: [
        LOG,
        reordered(LOG, IN_TURN),
        reordered(LOG, range(17, -1, -1)),
        table(["Vehicle", "Odometer"], ABC, TOTALS),
        reordered(table(["Vehicle", "Odometer"], ABC, TOTALS), np.argsort(LIVES)),
        reordered(table(["Machine", "Hours"], ABC, STEADY), np.argsort(STEADY)),
        table(["Unit", "Hours"], thrice(1, 2, 3), TOTALS),
        table(["Pump ID", "Hours at failure", "Date"], thrice(7, 8, 9), TOTALS, DATES),
        table(["Name", "Hours", "Status"], PRESSES, TOTALS, ENDED),
        table(["Work order", "Asset", "Hour meter"], SERIALS, ABC, TOTALS),
        table(["Machine", "Hours"], [name if at % 6 == 0 else None for at, name in enumerate(ABC)], TOTALS),
        table(["Autoclave", "Cycles"], thrice("AC1", "AC2", "AC3"), TOTALS),
        table(["System", "Cumulative hours"], ABC, TOTALS[::2] + TOTALS[1::2]),
        table(["Engine", "Days", "Event"], ABC, TOTALS, (["Repair"] * 5 + ["End"]) * 3),
        table(["Pump", "Hours since new"], ABC, TOTALS),
        table(["Truck", "Miles"], ABC, (100 * np.sqrt(TOTALS)).round().tolist()),
        table(["Machine", "Failure no", "Hours"], ABC, [1, 2, 3, 4, 5, 6] * 3, TOTALS),
        table(["Maschine", "Betriebsstunden"], ABC, TOTALS),
    ],
    not_lives.totals_of_one: [
        table(["Failure number", "Cumulative hours"], range(1, 7), TOTALS[:6]),
        table(["Cumulative test time"], TOTALS[:6]),
        table(["Date", "Odometer"], DATES[:6], TOTALS[:6]),
        table(["Failure no", "Hour meter"], range(1, 7), TOTALS[:6]),
    ],
}
DOUBTFUL = {
    not_lives.one_reading_each: table(
        ["Tyre", "Miles", "Tread"], SERIALS, SORTED, [9 - x / 400 for x in SORTED]
    ),
    not_lives.stops: table(["Incident", "Duration (min)"], SERIALS, HOURS_DOWN),
    not_lives.totals_of_systems: table(["Truck", "Tyre miles"], ABC, sorted_within(LIVES)),
}
BY_AGE = np.reshape(WEAR, (3, 6)).T.tolist()
BY_FAILURE = GAPS.cumsum(axis=1).T.tolist()
WIDE = [
    ("GAMMA_GAPS", table(["Machine", *(f"Failure {n}" for n in range(1, 7))], "ABC", *BY_FAILURE)),
    ("GAMMA_GAPS", table(["Pump 1", "Pump 2", "Pump 3"], *GAPS.cumsum(axis=1).tolist())),
    ("readings", table(["Unit", *(f"Wear at {age} hours" for age in SCHEDULE[:6])], "ABC", *BY_AGE)),
    ("readings", table(["Unit", *SCHEDULE[:6]], "ABC", *BY_AGE)),
    ("GAMMA_MTBF_LCL", table(["Site", 2022, 2023, 2024], SITES, COUNTS, COUNTS[::-1], sorted(COUNTS))),
]

LIFE_TABLES = [
    table(["Date", "Bench", "Fault", "Duration (h)"], DATES, ABC, ["Crack", "Wear"] * 9, LIVES),
    table(["Hours", "Stops per day"], LIVES[:6], COUNTS),
    table(["Unit", "Hours"], SERIALS, SORTED),
    table(["Unit", "Hours"], list("ABC") * 6, SORTED),
    table(["Machine", "Hours"], list("ABC") * 6, SORTED),
    table(["Machine", "Hours"], ["M1"] * 18, SORTED),
    table(["Machine", "Hours"], PRESSES, LIVES),
    table(["Machine", "Hours"], PRESSES, range(100, 1900, 100)),
    table(["Hours", "Unit"], SORTED, ["hours"] * 18),
    *(
        table([group, "Hours", "Status"], ABC, sorted_within(LIVES), STATES)
        for group in ("Lot", "Supplier", "Pump type", "Test rig", "Batch ID", "Design", "Unit")
    ),
    table(["Lot", "Hours"], ABC, TOTALS),
    table(["Voltage", "Minutes"], thrice(26, 30, 34), TOTALS),
    table(["Machine", "Specimen", "Cycles"], PRESSES, SERIALS, TOTALS),
    table(["Machine", "Hours between failures"], PRESSES, sorted_within(GAPS)),
    table(["Vehicle", "Odometer"], SERIALS, SORTED),
    table(["Unit", "Cumulative hours"], SERIALS, SORTED),
    table(["Cumulative hours", "Status"], SORTED, STATES),
    table(["Failure number", "Hours"], range(1, 19), SORTED),
    table(["Hours to failure", "Downtime (h)"], LIVES, HOURS_DOWN),
    table(["Hours", "Status", "Repair time"], LIVES, STATES, HOURS_DOWN),
    *(table([title], LIVES) for title in ("Hours at repair", "Time to first repair", "Days between outages")),
    table(["Hours to breakdown"], LIVES),
    table(["Specimen", "Breakdown time (min)"], SERIALS, LIVES),
    table(["Voltage", "Breakdown minutes", "Date"], thrice(26, 30, 34), LIVES, DATES),
    table(["Serial", "Ausfallzeit"], SERIALS, LIVES),
    table(["Serial", "TTF", "Defects"], SERIALS, LIVES, COUNTS * 3),
    table(["Duration", "Repair action"], LIVES, ["Weld", "Swap"] * 9),
    table(["Hours to failure", "Wear (mm)"], SORTED, sorted(WEAR)),
    table(["Unit", "Hours", "Wear (mm)"], SERIALS, SORTED, sorted(WEAR)),
    table(["Hours", "Wear (mm)"], SORTED, WEAR),
    table(["Hours", "Status", "Wear (mm)"], range(100, 1900, 100), STATES, sorted(WEAR)),
    table(["Lot", "Hours", "Wear (mm)"], ABC, sorted_within(LIVES), WEAR),
    table(["Wear life (h)"], LIVES),
    table(["Hours", "Temperature"], range(100, 1900, 100), range(140, 50, -5)),
    table(["Site", "Hours", "Status", "Previous failures"], SITES, EXPOSURE, STATES[:6], COUNTS),
    table(["Site", "Hours", "Status", "Count"], SITES, EXPOSURE, STATES[:6], COUNTS),
    table(["Lot", "Hours", "Count"], ABC, SCHEDULE, COUNTS * 3),
    table(["Site", "Failures"], ABC, LIVES),
    table(["Fan", "Cumulative hours"], SERIALS, SORTED),
    table(["Date", "Odometer"], [DATES[at] for at in np.argsort(LIVES)], SORTED),
    table(["Hours", "Cumulative %"], range(100, 1900, 100), range(5, 95, 5)),
    table(["Days to repair claim"], LIVES),
    table(["Hours excluding downtime"], LIVES),
]
WORDS = {
    not_lives.downtimes: "downtimes",
    not_lives.stops: "downtimes",
    not_lives.failure_counts: "GAMMA_MTBF_LCL",
    not_lives.counts_at_sites: "GAMMA_MTBF_LCL",
    not_lives.totals_of_systems: "GAMMA_GAPS",
    not_lives.totals_of_one: "GAMMA_GAPS",
}


def titles(value):
    return ",".join(map(str, value[0])) if isinstance(value, list) else value.__name__


@pytest.mark.parametrize(
    ("rule", "cells"), [(rule, cells) for rule in EXAMPLES for cells in EXAMPLES[rule]], ids=titles
)
def test_a_table_that_holds_no_lives_is_unsound_or_refused_as_such(rule, cells):
    try:
        reading = read_range(cells)
    except GammaError as refusal:
        said = [str(refusal)]
    else:
        assert rule(Clues(reading.table, reading.records.upper == np.inf)) == reading.findings[0]
        assert GAMMA_CAUTIONS(cells, result="verdict") == "unsound"
        said = [worded(reading.findings[0], is_file).text for is_file in (False, True)]
    for text in said:
        assert "not lives" in text and WORDS.get(rule, "readings") in text and len(text) <= 255


@pytest.mark.parametrize(("rule", "cells"), DOUBTFUL.items(), ids=titles)
def test_a_table_that_may_as_well_hold_lives_gets_a_caution(rule, cells):
    reading = read_range(cells)
    assert rule(Clues(reading.table, reading.records.upper == np.inf)) == reading.findings[0]
    assert reading.findings[0].gravity == Gravity.CAUTION


@pytest.mark.parametrize("title", ["Time since new", "Tyre km since new"])
def test_ages_since_new_that_do_not_rise_may_be_those_of_parts(title):
    finding = read_range(table(["Truck", title], ABC, LIVES)).findings[0]
    assert (finding.kind, finding.gravity) == ("running_totals", Gravity.CAUTION)


@pytest.mark.parametrize(
    "cells",
    [
        table(["Machine", "Life"], PRESSES, TOTALS),
        table(["Tyre", "Life", "Tread"], SERIALS, LIVES, [9 - x / 400 for x in LIVES]),
        table(["Outage ID", "Start date", "Life"], SERIALS, DATES, HOURS_DOWN),
    ],
    ids=titles,
)
def test_heading_the_times_life_is_the_way_out(cells):
    advice = worded(
        read_range([[t.replace("Life", "Hours") for t in cells[0]], *cells[1:]]).findings[0], False
    ).text
    assert 'head them "Life"' in advice
    assert Gravity.UNSOUND not in [finding.gravity for finding in read_range(cells).findings]


def test_every_rule_has_an_example():
    assert EXAMPLES.keys() | DOUBTFUL.keys() == set(not_lives.RULES)


@pytest.mark.parametrize(("words", "cells"), WIDE)
def test_the_refusal_of_a_wide_table_says_what_it_is(words, cells):
    with pytest.raises(GammaError, match=f"{words}.*not lives|not lives.*{words}"):
        read_range(cells)


@pytest.mark.parametrize(
    "cells",
    [
        table(["Machine 1", "Machine 2", "Machine 3"], *np.reshape(LIVES, (3, 6)).tolist()),
        table(["Lot 1", "Lot 2", "Lot 3"], *GAPS.cumsum(axis=1).tolist()),
        table(["Unit", "Hours", "Status"], SERIALS, LIVES, [*STATES[1:], "Removed"]),
        table(["Month", "Failures"], range(1, 7), COUNTS),
        table(["Install date", "Failure date", "Repair hours"], DATES, DATES, HOURS_DOWN),
    ],
    ids=titles,
)
def test_the_refusal_of_a_life_table_keeps_its_own_advice(cells):
    with pytest.raises(GammaError) as refusal:
        read_range(cells)
    assert "not lives" not in str(refusal.value)


@pytest.mark.parametrize("cells", LIFE_TABLES, ids=titles)
def test_a_life_table_is_not_unsound(cells):
    assert Gravity.UNSOUND not in [finding.gravity for finding in read_range(cells).findings]


def test_sorted_lives_are_told_from_totals_that_have_a_trend():
    random, machines = (
        np.random.default_rng(3),
        np.repeat([f"Pump {number}" for number in range(6)], 6).tolist(),
    )

    def are_unsound(times):
        found = read_range(table(["Machine", "Hours"], machines, (100 * times).ravel().tolist())).findings
        return any(each[:2] == ("running_totals", "unsound") for each in found)

    totals = [random.gamma(2, size=(6, 6)).cumsum(axis=1) ** power for power in (0.5, 1, 1.4) * 10]
    lives = [np.sort(random.gamma(shape, size=(6, 6))) for shape in (1, 2, 4) * 10]
    assert sum(map(are_unsound, totals)) >= 28 and sum(map(are_unsound, lives)) <= 12


def test_counts_that_the_user_has_read_as_units_are_still_unsound(read):
    text = "Site,Hours,Failure count\nA,9400,5\nB,1500,1\nC,6200,4\n"
    assert read(text, '--count-column "Failure count"').findings[0][:2] == ("failure_counts", "unsound")


def test_failures_at_each_age_are_not_counts_by_site(read):
    found = read("Hours,Failures\n100,3\n200,7\n300,4\n", "--count-column Failures")
    assert not found.findings


CYCLES = [399808, 541271, 354698, 696554, 162155, 273279]


@pytest.mark.parametrize(
    ("times", "count"),
    [
        ([*CYCLES, 2e6, 2e6], 2),
        ([*CYCLES, 1e7], 1),
        ([*CYCLES, *[812345] * 3], 3),
        ([12, 15, 15, 22, 31, 40, 40, 40, 40], 4),
        ([*CYCLES, 812345], None),
        ([100, 200, 200, 300, 400, 400, 500, 500], None),
        ([120, 340, 560, 780, 1000], None),
    ],
)
def test_a_longest_time_that_looks_like_the_end_of_the_test(times, count):
    found = [each for each in read_range(table(["Cycles"], times)).findings if each.kind == "run_outs"]
    assert [(each.gravity, each.facts["count"]) for each in found] == [("caution", count)] * bool(count)
    assert not read_range(table(["Cycles", "Status"], times, "F" * len(times))).findings
