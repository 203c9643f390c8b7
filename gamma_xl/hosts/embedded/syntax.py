"""A formula as a tree of calls and brackets. Operators stay in their order, for the engine to parse."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import formualizer

from gamma_xl.hosts.calls import bare_name


class CannotCalculate(Exception):
    """The `reason` completes a sentence that starts with the cell's address."""

    def __init__(self, reason: str, is_hopeless: bool = False) -> None:
        """It `is_hopeless` if LibreOffice could not calculate it either."""
        super().__init__(reason)
        self.reason, self.is_hopeless = reason, is_hopeless


class Reference(NamedTuple):
    """A range, a defined name, a part of a table or a variable."""

    text: str


class Call(NamedTuple):
    name: str
    """Empty for plain brackets."""
    arguments: tuple[Expression, ...]


class ArrayConstant(NamedTuple):
    text: str


Expression: TypeAlias = "tuple[str | Reference | Call | ArrayConstant, ...]"
"""Text is a literal or an operator. A skipped argument is an empty expression."""

UNREADABLE = "has a formula that cannot be read"
UNION = "uses a union of ranges"
_KINDS = {")": ("Func", "Close"), ",": ("Sep", "Arg")} | dict.fromkeys("&=<>+-*/", ("Operator", ""))
"""A comma that parts no function's arguments is a union, which shows in the number of parts."""


@functools.lru_cache(maxsize=1024)
def parse(formula: str) -> Expression:
    try:
        tokens = iter([token for token in formualizer.tokenize(f"={formula}") if token is not None])
    except (formualizer.TokenizerError, ValueError) as error:
        raise CannotCalculate(UNREADABLE) from error
    expression, *others = _arguments(tokens)
    if others:
        raise CannotCalculate(UNION)
    return expression


def _arguments(tokens: Iterator[formualizer.Token]) -> tuple[Expression, ...]:
    """Everything up to the closing bracket, split at commas."""
    arguments: list[list[str | Reference | Call | ArrayConstant]] = [[]]
    for token in tokens:
        items, text = arguments[-1], token.value
        match _kind(token, text):
            case "Array", "Open":
                items.append(_array_constant(tokens))
            case "Func", "Open":
                items.append(_call(text, _arguments(tokens)))
            case "Paren", "Open":
                if items and isinstance(items[-1], Call):
                    raise CannotCalculate("calls a LAMBDA in place")
                items.append(Call("", _arguments(tokens)))
            case _, "Close":
                break
            case "Sep", _:
                arguments.append([])
            case "Operand", "Range":
                items.append(Reference(text))
            case "Operand", "Error":
                items.append("#" + text.rpartition("#")[2])
            case "OpPostfix", _ if text == "#" and items:
                items.append(Call("ANCHORARRAY", ((items.pop(),),)))
            case "OpInfix", _ if text.isspace():
                raise CannotCalculate("uses the intersection of ranges")
            case "Whitespace", _:
                continue
            case _:
                items.append(text)
    return tuple(map(_with_single, arguments))


def _call(opening: str, arguments: tuple[Expression, ...]) -> Call:
    call = Call(bare_name(opening[:-1].lstrip("@")), () if arguments == ((),) else arguments)
    return Call("SINGLE", ((call,),)) if opening.startswith("@") else call


def _kind(token: formualizer.Token, text: str) -> tuple[str, str]:
    """Its type and subtype. Asking the token is slow, and the commonest show in their text."""
    if text[-1:] == "(":
        return "Func" if text != "(" else "Paren", "Open"
    return _KINDS.get(text) or (str(token.token_type), str(token.subtype))


def _array_constant(tokens: Iterator[formualizer.Token]) -> ArrayConstant:
    text = "{"
    for token in tokens:
        text += token.value
        if token.value == "}":
            break
    return ArrayConstant(text)


def _with_single(items: list[str | Reference | Call | ArrayConstant]) -> Expression:
    """`@x` as SINGLE(x), which is how files store it."""
    for index in reversed(range(len(items) - 1)) if "@" in items else ():
        if items[index] == "@":
            items[index : index + 2] = [Call("SINGLE", ((items[index + 1],),))]
    return tuple(items)
