"""Time everything, rewrite the tables of docs/evidence.md, and exit with status 1 if a target is missed."""

import argparse
import subprocess
import sys

from benchmarks import scaling
from benchmarks.harness.page import MISSED, markdown, publish
from benchmarks.speed import accelerated, click, decisions, populations, tables

_MODULES = tables, decisions, populations, accelerated, scaling, click
_TABLES = {name: table for module in _MODULES for name, table in module.TABLES.items()}
_OF_TEMPLATES = {"templates": "--runs=2", "edits": "--runs=3"}


def _measured(name: str) -> str:
    if name in _TABLES:
        return markdown(_TABLES[name]())
    command = [sys.executable, "-m", "benchmarks.templates", "--only", name, _OF_TEMPLATES[name]]
    return subprocess.check_output(command, encoding="utf-8").strip() + "\n"


def main() -> None:
    names = [*_TABLES, *_OF_TEMPLATES]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="make just these tables")
    parser.add_argument("--print-only", action="store_true", help="leave the page alone")
    options = parser.parse_args()
    missed = []
    for name in options.only:
        print(text := _measured(name), flush=True)
        missed += [line for line in text.splitlines() if MISSED in line]
        if not options.print_only:
            publish(f"speed-{name}", text)
    sys.exit("\n".join(missed) or 0)


if __name__ == "__main__":
    main()
