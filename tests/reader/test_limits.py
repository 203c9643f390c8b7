"""The limits: all of a column is read, and more is refused at once."""

import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

from gamma_xl.reader import read_life_data
from gamma_xl.reader.table import layout
from gamma_xl.reader.table.gather import MAX_COLUMNS, MAX_ROWS


def test_beyond_a_limit_is_refused_under_a_cap_on_memory_and_time(tmp_path):
    program = Path(__file__).with_name("beyond_limits.py")
    done = subprocess.run([sys.executable, program, tmp_path], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    for case, message in json.loads(done.stdout).items():
        what = {"endless range": "rows"}.get(case, case.split()[-1].replace("bytes", "MB"))
        assert "limit" in message and what in message, (case, message)


def test_a_full_column_is_read_in_little_memory():
    cells = [["Time", "Status"], *[[5.0, "F"], [7.5, "S"], [9.0, "F"]] * (MAX_ROWS // 3)]
    assert len(cells) == MAX_ROWS
    tracemalloc.start()
    try:
        data = read_life_data(cells)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (data.units, data.suspensions) == (MAX_ROWS - 1, MAX_ROWS // 3)
    assert peak < 100e6


def test_a_full_row_is_read():
    assert read_life_data([[3.0] * MAX_COLUMNS]).units == MAX_COLUMNS


def test_as_many_titles_as_stated():
    assert read_life_data([["Pumps"]] * layout.MAX_TITLE_ROWS + [["Hours"], [4], [9]]).units == 2
