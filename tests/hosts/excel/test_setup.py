"""install, uninstall and doctor on a made-up Windows computer, and the commands that call them."""

import dataclasses
import re
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest import mock

import pytest
from pyopenvba import ExcelFile

from gamma_xl import __version__, cli
from gamma_xl.commands import _templates_home, setup
from gamma_xl.core.errors import GammaError
from gamma_xl.hosts import building
from gamma_xl.hosts.diagnosis import Diagnosis
from gamma_xl.hosts.excel import addin, manage, selftest, trust, windows
from gamma_xl.udfs.declare import FORMULAS
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.xlsx import saving
from tests.hosts.excel.examples import RELEASED_CONFIG

XLWINGS = metadata.version("xlwings")


@pytest.fixture
def pc(tmp_path, monkeypatch):
    """A profile with spaces and accents, holding a virtual environment as pip leaves it on Windows."""
    profile = tmp_path / "Zoë O'Brien & Müller"
    python = profile / "AppData" / "Local" / "gamma_xl" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    for path in (python, *(python.parents[1] / f"xlwings{bits}-{XLWINGS}.dll" for bits in (32, 64))):
        path.touch()
    pc = SimpleNamespace(
        computer=windows.Computer(profile, profile / "AppData" / "Roaming", python, "cp1252", has_excel=True),
        add_in=profile / "AppData" / "Roaming" / "Microsoft" / "Excel" / "XLSTART" / "gamma_xl.xlam",
        config=profile / ".gamma_xl" / "gamma_xl.conf",
        probe=subprocess.CompletedProcess([], 0, f"{__version__} {XLWINGS}".encode(), b""),
        registry={},
        files=lambda: {path: path.read_bytes() for path in profile.rglob("*") if path.is_file()},
    )
    monkeypatch.setattr(windows, "this_computer", lambda: pc.computer)
    monkeypatch.setattr(windows, "office_settings", lambda key: pc.registry.get(key, {}))
    monkeypatch.setattr(windows, "documents", lambda: profile)
    monkeypatch.setattr(catalog, "NAMES", ("my_data", "other"))
    monkeypatch.setattr(catalog, "template", str)
    monkeypatch.setattr(building, "build", str.encode)
    monkeypatch.setattr(subprocess, "run", lambda *arguments, **options: pc.probe)
    monkeypatch.setattr(selftest, "run", lambda add_in: [Diagnosis("self-test")])
    return pc


def faults(findings):
    return [finding.text for finding in findings if not finding.ok]


def test_install_twice_then_uninstall(pc):
    pc.add_in.parent.mkdir(parents=True)
    pc.add_in.with_name("PERSONAL.XLSB").write_bytes(b"macros")
    before = pc.files()
    assert faults(manage.install()) == []
    first = pc.files()
    assert first.keys() - before.keys() == {pc.add_in, pc.config}
    assert first[pc.config].startswith(f'"INTERPRETER_WIN","{pc.computer.python}"\r\n'.encode("cp1252"))
    assert faults(manage.install()) == []
    assert (pc.files().keys(), pc.config.read_bytes()) == (first.keys(), first[pc.config])
    checks = manage.doctor()
    assert (faults(checks), checks[-1].text) == ([], "self-test")
    assert len(manage.uninstall()) == 2
    assert pc.files() == before
    assert not pc.config.parent.exists()
    assert manage.uninstall() == []


def test_the_users_own_settings_and_files_are_kept(pc):
    manage.install()
    pc.config.write_text('"Show Console","True"\n\n"INTERPRETER_WIN","old"\n', encoding="utf-16")
    manage.install()
    assert pc.config.read_bytes().endswith(b'"false"\r\n"SHOW CONSOLE","True"\r\n')
    assert faults(manage.doctor()) == []
    manage.uninstall()
    assert pc.config.read_bytes() == b'"SHOW CONSOLE","True"\r\n'


