"""The pages for groups, failure modes and accelerated tests, in the embedded engine."""

import csv
import functools
import json
import re

import numpy as np
import pytest
from scipy import stats

from gamma_xl.cli import main
from gamma_xl.hosts import building, embedded
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.given import GivenTable
from tests.workbooks import office
from tests.workbooks.pages import column, described
from tests.workbooks.support import beside, committed, edited, stored, texts, under

NAMES = ("groups", "failure_modes", "accelerated_test")
RANDOM = np.random.default_rng(4)
LOTS = {f"L{lot}": RANDOM.lognormal(6 - 2 * (lot == 31), 0.4, 6).round(1) for lot in range(32)}
BY_LOT = [["Lot", "Hours"], *([lot, float(life)] for lot, lives in LOTS.items() for life in lives)]
VOLTS = np.repeat([10.0, 20.0, 40.0], 8)
LIVES = RANDOM.lognormal(14 - 3 * np.log(VOLTS), 0.3).round(1)
BY_VOLTS = [["Volts", "Hours"], *map(list, zip(VOLTS.tolist(), LIVES.tolist(), strict=True))]


def first_page(name, values):
    sheet = described(name).sheets[0]
    return column(values, sheet.notice)[0], values[sheet.name]


def claimed(headline):
    return float(re.search(r"last beyond ([\d.]*\d)", headline)[1])


def lognormal_b10_limit(location, sigma, units, freedom):
    """The exact 95% limit, by the noncentral t. `units` is 1 over the location's variance in sigmas."""
    factor = stats.nct.ppf(0.95, freedom, stats.norm.ppf(0.9) * units**0.5) / units**0.5
    return np.exp(location - factor * sigma)


def scipy_b10(rows, is_failure):
    times = np.array([row[0] for row in rows])
    censored = stats.CensoredData(times[is_failure], right=times[~np.array(is_failure)])
    return stats.gamma(*stats.gamma.fit(censored, 2, floc=0, scale=2000)).ppf(0.1)


@pytest.fixture
def calculated(tmp_path):
    def calculate(name, rows=None, **changes):
        return embedded.calculate(edited(name, tmp_path, rows, **changes)).values

    return calculate


