"""A formula that is given another's error row, as a sheet holds it: the bare code, and the message beside."""

from gamma_xl.cells.errors import log
from gamma_xl.core.errors import Unreadable
from gamma_xl.udfs import GAMMA_DATA, GAMMA_MLE
from gamma_xl.udfs.refusals import error_value
from gamma_xl.udfs.results import finish


def test_our_own_message_is_passed_on():
    [[error, message]] = GAMMA_DATA([[5], ["soon"], [7]])
    assert GAMMA_MLE([[error.code, message]] * 3, "shape") == error


def test_a_message_that_its_cell_cut_short_is_passed_on_whole():
    error = error_value(Unreadable("a long story " * 30))
    [[_, shown]] = finish("GAMMA_DATA", [[error, error.message]])
    assert shown.endswith("...") and GAMMA_MLE([["#VALUE!", shown]], "shape") == error


def test_a_status_beside_a_broken_time_is_no_message():
    log.clear()
    for _ in range(2):  # The first answer is logged too.
        message = GAMMA_MLE([["#VALUE!", "Still in service"]] * 3, "shape").message
        assert "row 1" in message and "#VALUE!" in message