@pytest.mark.parametrize("content", [b"", b"PK not a workbook", None])
def test_somebody_elses_file_is_neither_overwritten_nor_removed(pc, content):
    pc.add_in.parent.mkdir(parents=True)
    ExcelFile.create_new(pc.add_in).close()
    if content is not None:
        pc.add_in.write_bytes(content)
    before = pc.files()
    assert "not written by gamma-xl" in faults(manage.install())[0]
    assert "not written by gamma-xl" in faults(manage.doctor())[0]
    manage.uninstall()
    assert pc.files() == before


def test_an_add_in_that_excel_holds_open_is_left_whole(pc, monkeypatch):
    manage.install()
    before = pc.files()
    unlink = Path.unlink

    def locked(path, target=None, **options):
        if pc.add_in in (path, target):
            raise PermissionError
        unlink(path, **options)

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(Path, "unlink", locked)
    for (finding,) in (manage.install(), manage.uninstall()):
        assert "Close Excel" in finding.remedy
    assert pc.files() == before


def test_a_path_outside_the_code_page_is_shortened_or_refused(pc, monkeypatch):
    pc.computer = dataclasses.replace(pc.computer, code_page="cp1251")  # Cyrillic, which has no ë.
    monkeypatch.setattr(windows, "short_path", lambda path: path)
    with pytest.raises(GammaError, match=r"code page \(cp1251\)"):
        manage.install()
    assert not pc.add_in.exists()
    monkeypatch.setattr(windows, "short_path", lambda path: Path("ZOOBRI~1"))
    manage.install()
    short = str(Path("ZOOBRI~1", "python.exe"))
    assert short.encode() in pc.config.read_bytes()
    assert short in addin.read(pc.add_in)["GammaCatalog"]  # VBA cannot open a config in such a profile.


def edit_config(change):
    return lambda pc, monkeypatch: pc.config.write_bytes(change(pc.config.read_bytes()))


AILMENTS = {
    "not installed": lambda pc, monkeypatch: pc.add_in.unlink(),
    "config .* is missing": lambda pc, monkeypatch: pc.config.unlink(),
    "Unicode, not ANSI": edit_config(lambda raw: b"\xef\xbb\xbf" + raw),
    "as Windows lines": edit_config(lambda raw: raw.replace(b"\r", b"")),
    "line 4 is empty": edit_config(lambda raw: raw + b"\r\n"),
    "line 4 is not": edit_config(lambda raw: raw + b"KEY=value\r\n"),
    "neither True nor False": edit_config(lambda raw: raw + b'"SHOW CONSOLE",""\r\n'),
    "names no interpreter": edit_config(lambda raw: raw.partition(b"\n")[2]),
    "does not exist": edit_config(lambda raw: raw.replace(b"Scripts", b"Moved")),
    "another version": lambda pc, monkeypatch: monkeypatch.delitem(FORMULAS, list(FORMULAS)[-1]),
}


def test_doctor_names_what_install_mends(pc, monkeypatch):
    manage.install()
    for message, spoil in AILMENTS.items():
        spoil(pc, monkeypatch)
        findings = manage.doctor()
        (fault,) = (finding for finding in findings if not finding.ok)
        assert re.search(message, fault.text)
        assert "gamma-xl install" in fault.remedy
        assert Diagnosis("self-test") not in findings
        manage.install()
    assert faults(manage.doctor()) == []


def test_doctor_notices_an_upgrade_of_xlwings(pc, monkeypatch):
    manage.install()
    monkeypatch.setattr(metadata, "version", lambda package: "0.37.99")
    add_in, interpreter, dll = faults(manage.doctor())
    assert f"built for xlwings {XLWINGS}, but 0.37.99" in add_in
    assert "other versions" in interpreter
    assert "xlwings64-0.37.99.dll is neither" in dll


