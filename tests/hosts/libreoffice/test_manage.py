"""Building and installing the extension, and starting and stopping LibreOffice."""

import ast
import json
import os
import shutil
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gamma_xl import udfs
from gamma_xl.cli import main
from gamma_xl.hosts.libreoffice import manage, office, oxt
from gamma_xl.hosts.libreoffice.extension.link import Worker
from gamma_xl.udfs.declare import FORMULAS, Arg, formula
from tests.hosts.books import write
from tests.hosts.libreoffice.processes import has_ended


def test_a_new_declaration_reaches_the_extension_with_its_text_intact(tmp_path, monkeypatch):
    before, text = oxt.fingerprint(), 'Costs < $5 & "more" at 20 °C'
    monkeypatch.setitem(FORMULAS, "GAMMA_NEW", None)

    @formula(example=(1,), in_=Arg(text))
    def GAMMA_NEW(in_):
        """A & B."""

    with zipfile.ZipFile(manage.build(tmp_path / "new folder")) as archive:
        help_texts = {
            node.text for node in ElementTree.fromstring(archive.read("CalcAddIns.xcu")).iter("value")
        }
        assert {"GAMMA_NEW", "A & B.", "in_", text} <= help_texts
        assert b" GAMMA_NEW(" in archive.read("formulas.idl")
    assert oxt.fingerprint() != before


def test_the_extension_needs_only_libreoffices_own_python():
    allowed = {*sys.stdlib_module_names, "uno", "unohelper", "com", "org", "gamma_xl_calc"}
    for name, text in oxt.addin_files().items():
        for node in ast.walk(ast.parse(text, feature_version=(3, 8))) if name.endswith(".py") else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert getattr(node, "module", node.names[0].name).partition(".")[0] in allowed


@pytest.mark.needs_libreoffice
def test_install_twice_check_and_uninstall_in_the_real_program(tmp_path, monkeypatch):
    profile = tmp_path / "Zoë's profile"
    monkeypatch.setattr(manage, "_office", lambda: office.Office(office.find_programs(), profile))
    with monkeypatch.context() as other:
        other.setattr(sys, "executable", str(tmp_path / "gone" / "python"))
        assert [finding.ok for finding in manage.install()] == [True]
        assert not manage._self_test(manage._office()).ok
    assert "another Python" in manage.doctor()[-1].text
    assert [finding.ok for finding in manage.install()] == [True]
    assert [finding.ok for finding in manage.doctor()] == [True] * 3
    assert [finding.ok for finding in manage.uninstall()] == [True]
    assert manage.uninstall() == []
    assert "gamma-xl install" in manage.doctor()[-1].remedy


@pytest.fixture
def book(tmp_path):
    return write(tmp_path / "book.xlsx", {"S": {"A1": "=GAMMA_REL(1,2,3)"}})


