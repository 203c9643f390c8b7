"""What the manual says that a program can check: its limits, its links and its example formulas."""

import re
from pathlib import Path

import pytest

from gamma_xl import data, reader
from gamma_xl.cells import errors, priors
from gamma_xl.core.checks.cautions import Kind
from gamma_xl.core.limits import prediction
from gamma_xl.core.mcmc.run import MAX_DRAWS
from gamma_xl.core.numerics.cache import CACHED_SAMPLES
from gamma_xl.core.populations import groups, modes, stress
from gamma_xl.core.populations.cautions import PopulationKind
from gamma_xl.core.populations.stress_findings import StressKind
from gamma_xl.hosts import embedded, xlsx
from gamma_xl.hosts.menu import selection
from gamma_xl.reader import records
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.files import delimited, workbook_check
from gamma_xl.reader.table import layout
from gamma_xl.reader.table.gather import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from gamma_xl.udfs import spread
from gamma_xl.udfs.decisions import forecast, plans, upkeep
from gamma_xl.udfs.life import limits, plots
from gamma_xl.workbooks import kit
from gamma_xl.workbooks.kit import entry, triangle
from tests.hosts.books import write

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]


def test_the_manual_states_the_limits_in_force():
    in_force = {
        "Rows in a range": MAX_ROWS,
        "Columns": MAX_COLUMNS,
        "Cells: the rows in use": MAX_CELLS,
        "Rows of titles": layout.MAX_TITLE_ROWS,
        "Units": records.MAX_UNITS,
        "Cells that **Analyse": selection.MOST_CELLS,
        "Rows in a result": spread.MAX_RESULT_ROWS,
        "Cells in an argument": spread.MAX_RESULT_CELLS,
        "One-sided limits": limits.MAX_LIMITS,
        "Times in one": limits.MAX_RATES,
        "Two-sided": limits.MAX_INTERVALS,
        "`draws`": MAX_DRAWS,
        "`points`": plots.MOST_POINTS,
        "`future_units`": prediction.MAX_FUTURE_UNITS,
        "Horizons": forecast.MAX_HORIZONS,
        "Shipments in `GAMMA": forecast.MAX_SHIPMENTS,
        "Stocks": upkeep.MAX_CELLS,
        "`positions`": upkeep.MAX_POSITIONS,
        "Plans": plans.MAX_PLANS,
        "Groups": groups.MOST_GROUPS,
        "Failure modes": modes.MOST_MODES,
        "Stresses": stress.MAX_STRESSES,
        "Levels": stress.MAX_LEVELS,
        "Characters in a prior": priors.MAX_TEXT,
        "Messages": errors.LOG_LENGTH,
        "Text file": delimited.MAX_TEXT_BYTES // 10**6,
        "Workbook as stored": workbook_check.MAX_PACKED_BYTES // 10**6,
        "Workbook unpacked": workbook_check.MAX_UNPACKED_BYTES // 10**6,
        "Parts": workbook_check.MAX_PARTS,
        "Cells in a workbook": xlsx.MAX_CELLS,
        "Rows on the sheet Data": kit.MOST_ROWS,
        "Columns on an empty": entry._COLUMNS,
        "Columns of a table": entry.MOST_COLUMNS,
        "Periods of returns": triangle.MOST_PERIODS,
        "Shipments in warranty": triangle._SHIPMENTS,
        "Periods that": triangle.MOST_AHEAD,
        "Data sets": CACHED_SAMPLES,
        "Tables whose": reader._TABLES_KEPT,
    }
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| ([^|]+) \| ([\d,]+) \|$", page, re.MULTILINE)
    for (what, limit), (start, value) in zip(stated, in_force.items(), strict=True):
        assert what.startswith(start) and limit == f"{value:,}", what


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


@pytest.mark.parametrize("kinds", [Kind, ReadingKind, PopulationKind, StressKind])
def test_every_kind_of_finding_is_listed(kinds):
    """Workbooks and programs test them, so they must be able to look them up."""
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("cautions.md", "populations.md"))
    assert [kind.value for kind in kinds if f"`{kind}`" not in text] == []


def test_the_formulas_for_a_newcomer_all_answer(tmp_path):
    readme, guide = (
        (ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/which-method.md")
    )
    first = re.findall(r"^(=GAMMA\S*\(.*?\))  ", readme, re.MULTILINE)
    formulas = first + re.findall(r"`(=GAMMA[^`]*)`", guide)
    lives = [[20 * life, "FS"[at % 3 == 0]] for at, (life,) in enumerate(data.rows("ball_bearings")[1:])]
    names = dict.fromkeys(("data", "data_a", "data_b"), "=S!$A$1:$B$61")
    cells = {"A1": [["Time", "Status"], *lives], "D1": formulas}
    for name, (first_column, last_column), header, labels in (
        ("parts", "FH", "Part", ("A", "B")),
        ("modes", "JL", "Mode", ("Seal", "Wear")),
        ("ovens", "NP", "Temperature", (100, 80)),
    ):
        rows = [[*row, labels[at % 2]] for at, row in enumerate(lives)]
        cells[f"{first_column}1"] = [["Time", "Status", header], *rows]
        names[name] = f"=S!${first_column}$1:${last_column}$61"
    book = write(tmp_path / "book.xlsx", {"S": cells}, names)
    results = list(embedded.calculate(book).results.values())
    assert len(first) == 4 and all(type(result.value) in (float, int) for result in results[: len(first)])
    assert len(results) > 20 and not [result.formula for result in results if result.errors]
