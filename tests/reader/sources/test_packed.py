"""GAMMA_COLUMNS' packed result holds exactly what its table does, or is refused."""

import numpy as np
import pytest

from gamma_xl import udfs
from gamma_xl.reader import Records, read_life_data, read_range
from gamma_xl.reader.sources.packed import pack, room_for
from tests.reader.support import cells_of

LONG = [["Time"], *([time] for time in np.random.default_rng(1).gamma(3, 1000, 100).tolist())]


def packed(table, **options):
    return udfs.GAMMA_COLUMNS(table, result="packed", **options)


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        cells_of("Hours|40"),
        cells_of("Hours,Status,Qty|0.1,F,2|1e-9,F,1|90,S,1000000"),
        cells_of("Entry age,Lower,Upper|5,20,40|0,30,|0,0,7"),
        cells_of("Entry age,Lower,Upper,Count|5,20,40,2|0,30,,1"),
    ],
)
@pytest.mark.parametrize("rows", [None, 50])
def test_it_reads_as_the_table_does(table, rows):
    column = packed(table, rows=rows)
    assert read_life_data(column) == read_life_data(table)
    assert read_range(column).records.table() == read_range(table).records.table()


def test_a_hosts_blanks_may_follow_it():
    assert read_life_data([*packed(LONG), [None], [""]]) == read_life_data(LONG)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda cells: cells[:1],
        lambda cells: cells[:-1],
        lambda cells: [cells[0], cells[2], cells[1], *cells[3:]],
        lambda cells: [*cells, [120.0]],
        lambda cells: [*cells, [0.0]],
        lambda cells: [*cells, ["#N/A"]],
        lambda cells: [*cells, *cells],
        lambda cells: [[*row, 7.0] for row in cells],
        lambda cells: [[cells[0][0].replace("upper", "upper counts entry")], *cells[1:]],
    ],
)
def test_one_that_is_cut_short_or_changed_is_refused(spoil):
    assert "the packed data are cut short or changed" in udfs.GAMMA_MLE(spoil(packed(LONG)), "shape").message


@pytest.mark.parametrize("size", [1, 5, 6, 5101])
def test_the_room_is_just_enough_for_the_fullest_records(size):
    cells = pack(Records(*np.ones((4, size))))
    assert len(cells) == room_for(size)
    assert max(len(cell) for (cell,) in cells) <= 255
