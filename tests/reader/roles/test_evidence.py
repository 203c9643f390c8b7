"""The order of evidence, on seeded tables: what the user says, then the headers, then the cells."""

import datetime
import random
from math import inf
from pathlib import Path

import numpy as np
import pytest

from gamma_xl.core.checks.findings import verdict
from gamma_xl.core.errors import GammaError
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.reader import read_life_data, read_range
from gamma_xl.udfs import GAMMA_CAUTIONS, GAMMA_MLE
from tests.reader.advice import followed, text_of
from tests.reader.roles.test_survivors import marked
from tests.reader.support import cells_of, table

LINES = Path(__file__).with_name("further_columns.txt").read_text("utf-8").splitlines()
COLUMNS = [each.split(": ") for line in LINES if not line.startswith("#") for each in line.split("; ")]
HARMLESS = [(title, recipe) for title, recipe in COLUMNS if title[0] != "?"]
RIVALS = [
    *((title[1:], recipe) for title, recipe in COLUMNS if title[0] == "?"),
    *(("Hours", "~1-900"), ("Status", "F/S"), ("Censored", "0/1"), ("Truncated at", "90000")),
    *(("Qualifier", "U/_"), ("Sign", ">/_"), ("Time unit", "hours/days"), ("Notes", "still running/_")),
    *(
        ("Previous check", "~1-140"),
        ("Hours at install", "~0-140"),
        ("Pieces", "1/9/40"),
        ("Qty", "few/many"),
    ),
    *(("Count", ".1-9"), ("Lower", ".1-90000"), ("Upper", "~1-9"), ("Entry age", "@"), ("Failures", "1/4/7")),
    *(("Lower", "-40/-20"), ("Error", "E1/E2"), ("Pass", "F/S")),
]
"""Columns that would be used or refused, if the user had not named the time and the status."""
FAILURE_TIMES = ["Hours to failure", "Cycles to failure", "Hours at failure", "Failure time (h)", "TTF"]


def drawn(chance, recipe, row):
    if recipe == "@":
        return datetime.datetime(2024, 1, 1) + datetime.timedelta(chance.randrange(300))
    if recipe[0] in "~.":
        least, most = map(int, recipe[1:].split("-"))
        return chance.randint(least, most) if recipe[0] == "~" else round(chance.uniform(least, most), 2)
    text = recipe.replace("#", str(1001 + 3 * row))
    return {"_": None, "TRUE": True, "FALSE": False}.get(text, cells_of(text)[0][0])


def further(chance, recipe, size):
    """Cells in which each of a recipe's choices comes up."""
    choices = recipe.split("/")
    picked = chance.sample(choices + chance.choices(choices, k=size - len(choices)), size)
    return [drawn(chance, each, row) for row, each in enumerate(picked)]


def lives(chance, has_survivors):
    """In any order or sorted, and perhaps rounded."""
    size, digits = chance.choice([8, 14, 30]), chance.choice([0, 0, -1])
    failed = [not (has_survivors and row % 4 == 2) for row in range(size)]
    times = [round(chance.gammavariate(5, 250) + 150, digits) for _ in failed]
    return sorted(times) if chance.random() < 0.4 else times, failed


def expected(times, failed):
    return LifeData.from_rows(times, np.where(failed, times, inf))


def serials(size):
    return "Serial", [f"SN{1040 + 3 * row}" for row in range(size)]


def joined(columns):
    return table([title for title, _ in columns], *(cells for _, cells in columns))


def letters(failed):
    return ["F" if each else "S" for each in failed]


@pytest.mark.parametrize(("has_status", "seed"), [(False, 0), (True, 0), (False, 4), (True, 7)])
def test_further_columns_never_change_or_refuse_a_table_whose_headers_are_clear(has_status, seed):
    chance = random.Random(seed)
    for first in HARMLESS:
        times, failed = lives(chance, has_status)
        extras = dict([first, *chance.sample(HARMLESS, chance.randint(0, 3))])
        columns = [(title, further(chance, recipe, len(times))) for title, recipe in extras.items()]
        columns += [serials(len(times))] * chance.randint(0, 1)
        if has_status:
            columns += [(chance.choice(["Hours", "Cycles", "Life (h)"]), times), ("Status", letters(failed))]
        else:
            columns += [(chance.choice(FAILURE_TIMES), times)]
        cells = joined(chance.sample(columns, len(columns)))
        assert read_life_data(cells) == expected(times, failed), cells[:4]


