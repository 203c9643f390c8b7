"""The sheet Data: a table as the user has it, the drop-downs over it, and a log of dates."""

import csv
import datetime
import json
from pathlib import Path

import openpyxl
import pytest

from gamma_xl import udfs
from gamma_xl.cli import main
from gamma_xl.core.errors import OutOfRange
from gamma_xl.hosts import building, embedded
from gamma_xl.udfs.life import columns
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.templates import my_data
from tests.workbooks import office
from tests.workbooks.office import Step
from tests.workbooks.pages import claimed, headline, live_line, place_of
from tests.workbooks.support import beside, censored_rows, headed, texts

pytestmark = pytest.mark.xdist_group("entry")

LIVES = censored_rows(30)
EXPORT = [
    ["Serial", "Site", "Hours", "Cycles", "Technician", "Cost", "Result", "Order", "Comment"],
    *(
        [f"SN{n}", "NS"[n % 2], time, 7 * time + 3, "Kim", 100 + n % 7, state, f"WO{n}", "seen"]
        for n, (time, state, _) in enumerate(LIVES)
    ),
]
with Path(__file__).parents[3].joinpath("docs", "pump_log.csv").open() as file:
    _HEADER, *_PUMPS = csv.reader(file)
LOG = [
    _HEADER,
    *([name, *(datetime.datetime.fromisoformat(d) if d else None for d in days)] for name, *days in _PUMPS),
]
AS_OF, AS_OF_SERIAL = datetime.datetime(2025, 12, 31), 46022


def ages(days_in_unit):
    """By plain subtraction."""
    return [
        [((failed or removed or AS_OF) - start).days / days_in_unit, "F" if failed else "S"]
        for _, start, failed, removed in LOG[1:]
    ]


def assert_claims(values, rows):
    limit = udfs.GAMMA_TOL_LIMIT(headed(rows), 0.9)
    assert 0.99 * limit < claimed(values) <= limit
    assert beside(values["Analysis"], "Units") == len(rows)


def drop_downs(values, count):
    return [values["Data"].get((3, column), "") for column in range(1, count + 1)]


def setting(name, value):
    area = place_of("my_data", name)
    return area.sheet, area.local, [[value]]


def around(folder, name, rows):
    (path := folder / f"{name}.xlsx").write_bytes(
        building.build(my_data.around(GivenTable(rows, "From a test.")))
    )
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("entry")


@pytest.fixture(scope="module")
def log(folder):
    return around(folder, "log", LOG)


def test_an_add_in_that_cannot_pack_the_data_gives_no_result_and_says_why(folder, monkeypatch):
    """As release 0.3.0, which would otherwise give the headline over empty tables."""
    path = around(folder, "lives", headed(LIVES))
    monkeypatch.setattr(columns, "_RESULTS", ("table", "roles", "summary", "refusal"))
    said = headline(embedded.calculate(path).values)
    assert said.startswith("No result") and "a later release of the gamma_xl add-in" in said


@pytest.fixture(scope="module")
def seen(folder, log):
    """In the real Calc."""
    clear = ("Data", "A4:Z100", None)
    wide = [[*row[:3], *(f"{'xyz'[n % 3]}{at}" for n in range(21)), row[6]] for at, row in enumerate(EXPORT)]
    on_export = {
        "refused": Step(),
        "mended": Step((("Data", "D3", [["time"]]),), str(folder / "mended.xlsx")),
        "other": Step((("Data", "C3", [["time", "ignore"]]),)),
        "stray word": Step((("Data", "C9", [["soon"]]),)),
        "wide": Step((clear, ("Data", "A4", wide))),
        "over the roles": Step((clear, ("Data", "A1", EXPORT))),
    }
    on_log = {
        "asks": Step(),
        "days": Step((setting("as_of_date", AS_OF_SERIAL),)),
        "months": Step((setting("time_unit", "months"),), str(folder / "months.xlsx")),
        "km": Step((setting("time_unit", "km"),)),
    }
    clocked = [["Time", "Status"], *([datetime.timedelta(hours=time), state] for time, state, _ in LIVES)]
    book = openpyxl.load_workbook(growing := around(folder, "growing", clocked[:7]))
    book["Data"].column_dimensions["A"].number_format = "[h]:mm"
    book.save(growing)
    longer = [["Time", "Status"], *([time / 24, state] for time, state, _ in LIVES)]
    return office.with_add_in(
        {
            "growing": (growing, {"": Step(), "longer": Step((("Data", "A4", longer),))}),
            "export": (around(folder, "export", EXPORT), on_export),
            "log": (log, on_log),
            "clocked": (around(folder, "clocked", clocked), {"": Step((setting("claimed_share", 0.9),))}),
        }
    )


