"""Tracing a cell that the engine cannot calculate to every formula that it feeds.

An error value would not do: IFERROR, COUNT and their like would swallow it and give a wrong number.
"""

from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.calculation import LINKED, TRY_LIBREOFFICE, not_calculated
from gamma_xl.hosts.embedded.graph import Graph
from gamma_xl.hosts.embedded.values import CIRCULAR


def refusals(areas: list[Area], reads: list[list[Area]], reasons: list[str]) -> list[CellError | None]:
    """For each formula, the error to give in place of its result, if any.

    A formula comes with the cells that show it, the ranges that it reads, and its own reason, or "".
    """
    graph = Graph(areas, reads)
    found: dict[int, CellError] = {}
    for number, (area, reason) in enumerate(zip(areas, reasons, strict=True)):
        # The engine takes an array's further cells for constants, and so misses a circle through them.
        if not reason and area.size > 1 and number in graph.fed_by([number], set()):
            reason = CIRCULAR.message
        if reason:
            is_hopeless = reason in (CIRCULAR.message, LINKED) or "GAMMA_" in reason
            found[number] = not_calculated(area.key, reason + ("" if is_hopeless else TRY_LIBREOFFICE))
    seen = set(found)
    for number, error in list(found.items()):
        found |= dict.fromkeys(graph.fed_by([number], seen), error)
    return [found.get(number) for number in range(len(areas))]
