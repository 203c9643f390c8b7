"""Reading a prior: text such as `gamma(2, 0.5)`, a range holding the name and its numbers, or a known shape.

The text is split and matched against the table of families. Nothing in it is ever evaluated.
"""

import re
from itertools import filterfalse, islice
from typing import Any

from gamma_xl.cells.arguments import THOUSANDS_OR_DECIMAL, number
from gamma_xl.cells.values import Value, cells_of, error_in, is_blank, show
from gamma_xl.core.errors import OutOfRange, Unreadable
from gamma_xl.core.model.priors import PRIOR_FORMS, KnownShape, Prior, Priors
from gamma_xl.core.numerics.shapes import MAX_SHAPE, MIN_SHAPE

MAX_TEXT = 200

_PARAMETERS = {name: family.parameters for name, family in PRIOR_FORMS.items()} | {"reference": ()}
_MOST_CELLS = 1 + max(map(len, _PARAMETERS.values()))
_STARTS_AS_NUMBER = re.compile(r"\s*[+-]?[.,]?\d", re.ASCII)
_TYPESET = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"})


def read_priors(shape_prior: Value, rate_prior: Value = None) -> Priors:
    """A plain number as `shape_prior` is a known shape."""
    shape = _known_shape(shape_prior) or read_prior("shape_prior", shape_prior)
    return Priors(shape, read_prior("rate_prior", rate_prior))


def _known_shape(value: Value) -> KnownShape | None:
    """None unless there is one filled cell, and it holds something other than a word."""
    cells = _filled_cells(value)
    if len(cells) != 1:
        return None
    cell = cells[0].translate(_TYPESET) if isinstance(cells[0], str) else cells[0]
    if isinstance(cell, str) and not _STARTS_AS_NUMBER.match(cell):
        return None
    shape = number("shape_prior", cell)
    if not MIN_SHAPE <= shape <= MAX_SHAPE:
        raise OutOfRange(
            f"a number as shape_prior is a known shape, and must be from {MIN_SHAPE:g} to {MAX_SHAPE:g}, "
            f"got {show(shape)}",
            "leave it blank to estimate the shape from the data",
        )
    return KnownShape(shape)


def _filled_cells(value: Value) -> list[Any]:
    """The first few: one more than any prior needs."""
    return list(islice(filterfalse(is_blank, cells_of(value)), _MOST_CELLS + 1))


def read_prior(argument: str, value: Value) -> Prior | None:
    """None, for a blank or the word `reference`, is that parameter's factor of the reference prior."""
    if not (cells := _filled_cells(value)):
        return None
    first, *numbers = cells
    if not isinstance(first, str) or error_in(first):
        raise Unreadable(
            f'{argument} must start with the name of a prior, as in "gamma(2, 0.5)", got {show(first)}'
        )
    if len(first) > MAX_TEXT:
        raise Unreadable(f"{argument} is {len(first):,} characters long, and the limit is {MAX_TEXT}")
    name, bracket, rest = " ".join(first.translate(_TYPESET).split()).partition("(")
    family = _family(argument, name)
    parameters = _PARAMETERS[family]
    form = f"{family}({', '.join(parameters)})" if parameters else family
    if bracket:
        if not rest.endswith(")"):
            raise Unreadable(f"{argument} {show(first)} must end with a closing bracket: write {form}")
        if numbers:
            raise Unreadable(
                f"{argument} holds both {show(first)} and further cells", "give the numbers in one place"
            )
        numbers = _split(rest[:-1], len(parameters))
    if len(numbers) != len(parameters):
        wanted = ("no numbers", "one number", "two numbers")[len(parameters)]
        got = show(first) if bracket else "more" if len(numbers) > len(parameters) else len(numbers)
        hint = (
            "with decimal commas, separate the numbers by a semicolon" if bracket and parameters[1:] else ""
        )
        raise Unreadable(f"{argument} {form} takes {wanted}, got {got}", hint)
    if family == "reference":
        return None
    values = [_number(f"{argument}'s {name}", cell) for name, cell in zip(parameters, numbers, strict=True)]
    try:
        return Prior(family, tuple(values))
    except OutOfRange as error:
        raise OutOfRange(f"{argument}: {error.problem}", *error.advice) from None


def _family(argument: str, name: str) -> str:
    word = "".join(letter for letter in name.lower() if letter not in " -_")
    if word not in _PARAMETERS:
        raise Unreadable(
            f"{argument} has no prior named {show(name)}",
            f'use {", ".join(_PARAMETERS)}, with the numbers in brackets, as in "gamma(2, 0.5)"',
        )
    return word


def _number(name: str, cell: Any) -> float:
    if isinstance(cell, str) and THOUSANDS_OR_DECIMAL.fullmatch(text := cell.strip()):
        raise Unreadable(
            f"the comma in {name} may mark thousands or decimals",
            f"write {text.replace(',', '')} or {text.replace(',', '.')}",
        )
    return number(name, cell)


def _split(text: str, expected: int) -> list[Any]:
    """The numbers between the brackets, still as text."""
    if not text.strip():
        return []
    if ";" in text:
        # Semicolons go with decimal commas, which settles "1,234" unless the text has points as well.
        return (text if "." in text else text.replace(",", ".")).split(";")
    spaced = text.split(", ")
    return spaced if len(spaced) == expected else text.split(",")
