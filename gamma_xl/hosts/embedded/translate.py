"""Rewriting a stored formula as one that formualizer calculates the way Excel would.

Names and tables become plain ranges. The functions that start with `XL_` are the callbacks of `engine`.
"""

from __future__ import annotations

import difflib
import itertools
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import formualizer

from gamma_xl.hosts.addresses import LAST_COLUMN, LAST_ROW, Area, Position
from gamma_xl.hosts.embedded import functions
from gamma_xl.hosts.embedded.distributions import DISTRIBUTIONS
from gamma_xl.hosts.embedded.references import References
from gamma_xl.hosts.embedded.syntax import (
    UNION,
    UNREADABLE,
    ArrayConstant,
    Call,
    CannotCalculate,
    Expression,
    Reference,
    parse,
)
from gamma_xl.hosts.xlsx import Book, EntryMode, FormulaCell
from gamma_xl.udfs.declare import FORMULAS

_LOOSEST = frozenset(("=", "<>", "<", ">", "<=", ">=", "&"))
_IS_ROUND = re.compile(r'[<=>&]+|\d{1,15}|"[^"]*"').fullmatch
"""An operator, a whole number or a text, which rounding would leave as it is."""
_TAKING_ARRAYS = (
    functions.SINGLE_VALUED.keys() | functions.REDUCING | functions.RESHAPING | functions.SELECTING
)
_MAX_EXPANSIONS = 2000
_MAX_NAME_DEPTH = 30


class Code(NamedTuple):
    text: str
    is_array: bool = False
    """Whether it may give several cells."""
    base: Area | None = None
    """For a reference, the range it is or starts from."""
    is_fixed: bool = False
    """Whether it is `base` itself."""
    location: str = ""
    """For a choice among references, the code for the chosen one's location."""


class Context(NamedTuple):
    shift: Position
    as_array: bool
    """False in a plain formula, where a range in the place of one value means the cell in the same row."""
    wants_one: bool = True
    keeps_size: bool = False
    variables: frozenset[str] = frozenset()
    depth: int = 0

    def expecting(self, as_array: bool, wants_one: bool, keeps_size: bool) -> Context:
        """For an operand or an argument. There is one for each, and `_replace` takes five times as long."""
        return Context(self.shift, as_array, wants_one, keeps_size, self.variables, self.depth)


