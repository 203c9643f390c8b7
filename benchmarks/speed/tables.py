"""The measurements. Each function makes one table of docs/evidence.md."""

import functools
import operator
import statistics
import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness.page import Lines
from benchmarks.harness.timing import Work, each_round, fresh, in_turn, ms, target, times
from benchmarks.harness.workloads import (
    Make,
    Sample,
    bearings,
    complete,
    field,
    inspected,
    life_test,
    timed_test,
)
from benchmarks.speed import page, peers
from gamma_xl import udfs as xl
from gamma_xl.core.types import Array

_SIXTY_UNITS = {"60 units of staggered ages": field(60), "60 units on a timed test": timed_test(60)}

_AGREEMENT = 0.01
"""A race counts only if the two answers are this close. Monte Carlo error stays well within it."""


def _fit(sample: Sample) -> float:
    """The whole table is computed, and its shape returned."""
    return float(xl.GAMMA_MLE(sample.rows)[1][1])


def _limit(sample: Sample, at_time: Any = 100.0, method: str | None = None) -> Any:
    return xl.GAMMA_REL_LCL(sample.rows, at_time, None, method)


def beside_peers() -> Lines:
    table = [["Work", "gamma_xl", "Against", "Its time", "Ratio", "Target", "Answers differ by"]]

    def race(what: str, ours: float, peer: str, theirs: float, quotient: float, least: float | None) -> None:
        gap, ratio = abs(quotient - 1), theirs / ours
        verdict = target(least, lambda least: ratio >= least and gap < _AGREEMENT)
        table.append([what, ms(ours), peer, ms(theirs), times(ratio), verdict, f"{gap:.0e}"])

    for what, make, rounds, least in (
        ("Fit, 23 complete", bearings, 75, 50),
        ("Fit, 200 units stopped at the 100th failure", life_test, 40, 30),
        ("Fit, 100,000 randomly censored", field(100_000), 5, 8),
    ):
        sample = fresh(make)
        for peer, shape in peers.SHAPES.items():
            is_judged = peer == "surpyval"
            ours, theirs = in_turn(make, rounds if is_judged else rounds // 5, _fit, shape)
            race(what, ours, peer, theirs, shape(sample) / _fit(sample), least if is_judged else None)

    sample, bound = fresh(life_test), partial(peers.surpyval_limit, time=100.0)
    for name, method, goal in (("Default", None, 50), ("`likelihood`", "likelihood", None)):
        limit = partial(_limit, method=method)
        ours, theirs = in_turn(life_test, 3, limit, bound)
        what = f"{name} reliability limit, the 200 units"
        race(what, ours, "surpyval", theirs, bound(sample) / limit(sample), goal)

    effective, mean = peers.emcee_run(sample)
    ours, theirs = in_turn(life_test, 1, lambda each: xl.GAMMA_MCMC(each.rows), peers.emcee_run)
    ours *= 1e4 / xl.GAMMA_MCMC(sample.rows, "ess")
    quotient = mean / xl.GAMMA_MCMC(sample.rows, "shape_mean")
    race("10,000 effective MCMC draws, the 200 units", ours, "emcee", theirs * 1e4 / effective, quotient, 30)
    return table


@functools.cache
def _page_rounds(make: Make) -> Array:
    """Each part of the page and then the peer, so that parts and totals come from the same calls."""
    return each_round(make, 30, *page.PARTS.values(), peers.surpyval_shape)


def what_a_user_waits_for() -> Lines:
    table = [["Work", "Data", "Time", "surpyval's fit", "Ratio", "At most"]]

    def compare(what: str, name: str, ours: float, theirs: float, most: float) -> None:
        table.append(
            [
                what,
                name,
                ms(ours),
                ms(theirs),
                times(ours / theirs),
                target(most, lambda x: ours <= x * theirs),
            ]
        )

    for what, parts in (("The page's gamma analysis", page.GAMMA_ANALYSIS), ("The whole page", page.PARTS)):
        for name, make in _SIXTY_UNITS.items():
            seconds = _page_rounds(make)
            totals = seconds[:, :-1] @ [part in parts for part in page.PARTS]
            compare(what, name, np.median(totals), np.median(seconds[:, -1]), 1.5)
    for name, make in _SIXTY_UNITS.items():
        ours, theirs = in_turn(make, 30, on_rows(xl.GAMMA_TOL_LIMIT, 0.9, 0.95, "both"), peers.surpyval_shape)
        compare("A two-sided limit", name, ours, theirs, 0.5)
    return table


def parts_of_the_page() -> Lines:
    table = [["Share of the page's time", *page.PARTS]]
    for name, make in _SIXTY_UNITS.items():
        seconds = _page_rounds(make)[:, :-1].sum(axis=0)
        table.append([name, *(f"{share:.0%}" for share in seconds / seconds.sum())])
    return table


def many_cells() -> Lines:
    table = [["Work", "Time", "Compared with", "Its time", "Ratio", "At most"]]

    def compare(what: str, seconds: float, base: str, base_seconds: float, most: float | None) -> None:
        verdict = target(most, lambda most: seconds <= most * base_seconds)
        table.append([what, ms(seconds), base, ms(base_seconds), times(seconds / base_seconds), verdict])

    band = np.linspace(1, 400, 200)[:, None].tolist()
    for name, make in (("the 23 units", bearings), ("the 200 units", life_test)):
        seconds, single = in_turn(make, 25, partial(_limit, at_time=band), _limit, share=False)
        compare(f"200-point band, {name}", seconds, "one limit", single, 10)
    cells, single = in_turn(life_test, 5, lambda each: [_limit(each, at) for at in band], _limit, share=False)
    compare("One of 200 cells on the 200 units", cells / len(band), "one limit", single, None)
    seconds, fit = in_turn(field(100_000), 7, _limit, _fit, share=False)
    compare("Default limit, 100,000 units", seconds, "their fit", fit, 3)
    # Outside Windows the formulas do not load xlwings; it is loaded here to stand for Windows.
    ours, libraries = _import_seconds("gamma_xl.udfs, xlwings", "scipy.special, scipy.optimize, xlwings")
    compare("Import, with xlwings", ours, "scipy and xlwings", libraries, 1.5)
    return table


def _import_seconds(*imports: str) -> list[float]:
    """The median of three new processes for each, taken in turn."""
    code = "import time; start = time.process_time(); import {}; print(time.process_time() - start)"
    rounds = [
        [float(subprocess.check_output([sys.executable, "-c", code.format(each)])) for each in imports]
        for _ in range(3)
    ]
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def on_rows(formula: Any, *arguments: Any) -> Work:
    return lambda sample: formula(sample.rows, *arguments)


def other_formulas() -> Lines:
    samples = {"23 complete": bearings, "200, half failed": life_test, "60, staggered": field(60)}
    table = [["Formula", *samples]]
    for name, work in {
        "GAMMA_TOL_LIMIT": on_rows(xl.GAMMA_TOL_LIMIT),
        "GAMMA_TOL_LIMIT, `any_model`": on_rows(xl.GAMMA_TOL_LIMIT, 0.9, 0.95, "lower", "any_model"),
        "GAMMA_PRED_LIMIT": on_rows(xl.GAMMA_PRED_LIMIT),
        "GAMMA_BAYES_CI": on_rows(xl.GAMMA_BAYES_CI),
        "GAMMA_MCMC": on_rows(xl.GAMMA_MCMC),
        "GAMMA_CAUTIONS": on_rows(xl.GAMMA_CAUTIONS),
        "GAMMA_EMPIRICAL": on_rows(xl.GAMMA_EMPIRICAL),
    }.items():
        table.append([name, *(ms(in_turn(make, 5, work)[0]) for make in samples.values())])
    return table


def entry_ages() -> Lines:
    formulas = xl.GAMMA_TOL_LIMIT, xl.GAMMA_BAYES_CI, xl.GAMMA_CAUTIONS
    table = [["Inspected units", "Shape", *(formula.__name__ for formula in formulas), "At most"]]
    for units, shape in ((60, 2.0), (500, 2.0), (500, 0.8)):
        entered, new = (
            np.array(
                in_turn(inspected(units, shape, with_entry=each), 9, *map(on_rows, formulas), share=False)
            )
            for each in (True, False)
        )
        cells = [
            f"{ms(seconds)}, {times(ratio)}" for seconds, ratio in zip(entered, entered / new, strict=True)
        ]
        table.append([str(units), f"{shape:g}", *cells, target(10, partial(operator.le, max(entered / new)))])
    return table


def model_checks() -> Lines:
    formulas = xl.GAMMA_GOF, xl.GAMMA_COMPARE, xl.GAMMA_PROBPLOT, xl.GAMMA_PPCC, xl.GAMMA_RANK_FIT
    table = [["Units", "Failed", *(formula.__name__ for formula in formulas)]]
    for units, failed, make in (
        (20, "all", complete(20)),
        (100, "all", complete(100)),
        (130, "two thirds", field(130)),
        (5000, "all", complete(5000)),
        (5000, "two thirds", field(5000)),
        (5000, "1.5%", field(5000, longest=33.0)),
        (100_000, "two thirds", field(100_000)),
    ):
        seconds = in_turn(make, 3, *map(on_rows, formulas), share=False)
        table.append([f"{units:,}", failed, *map(ms, seconds)])
    return table


TABLES = {
    "peers": beside_peers,
    "page": what_a_user_waits_for,
    "parts": parts_of_the_page,
    "cells": many_cells,
    "formulas": other_formulas,
    "entry": entry_ages,
    "checks": model_checks,
}
