"""The committed templates, and the command that writes them."""

import io
import re
import zipfile
from pathlib import Path

import pytest

from gamma_xl.cli import main
from gamma_xl.hosts import building
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.xlsx import saving
from tests.workbooks.sameness import differences
from tests.workbooks.support import NAMES, TEMPLATES, committed


def test_each_is_what_its_builder_and_formulas_give(tmp_path, capsys):
    directory = tmp_path / "new" / "folder é"
    assert main(["templates", str(directory)]) == 0
    assert capsys.readouterr().out.splitlines() == [str(directory / f"{name}.xlsx") for name in NAMES]
    assert sorted(path.stem for path in TEMPLATES.glob("*.xlsx")) == list(NAMES)
    found = {
        name: differences(committed(name).read_bytes(), (directory / f"{name}.xlsx").read_bytes())
        for name in NAMES
    }
    stale = {name: lines[:3] for name, lines in found.items() if lines}
    assert not stale, "if the change is meant, run: gamma-xl templates workbook_templates --force"


def altered(part, pattern, change):
    source, result = zipfile.ZipFile(committed("ball_bearings")), io.BytesIO()
    with zipfile.ZipFile(result, "w") as copy:
        for name in source.namelist():
            text = source.read(name).decode()
            if name == part:
                text, count = re.subn(pattern, change, text, count=1)
                assert count == 1
            copy.writestr(name, text)
    return result.getvalue()


def scaled(factor):
    return lambda match: repr(float(match[0]) * factor)


@pytest.mark.parametrize(
    ("part", "pattern", "change", "is_same"),
    [
        ("xl/worksheets/sheet1.xml", r"(?<=<v>)14\.22\d+", scaled(1 + 1e-12), True),
        ("xl/worksheets/sheet6.xml", r"(?<=<v>)17\.942\d+", scaled(1 + 1e-12), True),
        ("xl/charts/chart1.xml", r"(?<=<c:v>)0\.9\d+", scaled(1 + 1e-12), True),
        ("xl/worksheets/sheet1.xml", r"(?<=<v>)14\.22\d+", scaled(1 + 1e-7), False),
        ("xl/charts/chart1.xml", r"(?<=<c:v>)0\.9\d+", scaled(1 + 1e-7), False),
        ("xl/worksheets/sheet5.xml", r"(?<=<v>)17\.88", scaled(1 + 1e-12), False),
        ("xl/worksheets/sheet3.xml", r"_data,13,", "_data,13.000000000001,", False),
        ("xl/worksheets/sheet3.xml", r"<v>Agrees", "<v>Differs", False),
        ("xl/sharedStrings.xml", "Settings", "settings", False),
        ("xl/styles.xml", "FFF9E5", "FFF9E6", False),
    ],
)
def test_only_the_last_digits_of_results_may_differ(part, pattern, change, is_same):
    assert (
        not differences(committed("ball_bearings").read_bytes(), altered(part, pattern, change))
    ) == is_same


def test_building_again_gives_the_same_bytes():
    first, second = (building.build(catalog.template("fisher_bounds")) for _ in range(2))
    assert first == second
    assert {part.date_time[0] for part in zipfile.ZipFile(io.BytesIO(first)).infolist()} == {1980}


@pytest.mark.parametrize("name", NAMES)
def test_no_macro_path_or_user_is_inside(name):
    archive = zipfile.ZipFile(committed(name))
    assert all(part.endswith((".xml", ".rels")) for part in archive.namelist())
    text = "".join(archive.read(part).decode() for part in archive.namelist())
    assert re.findall("<(?:dc:creator|cp:lastModifiedBy)>([^<]*)", text) == ["gamma_xl", "gamma_xl"]
    assert not re.search(r"file:|[A-Z]:\\|/(tmp|home|root|Users)/|External|draft|fullCalcOnLoad", text)


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(catalog, "NAMES", ("fisher_bounds", "mtbf_test_plan"))


def test_nothing_is_written_if_one_name_is_taken(tmp_path, capsys, quick):
    mine = tmp_path / "mtbf_test_plan.xlsx"
    mine.write_text("my own work")
    assert main(["templates", str(tmp_path)]) == 1
    assert "--force" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "my own work"
    assert main(["templates", str(tmp_path), "--force"]) == 0
    assert zipfile.is_zipfile(mine) and len(list(tmp_path.iterdir())) == 2


def test_a_file_in_place_of_the_folder_is_one_line(tmp_path, capsys, quick):
    (tmp_path / "taken").write_text("kept")
    assert main(["templates", str(tmp_path / "taken")]) == 1
    assert "is a file" in capsys.readouterr().err and (tmp_path / "taken").read_text() == "kept"


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    (path := tmp_path / "book.xlsx").write_text("kept")
    with pytest.raises(FileExistsError):
        saving.save(path, b"new", replace=False)
    assert path.read_text() == "kept"


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def half(self, content):
        self.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "book.xlsx").write_text("kept")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(OSError, match="space"):
        saving.save(path, b"new", replace=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "kept"
