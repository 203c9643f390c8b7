"""The sentences for findings and refusals: the one source for cells, pages and the terminal."""

from enum import Enum, auto
from typing import NamedTuple

MAX_TEXT = 255
"""Longer text in an array makes Excel reject the whole array."""

LONGEST_UNIT = 40
"""A unit of time is cut to this many characters in a headline."""


class Medium(Enum):
    """Where a sentence is read, and so whether its advice names a formula, a setting or a flag."""

    CELL = auto()
    PAGE = auto()
    TERMINAL = auto()


class Words(NamedTuple):
    """A finding in whole sentences."""

    cause: str
    """What was found. A headline can begin with it."""
    advice: str = ""

    @property
    def text(self) -> str:
        return f"{self.cause} {self.advice}".rstrip()


def labelled(gravity: str, text: str) -> str:
    """A finding where nothing else shows its gravity."""
    return f"{gravity.capitalize()}: {text}"


def printable(text: str) -> str:
    """Text from a file, without the characters that could steer a terminal or spoil a workbook's XML."""
    return "".join(character if character.isprintable() else " " for character in text)