def test_marked_survivors_never_get_the_all_failed_fit_with_the_verdict_sound(seed=0):
    chance, passed_over = random.Random(seed), []
    for _ in range(400):
        times, failed = lives(chance, True)
        columns = [(chance.choice(["Hours", *FAILURE_TIMES]), times), marked(chance, failed)]
        columns += [
            (title, further(chance, recipe, len(times))) for title, recipe in chance.sample(HARMLESS, 1)
        ]
        cells = joined([serials(len(times))] * chance.randint(0, 1) + columns[: chance.randint(2, 3)])
        try:
            reading = read_range(cells)
        except GammaError:
            continue
        if not reading.records.life_data().suspensions:
            assert verdict(reading.findings) != "sound", cells[:4]
            passed_over.append(cells)
    assert len(passed_over) > 10
    assert all(GAMMA_CAUTIONS(cells, result="verdict") in ("caution", "unsound") for cells in passed_over[:3])


def test_with_the_time_and_the_status_named_no_other_column_is_refused(read, seed=0):
    chance = random.Random(seed)
    for first in RIVALS * 3:
        times, failed = lives(chance, True)
        extras = dict([first, *chance.sample(RIVALS + HARMLESS, chance.randint(0, 2))])
        columns = [(title, further(chance, recipe, len(times))) for title, recipe in extras.items()]
        cells = joined([("Xyz", times), ("Abc", letters(failed)), *columns])
        by_flags = read(text_of(cells), "--time-column 1 --status-column 2")
        left_open = read_range(cells, [["time", "status", *[None] * len(columns)]])
        ignored = read_range(cells, [["time", "status", *["ignore"] * len(columns)]])
        assert by_flags.records.life_data() == left_open.records.life_data(), cells[:4]
        assert list(by_flags.table["time"].numbers) == times
        assert ignored.records.life_data() == expected(times, failed), cells[:4]


def test_a_row_that_holds_anything_is_never_dropped_without_a_word(seed=0):
    chance = random.Random(seed)
    for title, recipe in HARMLESS:
        times, _ = lives(chance, False)
        extra = further(chance, recipe, len(times))
        row = chance.choice([at for at, cell in enumerate(extra) if cell is not None])
        times[row] = None
        gap = [(None, [None] * len(times))] * chance.randint(0, 1)
        cells = joined([("Hours to failure", times), *gap, (title, extra)])
        try:
            findings = read_range(cells).findings
        except GammaError:
            continue
        assert any(row + 2 in each.facts.get("rows", ()) for each in findings), cells


@pytest.mark.parametrize(
    "text",
    [
        "Hours to failure,,Last seen|447,,|1062,,|,,900|414,,|,,1000",
        "Serial,,Hours to failure|A1,,447|A2,,1062|A3,,|A4,,414",
        "Hours to failure,Notes|447,|1062,|,3 more on test|414,",
        "Conc,Remark|2.7,|,trace|5.4,|3.3,",
    ],
)
def test_a_row_without_a_time_that_may_be_a_unit_is_refused(text):
    with pytest.raises(GammaError, match=r"row \d: there is .* but no time"):
        read_range(cells_of(text))


@pytest.mark.parametrize(
    "titles", ["Zn,Censored", "Result,Censored", "Pb,PbCen", "Xyz,D_Xyz", "Xyz,Detected"]
)
def test_the_refusal_of_non_detects_offers_them_as_below_their_values(refusal, titles):
    assert "--left-code 1" in refusal(f"{titles}|0.5,1|2.7,0|5.4,0|0.5,1|3.3,0".replace("|", "\n"))


@pytest.mark.parametrize(
    "titles",
    ["Age (lower),Age (upper)", "Crack life min,Crack life max", "Pump hours lower,Pump hours upper"],
)
def test_ends_that_share_a_stem_are_an_interval(titles):
    found = read_life_data(cells_of(f"{titles}|50,100|100,200|200,"))
    assert found == LifeData.from_rows([50, 100, 200], [100, 200, inf])


