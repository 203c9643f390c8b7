"""The process that calculates for Calc, whose own Python has no numpy.

Each line of input is `[name, arguments]` in JSON, and is answered by one line. An error is `{"error": text}`,
a date `{"date": serial, "epoch": [year, month, day]}` and a duration has "days" for "date". Two names are not
formulas': `["forget", [formula, error]]` takes a mended error off the log, and `["menu", [function, ...]]`
calls `hosts.menu.running`. A long range comes as `{"keep": rows}`, and if it is one of the last two
such again as `{"kept": 0}` or `{"kept": 1}`. The process ends when its input closes, as it does when
the office ends.
"""

import datetime
import gc
import json
import os
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any

from gamma_xl.cells.errors import CellError, log
from gamma_xl.hosts.invoke import as_date, as_duration, invoke

_MARK = b"\x1e"
"""Starts an answer, and tells it from whatever else a library or a start-up hook may print."""
_kept: list[Any] = []


def main() -> None:
    gc.freeze()  # Or each long range would make the collector walk all that has been imported.
    answers = sys.stdout.buffer
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        name, arguments = json.loads(requests.get(), object_hook=_decoded)
        result = _SERVICES[name](*arguments) if name in _SERVICES else invoke(name, arguments)
        answers.write(_MARK + json.dumps(_encoded(result)).encode() + b"\n")
        answers.flush()


def _forget(formula: str, error: CellError) -> str:
    log.forget(formula, error)
    return ""


def _menu(function: str, *arguments: Any) -> list[str]:
    from gamma_xl.hosts.menu import running  # The formulas start sooner without it.

    return list(getattr(running, function)(*arguments))


_SERVICES: dict[str, Callable[..., Any]] = {"forget": _forget, "menu": _menu}


def _listen(requests: "queue.SimpleQueue[bytes]") -> None:
    """In a thread of its own, so that the end of the office stops even a long calculation."""
    for line in sys.stdin.buffer:
        requests.put(line)
    os._exit(0)


def _decoded(cell: dict[str, Any]) -> Any:
    if "keep" in cell:
        _kept[:] = [cell["keep"], *_kept[:1]]
    if "keep" in cell or "kept" in cell:
        return _kept[cell.get("kept", 0)].copy()
    if "error" in cell:
        return CellError(cell["error"])
    epoch = datetime.datetime(*cell["epoch"])
    return as_duration(cell["days"], epoch) if "days" in cell else as_date(cell["date"], epoch)


def _encoded(value: Any) -> Any:
    if isinstance(value, list):
        return [item if type(item) in (float, str) else _encoded(item) for item in value]
    return {"error": value} if isinstance(value, CellError) else value


if __name__ == "__main__":
    main()
