"""How long each template takes to recalculate with cold caches. Run: python -m benchmarks.templates

Every run is a new process, timed in CPU seconds after its imports. "Whole" is the embedded engine from
opening the file to its last value; "formulas" is the part of that spent in ours, which every host pays.
A second table times edits of my_data in the real LibreOffice.
"""

import argparse
import math
import multiprocessing
import os
import shutil
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.harness.page import MISSED

os.environ["OPENBLAS_NUM_THREADS"] = "1"

TEMPLATES = Path(__file__).parents[1] / "workbook_templates"
TARGET = 1.0
USUAL_ROWS = 60
EDIT_TARGETS = {"Pasting 60 rows": 0.3, "One time among 60": 0.3, "The confidence, with 60": 0.3}
EDIT_TARGETS |= {"One time among 5,000": 0.4, "The confidence, with 5,000": 0.4}


def _recalculate(path: Path) -> tuple[float, Counter[str]]:
    from gamma_xl.hosts import embedded
    from gamma_xl.udfs.declare import FORMULAS

    spent: Any = Counter()

    def timed(name: str, function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            start = time.process_time()
            result = function(*arguments)
            spent[name] += time.process_time() - start
            return result

        return call

    for name, formula in FORMULAS.items():
        object.__setattr__(formula, "function", timed(name, formula.function))
    start = time.process_time()
    results = embedded.calculate(path).results
    whole = time.process_time() - start
    if failed := [address for address, result in results.items() if result.is_ours and result.errors]:
        raise RuntimeError(f"{path.name} has errors, first in {failed[0]}")
    return whole, spent


def _table(size: int) -> list[list[Any]]:
    """All different, with about a third of the units still running."""
    import numpy as np

    random = np.random.default_rng(1)
    lives, ages = random.gamma(3, 1000, size).tolist(), random.uniform(0, 9000, size).tolist()
    rows = [[min(life, age), "F" if life < age else "S"] for life, age in zip(lives, ages, strict=True)]
    return [["Time", "Status"], *rows]


def _full_my_data(directory: str) -> Path:
    from gamma_xl.hosts import building
    from gamma_xl.workbooks.kit import MOST_ROWS
    from gamma_xl.workbooks.templates.analysis import workbook
    from gamma_xl.workbooks.templates.analysis.subject import Subject

    path = Path(directory, f"my_data, {MOST_ROWS:,} rows.xlsx")
    path.write_bytes(building.build(workbook.book(Subject(_table(MOST_ROWS), "Simulated data."))))
    return path


def _print_edits(runs: int) -> None:
    """Each edit brings a value that is new, so that no cache can hold its answer."""
    import openpyxl

    from gamma_xl.hosts.libreoffice import engine, office
    from gamma_xl.workbooks.kit import MOST_ROWS

    names = openpyxl.load_workbook(TEMPLATES / "my_data.xlsx").defined_names
    ((page, confidence),) = names["confidence_level"].destinations
    steps = range(1, 3 * runs + 1)
    edits = {}
    for size in (USUAL_ROWS, MOST_ROWS):
        edits[f"Pasting {size:,} rows"] = [("Data", f"A4:B{size + 4}", _table(size))]
        edits[f"One time among {size:,}"] = [("Data", "A5", [[2000.0 + step]]) for step in steps]
        edits[f"The confidence, with {size:,}"] = [(page, confidence, [[0.9 + n / 1000]]) for n in steps]
    with office.private_office(600) as calc:
        path = shutil.copy(TEMPLATES / "my_data.xlsx", str(calc.profile))
        request = {"script": str(engine.SCRIPT), "path": path, "edits": edits}
        timings = calc.run_script(Path(__file__).with_name("edits_in_calc.py"), request, 600)
    print("\n| Edit of my_data in LibreOffice | CPU (s) | In the office | In the worker |\n|---|---|---|---|")
    for name, pairs in timings.items():
        in_office, in_worker = sorted(pairs, key=sum)[len(pairs) // 2]
        total = in_office + in_worker
        over = MISSED if total > EDIT_TARGETS.get(name, math.inf) else ""
        print(f"| {name} | {total:.2f}{over} | {in_office:.2f} | {in_worker:.2f} |")


def _print_templates(runs: int) -> None:
    print("| Template | Whole (s) | Formulas (s) | Slowest formula |\n|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as directory,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        for path in [*sorted(TEMPLATES.glob("*.xlsx")), _full_my_data(directory)]:
            timings = [pool.apply(_recalculate, (path,)) for _ in range(runs)]
            whole = statistics.median_low(total for total, _ in timings)
            spent = next(parts for total, parts in timings if total == whole)
            ((slowest, seconds),) = spent.most_common(1)
            over = MISSED if whole > TARGET else ""
            print(f"| {path.stem} | {whole:.2f}{over} | {spent.total():.2f} | {slowest}, {seconds:.2f} s |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="the median of this many is shown (default: 3)")
    parser.add_argument("--only", choices=("templates", "edits"), help="print just that table")
    arguments = parser.parse_args()
    if arguments.only != "edits":
        _print_templates(arguments.runs)
    if arguments.only != "templates":
        _print_edits(arguments.runs)


if __name__ == "__main__":
    main()
