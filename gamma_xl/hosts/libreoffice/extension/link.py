"""The office's end of the pipe to the worker, and cell values in the worker's JSON."""

from __future__ import annotations

import contextlib
import itertools
import json
import operator
import os
import pickle
import struct
import subprocess
import threading
from typing import Any

ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERROR_CODES = {number: code for code, number in ERROR_NUMBERS.items()}
_LONG = 200
"""A range with more rows is worth keeping in the worker."""
_QUIET_NAN = 0x7FF8 << 48
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_OFFICE_VARIABLES = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")
_WORK = (
    "import sys; folders = sys.argv[1:]; sys.path[:0] = folders; import gamma_xl; "
    "sys.path[:] = sys.path[len(folders):] + folders; "
    "from gamma_xl.hosts.libreoffice.worker import main; main()"
)
"""Takes gamma_xl from the folder given, if any, whose other files must not stand in for Python's modules."""


class Worker:
    """Started at the first call, and again whenever it has died."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._kept: list[bytes] = []
        """The ranges that the worker keeps, newest first, pickled: that is quick, and tells TRUE from 1."""

    def call(self, name: str, arguments: list[Any]) -> Any:
        with self._lock:
            answer = self._exchange(name, arguments) or self._exchange(name, arguments)
        if answer:
            return json.loads(answer)
        message = f"the add-in cannot calculate with {self.settings['python']}; run gamma-xl doctor"
        return message if name == "GAMMA_ERRORS" else {"error": f"#VALUE! {message}"}

    def stop(self) -> None:
        process, self.process, self._kept = self.process, None, []
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()

    def _request(self, name: str, arguments: list[Any]) -> bytes:
        """A page makes a dozen calls on its table and on the same packed, which are each sent only once."""
        if arguments and isinstance(arguments[0], list) and len(arguments[0]) > _LONG:
            if (written := pickle.dumps(arguments[0])) in self._kept:
                first: dict[str, Any] = {"kept": self._kept.index(written)}
            else:
                first, self._kept = {"keep": arguments[0]}, [written, *self._kept[:1]]
            arguments = [first, *arguments[1:]]
        return json.dumps([name, arguments]).encode() + b"\n"

    def _exchange(self, name: str, arguments: list[Any]) -> bytes:
        """The answer, or nothing if the worker is dead."""
        with contextlib.suppress(OSError):
            process = self.process = self.process or self._start()
            assert process.stdin and process.stdout
            process.stdin.write(self._request(name, arguments))
            process.stdin.flush()
            while answer := process.stdout.readline():
                _, mark, text = answer.partition(b"\x1e")
                if mark and text.endswith(b"\n"):
                    return text
        self.stop()
        return b""

    def _start(self) -> subprocess.Popen[bytes]:
        """The office's variables point at its own Python and libraries, so they are left out."""
        variables = {k: v for k, v in os.environ.items() if not k.upper().startswith(_OFFICE_VARIABLES)}
        return subprocess.Popen(
            [self.settings["python"], "-P", "-c", _WORK, *filter(None, [self.settings["path"]])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=variables,
            creationflags=_NO_WINDOW,
        )


def error_code(number: int) -> str:
    """Calc has many errors of its own, which Excel would show as #VALUE!."""
    return _ERROR_CODES.get(number, "#VALUE!")


def from_calc(value: Any) -> Any:
    """Calc passes an error in an array as a NaN whose low bits hold its number."""
    if isinstance(value, list):
        cells = list(itertools.chain.from_iterable(value))
        if all(map(operator.eq, cells, cells)):
            return value
        return [[cell if cell == cell else from_calc(cell) for cell in row] for row in value]
    if value != value:
        return {"error": error_code(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)}
    return value


def to_calc(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(to_calc, value))
    if isinstance(value, dict):
        number = ERROR_NUMBERS.get(value["error"].partition(" ")[0], ERROR_NUMBERS["#VALUE!"])
        return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | number))[0]
    return value if isinstance(value, str) else float(value)
