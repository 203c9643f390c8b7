"""Waiting for a process that is not our child."""

import time
from pathlib import Path


def has_ended(pid, patience=30):
    """A zombie counts: it has ended, though nobody has collected it."""
    deadline = time.monotonic() + patience
    while _state(pid) not in ("", "Z"):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True


def _state(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]
    except OSError:
        return ""
