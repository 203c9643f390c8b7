"""Tracing a cell that the engine cannot calculate to every formula that it feeds.

An error value would not do: IFERROR, COUNT and their like would swallow it and give a wrong number.
"""

from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.calculation import TRY_LIBREOFFICE, not_calculated
from gamma_xl.hosts.embedded.graph import Graph
from gamma_xl.hosts.embedded.syntax import CannotCalculate
from gamma_xl.hosts.embedded.values import CIRCULAR, NOT_IMPLEMENTED

IN_A_CIRCLE = CannotCalculate(CIRCULAR.message, is_hopeless=True)
OF_FAILURES = {CIRCULAR: IN_A_CIRCLE, NOT_IMPLEMENTED: CannotCalculate(NOT_IMPLEMENTED.message)}
"""The doubts that the engine's own error values stand for."""


def refusals(
    areas: list[Area], reads: list[list[Area]], doubts: list[CannotCalculate | None]
) -> list[CellError | None]:
    """For each formula, the error to give in place of its result, if any.

    A formula comes with the cells that show it, the ranges that it reads, and its own doubt, if it has one.
    """
    graph = Graph(areas, reads)
    found: dict[int, CellError] = {}
    for number, (area, doubt) in enumerate(zip(areas, doubts, strict=True)):
        # The engine takes an array's further cells for constants, and so misses a circle through them.
        if not doubt and area.size > 1 and number in graph.fed_by([number], set()):
            doubt = IN_A_CIRCLE
        if doubt:
            found[number] = not_calculated(
                area.key, doubt.reason + ("" if doubt.is_hopeless else TRY_LIBREOFFICE)
            )
    seen = set(found)
    for number, error in list(found.items()):
        found |= dict.fromkeys(graph.fed_by([number], seen), error)
    return [found.get(number) for number in range(len(areas))]
