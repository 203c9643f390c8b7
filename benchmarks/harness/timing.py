"""Timing as a sheet calls us: on data not seen before, and straight after other work.

A formula timed in a tight loop runs from the processor's caches and looks about twice as fast as it
is in a workbook. So the pieces of work being compared take turns, call by call. That also gives them the
same share of whatever else the machine is doing.
"""

import gc
import itertools
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.harness.page import MISSED
from benchmarks.harness.workloads import Make, Sample
from gamma_xl.core.types import Array
from gamma_xl.udfs import CellError

Work = Callable[[Sample], Any]

# Windows counts CPU time in ticks of 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.process_time

_SEEDS = itertools.count()


def fresh(make: Make) -> Sample:
    """A sample that no cache has seen."""
    return make(np.random.default_rng(next(_SEEDS)))


def timed(work: Callable[..., Any], *arguments: Any) -> float:
    """CPU seconds. An error would be quick, and so must not pass for a time."""
    start = clock()
    result = work(*arguments)
    seconds = clock() - start
    while isinstance(result, list) and result:
        result = result[0]
    if isinstance(result, CellError):
        raise RuntimeError(f"a formula that was being timed gave {result}")
    return seconds


def each_round(make: Make, rounds: int, *works: Work, share: bool = True) -> Array:
    """CPU seconds: a row for each fresh sample and a column for each work, after a round to load the code.

    The works of a round `share` one sample, unless both are ours and one would profit by the other's fit.
    """
    seconds = []
    gc.freeze()  # The peers' many objects are no part of anyone's work.
    for _ in range(rounds + 1):
        samples = [fresh(make)] * len(works) if share else [fresh(make) for _ in works]
        seconds.append(list(map(timed, works, samples)))
    gc.unfreeze()
    return np.array(seconds[1:])


def in_turn(make: Make, rounds: int, *works: Work, share: bool = True) -> list[float]:
    """The median of `each_round` for each work."""
    return list(np.median(each_round(make, rounds, *works, share=share), axis=0))


def target(ratio: float | None, is_met: Callable[[float], bool]) -> str:
    """The cell that states a target, if there is one."""
    return "" if ratio is None else f"{ratio:g}×" + ("" if is_met(ratio) else MISSED)


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f} ms" if seconds >= 0.01 else f"{seconds * 1e3:.2g} ms"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio > 9.5 else f"{ratio:.2g}×" if ratio >= 3 else f"{ratio:.2f}×"