@dataclass
class Translator:
    """Translates one formula, and notes what it reads."""

    book: Book
    references: References
    cell: FormulaCell
    number: int
    extent: Position
    """Whole columns and rows are cut here. The engine would cut each to a length of its own."""
    reads: list[Area] = field(default_factory=list)
    cut: list[Area] = field(default_factory=list)
    called: set[str] = field(default_factory=set)
    expansions: int = 0
    intersects: bool = False
    """Whether it takes from a range the cell in its own row or column."""

    def translate(self) -> str:
        if self.cell.entry is EntryMode.DATA_TABLE:
            raise CannotCalculate("is a what-if data table")
        context = Context(self.cell.shift, as_array=self.cell.entry is not EntryMode.PLAIN)
        try:
            code = self._expression(parse(self.cell.text), context).text
            formualizer.parse(f"=({code})")
        except (formualizer.ParserError, RecursionError) as error:
            raise CannotCalculate(UNREADABLE) from error
        return code

    def _expression(self, items: Expression, context: Context) -> Code:
        if len(items) == 1:
            return self._item(items[0], context)
        operand = context.expecting(context.as_array, wants_one=True, keeps_size=False)
        if ":" not in items:
            codes = [self._item(item, operand) for item in items]
            return Code(_joined([code.text for code in codes]), any(code.is_array for code in codes))
        ends = {end for index, item in enumerate(items) if item == ":" for end in (index - 1, index + 1)}
        end = context.expecting(context.as_array, wants_one=False, keeps_size=True)
        codes = [self._item(item, end if index in ends else operand) for index, item in enumerate(items)]
        corners = [codes[index].base for index in sorted(ends) if 0 <= index < len(codes)]
        self._reads_between([corner for corner in corners if corner])
        return Code(_joined([code.text for code in codes]), True, corners[0] if len(items) == 3 else None)

    def _reads_between(self, corners: list[Area]) -> None:
        if corners:
            sheets, tops, lefts, bottoms, rights = zip(*corners, strict=True)
            self.reads.append(Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights)))

    def _item(self, item: str | Reference | Call | ArrayConstant, context: Context) -> Code:
        if isinstance(item, str):
            return Code(item)
        if isinstance(item, ArrayConstant):
            return Code(item.text, True)
        if isinstance(item, Call):
            return self._call(item.name, item.arguments, context)
        if context.variables and (name := _variable(item.text)) in context.variables:
            return Code(name, True)
        target = self.references.resolve(item.text, self.cell.area, context.shift)
        if isinstance(target, Area):
            return self._area(target, context)
        return self._call("", (parse(target),), self._inside_name(context))

    def _inside_name(self, context: Context) -> Context:
        """A name's relative references are stored as seen from A1."""
        self.expansions += 1
        if context.depth > _MAX_NAME_DEPTH or self.expansions > _MAX_EXPANSIONS:
            raise CannotCalculate("uses a name that is defined by itself or nested too deeply")
        shift = self.cell.area.top - 1, self.cell.area.left - 1
        return context._replace(shift=shift, variables=frozenset(), depth=context.depth + 1)

    def _area(self, area: Area, context: Context) -> Code:
        here = self.cell.area
        is_range = area.top != area.bottom or area.left != area.right
        if is_range and context.wants_one and not context.as_array:
            self.intersects = True
            row = here.top if area.height > 1 else area.top
            column = here.left if area.width > 1 else area.left
            if not area.overlaps(crossing := Area.at(area.sheet, (row, column))):
                return Code("#VALUE!")
            area = crossing
        self.reads.append(area)
        if not context.keeps_size and (area.bottom == LAST_ROW or area.right == LAST_COLUMN):
            self.cut.append(area)
            if area.bottom == LAST_ROW:
                area = area._replace(bottom=max(area.top, self.extent[0]))
            if area.right == LAST_COLUMN:
                area = area._replace(right=max(area.left, self.extent[1]))
        return Code(self.references.address(area), is_range and area.size > 1, area, True)

    def _call(self, name: str, arguments: tuple[Expression, ...], context: Context) -> Code:
        self.called.add(name)
        if name in FORMULAS:
            return self._ours(name, arguments, context)
        if context.variables and _variable(name) in context.variables:
            return Code(f"{_variable(name)}({self._listed(arguments, context)})", True)
        match name, arguments:
            case "", (inner,):
                code = self._expression(inner, context)
                return code if code.base or len(inner) == 1 else code._replace(text=f"({code.text})")
            case "", _:
                raise CannotCalculate(UNION)
            case "SINGLE", (inner,):
                code = self._expression(inner, context._replace(as_array=False, wants_one=True))
                return Code(f"(@({code.text}))") if code.is_array else code
            case "ANCHORARRAY", (inner,):
                code = self._expression(inner, context)
                return Code(f"XL_SPILLED({self._location(code)},{code.text})", True)
            case (("ROW" | "COLUMN"), _):
                return self._numbers(name, arguments, context)
            case (("LET" | "LAMBDA"), _):
                return self._declaring(name, arguments, context)
        if functions.is_known(name):
            return self._builtin(name, arguments, context)
        if (None, name) in self.book.names:
            function = self._expression(parse(self.book.names[None, name]), self._inside_name(context))
            return Code(f"LET(xl_named,{function.text},xl_named({self._listed(arguments, context)}))", True)
        is_like_ours = name.startswith("GAMMA_")
        close = difflib.get_close_matches(name, FORMULAS, n=1) if is_like_ours else []
        guess = "".join(f" (try {each})" for each in close)
        raise CannotCalculate(f"calls {name}, which is unknown here{guess}", is_hopeless=is_like_ours)

    def _declaring(self, name: str, arguments: tuple[Expression, ...], context: Context) -> Code:
        """LET and LAMBDA, whose variables hide the book's names."""
        declared = (item for items in arguments[: -1 : 2 if name == "LET" else 1] for item in items)
        names = {_variable(item.text) for item in declared if isinstance(item, Reference)}
        context = context._replace(variables=context.variables | names)
        return Code(f"{name}({self._listed(arguments, context)})", True)

    def _listed(self, arguments: tuple[Expression, ...], context: Context) -> str:
        context = context._replace(as_array=True, keeps_size=False)
        return ",".join(self._expression(argument, context).text for argument in arguments)

    def _ours(self, name: str, arguments: tuple[Expression, ...], context: Context) -> Code:
        """Each argument comes after its location, by which the callback finds the dates in it."""
        spreading = [index for index, p in enumerate(FORMULAS[name].parameters) if p.arg.spreads]
        texts = [str(self.number), f'"{name}"']
        for index, argument in enumerate(arguments):
            code = self._expression(argument, context._replace(as_array=True, keeps_size=index in spreading))
            texts += [self._location(code), code.text or '""']  # The engine would make a skipped one 0.
        return Code(f"XL_CALL({','.join(texts)})", True)

    def _location(self, code: Code) -> str:
        """Text that gives the sheet's number, the row and the column of a reference's first cell."""
        if code.base is None:
            return code.location or '""'
        sheet = list(self.book.sheets).index(code.base.sheet)
        if code.is_fixed:
            return f'"{sheet} {code.base.top} {code.base.left}"'
        if not self.book.sheets[code.base.sheet].dates:
            return '""'
        return f'IFERROR("{sheet} "&MIN(ROW({code.text}))&" "&MIN(COLUMN({code.text})),"")'

    def _numbers(self, name: str, arguments: tuple[Expression, ...], context: Context) -> Code:
        """ROW and COLUMN. They read no cell, and give an array for a range."""
        area, read = self.cell.area, len(self.reads)
        if self.cell.entry is EntryMode.SPILLING:
            area = Area.at(area.sheet, area.corner)
        if arguments:
            code = self._expression(arguments[0], context._replace(wants_one=False, keeps_size=False))
            if code.base is None or not code.is_fixed:
                count = f"ROWS({code.text}),1" if name == "ROW" else f"1,COLUMNS({code.text})"
                return Code(f"SEQUENCE({count},MIN({name}({code.text})))", True)
            area = code.base
            del self.reads[read:]
        first, height, width = (area.top, area.height, 1) if name == "ROW" else (area.left, 1, area.width)
        if height == width or (context.wants_one and not context.as_array):
            return Code(str(first))
        return Code(f"SEQUENCE({height},{width},{first})", True)

    def _builtin(self, name: str, arguments: tuple[Expression, ...], context: Context) -> Code:
        single = functions.SINGLE_VALUED.get(name, ())
        as_array = context.as_array or name in functions.ARRAY_CONTEXT
        codes, read = [], len(self.reads)
        for index, argument in enumerate(arguments):
            hands_on = name in ("IF", "CHOOSE") and index > 0
            wants_one = context.wants_one if hands_on else index in single or name == "IF"
            inner = context.expecting(
                as_array and not (index in single and not context.as_array),
                wants_one,
                keeps_size=index == 0 and name in functions.MEASURING,
            )
            codes.append(self._expression(argument, inner))
        self._check(name, codes)
        texts = [code.text for code in codes]
        if name in ("ROWS", "COLUMNS") and len(codes) == 1 and codes[0].base and codes[0].is_fixed:
            del self.reads[read:]  # The range may hold the formula itself.
            return Code(str(codes[0].base.height if name == "ROWS" else codes[0].base.width))
        if name == "INDIRECT" and codes:
            return Code(f"INDIRECT(XL_ADDRESS({self.number},{','.join(texts)}))", True)
        code = self._direct_or_each(name, codes)
        if name in functions.GUARDED and (guarded := texts[functions.GUARDED[name]]):
            return code._replace(
                text=f'CHOOSE(XL_GUARD({self.number},"{name}",{",".join(guarded)}),{code.text})'
            )
        return code

    def _direct_or_each(self, name: str, codes: list[Code]) -> Code:
        single, texts = functions.SINGLE_VALUED.get(name, ()), [code.text for code in codes]
        is_array = any(code.is_array for index, code in enumerate(codes) if index in single)
        if is_array or name in DISTRIBUTIONS:
            text = f'XL_EACH("{name}",{",".join(texts)})'
            # Some errors end the evaluation before the callback is reached.
            return Code(f"{name}({text},{texts[-1]})" if name in ("IFERROR", "IFNA") else text, is_array)
        if name == "OFFSET" and len(codes) > 2:
            texts[1] = self._noting_offset(codes)
        text = f"{name}({','.join(texts)})"
        if name in ("INDEX", "OFFSET") and codes:
            return Code(text, True, codes[0].base)
        if name == "CHOOSE" and any(
            each.base and self.book.sheets[each.base.sheet].dates for each in codes[1:]
        ):
            locations = ",".join(map(self._location, codes[1:]))
            return Code(text, True, location=f'IFERROR(CHOOSE({texts[0]},{locations}),"")')
        if name in functions.SELECTING:
            return Code(text, any(code.is_array for code in codes))
        return Code(text, name in functions.RESHAPING)

    def _noting_offset(self, codes: list[Code]) -> str:
        """OFFSET's second argument, through a callback that notes which cells it reads."""
        start, *moves = (code.text for code in codes)
        if codes[0].base is None or not codes[0].is_fixed:
            self.reads += [
                Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN) for sheet in {a.sheet for a in self.reads}
            ]
            return moves[0]
        down, across, height, width = [*moves, "", ""][:4]
        size = f"{height or f'ROWS({start})'},{width or f'COLUMNS({start})'}"
        return f"XL_OFFSET({self.number},{self._location(codes[0])},{down},{across},{size})"

    def _check(self, name: str, codes: list[Code]) -> None:
        """Refuse the calls that the engine is known to get wrong."""
        if name not in _TAKING_ARRAYS and any(code.is_array for code in codes):
            raise CannotCalculate(f"gives {name} an array")
        if name == "OFFSET" and any(code.is_array and code.is_fixed for code in codes[1:]):
            raise CannotCalculate("gives OFFSET an array")
        if name in ("SUBTOTAL", "AGGREGATE"):
            sheets = [self.book.sheets[code.base.sheet] for code in codes if code.base]
            if any(sheet.hides_rows for sheet in sheets):
                raise CannotCalculate(f"uses {name} on a sheet with hidden rows")
        if name == "TEXT" and codes and any(mark in codes[-1].text.upper() for mark in ("0E+", "0E-", "?/")):
            raise CannotCalculate("uses TEXT with a scientific or fraction format")


def _joined(texts: list[str]) -> str:
    """An expression, with what it compares or joins as text rounded. Those operators bind least tightly."""
    if _LOOSEST.isdisjoint(texts):
        return "".join(texts)
    parts = ["".join(run) for _, run in itertools.groupby(texts, _LOOSEST.__contains__)]
    if len(parts) == 3 and parts[1] != "&" and any(part.startswith('"') for part in parts):
        return "".join(parts)
    return "".join(part if _IS_ROUND(part) else f"XL_DIGITS({part})" for part in parts)


def _variable(name: str) -> str:
    return "xl_" + name.lower().removeprefix("_xlpm.")