def test_doctor_follows_variables_and_quotes_a_broken_python(pc, monkeypatch):
    manage.install()
    monkeypatch.setenv("PYTHON_HERE", str(pc.computer.python))
    pc.config.write_bytes(b'"INTERPRETER_WIN","%PYTHON_HERE%"\r\n')
    pc.probe = subprocess.CompletedProcess([], 1, b"", b"Traceback\r\nImportError: no scipy\r\n")
    assert faults(manage.doctor()) == [
        f"The interpreter {pc.computer.python} cannot load the formulas: ImportError: no scipy"
    ]


@pytest.mark.parametrize(
    ("key", "values", "named"),
    [
        ("Common", {"vbaoff": 1}, "VBA is switched off"),
        (r"Excel\Security", {"disablealladdins": 1}, "Disable all"),
        (r"Excel\Security", {"requireaddinsig": 1}, "to be signed"),
        (r"Excel\Security\Trusted Locations", {"alllocationsdisabled": 1}, "does not trust"),
        (r"Excel\Resiliency\DisabledItems", {"1a": r"..c:\x\Gamma_XL.xlam".encode("utf-16-le")}, "Disabled"),
    ],
)
def test_doctor_names_a_setting_that_keeps_excel_from_loading_the_add_in(pc, key, values, named):
    manage.install()
    pc.registry = {key: values}
    (fault,) = faults(manage.doctor())
    assert named in fault


def test_settings_that_are_not_in_the_way(pc):
    manage.install()
    pc.registry = {
        r"Excel\Security": {"vbawarnings": 1, "requireaddinsig": 0},
        r"Excel\Security\Trusted Locations": {"alllocationsdisabled": 1},
        r"Excel\Resiliency\DisabledItems": {"1a": r"c:\not_gamma_xl.xlam".encode("utf-16-le")},
    }
    assert faults(manage.doctor()) == []


def test_a_profile_on_the_network_must_be_allowed(pc):
    add_in = PureWindowsPath(r"\\server\zoe\XLSTART\gamma_xl.xlam")
    assert "on the network" in faults(trust.obstacles(add_in))[0]
    pc.registry = {r"Excel\Security\Trusted Locations": {"allownetworklocations": 1}}
    assert faults(trust.obstacles(add_in)) == []


@pytest.mark.parametrize("build", ["win32", "win-arm64"])
def test_a_python_that_is_not_x64_is_named(pc, build):
    pc.computer = dataclasses.replace(pc.computer, python_build=build)
    for (finding,) in (manage.install(), manage.doctor()):
        assert (build in finding.text, "ARM PC too" in finding.remedy) == (True, True)
    assert not pc.add_in.exists()


def test_an_upgrade_replaces_the_first_releases_add_in_and_keeps_its_config(pc):
    pc.add_in.parent.mkdir(parents=True)
    with ExcelFile.create_new(pc.add_in) as book:
        book.vba_project().add_module("GammaFormulas", "")
        book.vba_project().add_module("xlwings", f'Const XLPyDLLName = "xlwings64-{XLWINGS}.dll"')
        book.save()
    stored = RELEASED_CONFIG.format(pc.computer.python).encode("cp1252") + b'"SHOW CONSOLE","True"\r\n'
    pc.config.parent.mkdir()
    pc.config.write_bytes(stored)
    assert faults(manage.doctor()) == ["The add-in was built by another version or copy of gamma_xl."]
    manage.install()
    assert (faults(manage.doctor()), pc.config.read_bytes()) == ([], stored)
    assert "xlwings" not in addin.read(pc.add_in)


@pytest.fixture
def excel_only(pc, monkeypatch):
    monkeypatch.setattr(setup, "_hosts", lambda: {"Excel": manage})


def test_install_ends_with_a_command_that_runs_and_the_templates(pc, excel_only, capsys):
    assert cli.main(["install"]) == 0
    *_, command, _, folder = map(str.strip, capsys.readouterr().out.splitlines())
    assert command.endswith(" doctor")
    with subprocess.Popen(f"{command} --help", shell=True, stdout=subprocess.PIPE) as shell:
        assert b"--report FILE" in shell.stdout.read()
    assert sorted(path.name for path in Path(folder).iterdir()) == ["my_data.xlsx", "other.xlsx"]