@pytest.mark.parametrize(("times", "units"), [("934 284 521 2213 767 1491", 6), ("10 20 30 40 50 60", 330)])
def test_a_frequency_counts_units_only_beside_tabulated_times(times, units):
    cells = table(["Hours", "Frequency"], list(map(float, times.split())), [50.0, 60.0] * 3)
    assert read_life_data(cells).failures == read_range(cells).records.life_data().failures == units


@pytest.mark.parametrize(
    "text", ["Hours,Status,Sign|400,F,|900,F,>|950,S,", "Life,Status,Unit|400,F,hours|900,F,days|950,S,days"]
)
def test_a_refused_column_can_always_be_passed_over(text, saved):
    assert "GAMMA_COLUMNS" in GAMMA_MLE(cells_of(text), "shape")
    by_flags = followed(saved(text_of(cells_of(text))), "", "about something else")
    by_roles = read_range(cells_of(text), [["time", "status", "ignore"]])
    assert (
        by_flags.records.life_data() == by_roles.records.life_data() == expected([400, 900, 950], [1, 1, 0])
    )


def test_a_header_as_a_message_shortens_it_names_its_column(read):
    content = "Operating hours since overhaul,Cycles N [-],Status\n100,2000,F\n300,4000,S"
    assert read(content, '--time-column "Operating hours since..."').records.lower.tolist() == [100, 300]
    assert read(content, "--time-column 2").unit == "cycles"


def test_a_choice_of_columns_hides_none(refusal):
    titles = [f"Hours on {name}" for name in "pump fan motor valve seal belt".split()]
    message = refusal(text_of([titles, [11, 22, 33, 44, 55, 66], [77, 66, 55, 44, 33, 22]]))
    assert all(title in message for title in titles)


LIVES = [412.0, 634.0, 751.0, 903.0, 1118.0, 1287.0, 1466.0, 1733.0, 2094.0]


def beside(time, text):
    """A reading of sorted lives beside a further column, and the kinds of its cautions."""
    title, recipe = text.split(": ")
    reading = read_range(table([time, title], LIVES, further(random.Random(1), recipe, len(LIVES))))
    return reading.records.life_data(), [each.kind for each in reading.findings if each.gravity != "note"]


@pytest.mark.parametrize(
    "text",
    [
        *("RMA: R#/_", "NCR: NCR#/_", "Witness: Kim/Lee/_", "Sensor: OK/Faulty", "Filter: OK/Blown"),
        *("Guard: Intact/Broken", "Surface finish: Good/Fair/Poor", "Motors: 1/2", "Pumps: 2/3/4"),
        *(
            "Cracks: 1/2/5",
            "Samples: 1000/2000",
            "N: 1200/1500",
            "Frequency: 50/60",
            "Next service: 5000/6000",
        ),
        *("Root cause: Wear/Fatigue/_", "Corrective action: Redesign/None/_", "Causa raíz: Desgaste/_"),
        *("Belt: OK/Snapped", "Impeller: OK/Eroded", "Parts: 2/3/7", "Faults: 0/3/4", "Grid events: 0/2/7"),
        *("TL: 20/25", "TL (C): ~20-90", "Entry: ~100-900", "Entry no: ~1-400"),
    ],
)
def test_a_lesser_doubt_beside_a_bare_time_is_a_finding(text):
    found, cautions = beside("Hours", text)
    assert found == LifeData.from_rows(LIVES, LIVES) and any("unused" in kind for kind in cautions)


@pytest.mark.parametrize(
    "text", ["Disposition: Use as is/Scrap/MRB", "Outcome: Repaired/Scrapped", "Pass rate: ~80-99"]
)
def test_remedies_and_rates_are_no_survivors(text):
    assert beside("Hours to failure", text)[0] == LifeData.from_rows(LIVES, LIVES)