@pytest.mark.needs_libreoffice
class TestInCalc:
    def test_a_doubt_is_refused_and_not_settled_by_the_readers_own_guess(self, seen):
        values = seen["export"]["refused"]
        assert headline(values).startswith("No result") and "drop-down" in headline(values)
        assert drop_downs(values, 10)[2:4] == ["time (auto)", "ignore (auto)"]
        assert drop_downs(values, 10)[6::3] == ["status (auto)", ""]

    def test_one_click_mends_it(self, seen):
        assert_claims(seen["export"]["mended"], [[7 * time + 3, state] for time, state, _ in LIVES])
        assert " cycles." in headline(seen["export"]["mended"])
        assert_claims(seen["export"]["other"], LIVES)
        assert " hours." in headline(seen["export"]["other"])

    def test_a_fault_names_the_sheets_own_row(self, seen):
        assert "row 9:" in live_line(seen["export"]["stray word"])

    def test_a_table_of_25_columns_is_read(self, seen):
        assert_claims(seen["export"]["wide"], LIVES)

    def test_a_paste_over_the_drop_downs_is_refused(self, seen):
        assert "paste at A4" in headline(seen["export"]["over the roles"])

    def test_durations_pasted_below_the_end_of_the_last_table_are_durations_too(self, seen):
        """Calc calculates before it has noticed that the sheet's used area has grown."""
        assert_claims(seen["growing"]["longer"], LIVES)

    def test_a_log_asks_for_its_date_and_then_gives_ages(self, seen):
        assert "As-of date" in headline(seen["log"]["asks"])
        for unit, days in (("days", 1), ("months", 365.25 / 12)):
            assert_claims(seen["log"][unit], ages(days))
            assert f" {unit}." in headline(seen["log"][unit])
        assert 'cannot be in "km"' in headline(seen["log"]["km"])

    def test_lives_formatted_as_hours_and_minutes_are_hours(self, seen):
        assert_claims(seen["clocked"][""], LIVES)

    @pytest.mark.parametrize(("visit", "step"), [("export", "mended"), ("log", "months")])
    def test_report_honours_the_roles_and_the_date(self, visit, step, seen, folder, capsys):
        assert main(["report", str(folder / f"{step}.xlsx"), "--json"]) == 0
        shape = json.loads(capsys.readouterr().out)["shape"]
        assert shape == pytest.approx(beside(seen[visit][step]["Analysis"], "Shape"))
        assert main(["report", str(folder / f"{step}.xlsx")]) == 0
        assert capsys.readouterr().out.split(".\n")[0] == headline(seen[visit][step]).split(".\n")[0]


def test_a_log_is_read_in_the_embedded_engine(log, tmp_path):
    book = openpyxl.load_workbook(log)
    book["Analysis"][place_of("my_data", "as_of_date").local] = AS_OF
    book.save(tmp_path / "dated.xlsx")
    values = embedded.calculate(tmp_path / "dated.xlsx").values
    assert_claims(values, ages(1))
    assert drop_downs(values, 4)[1:] == ["start_date (auto)", "failure_date (auto)", "removal_date (auto)"]
    assert "From a test." in texts(values["Analysis"])


def test_a_table_too_large_for_the_sheet_is_refused():
    with pytest.raises(OutOfRange, match="6,000 rows"):
        my_data.around(GivenTable([[1.0]] * 6000))
