"""`gamma-xl report`."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import numpy as np
import openpyxl
import pytest
from scipy import optimize, stats

from gamma_xl import data
from gamma_xl.cli import main
from gamma_xl.hosts import embedded
from gamma_xl.wording.numbers import unseparated
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.xlsx import saving
from tests.workbooks.pages import headline, place_of
from tests.workbooks.support import beside, censored_rows, edited, errors, stored, texts, under

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def report(capsys):
    def run(*arguments):
        assert main(["report", *arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def refusal(capsys):
    def run(*arguments):
        assert main(["report", *arguments]) == 1
        output = capsys.readouterr()
        assert not output.out and output.err.count("\n") == 1
        return output.err

    return run


def csv(rows, name="lives.csv"):
    with open(name, "w", encoding="utf-8") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)
    return name


def shown_errors(book):
    """On the hidden sheet, an error is a gap in a chart."""
    return errors(book["Analysis"]) | errors(book["Data"])


def bearings():
    return csv(data.rows("ball_bearings"))


def test_the_summary_has_bains_fit(report, capsys, tmp_path):
    result = report(bearings(), "--mission", "13")
    assert (round(result["shape"], 3), round(result["mean"], 2)) == (4.025, 72.22)
    assert (result["units"], result["failures"], result["warnings"]) == (23, 23, [])
    times = np.ravel(data.rows("ball_bearings")[1:])
    assert result["loglik"] == pytest.approx(
        stats.gamma.logpdf(times, result["shape"], scale=result["scale"]).sum()
    )
    assert main(["report", "lives.csv", "--mission", "13"]) == 0
    printed = capsys.readouterr().out
    assert all(
        part in printed for part in ("23 units", "4.02541", "14.224", "0.958213", "Anderson", "Weibull")
    )
    assert [path.name for path in tmp_path.iterdir()] == ["lives.csv"]


def test_a_reliability_near_1_keeps_its_digits(capsys):
    assert main(["report", bearings(), "--mission", "0.5"]) == 0
    assert f"{stats.gamma.sf(0.5, 4.0254146, scale=17.942089):.10f} " in capsys.readouterr().out


def test_the_workbook_says_what_was_printed(report):
    source = csv([["Time (h)", "Status", "Count"], *censored_rows(40)])
    result = report(
        source, "-o", "book.xlsx", "--confidence", "90", *(f"--mission={time}" for time in range(7))
    )
    book = stored("book.xlsx")
    page = book["Analysis"]
    assert not shown_errors(book)
    assert beside(page, "Confidence") == 0.9
    assert beside(page, "Scale (h)", 3) == pytest.approx([result["scale"], *result["intervals"]["scale"]])
    for label, lines in (("Per cent failed", result["b_lives"]), ("Time (h)", result["missions"])):
        keys = (next(iter(lines[0])), "estimate", "lower", "any_model", "upper")
        assert under(page, label, len(lines), 5) == [
            pytest.approx([line[key] for key in keys]) for line in lines
        ]
    for row, model in zip(under(page, "Model", 4, 11), result["models"], strict=True):
        figures = [model[key] for key in ("model", "loglik", "aicc", "delta_aicc", "b10")]
        parameters = [each for pair in model["parameters"].items() for each in pair]
        assert row == pytest.approx([*figures, None, model["verdict"], *parameters])
    assert under(book["Data"], "Time", 40, 3) == censored_rows(40)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--coverage", "99"], "at least 99% of the units"),
        (["--method", "any_model"], "This holds for any model"),
        (["--method", "fisher"], "For any model that fits"),
        (["--method", "weibull"], "takes lives to be Weibull"),
        (["--shape", "2.5"], "takes the shape to be 2.5"),
    ],
)
def test_the_terminal_and_the_page_make_the_same_claim(flags, words, report, capsys):
    source = csv([["Time", "Status", "Count"], *([1000 * t, s, n] for t, s, n in censored_rows(8))])
    result = report(source, "-o", "book.xlsx", "--values", "--unit", "km", *flags)
    book = stored("book.xlsx")
    assert words in result["headline"] and headline(book).replace("\n", " ") == unseparated(
        result["headline"]
    )
    # The advice that follows the cause names a flag in one, and a setting in the other.
    assert all(
        unseparated(each["text"]).split(". ")[0] in texts(book["Analysis"]) for each in result["findings"]
    )
    assert main(["report", source, "--unit", "km", *flags]) == 0
    printed = capsys.readouterr().out
    assert printed.replace("\n", " ").startswith(result["headline"]) and not re.search(r"\de[-+]\d", printed)
    assert result["cautions"][1:] and all(sentence in printed for sentence in result["cautions"])


def test_groups_that_differ_in_the_file_make_the_page_unsound(report):
    """The page has only the times, so it must be told."""
    rows = [[part, life * size] for part, size in (("A", 1), ("B", 2)) for life in range(50, 200, 10)]
    result = report(csv([["Part", "Hours"], *rows]), "-o", "book.xlsx")
    assert result["verdict"] == "unsound" and headline(stored("book.xlsx")) == result["headline"]


def test_a_known_shape_needs_no_failure(report, capsys):
    source = csv([["time", "status", "count"], [500, "S", 5], [800, "S", 3], [1200, "S", 2]])
    result = report(source, "--shape", "2", "-o", "book.xlsx")
    scale = optimize.brentq(
        lambda s: stats.gamma.logsf([500, 800, 1200], 2, scale=s) @ [5, 3, 2] - np.log(0.05), 100, 5000
    )
    assert result["claim"]["lower"] == pytest.approx(stats.gamma.ppf(0.1, 2, scale=scale), rel=1e-6)
    assert (result["scale"], result["claim"]["upper"], len(result["warnings"])) == (None, None, 1)
    assert main(["calc", "book.xlsx"]) == 0


def test_a_filled_page_keeps_its_settings_in_the_copy_to_send(report, tmp_path):
    lives, missions = (place_of("my_data", name).cell(0) for name in ("b_life_per_cents", "mission_times"))
    typed = {("Analysis", lives.local): 2, ("Analysis", missions.local): 33}
    settings = {"confidence_level": 0.99, "known_shape": 2, "time_unit": "km", "product_field": "Pump"}
    filled = edited("my_data", tmp_path, censored_rows(12), typed, **settings)
    result = report(str(filled), "-o", "copy.xlsx", "--values")
    assert headline(stored("copy.xlsx")) == headline(embedded.calculate(filled).values)
    assert (result["b_lives"][0]["percent_failed"], result["missions"][0]["time"]) == (2, 33)
    assert under(stored("copy.xlsx")["Analysis"], "Product", 1, 1) == [["Pump"]]
    assert [
        report(str(filled), *flags)["confidence"] for flags in (["--confidence=90"], ["--sheet=Data"])
    ] == [0.9, 0.95]


def test_a_known_shape_gives_the_scale_of_the_textbook(report):
    result = report(bearings(), "--shape", "4")
    assert result["scale"] == pytest.approx(np.mean(data.rows("ball_bearings")[1:]) / 4)


def test_a_copy_to_send_has_no_formula_and_invites_no_change(report):
    report(
        bearings(), "-o", "book.xlsx", "--values", "--product", "=1+1", "--author", "R. Ng", "--date", "3 May"
    )
    archive = zipfile.ZipFile("book.xlsx")
    assert not any(re.search(rb"<f[ >]|GAMMA_\w+\(", archive.read(part)) for part in archive.namelist())
    assert sum("charts/chart" in part for part in archive.namelist()) == 3
    book = stored("book.xlsx")
    assert [under(book["Analysis"], label, 1, 1) for label in ("Product", "Author", "Date")] == [
        [["=1+1"]], [["R. Ng"]], [["3 May"]]
    ]  # fmt: skip
    assert not shown_errors(book) and "aste" not in texts(book["Analysis"]) + texts(book["Data"])
    assert all(sheet.protection.sheet for sheet in openpyxl.load_workbook("book.xlsx"))


def test_censored_and_truncated_rows_arrive_whole(report):
    rows = [[0, 10, 0, 3], [10, 20, 5, 8], [20, 30, 12, 9], [25, 25, 0, 2], [17, 17, 8, 1], [30, "", 15, 6]]
    result = report(csv([["lower", "upper", "entry", "count"], *rows]), "-o", "book.xlsx")

    def minus_loglik(point):
        model = stats.gamma(np.exp(point[0]), scale=np.exp(point[1]))
        chances = [model.pdf(a) if a == b else model.sf(a) - model.sf(b or np.inf) for a, b, _, _ in rows]
        return -sum(
            row[3] * np.log(chance / model.sf(row[2])) for row, chance in zip(rows, chances, strict=True)
        )

    best = np.exp(optimize.minimize(minus_loglik, [1, 2], method="Nelder-Mead", options={"xatol": 1e-7}).x)
    book = stored("book.xlsx")
    assert [result["shape"], result["scale"]] == pytest.approx(best, rel=1e-5)
    assert [beside(book["Analysis"], name) for name in ("Shape", "Scale")] == pytest.approx(best, rel=1e-5)
    assert under(book["Data"], "Time", 2, 5) == [[10, "Left", 3, None, 0], [10, "Interval", 8, 20, 5]]
    assert not shown_errors(book)
    assert main(["calc", "book.xlsx"]) == 0


def test_another_method_stands_in_where_the_posterior_has_no_answer(report):
    rows = [["time", "status"], [10, "F"], [30, "S"], [40, "S"]]
    result = report(csv(rows), "-o", "book.xlsx")
    assert result["method"] != "posterior" and "posterior method was passed over" in result["warnings"][0]
    page = stored("book.xlsx")["Analysis"]
    assert f"use the {result['method']} method, which" in texts(page) and "alone give a limit" not in texts(
        page
    )
    assert beside(page, "Method") == result["method"] and "has no answer" in texts(page)
    insisted = report("lives.csv", "--method", "posterior", "-o", "insisted.xlsx")
    assert insisted["b_lives"][0]["lower"] is None and "No result for a limit" in " ".join(
        insisted["warnings"]
    )
    assert insisted["headline"].startswith("No result") and headline(stored("insisted.xlsx")).startswith(
        "No result: only 1 failure"
    )


@pytest.mark.parametrize(
    "unit", ["=1+1", "<r><t>a</t><oops></r>", '"&A1&"', "@SUM", "a\x1b[2Jb\udcff", "#N/A"]
)
def test_text_stays_text(unit, report):
    name = csv([["+cmd|x", "status"], [5, "F"], [9, "F"], [14, "F"], [20, "S"]], "=A1 & (b).csv")
    result = report(name, "--time-column", "1", "--unit", unit, "-o", "book.xlsx")
    assert result["unit"].isprintable()
    page = openpyxl.load_workbook("book.xlsx")["Analysis"]
    cell = page[next(page.parent.defined_names["time_unit"].destinations)[1]]
    assert (cell.data_type, cell.value.strip()) == ("s", result["unit"])
    assert page["A2"].data_type == "s" and name in page["A2"].value
    formulas = "".join(cell.value for row in page.iter_rows() for cell in row if cell.data_type == "f")
    assert not any(text in formulas for text in (result["unit"], name, "cmd"))


def test_an_xlsx_is_read_and_its_folder_stays_out_of_the_workbook(report, tmp_path):
    source = openpyxl.Workbook()
    for row in data.rows("reliawiki_24"):
        source.active.append([None, *row])
    (tmp_path / "secret folder").mkdir()
    source.save(path := tmp_path / "secret folder" / "units.xlsx")
    assert round(report(str(path), "-o", "book.xlsx")["shape"], 4) == 50.4908  # As ReliaWiki prints.
    archive = zipfile.ZipFile("book.xlsx")
    assert not any(b"secret" in archive.read(part) for part in archive.namelist())
    assert (
        round(report("book.xlsx")["shape"], 4)
        == round(report("book.xlsx", "--sheet", "Data")["shape"], 4)
        == 50.4908
    )


def test_nothing_is_overwritten_unasked(report, refusal, tmp_path):
    (book := tmp_path / "book.xlsx").write_text("my own work")
    assert "--force" in refusal(bearings(), "-o", "book.xlsx") and book.read_text() == "my own work"
    report("lives.csv", "-o", "book.xlsx", "--force")
    content = book.read_bytes()
    assert "being read" in refusal("book.xlsx", "-o", str(book), "--force") and book.read_bytes() == content


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "book.csv"], ".xlsx"),
        (["-o", "nowhere/book.xlsx"], "does not exist"),
        (["--confidence", "150"], "--confidence must be between"),
        (["--mission", "-4"], "--mission must be 0 or more"),
        (["--mission", "nan"], "--mission must be a number"),
        (["--b-life", "100"], "below 100"),
        (["--values"], "needs -o"),
        (["--shape", "0"], "--shape must be"),
        (["--shape", "2", "--method", "fisher"], "leave out --method fisher"),
        (["--mission=1"] * 13, "the limit is 12"),
    ],
)
def test_a_bad_option_is_named(arguments, cause, refusal):
    assert cause in refusal(bearings(), *arguments)


def test_no_fit_writes_nothing(refusal, tmp_path):
    assert "rate with --shape 1" in refusal(csv([["time", "status"], [5, "S"], [9, "S"]]), "-o", "book.xlsx")
    assert "missing.csv" in refusal("missing.csv", "-o", "book.xlsx")
    assert not (tmp_path / "book.xlsx").exists()


@pytest.mark.parametrize("old", [None, b"my own work"])
def test_a_writer_that_is_killed_leaves_no_half_file(old, tmp_path):
    path = tmp_path / "book.xlsx"
    if old:
        path.write_bytes(old)
    script = f"""