@pytest.mark.parametrize("codes", ["F/S", "Failed/Suspended", "Broken/Runout", "Failed/Running"])
def test_the_standard_words_are_the_status_even_under_an_instrument(codes):
    assert beside("Hours to failure", f"Sensor: {codes}")[0].suspensions


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("Leak test: Pass/Fail", ["taken_as_status"]),
        ("Housing: Intact/Cracked", ["taken_as_status"]),
        ("Sensor status: Working/Failed", ["taken_as_status"]),
        ("TL: 20", ["taken_as_entry"]),
        ("TL: 200/400", ["taken_as_entry"]),
        ("Entry: ~100-400", ["taken_as_entry"]),
        ("Units: 1000/2000", ["taken_as_count"]),
        ("Frequency: 5/10/20", ["taken_as_count"]),
        ("Entry: 0/100/300", []),
        ("Entry age: 20/25", []),
        ("Count: 1000/2000", []),
    ],
)
def test_a_role_taken_on_a_header_with_other_meanings_is_a_caution(text, kinds):
    found, cautions = beside("Hours", text)
    assert found != LifeData.from_rows(LIVES, LIVES) and cautions == kinds


@pytest.mark.parametrize("title", ["Entry", "TL", "Entry age"])
def test_entry_ages_are_used_beside_open_intervals(title):
    cells = cells_of(f"Lower,Upper,{title}|50,100,20|100,,0|200,,40|150,,60|120,,10")
    right = LifeData.from_rows([50, 100, 200, 150, 120], [100, *[inf] * 4], [1] * 5, [20, 0, 40, 60, 10])
    assert read_life_data(cells) == right


@pytest.mark.parametrize("title", ["Xyz", "Kiln"])
def test_numbers_under_a_singular_beside_adjoining_intervals_are_a_lesser_doubt(title):
    """Every release has read each of these rows as one unit."""
    reading = read_range(cells_of(f"Lower,Upper,{title}|0,100,12|100,200,25|200,300,11|300,400,30"))
    assert "unused_count" in [each.kind for each in reading.findings]
    assert reading.records.life_data() == LifeData.from_rows([0, 100, 200, 300], [100, 200, 300, 400])


@pytest.mark.parametrize("text", ["Bay: N/S", "Side: N/S", "Site: S/N"])
def test_north_and_south_are_no_marks(text):
    assert beside("Hours", text)[0] == LifeData.from_rows(LIVES, LIVES)


@pytest.mark.parametrize("titles", ["Supplier A,Supplier B,Supplier C", "Lot A,Lot B", "Design B,Design C"])
def test_one_of_several_groups_lists_is_not_read_alone(titles):
    names = titles.split(",")
    with pytest.raises(GammaError, match="lists of times for different groups"):
        read_range(table(names, *(LIVES[at::3] for at in range(len(names)))))


@pytest.mark.parametrize("time", ["Hours", "Hours to failure"])
@pytest.mark.parametrize("places", ["Ohio", "Ohio/Texas/Iowa", "CA/TX/OK", "Jalisco/Sonora"])
def test_a_state_that_is_a_place_is_no_status(time, places):
    assert beside(time, f"State: {places}")[0] == LifeData.from_rows(LIVES, LIVES)


@pytest.mark.parametrize(
    "text", ["Pump: Broken/Intact", "Result: Approved/Rejected", "State: Dud/Parked", "Lamp: Out/Lit"]
)
def test_beside_times_to_failure_other_words_mark_no_survivors_but_are_named(text):
    assert beside("Hours to failure", text) == (LifeData.from_rows(LIVES, LIVES), ["unused_status"])


@pytest.mark.parametrize("title", ["Parts", "Events", "Pieces", "Teile", "Pumps"])
@pytest.mark.parametrize(
    "rows",
    ["168,F,3|500,F,2|1000,F,4|1000,S,7", "412,F,1|903,S,3|634,F,1|751,S,2", "412,F,2|634,F,3|903,S,40"],
    ids=["on a schedule", "survivors in groups", "survivors in crowds"],
)
def test_numbers_that_the_cells_bear_out_as_counts_are_refused_beside_clear_headers(title, rows):
    with pytest.raises(GammaError, match=title):
        read_range(cells_of(f"Hours,Status,{title}|{rows}"))


@pytest.mark.parametrize("titles", ["Start,Upper limit", "Start,Left"])
def test_loose_words_for_ends_do_not_make_intervals_of_clear_times(titles):
    cells = cells_of(f"Hours,Status,{titles}|400,F,6,9000|700,S,9,9000|900,F,7,9500")
    assert read_life_data(cells) == expected([400, 700, 900], [1, 0, 1])


