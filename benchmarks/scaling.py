"""How time and memory grow with a table's rows and columns, for `python -m benchmarks.speed`. It needs Linux.

Each measurement of rows has a fresh process, so that no cache helps and peak memory is its own.
"""

import csv
import multiprocessing
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from benchmarks.harness.page import MISSED, Lines
from benchmarks.harness.timing import ms, timed
from gamma_xl import udfs
from gamma_xl.reader import read_life_data
from gamma_xl.reader.files.life import read_life_file

MOST_GROWTH = 2.0
"""Beyond proportion to the size. Sorting, and falling out of the processor's caches, take some of this."""
MOST_MEGABYTES = 500
ROWS = (100_000, 1_000_000)
COLUMNS = (1_024, 4_096, 16_384)


def table(size: int, *, untidy: bool = False) -> Iterator[list[Any]]:
    """A header and randomly censored lives: gamma with shape 2 and scale 100, about half still running."""
    random = np.random.default_rng(1)
    yield ["Unit", "Hours", "Status"] if untidy else ["Hours", "Status"]
    for start in range(0, size, 10_000):
        life, stop = random.gamma(2, 100, (2, min(10_000, size - start))).tolist()
        for number, (own, other) in enumerate(zip(life, stop, strict=True), start):
            hours, status = min(own, other), "F" if own < other else "S"
            yield [f"U{number}", f"{hours:.4f}".replace(".", ","), status] if untidy else [hours, status]


def prepare(work: str, size: int, folder: Path) -> Callable[[], Any]:
    """Build the input, and give what is to be timed."""
    if work == "CSV file":
        with (path := folder / "life.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(table(size))
        return partial(read_life_file, path)
    if work == "xlsx file":
        with xlsxwriter.Workbook(path := folder / "life.xlsx", {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(table(size)):
                sheet.write_row(at, 0, row)
        return partial(read_life_file, path)
    rows = list(table(size, untidy=work == "untidy range"))
    return partial(IN_MEMORY[work], rows)


IN_MEMORY: dict[str, Callable[..., Any]] = {
    "clean range": read_life_data,
    "untidy range": read_life_data,
    "GAMMA_MLE": lambda rows: udfs.GAMMA_MLE(rows, "shape"),
    "GAMMA_REL_LCL": lambda rows: udfs.GAMMA_REL_LCL(rows, 50),
    "GAMMA_FORECAST, 36 periods": lambda rows: udfs.GAMMA_FORECAST(rows, [[5.0 * n] for n in range(1, 37)]),
}
WORK = [*IN_MEMORY, "CSV file", "xlsx file"]


def measure(work: str, size: int) -> tuple[float, float]:
    """CPU seconds, and the whole process's peak megabytes, Python and the input included."""
    with tempfile.TemporaryDirectory() as folder:
        seconds = timed(prepare(work, size, Path(folder)))
    # getrusage would give the peak of the process that started this one, if that is greater.
    [kilobytes] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(kilobytes) * 1024 / 1e6


def by_rows() -> Lines:
    lines = [["Work", *(f"{size:,} rows" for size in ROWS)]]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for work in WORK:
            small, large = (pool.apply(measure, (work, size)) for size in ROWS)
            lines.append([work, *(f"{seconds:.2g} s, {peak:.0f} MB" for seconds, peak in (small, large))])
            if large[0] / ROWS[1] > MOST_GROWTH * small[0] / ROWS[0] or large[1] > MOST_MEGABYTES:
                lines[-1][-1] += MISSED
    return lines


def _widened(columns: int) -> list[list[Any]]:
    """Twenty units, and beside them further columns of readings."""
    header, *rows = table(20)
    readings = np.random.default_rng(columns).uniform(1, 99, (len(rows), columns - len(header))).tolist()
    header += [f"Sensor {number + 1}" for number in range(columns - len(header))]
    return [header, *(row + more for row, more in zip(rows, readings, strict=True))]


def by_columns() -> Lines:
    read_life_data(_widened(8))  # Loads the reader's words.
    seconds = [timed(read_life_data, _widened(columns)) for columns in COLUMNS]
    is_linear = seconds[-1] / COLUMNS[-1] <= MOST_GROWTH * seconds[0] / COLUMNS[0]
    return [
        ["Work", *(f"{columns:,} columns" for columns in COLUMNS)],
        ["Reading 20 rows", *map(ms, seconds[:-1]), ms(seconds[-1]) + ("" if is_linear else MISSED)],
    ]


TABLES = {"rows": by_rows, "columns": by_columns}
