"""Which formulas feed which. A formula goes by its number, and has an area and the ranges that it reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from gamma_xl.hosts.addresses import Area


class Graph:
    def __init__(self, areas: list[Area], reads: list[list[Area]]) -> None:
        self._areas = areas
        self._readers_of: dict[Area, list[int]] = defaultdict(list)
        for number, ranges in enumerate(reads):
            for read in ranges:
                self._readers_of[read].append(number)
        self._read_on: dict[str, list[Area]] = defaultdict(list)
        for read in self._readers_of:
            self._read_on[read.sheet].append(read)
        self._corners = {
            sheet: np.array([read[1:] for read in own]).T.copy() for sheet, own in self._read_on.items()
        }
        self._known: dict[int, set[int]] = {}

    def fed_by(self, sources: Iterable[int], seen: set[int]) -> set[int]:
        """The formulas that depend on the `sources` and are not yet in `seen`, which gains them."""
        found: set[int] = set()
        waiting = list(sources)
        while waiting:
            if fresh := self._readers(waiting.pop()) - seen:
                seen |= fresh
                found |= fresh
                waiting += fresh
        return found

    def waves(self, most: int) -> Iterator[set[int]]:
        """All the formulas, in sets of which each reads only the arrays of earlier ones.

        After `most` sets the rest come at once, as does whatever waits for a circular reference.
        """
        waiting = set(range(len(self._areas)))
        for _ in range(most):
            later = self.fed_by((number for number in waiting if self._areas[number].size > 1), set())
            if not later or later == waiting:
                break
            yield waiting - later
            waiting = later
        yield waiting

    def _readers(self, number: int) -> set[int]:
        if number not in self._known:
            area, self._known[number] = self._areas[number], set()
            if area.sheet in self._corners:
                top, left, bottom, right = self._corners[area.sheet]
                hit = (
                    (top <= area.bottom) & (bottom >= area.top) & (left <= area.right) & (right >= area.left)
                )
                for index in hit.nonzero()[0].tolist():
                    self._known[number].update(self._readers_of[self._read_on[area.sheet][index]])
        return self._known[number]
