"""Error values, and the log of their messages."""

from __future__ import annotations

import threading
from collections.abc import Iterator

from gamma_xl.core.errors import GammaError

LOG_LENGTH = 50
_SHOWN = 250
"""A cell of a table shows at least so many characters of a message."""


class CellError(str):
    """An error value. It reads `#NUM! message`, and each host turns it into a real error in the cell."""

    refusal: GammaError | None = None
    """What it was made from, if this package refused. Python that needs the parts takes them from here."""

    @property
    def code(self) -> str:
        """`#VALUE!` or `#NUM!`; in an argument, whichever error the cell held."""
        return self.partition(" ")[0]

    @property
    def message(self) -> str:
        """The cause, and what to do about it."""
        return self.partition(" ")[2]


class ErrorLog:
    """The latest different errors, each with the name of its formula. Any thread may use it."""

    def __init__(self) -> None:
        self._entries: dict[tuple[str, CellError], None] = {}
        self._lock = threading.Lock()

    def __iter__(self) -> Iterator[tuple[str, CellError]]:
        """Oldest first, as the log stood when asked."""
        with self._lock:
            return iter(list(self._entries))

    def message_shown_as(self, text: str) -> str:
        """The whole of the logged message that a cell shows as this text, or "" if there is none."""
        return next((error.message for _, error in self if error.message[:_SHOWN] == text[:_SHOWN]), "")

    def record(self, formula: str, error: CellError) -> None:
        """A repeat moves to the end, so that one bad range cannot flood the log."""
        with self._lock:
            self._entries.pop((formula, error), None)
            self._entries[formula, error] = None
            if len(self._entries) > LOG_LENGTH:
                del self._entries[next(iter(self._entries))]

    def forget(self, formula: str, error: CellError) -> None:
        """For a host that knows that no cell gives this error any more."""
        with self._lock:
            self._entries.pop((formula, error), None)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


log = ErrorLog()
