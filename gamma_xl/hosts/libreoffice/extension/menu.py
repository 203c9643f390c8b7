"""Running a command of the Gamma menu: the worker decides, and this takes the steps that it asks for.

`gamma_xl.hosts.menu.steps` says what each step must do.
"""

from __future__ import annotations

import shutil
import sys
import threading
from pathlib import Path
from typing import Any

import uno
from gamma_xl_calc import documents, inspecting, session
from gamma_xl_calc.documents import service

_TITLE = "Gamma"
_OK, _YES_NO_CANCEL = 1, 4  # Of com.sun.star.awt.MessageBoxButtons.
_CHOICES = {2: "yes", 3: "no"}  # Of com.sun.star.awt.MessageBoxResults.
_SAVE_DIALOG = 1  # Of com.sun.star.ui.dialogs.TemplateDescription.
_PAUSE = 0.1
"""Seconds that the office has to itself while a command waits."""

_running: set[str] = set()


def run(key: str, document: Any) -> None:
    """A second click, while the command still runs, does nothing."""
    if key not in _running:
        command = _RunningCommand(key, document)
        _running.add(key)
        command.go_on("start", key)


class _RunningCommand:
    def __init__(self, key: str, document: Any) -> None:
        self.key, self.steps = key, Actions(document)
        self.status = document.CurrentController.Frame.createStatusIndicator()

    def go_on(self, *request: Any) -> None:
        is_waiting = False
        try:
            self.status.start(f"{_TITLE}: working", 0)
            is_waiting = self._take_steps(request)
        finally:
            if not is_waiting:
                _running.discard(self.key)
                self.status.end()

    def _take_steps(self, request: tuple[Any, ...]) -> bool:
        """Until the command is done or has to wait. Whether it waits."""
        while True:
            turn = session.worker.call("menu", list(request))
            if isinstance(turn, dict):
                self.steps.warn(f"The command failed: {turn['error'].partition(' ')[2]}.")
                return False
            ticket, action, text = turn
            if action == "done":
                return False
            if action == "wait":
                self.status.setText(text)
                self._resume_soon(ticket)
                return True
            try:
                request = "resume", ticket, getattr(self.steps, action)(text)
            except Exception as error:  # The office would show nothing.
                request = "fail", ticket, getattr(error, "Message", "") or str(error) or repr(error)

    def _resume_soon(self, ticket: str) -> None:
        timer = threading.Timer(_PAUSE, documents.when_idle, [lambda: self.go_on("resume", ticket, None)])
        timer.daemon = True
        timer.start()


class Actions:
    """A method for each action, which takes its text and gives its answer."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.sheet = document.CurrentController.ActiveSheet

    def workbook(self, _text: str) -> list[str]:
        url = self.document.URL
        return [self.document.Title, uno.fileUrlToSystemPath(url) if url.startswith("file:") else ""]

    def selection(self, _text: str) -> list[str]:
        return inspecting.selection(self.document, self.sheet)

    def read(self, address: str) -> list[list[Any]]:
        return inspecting.values(self.document, self.sheet.getCellRangeByName(address))

    def hidden_rows(self, address: str) -> list[bool]:
        return inspecting.hidden_rows(self.sheet.getCellRangeByName(address))

    def cell(self, address: str) -> list[str]:
        return inspecting.cell(self.document, address)

    def save_copy(self, path: str) -> None:
        with documents.unnoticed(self.document):
            self.document.calculate()
        self.document.storeToURL(uno.systemPathToFileUrl(path), _options(FilterName="Calc MS Excel 2007 XML"))

    def open(self, path: str) -> None:
        url, desktop = uno.systemPathToFileUrl(path), service("frame.Desktop")
        if desktop.loadComponentFromURL(url, "_blank", 0, _options(AsTemplate=True)) is None:
            raise OSError("the new workbook did not open")

    def choose_file(self, suggestion: str) -> list[Any]:
        picker = service("ui.dialogs.FilePicker")
        uno.invoke(picker, "initialize", ((uno.Any("short", _SAVE_DIALOG),),))
        picker.appendFilter("Excel workbook (.xlsx)", "*.xlsx")
        picker.setDisplayDirectory(uno.systemPathToFileUrl(str(Path(suggestion).parent)))
        picker.setDefaultName(Path(suggestion).name)
        return [uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else "", True]

    def ask(self, question: str) -> str:
        return _CHOICES.get(_dialog("QUERYBOX", _YES_NO_CANCEL, question), "cancel")

    def tell(self, text: str) -> None:
        _dialog("INFOBOX", _OK, text)

    def warn(self, text: str) -> None:
        _dialog("WARNINGBOX", _OK, text)

    def browse(self, path: str) -> None:
        if sys.platform == "linux" and not shutil.which("xdg-open"):  # The office would fail without a word.
            raise OSError(f"xdg-open, which starts your browser, is not installed; open {path} yourself")
        service("system.SystemShellExecute").execute(uno.systemPathToFileUrl(path), "", 0)


def _dialog(kind: str, buttons: int, text: str) -> int:
    """Over whichever window is in front, since the command's own may have been closed."""
    frame = service("frame.Desktop").getCurrentFrame()
    look = uno.Enum("com.sun.star.awt.MessageBoxType", kind)
    box = service("awt.Toolkit").createMessageBox(
        frame and frame.ContainerWindow, look, buttons, _TITLE, text
    )
    try:
        return int(box.execute())
    finally:
        box.dispose()


def _options(**values: Any) -> tuple[Any, ...]:
    kind = "com.sun.star.beans.PropertyValue"
    return tuple(uno.createUnoStruct(kind, Name=name, Value=value) for name, value in values.items())