@pytest.mark.needs_libreoffice
def test_the_command_calculates_in_libreoffice_and_leaves_no_trace(tmp_path, book, capsys, monkeypatch):
    write(book, {"S": {"A1": ["=GAMMA_REL(1,2,3)", "=GAMMA_REL(IFERROR(B1,1),2,3)"], "B1": "=[1]Old!A1"}})
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    before = book.read_bytes()
    assert main(["calc", str(book), "--json", "--engine", "libreoffice", "--timeout", "300"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["S!A1"] == udfs.GAMMA_REL(1, 2, 3)
    assert err.startswith("S!A2: #NAME? not calculated, because S!B1 reads another workbook")
    assert book.read_bytes() == before
    assert list(tmp_path.iterdir()) == [book]


@pytest.fixture
def fake_programs(tmp_path, monkeypatch):
    """Makes shell scripts stand in for unopkg and soffice."""

    if sys.platform == "win32":
        pytest.skip("the stand-ins are shell scripts")

    def make(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    monkeypatch.setenv(office.HOME_VARIABLE, str(tmp_path))
    return make


def refusal(book, capsys, *options):
    assert main(["calc", str(book), "--engine", "libreoffice", *options]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    return line


def test_an_office_that_hangs_is_stopped_with_all_that_it_started(tmp_path, book, capsys, fake_programs):
    fake_programs(unopkg="true", soffice=f"sleep 600 & echo $! > '{tmp_path}/child'; wait")
    assert "did not finish in 2 s" in refusal(book, capsys, "--timeout", "2")
    assert has_ended(int((tmp_path / "child").read_text()))


def test_an_office_that_is_missing_or_fails_gets_one_line(book, capsys, fake_programs):
    assert "not found" in refusal(book, capsys)
    assert (manage.present(), manage.uninstall()) == (False, [])
    fake_programs(unopkg="echo no loader; exit 1")
    assert "no loader" in refusal(book, capsys)
    assert "python3-uno" in manage.install()[0].remedy
    fake_programs(unopkg="true", soffice="exit 139")
    assert "exit status 139" in refusal(book, capsys)


@pytest.mark.parametrize(("user", "is_shared"), [(0, True), (1000, False)])
def test_only_root_installs_for_all_users(fake_programs, monkeypatch, user, is_shared):
    fake_programs(unopkg='echo "$@"')
    monkeypatch.setattr(os, "geteuid", lambda: user)
    assert ("--shared" in manage._office().unopkg("add").stdout) == is_shared


@pytest.mark.parametrize(
    ("platform", "variable", "program"),
    [
        ("win32", "ProgramFiles", "LibreOffice/program/unopkg.com"),
        ("darwin", "HOME", "Applications/LibreOffice.app/Contents/MacOS/unopkg"),
    ],
)
def test_the_usual_folders_of_other_systems(tmp_path, monkeypatch, platform, variable, program):
    (tmp_path / program).parent.mkdir(parents=True)
    (tmp_path / program).touch()
    monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.delenv("ProgramW6432", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv(office.HOME_VARIABLE, raising=False)
    monkeypatch.setattr(sys, "platform", platform)
    assert office.find_programs() == (tmp_path / program).parent


def test_an_office_in_the_current_folder_is_not_taken(strays, monkeypatch):
    for name in ("soffice", "unopkg", "soffice.com", "unopkg.com"):
        (strays / name).touch(0o755)
    monkeypatch.setenv("PATH", os.curdir)  # As Windows does unasked.
    monkeypatch.delenv(office.HOME_VARIABLE, raising=False)
    assert office.find_programs() != strays


def test_the_offices_python_meets_no_stray_module(strays, fake_programs):
    fake_programs(unopkg=f"exec '{sys.executable}' -c 'import random'")
    assert manage._office().unopkg("list").returncode == 0


@pytest.mark.parametrize("is_beside_them", [False, True])
def test_the_worker_runs_no_stray_module(strays, is_beside_them):
    settings = oxt.settings()
    if is_beside_them:
        shutil.copytree(Path(udfs.__file__).parents[1], strays / "gamma_xl")
        settings["path"] = str(strays)
    worker = Worker(settings)
    try:
        assert worker.call("GAMMA_REL", [1, 2, 3]) == udfs.GAMMA_REL(1, 2, 3)
        assert "gamma-xl install" in worker.call("GAMMA_GONE", [])["error"]
    finally:
        worker.stop()


def test_without_its_python_a_cell_gets_an_error_and_the_error_list_says_why(tmp_path):
    worker = Worker({"python": str(tmp_path / "gone"), "path": ""})
    assert worker.call("GAMMA_REL", [1, 2, 3])["error"].startswith("#VALUE!")
    assert "gamma-xl doctor" in worker.call("GAMMA_ERRORS", [])


def test_a_long_range_is_sent_once_and_again_after_a_change_or_a_restart():
    worker = Worker(oxt.settings())
    first, second = ([[float(time)] for time in range(start, start + 301)] for start in (1, 2))
    means = [worker.call("GAMMA_MLE", [rows, "mean"]) for rows in (first, first, second, first)]
    assert len(worker._request("GAMMA_MLE", [first])) < 50
    worker.process.kill()
    means.append(worker.call("GAMMA_MLE", [first, "mean"]))
    worker.stop()
    assert means == pytest.approx([151, 151, 152, 151, 151])
