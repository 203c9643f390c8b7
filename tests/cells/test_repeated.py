"""A table that was read before is known again, and nothing else is taken for it."""

import pytest

from gamma_xl import reader
from gamma_xl.cells.frames import Headed
from gamma_xl.cells.repeated import Arguments
from gamma_xl.reader import read_life_data, read_range
from gamma_xl.udfs import GAMMA_CAUTIONS, GAMMA_COLUMNS


def test_cells_that_python_calls_equal_are_told_apart():
    ranges = [[1.0]], [[1]], [[True]], [["1"]], [1.0], Headed([[1.0]])
    assert len({Arguments("data", each).digest for each in ranges}) == len(ranges)


@pytest.mark.parametrize("value", [[[lambda: 1]], [[float(n)] for n in range(400_000)]], ids=["odd", "large"])
def test_what_cannot_be_kept_has_no_digest(value):
    assert Arguments("data", value).digest == b""


def test_a_table_is_read_once_under_any_name_and_again_when_it_changes():
    rows = [["Time", "Status"], [12.5, "F"], [30.25, "S"], [41.0, "F"]]
    first, second = read_range(rows, name="table"), read_range(rows)
    assert second.records is first.records
    assert (first.table.name, second.table.name) == ("table", "data")
    rows[1][0] = 13.5
    assert read_range(rows).records.lower.tolist() == [13.5, 30.25, 41.0]


def test_data_that_keep_coming_are_read_no_more_until_any_cell_changes():
    rows = [["Time", "Status"], [17.5, "F"], [30.25, "S"], [41.0, "F"]]
    _, second, third = (read_life_data([*map(list, rows)]) for _ in range(3))
    assert third is second
    rows[3][1] = "S"
    assert read_life_data(rows).failures == 1


def test_a_pages_calls_share_one_reading(monkeypatch):
    reads, read_dated = [], reader.read_dated
    monkeypatch.setattr(reader, "read_dated", lambda *given: reads.append(given) or read_dated(*given))
    rows = [["Hours", "Status"], [19.5, "F"], [30.25, "S"], [41.0, "F"]]
    assert GAMMA_COLUMNS(rows, result="roles", first_row=7) == [["time", "status"]]
    assert GAMMA_COLUMNS(rows, [["", ""]], "summary", first_row=7)[0] == ["units", 3]
    GAMMA_CAUTIONS(rows, time_unit="hours", first_row=7)
    assert len(reads) == 1


def test_whole_columns_are_known_by_the_rows_in_use():
    rows = [["Hours", "Status"], ["23.5", "Failed"], [30.25, "Running"]]
    assert read_range(rows + [[None, None]] * 500_000).records is read_range(rows).records
