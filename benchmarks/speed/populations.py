"""The speed of groups and failure modes, and how it grows up to their limits."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness.page import Lines
from benchmarks.harness.timing import in_turn, ms, target, times
from benchmarks.harness.workloads import Make, Sample, complete, field, timed_test
from benchmarks.speed import peers
from gamma_xl import udfs as xl
from gamma_xl.core.populations.groups import MOST_GROUPS
from gamma_xl.core.populations.modes import MOST_MODES

_GROUP_SIZE = 20


def _labelled(make: Make, title: str, labels: Callable[[Sample, np.random.Generator], Any]) -> Make:
    def with_labels(rng: np.random.Generator) -> Sample:
        sample = make(rng)
        cells = [title, *(f"{title} {label}" if label else None for label in labels(sample, rng))]
        return sample._replace(rows=[[*row, cell] for row, cell in zip(sample.rows, cells, strict=True)])

    return with_labels


def _lots(plan: Callable[[int], Make], number: int) -> Make:
    return _labelled(
        plan(number * _GROUP_SIZE), "Lot", lambda *_: np.repeat(range(1, number + 1), _GROUP_SIZE)
    )


def _few_failed(units: int) -> Make:
    """Groups on a test that stops when about 5 in 20 have failed. Each has the two that a fit needs."""

    def make(rng: np.random.Generator) -> Sample:
        draws = (timed_test(_GROUP_SIZE, 96.0)(rng) for _ in itertools.count())
        usable = (each for each in draws if (~each.is_running).sum() >= 2)
        rows, lives, is_running = zip(*itertools.islice(usable, units // _GROUP_SIZE), strict=True)
        table = [rows[0][0], *(row for group in rows for row in group[1:])]
        return Sample(table, np.concatenate(lives), np.concatenate(is_running))

    return make


def _modes(make: Make, number: int) -> Make:
    """Each failure has any of the modes."""
    return _labelled(
        make, "Mode", lambda each, rng: rng.integers(1, number + 1, each.times.size) * ~each.is_running
    )


def _groups_limits(sample: Sample) -> Any:
    return xl.GAMMA_GROUPS(sample.rows, "Lot", "life_lower")


def _bare_fits(sample: Sample) -> None:
    for rows in np.arange(sample.times.size).reshape(-1, _GROUP_SIZE):
        peers.surpyval_shape(Sample([], sample.times[rows], sample.is_running[rows]))


def _units_limit(sample: Sample) -> Any:
    return xl.GAMMA_MODES(sample.rows, "Mode", "life_lower")


def _one_limit(sample: Sample) -> Any:
    return xl.GAMMA_TOL_LIMIT([row[:3] for row in sample.rows], 0.9)


def _verdict(sample: Sample, width: int) -> Any:
    return xl.GAMMA_CAUTIONS([row[:width] for row in sample.rows], result="verdict")


def groups_and_modes() -> Lines:
    table = [["Work", "Time", "Compared with", "Its time", "Ratio", "At most"]]

    def compare(what: str, seconds: float, base: str, base_seconds: float, most: float | None) -> None:
        verdict = target(most, lambda most: seconds <= most * base_seconds)
        table.append([what, ms(seconds), base, ms(base_seconds), times(seconds / base_seconds), verdict])

    for name, plan in (
        ("complete", complete),
        ("on a timed test", timed_test),
        ("on a timed test, about 5 failed", _few_failed),
        ("of staggered ages", field),
    ):
        ours, theirs = in_turn(_lots(plan, 100), 5, _groups_limits, _bare_fits)
        compare(f"`life_lower`, 100 groups of 20 {name}", ours, "surpyval's 100 fits", theirs, 0.33)
    for name, make in (("60 of staggered ages", field(60)), ("200 on a timed test", timed_test(200, 120.0))):
        ours, one = in_turn(_modes(make, 3), 15, _units_limit, _one_limit)
        compare(f"`life_lower`, 3 modes in {name}", ours, "one limit, pooled", one, 10)
    tested, plain = in_turn(_lots(field, 5), 9, *(partial(_verdict, width=w) for w in (4, 3)), share=False)
    compare("The verdict on 5 pooled lots of 20", tested, "the same with no lots", plain, None)
    for what, work, maker, most in (
        ("groups of 20, complete", _groups_limits, partial(_lots, complete), MOST_GROUPS),
        ("modes in 1,000 units", _units_limit, partial(_modes, timed_test(1000)), MOST_MODES),
    ):
        rounds = [[in_turn(maker(number), 1, work)[0] for number in (most, most // 5)] for _ in range(5)]
        many, few = np.median(rounds, axis=0)
        compare(f"`life_lower`, {most} {what}", many, f"{most // 5} of them", few, 7.5)
    return table


TABLES = {"populations": groups_and_modes}