import os, pathlib
from gamma_xl.workbooks.xlsx import saving
whole = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda self, content: (whole(self, content[:1000]), os._exit(9))
saving.save(pathlib.Path({str(path)!r}), bytes(5000), replace=True)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 9
    assert (path.read_bytes() if path.exists() else None) == old
    assert [each.stat().st_size for each in tmp_path.glob(".*.part")] == [1000]


def test_a_disk_without_links_takes_the_workbook_too(tmp_path, monkeypatch):
    monkeypatch.setattr("os.link", mock.Mock(side_effect=PermissionError(1, "Operation not permitted")))
    saving.save(path := tmp_path / "book.xlsx", b"new", replace=False)
    with pytest.raises(FileExistsError, match=r"book\.xlsx"):
        saving.save(path, b"newer", replace=False)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"new"


def test_beyond_the_workbooks_limit_only_the_workbook_is_refused(report, refusal, tmp_path):
    source = csv([["time", "status", "count"], *censored_rows(20 * MOST_ROWS)])
    assert "leave out -o" in refusal(source, "-o", "book.xlsx") and not (tmp_path / "book.xlsx").exists()
    result = report(source)
    assert result["units"] == 20 * MOST_ROWS
    assert [result["shape"], result["scale"]] == pytest.approx([2.5, 40], rel=0.02)  # As simulated.


def test_equal_rows_are_counted_together_to_fit(report):
    rows = [[round(time) + 1, status] for time, status, _ in censored_rows(MOST_ROWS + 1)]
    result = report(csv([["time", "status"], *rows]), "-o", "book.xlsx")
    page = stored("book.xlsx")["Analysis"]
    assert beside(page, "Units") == MOST_ROWS + 1 and "counted together" in texts(page)
    assert beside(page, "Shape") == pytest.approx(result["shape"]) == report("lives.csv")["shape"]