@pytest.fixture
def report(tmp_path, capsys):
    def run(rows, *flags):
        with (source := tmp_path / "lives.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        status = main(["report", str(source), *flags, "--json", "-o", str(book := tmp_path / "book.xlsx")])
        printed = capsys.readouterr()
        return (printed.err, book) if status else (json.loads(printed.out), stored(book))

    return run


def test_the_worst_group_leads_though_the_page_has_no_room_for_it(calculated):
    values = calculated("groups", BY_LOT, limit_method="lognormal")
    headline, page = first_page("groups", values)
    logs = {lot: np.log(lives) for lot, lives in LOTS.items()}
    limits = {lot: lognormal_b10_limit(x.mean(), x.std(ddof=1), 6, 5) for lot, x in logs.items()}
    assert min(limits, key=limits.get) == "L31" and '"L31"' in headline
    assert "the column “Lot”" in headline
    assert 0.98 * limits["L31"] < claimed(headline) <= limits["L31"]
    assert beside(page, "L13", 3)[2] == pytest.approx(limits["L13"], rel=1e-3)
    assert "first 14 of 32 groups" in texts(page) and "the first 6 groups" in texts(page)
    assert "There are 32 groups, and the sheet All groups has room for only the first 30" in texts(page)


def test_the_menu_makes_room_for_every_group(tmp_path):
    table = GivenTable([["Trial 7", None], *BY_LOT], "From Sheet1.", by=(1,))
    (path := tmp_path / "groups.xlsx").write_bytes(building.build(catalog.around("groups", table)))
    values = stored(path)
    assert beside(values["All groups"], "L31", 2) == [6, 6]
    assert "From Sheet1." in texts(values["Groups"]) and "room for only" not in texts(values["Groups"])


def test_the_roles_that_were_picked_are_followed(calculated):
    rows = [["Lot", "Hours", "Starts"], *([lot, life, 10 * life] for lot, life in BY_LOT[1:13])]
    picked = {("Data", "B3"): "ignore", ("Data", "C3"): "time"}
    _, page = first_page("groups", calculated("groups", rows, cells=picked))
    expected = stats.gamma(*stats.gamma.fit(10 * LOTS["L1"], floc=0)).ppf(0.1)
    assert beside(page, "L1", 2) == pytest.approx([6, expected], rel=1e-4)


def test_a_refusal_names_the_row_of_the_sheet(calculated):
    rows = [*BY_LOT[:5], [None, 300.0], *BY_LOT[5:13]]
    headline, _ = first_page("groups", calculated("groups", rows, group_column="Lot"))
    assert headline.startswith("No result: in row 9 of the data, this unit has no group")


def test_each_mode_of_the_example_has_scipys_fit():
    values = stored(committed("failure_modes"))
    rows, page = under(values["Example"], "Hours", 60, 3), values["Failure modes"]
    for mode in ("Seal", "Winding", "Bearing"):
        is_mode = [row[2] == mode for row in rows]
        failures, _, _, _, life = beside(page, mode, 5)
        assert (failures, life) == pytest.approx((sum(is_mode), scipy_b10(rows, is_mode)), rel=1e-3)
    assert sum(beside(page, mode, 2)[1] for mode in ("Seal", "Winding", "Bearing")) == pytest.approx(1)


def test_a_mission_time_is_not_counted_as_a_mode(calculated):
    """The modes are independent, so the whole unit's reliability is the product of theirs."""
    _, page = first_page("failure_modes", calculated("failure_modes", mission_time=1000))
    whole, *modes = (beside(page, name, 7) for name in ("Whole unit", "Seal", "Winding", "Bearing"))
    assert whole[0] == sum(mode[0] for mode in modes)
    assert whole[6] == pytest.approx(np.prod([mode[6] for mode in modes]))
    assert "expects up to 1000 hours" in texts(page) and "Achieved confidence" in texts(page)


def test_a_report_on_modes_keeps_what_was_fixed(report):
    """With all but one mode fixed, the whole unit is that mode."""
    rows = under(stored(committed("failure_modes"))["Example"], "Hours", 60, 3)
    flags = "--mode-column", "Mode", "--without", "Seal", "--without", "Winding"
    figures, values = report([["Hours", "Status", "Mode"], *rows], *flags)
    headline, page = first_page("failure_modes", values)
    life, limit = beside(page, "Whole unit", 6)[4:]
    assert life == pytest.approx(scipy_b10(rows, [row[2] == "Bearing" for row in rows]), rel=1e-3)
    assert limit == pytest.approx(figures["whole_unit"]["life_lower"])
    assert 'with modes "Seal" and "Winding" fixed' in headline


def test_the_examples_stress_settings_do_not_outlive_it(calculated):
    headline, page = first_page("accelerated_test", calculated("accelerated_test", BY_VOLTS))
    assert headline.startswith("No result: choose the “Relation” for “Volts”")
    assert beside(page, "Stress in use") == ""


def test_an_accelerated_report_has_the_exact_limit_of_a_lognormal_regression(report):
    flags = "--stress-column", "Volts", "--relation", "power", "--use", "5", "--method", "lognormal"
    headline, page = first_page("accelerated_test", report(BY_VOLTS, *flags)[1])
    design, use = np.column_stack([np.ones(24), np.log(VOLTS)]), np.array([1, np.log(5)])
    line, (squares,), *_ = np.linalg.lstsq(design, np.log(LIVES), rcond=None)
    units = 1 / (use @ np.linalg.inv(design.T @ design) @ use)
    limit = lognormal_b10_limit(use @ line, (squares / 22) ** 0.5, units, 22)
    assert 0.98 * limit < claimed(headline) <= limit
    assert beside(page, "Exponent") == pytest.approx(line[1])
    assert beside(page, "Factor from the harshest level") == pytest.approx((5 / 40) ** line[1])


def test_what_the_files_other_columns_show_withdraws_the_claim(report):
    rows = [["Site", *BY_VOLTS[0]], *(["AB"[at % 2], *row] for at, row in enumerate(BY_VOLTS[1:]))]
    headline, page = first_page("groups", report(rows, "--by", "Site")[1])
    assert '"Volts"' in headline and "last beyond" not in headline
    assert "not to be relied on" in texts(page).replace(headline, "")


def test_no_workbook_is_written_if_the_page_cannot_hold_it_all(report):
    rows = [["Lot", "Hours"], *(["AB"[at % 2], 100 + at] for at in range(5_001))]
    message, book = report(rows, "--by", "Lot")
    assert "5,001 different rows" in message and not book.exists()


@functools.cache
def in_calc():
    """A change of confidence and back, so that everything is calculated there."""
    visits = {}
    for name in NAMES:
        cell = described(name).sheets[0].names["confidence_level"]
        edits = tuple((cell.sheet, cell.local, [[level]]) for level in (0.9, 0.95))
        visits[name] = committed(name), {"": office.Step(edits)}
    return office.with_add_in(visits)


@pytest.mark.needs_libreoffice
@pytest.mark.xdist_group("population_templates")
@pytest.mark.parametrize("name", NAMES)
def test_calc_shows_what_the_embedded_engine_stored(name):
    sheet = described(name).sheets[0].name
    assert in_calc()[name][""][sheet] == pytest.approx(stored(committed(name))[sheet])
