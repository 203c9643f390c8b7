"""After `install`, a real shell finds `gamma-xl`, and takes the commands that the manual prints."""

import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

from gamma_xl import cli
from gamma_xl.commands import _terminal
from gamma_xl.hosts.excel import windows

ROOT = Path(__file__).parents[2]
needs_bash = pytest.mark.skipif(sys.platform == "win32", reason="needs a Unix shell")


@pytest.fixture
def script(home, monkeypatch):
    """As pip leaves it: in a folder that is not on the PATH."""
    script = home / "Zoë's environment" / "gamma-xl"
    script.parent.mkdir()
    script.write_text('#!/bin/sh\necho "ran $1"\n')
    script.chmod(0o755)
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(script.parent))
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    monkeypatch.setenv("SHELL", "/bin/bash")
    monkeypatch.setenv("HOME", str(home))
    return script


def typed(line, *options):
    shell = subprocess.run(
        ["bash", *options, "-c", line], capture_output=True, text=True, start_new_session=True
    )
    return shell.stdout


@needs_bash
def test_a_new_terminal_and_the_open_one_find_the_command_until_it_is_uninstalled(script, home):
    (home / ".bashrc").write_text(own := "alias l=ls")
    assert typed("gamma-xl doctor", "-i") == ""
    _terminal.install()
    for_the_open_one = _terminal.install()[-1]
    assert typed("gamma-xl doctor", "-i") == typed(f"{for_the_open_one}; gamma-xl doctor") == "ran doctor\n"
    assert (home / ".bashrc").read_text().count("export") == 1
    _terminal.uninstall()
    assert (home / ".bashrc").read_text() == own and not list((home / ".local" / "bin").iterdir())


@needs_bash
def test_no_start_up_file_is_touched_where_the_folder_is_on_the_path(script, home, monkeypatch):
    monkeypatch.setenv("PATH", f"/usr/bin:/bin:{home}/.local/bin")
    _terminal.install()
    assert typed("gamma-xl doctor") == "ran doctor\n" and not (home / ".bashrc").exists()


@needs_bash
def test_another_program_of_that_name_is_kept(script, home):
    (other := home / ".local" / "bin" / "gamma-xl").parent.mkdir(parents=True)
    other.write_text("mine")
    assert shlex.quote(str(script)) in _terminal.install()[0]
    _terminal.uninstall()
    assert other.read_text() == "mine"


def test_on_windows_the_command_alone_goes_on_the_path_once_until_it_is_uninstalled(script, monkeypatch):
    monkeypatch.setattr(_terminal, "sys", SimpleNamespace(platform="win32"))
    script.rename(script.with_suffix(".exe"))
    script.with_name("python.exe").touch()
    own = r"%USERPROFILE%\bin;;C:\Zoë"
    windows.set_user_path(rf"{own};C:\earlier\gamma-xl-command")
    _terminal.install()
    _terminal.install()
    kept, _, added = windows.user_path().rpartition(";")
    assert (kept, [file.name for file in Path(added).iterdir()]) == (own, ["gamma-xl.exe"])
    _terminal.uninstall()
    assert windows.user_path() == own


def printed_commands():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    text = "\n".join(page.read_text("utf-8") for page in pages)
    return sorted(set(re.findall(r"^(?:\$ )?gamma-xl (.*)", text, re.MULTILINE)))


@pytest.mark.parametrize("line", printed_commands())
def test_each_command_in_the_manual_has_only_options_that_exist(line):
    assert callable(cli.parser().parse_args(shlex.split(line, comments=True)).run)


def test_no_command_in_the_manual_needs_a_unix_shell():
    """A Command Prompt knows no single quotes, comments, ~ or continued lines, and fills in a %VARIABLE%."""
    assert [line for line in printed_commands() if re.search(r"['#~$]|\\$|%.*%", line)] == []
