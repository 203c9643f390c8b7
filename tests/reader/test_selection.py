"""One failure mode, and one group: failed_codes and keep_rows in a cell, and their flags."""

from math import inf

import pytest

from gamma_xl.reader import read_life_data
from gamma_xl.reader.table.gather import MAX_ROWS
from gamma_xl.udfs import GAMMA_DATA
from tests.reader.advice import text_of
from tests.reader.support import cautions_of, life, notes_of, rows, table

HOURS = [10, 20, 30, 40, 50]
MODES = ["Seal", "Broken", None, "seal ", "Wear"]
STATES = ["F", "F", "S", "F", "F"]
MAKERS = ["Acme", "Bolt", "acme", "Acme", "Cog"]
IS_ACME = [True, False, True, True, False]
LOG = table(["Hours", "Status", "Maker", "Temp"], HOURS, STATES, MAKERS, [85, 85, 105, 85, 105])
SEALS = life((10, 10), (20, inf), (30, inf), (40, 40), (50, inf))
ACME = life((10, 10), (30, inf), (40, 40))


@pytest.mark.parametrize(
    ("arguments", "named", "expected"),
    [
        ([HOURS, MODES], {"failed_codes": "SEAL"}, SEALS),
        ([["Hours", *HOURS], ["Mode", *MODES]], {"failed_codes": [["Seal"], [None], ["Shaft"]]}, SEALS),
        ([table(["Hours", "Cause"], HOURS, MODES)], {"failed_codes": "Seal"}, SEALS),
        ([HOURS, ["A", "F", "Left", "B", 1]], {"failed_codes": ["A", "B"]}, SEALS),
        ([HOURS, [0, 1, 1, "0", 2]], {"failed_codes": 0}, SEALS),
        ([HOURS, [False, True, True, False, None]], {"failed_codes": False}, SEALS),
        ([[5, 6], ["S", None]], {"failed_codes": "F"}, life((5, inf), (6, inf))),
        ([[0, 5], ["A", "B"]], {"end_times": [5, 9], "failed_codes": "A"}, life((0, 5), (5, inf))),
        ([HOURS, STATES], {"keep_rows": IS_ACME}, ACME),
        ([rows(HOURS), rows(STATES)], {"keep_rows": rows(map(float, IS_ACME))}, ACME),
        ([["Hours", *HOURS], ["Censored", 0, 0, 1, 0, 0]], {"keep_rows": [False, *IS_ACME]}, ACME),
        ([LOG], {"keep_rows": ["Keep", *IS_ACME]}, ACME),
        ([LOG], {"keep_rows": rows([False, *IS_ACME]) + [[False]] * (MAX_ROWS - 6)}, ACME),
        (
            [[10, "#N/A", 30]],
            {"keep_rows": [True, False, True], "units": 3},
            life((10, 10), (30, 30), (30, inf)),
        ),
        ([[[1.5, 20], [30, 40]]], {"keep_rows": [[True, False], [False, True]]}, life((1.5, 1.5), (40, 40))),
        (
            [HOURS, MODES],
            {"keep_rows": [False, True, True, False, False], "failed_codes": "Seal"},
            life((20, inf), (30, inf)),
        ),
    ],
)
def test_in_a_cell(arguments, named, expected):
    assert read_life_data(GAMMA_DATA(*arguments, **named)) == expected


@pytest.mark.parametrize(
    ("arguments", "named", "quoted"),
    [
        ([HOURS, MODES], {"failed_codes": "Seel"}, 'no status is "Seel"'),
        ([HOURS], {"failed_codes": "Seal"}, "no status"),
        ([HOURS, ["A", "#REF!", "B", "A", "A"]], {"failed_codes": "A"}, "#REF!"),
        ([HOURS, MODES], {"failed_codes": "#N/A"}, "#N/A"),
        ([HOURS, STATES], {"keep_rows": IS_ACME[:4]}, "same size"),
        ([HOURS, STATES], {"keep_rows": True}, "Ctrl+Shift+Enter"),
        ([LOG], {"keep_rows": IS_ACME}, "same size"),
        ([HOURS, STATES], {"keep_rows": MAKERS}, 'row 1: keep_rows is "Acme"'),
        ([HOURS, STATES], {"keep_rows": [True, None, True, True, True]}, "row 2: keep_rows is a blank"),
        ([HOURS, STATES], {"keep_rows": [False] * 5}, "no row is left"),
        ([table(["Hours", "Mode"], HOURS, MODES)], {"keep_rows": [0, 0, 0, 1, 0, 0]}, '"Mode" may say'),
    ],
)
def test_refusals_in_a_cell(arguments, named, quoted):
    ((_, message),) = GAMMA_DATA(*arguments, **named)
    assert quoted in message, message


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--where maker=ACME", ACME),
        ("--where C=Acme --where Temp=85.0", life((10, 10), (40, 40))),
        ("--where Maker=Bolt --where Maker=Cog", life((20, 20), (50, 50))),
    ],
)
def test_where(read, options, expected):
    found = read(text_of(LOG), options)
    assert found.records.life_data() == expected
    assert notes_of(found)[1].startswith(f"Kept {expected.units} of 5 rows")


def test_where_says_what_it_cannot_find_or_may_lose(read, refusal):
    assert 'choose from "Acme", "Bolt" or 2 more' in refusal(text_of(LOG), "--where Maker=Apex")
    assert "no row is left" in refusal(text_of(LOG), "--where Maker=Cog --where Temp=85")
    assert "leaves out survivors" in cautions_of(read(text_of(LOG), "--where Status=F"))[0]
    assert "nothing under" in cautions_of(read("Lot,Hours\nA,5\n,6\nB,7\n", "--where Lot=A"))[-1]


def test_one_mode_from_a_file(read):
    found = read(text_of(table(["Hours", "Mode"], HOURS, MODES)), "--failed-code Seal")
    assert found.records.life_data() == SEALS
    assert cautions_of(found) == ('Units marked "Broken" and "Wear" count as still running.',)
