"""From a click on Gamma > Analyse selection to the finished page, in the real LibreOffice. It needs Linux."""

from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.harness.page import MISSED, Lines
from gamma_xl.hosts.libreoffice import engine, office

TARGET = 3.0
"""CPU seconds."""
_ROWS = 60
_RUNS = 3
_PATIENCE = 900


def _write_tables(path: Path) -> None:
    """A sheet for each click, so that no cache holds its answer. About a third of the units still run."""
    random = np.random.default_rng(1)
    with xlsxwriter.Workbook(path) as book:
        for _ in range(2):
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["Serial", "Hours", "Status"])
            lives, ages = random.gamma(3, 1000, _ROWS), random.uniform(0, 9000, _ROWS)
            for row, (life, age) in enumerate(zip(lives, ages, strict=True), 1):
                sheet.write_row(row, 0, [f"P{row}", min(life, age), "F" if life < age else "S"])


def click_to_page() -> Lines:
    with office.private_office(_PATIENCE) as calc:
        assert calc.profile
        _write_tables(path := calc.profile / "tables.xlsx")
        script = Path(__file__).with_name("click_in_calc.py")
        request = {"script": str(engine.SCRIPT), "path": str(path)}
        runs = [calc.run_script(script, request, _PATIENCE) for _ in range(_RUNS)]
    lines = [[f"Analyse selection, {_ROWS} rows", "CPU (s)", "In the office", "In the worker"]]
    names = "The first click, which starts Python", "A later click"
    for name, pairs in zip(names, zip(*runs, strict=True), strict=True):
        in_office, in_worker = sorted(pairs, key=sum)[_RUNS // 2]
        total = in_office + in_worker
        lines.append(
            [name, f"{total:.2f}" + MISSED * (total > TARGET), f"{in_office:.2f}", f"{in_worker:.2f}"]
        )
    return lines


TABLES = {"click": click_to_page}
