"""The tables of docs/evidence.md. Each stands between `<!-- table: NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "evidence.md"

MISSED = " (missed)"
"""Marks a cell whose target was not met."""

Lines = list[list[str]]
"""A table: its header, and then its rows."""


def markdown(table: Lines) -> str:
    header, *lines = table
    return "".join("| " + " | ".join(line) + " |\n" for line in (header, ["---"] * len(header), *lines))


def publish(name: str, text: str, page: Path = PAGE) -> None:
    """Put the text in place of the page's table of this name."""
    marked = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    new, found = marked.subn(lambda match: match[1] + text, page.read_text(encoding="utf-8"))
    if found != 1:
        raise LookupError(f"{page.name} must have one <!-- table: {name} --> with an <!-- end --> after it")
    page.write_text(new, encoding="utf-8", newline="\n")
