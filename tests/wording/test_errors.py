"""A refusal reaches a cell, a page and the terminal in parts."""

import pickle

import pytest

from gamma_xl.core.errors import NoAnswer, Remedy, Unreadable
from gamma_xl.udfs.refusals import error_value, refusal_table
from gamma_xl.wording import Medium
from gamma_xl.wording.errors import message


def refuse():
    raise Unreadable("a; b is no count", "clear it").at(2, 3).within("returns", "returns row 2, column 3: ")


def test_a_page_gets_the_parts_and_a_cell_the_whole():
    assert dict(refusal_table(refuse)) == {
        "problem": "a; b is no count",
        "advice": "clear it",
        "argument": "returns",
        "row": 2,
        "column": 3,
    }
    with pytest.raises(Unreadable) as raised:
        refuse()
    value = error_value(raised.value)
    assert value == "#VALUE! returns row 2, column 3: a; b is no count; clear it"
    assert (value.refusal.row, value.refusal.__traceback__) == (2, None)
    assert pickle.loads(pickle.dumps(value)) == value


def test_no_refusal_leaves_the_same_table_blank():
    assert refusal_table(lambda: 1) == [[label, ""] for label, _ in refusal_table(refuse)]


@pytest.mark.parametrize("remedy", Remedy)
def test_only_a_cell_is_sent_to_a_formula(remedy):
    error = NoAnswer("too few", remedy)
    assert "GAMMA_" in message(error)
    assert "GAMMA_" not in message(error, Medium.PAGE) + message(error, Medium.TERMINAL)
    assert "--" not in message(error) + message(error, Medium.PAGE)