def test_templates_overwrite_nothing_and_the_newest_are_always_there(pc, monkeypatch):
    first = _templates_home.fill()
    (first / "other.xlsx").unlink()
    assert (_templates_home.fill(), (first / "other.xlsx").exists()) == (first, True)
    (first / "my_data.xlsx").write_text("my work")
    second = _templates_home.fill()
    assert (second.name, _templates_home.fill()) == ("gamma_xl templates 2", second)
    monkeypatch.setattr(building, "build", lambda book: b"next release")
    books = [folder / "my_data.xlsx" for folder in (first, second, _templates_home.fill())]
    assert [book.read_text() for book in books] == ["my work", "my_data", "next release"]
    assert _templates_home.last_line() == f'It worked. Open "{books[-1]}" next.'


def test_install_succeeds_where_the_templates_cannot_be_written(pc, excel_only, capsys, monkeypatch):
    monkeypatch.setattr(saving, "save", mock.Mock(side_effect=PermissionError("Access is denied")))
    assert cli.main(["install"]) == 0
    assert capsys.readouterr().out.endswith(" templates FOLDER\n")


def test_the_report_holds_versions_paths_and_results_and_nothing_private(pc, excel_only, tmp_path):
    report = tmp_path / "report.txt"
    assert cli.main(["doctor", "--report", str(report)]) == 1
    assert "FAULT  The add-in is not installed" in report.read_text("utf-8")
    manage.install()
    pc.config.write_bytes(pc.config.read_bytes() + b'"LICENSE_KEY","confidential"\r\n')
    pc.registry = {r"Excel\Resiliency\DisabledItems": {"1a": "confidential.xlsx".encode("utf-16-le")}}
    assert cli.main(["doctor", "--report", str(report)]) == 0
    text = report.read_text("utf-8")
    for fact in (
        f"gamma_xl {__version__}",
        f"xlwings {XLWINGS}",
        sys.executable,
        str(pc.add_in),
        "self-test",
    ):
        assert fact in text
    assert not re.search("confidential|FAULT", text)


@pytest.mark.parametrize(("name", "cause"), [("mine.csv", "exists"), (".", "a folder"), ("a/b", "no folder")])
def test_the_report_replaces_no_other_file(excel_only, tmp_path, capsys, name, cause):
    (tmp_path / "mine.csv").write_text("kept")
    assert cli.main(["doctor", "--report", str(tmp_path / name)]) == 1
    assert (cause in capsys.readouterr().err, (tmp_path / "mine.csv").read_text()) == (True, "kept")


def test_build_writes_both_add_ins(tmp_path, capsys):
    folder = tmp_path / "new folder é"
    assert cli.main(["build", str(folder)]) == 0
    assert sorted(path.name for path in folder.iterdir() if zipfile.is_zipfile(path)) == [
        "gamma_xl.oxt",
        "gamma_xl.xlam",
    ]
    assert cli.main(["build", str(folder / "gamma_xl.xlam")]) == 1
    assert "is a file" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["install", "doctor"])
def test_commands_serve_each_program_found(pc, monkeypatch, capsys, command):
    def refuse():
        raise GammaError("it is running")

    calc = SimpleNamespace(present=lambda: False, install=refuse, doctor=refuse, uninstall=list)
    monkeypatch.setattr(setup, "_hosts", lambda: {"LibreOffice": calc, "Excel": manage})
    manage.install()
    assert cli.main([command]) == 0
    assert "LibreOffice: not found" in capsys.readouterr().out

    calc.present = lambda: True
    assert cli.main([command]) == 1
    assert re.search(r"FAULT  it is running\n.*\nExcel:\n  ok ", capsys.readouterr().out)

    calc.present, pc.computer = lambda: False, dataclasses.replace(pc.computer, has_excel=False)
    assert cli.main([command]) == 1
    assert "Neither Excel" in capsys.readouterr().out
    assert cli.main(["uninstall"]) == 0
    assert not pc.add_in.exists()