def test_a_position_such_as_u5_marks_no_value_as_below_a_limit():
    assert read_life_data(cells_of("Lead,Socket|0.5,U5|2.7,U6|5.4,")).failures == 3
    with pytest.raises(GammaError, match="may mean below"):
        read_life_data(cells_of("Lead,Lab code|0.5,below the limit of quantification|2.7,|5.4,"))


def test_row_numbers_under_entry_are_no_ages():
    reading = read_range(table(["Entry", "Hours"], range(1, 10), LIVES))
    assert "entry" not in reading.table and "unused_entry" in [each.kind for each in reading.findings]


def test_the_advice_on_unknown_codes_makes_no_survivors_of_a_substance(refusal):
    text = "Arsenic,Arsenic_cen|1,1|1.2,0|3.4,0|1,1|2.2,0"
    assert "use Left" in GAMMA_MLE(cells_of(text), "shape")
    assert "--left-code 1" in refusal(text.replace("|", "\n"))


@pytest.mark.parametrize("time", ["Hours", "Hours to failure"])
@pytest.mark.parametrize("title", ["Multiplicity", "How many", "Failures", "Qty failed", "#"])
def test_beside_sorted_times_a_header_that_can_hardly_be_anything_but_a_count_is_refused(time, title):
    with pytest.raises(GammaError, match=title):
        read_range(table([time, title], LIVES, [2, 1, 4, 3, 1, 2, 5, 1, 2]))


@pytest.mark.parametrize("text", ["Root cause,Fatigue,", "Weld,Cracked,OK"])
def test_a_mark_on_just_the_units_tied_at_the_longest_time_is_refused(text):
    title, failed, running = text.split(",")
    with pytest.raises(GammaError, match="may say which units failed"):
        read_range(table(["Hours", title], [*LIVES, 2500, 2500], [failed] * 9 + [running] * 2))


@pytest.mark.parametrize("time", ["Hours", "Hours to failure"])
def test_suspended_beside_a_word_for_failure_is_a_status_under_any_header(time):
    assert beside(time, "Oil condition: Burnt/Suspended")[0].suspensions
    assert not beside(time, "Warranty status: Active/Suspended")[0].suspensions


@pytest.mark.parametrize(
    ("time", "text"),
    [("Hours to failure", "Class survey: Passed/Due"), ("Hours", "Approved: Yes/_"), ("Hours", "Notch: V/U")],
)
def test_further_columns_that_the_first_release_passed_over(time, text):
    assert beside(time, text)[0] == LifeData.from_rows(LIVES, LIVES)


def test_a_tally_of_one_in_each_row_is_no_doubt():
    assert not read_range(cells_of("time,event,n_events|400,1,1|900,0,1|700,1,1")).findings


def test_a_failure_time_that_can_be_no_time_of_day_goes_before_other_times():
    assert beside("Failure time", "Wash cycles: ~10-300") == (
        LifeData.from_rows(LIVES, LIVES),
        ["unused_time"],
    )
    with pytest.raises(GammaError, match="ambiguous"):
        read_range(cells_of("Failure time,Wash cycles|830,120|1415,260|2250,75"))


def test_a_header_that_is_also_a_status_word_makes_no_unit_of_its_row():
    cells = cells_of("Xyz,Status,Pass|400,F,S|700,S,F|900,F,F")
    assert read_range(cells, [["time", "status", None]]).records.life_data() == expected(
        [400, 700, 900], [1, 0, 1]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Hours to failure,Upper,Upper limit|400,Steel,9000|700,Brass,9000|900,Steel,9000",
        "Hours to failure,Claim no|400,1001|700,1004|900,",
    ],
)
def test_columns_that_only_resemble_ends_or_a_list_of_survivors(text):
    assert read_life_data(cells_of(text)) == expected([400, 700, 900], [1, 1, 1])


def test_numbers_that_are_0_beside_failures_count_no_units():
    cells = cells_of("Hours,Status,Returns|913,F,0|407,F,1|741,S,3|520,F,0")
    assert read_life_data(cells) == expected([913, 407, 741, 520], [1, 1, 0, 1])


@pytest.mark.parametrize(("title", "is_name"), [("Serial", True), ("Lot number", True), ("Sample", False)])
def test_a_lone_column_that_is_headed_as_names_is_a_caution(title, is_name):
    assert [each.kind for each in read_range(table([title], LIVES)).findings] == ["taken_as_time"] * is_name
