"""The speed of the decisions. Each public function makes one table of docs/evidence.md."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness.page import MISSED, Lines
from benchmarks.harness.timing import Work, clock, fresh, in_turn, ms, target
from benchmarks.harness.workloads import Make, Sample, complete, field, half_failed, timed_test
from benchmarks.speed.tables import on_rows
from gamma_xl import udfs as xl

_PLANS = {
    "Complete": complete(200),
    "Failure-stopped": half_failed(200),
    "Time-stopped": timed_test(200, 80.0),
    "Random": field(200, 200.0),
}
_ANSWER, _REFUSAL = 2.0, 0.25
"""The most seconds that the largest forecast may take."""


def _forecast(horizon: Any, sample: Sample, method: str = "posterior") -> Any:
    """A complete sample has no running units, so its forecast is for a new shipment."""
    shipped = None if sample.is_running.any() else 100
    return xl.GAMMA_FORECAST(sample.rows, horizon, new_units=shipped, method=method)


def _decision_costs(make: Make, rounds: int = 15) -> dict[str, float]:
    rivals = iter([fresh(make) for _ in range(rounds + 1)])
    works: dict[str, Work] = {
        "GAMMA_FORECAST": partial(_forecast, 60),
        "GAMMA_SPARES, 10 positions": on_rows(partial(xl.GAMMA_SPARES, positions=10), 600),
        "GAMMA_SPARES, a million": on_rows(partial(xl.GAMMA_SPARES, positions=10**6), 600),
        "GAMMA_REMAINING": on_rows(xl.GAMMA_REMAINING, 100),
        "GAMMA_REPLACE_AGE": on_rows(xl.GAMMA_REPLACE_AGE, 1, 5),
        "GAMMA_VERSUS": lambda sample: xl.GAMMA_VERSUS(sample.rows, next(rivals).rows),
        "GAMMA_DEMO_UNITS": lambda _: xl.GAMMA_DEMO_UNITS(0.9, 100, 0.95, 2, 48),
        "GAMMA_DEMO_TIME": lambda _: xl.GAMMA_DEMO_TIME(0.9, 100, 0.95, 2, 20),
        "GAMMA_DEMO_PASS": lambda _: xl.GAMMA_DEMO_PASS(20, 120, 2, 400),
    }
    yardsticks = (
        on_rows(xl.GAMMA_TOL_LIMIT, 0.9),
        partial(_forecast, [[5.0 * month] for month in range(1, 37)]),
    )
    limit, periods, *rest = in_turn(make, rounds, *yardsticks, *works.values(), share=False)
    costs = {name: seconds / limit for name, seconds in zip(works, rest, strict=True)}
    return costs | {"36 periods, in single forecasts": periods / rest[0]}


def in_limits() -> Lines:
    table = [["In one-sided limits", *_PLANS]]
    costs = list(map(_decision_costs, _PLANS.values()))
    for name in costs[0]:
        table.append([name, *(f"{plan[name]:.2g}" for plan in costs)])
    return table


def _worn_spares(sample: Sample, method: str) -> Any:
    ages = "running" if sample.is_running.any() else [0, 50, 100, 200]
    return xl.GAMMA_SPARES(sample.rows, 60, ages=ages, method=method)


def any_model() -> Lines:
    works: dict[str, Callable[..., Any]] = {
        "GAMMA_FORECAST": partial(_forecast, 60),
        "GAMMA_SPARES, 10 new": lambda each, method: xl.GAMMA_SPARES(each.rows, 600, None, 10, method=method),
        "GAMMA_SPARES, worn": _worn_spares,
        "GAMMA_REMAINING": lambda each, method: xl.GAMMA_REMAINING(each.rows, 100, method=method),
        "GAMMA_REPLACE_AGE": lambda each, method: xl.GAMMA_REPLACE_AGE(each.rows, 1, 5, method=method),
    }
    table = [["`any_model` over the gamma", *_PLANS, "At most"]]
    for name, work in works.items():
        both = partial(work, method="any_model"), partial(work, method="posterior")
        seconds = [in_turn(make, 15, *both, share=False) for make in _PLANS.values()]
        ratios = [of_all / of_gamma for of_all, of_gamma in seconds]
        table.append([name, *(f"{ratio:.1f}×" for ratio in ratios), target(4, max(ratios).__le__)])
    return table


def largest_forecast() -> Lines:
    shipments = np.random.default_rng(1).integers(0, 300, (5000, 1)).astype(float).tolist()

    def outcome(step: float, make: Make, method: str) -> str:
        horizons, seconds = (step * np.arange(1.0, 501))[:, None].tolist(), []
        for sample in [fresh(make) for _ in range(3)]:
            start = clock()
            table = xl.GAMMA_FORECAST(sample.rows, horizons, new_units=shipments, method=method)
            seconds.append(clock() - start)
        median, is_refused = float(np.median(seconds)), "too long" in str(table[:2])
        is_met = median <= (_REFUSAL if is_refused else _ANSWER)
        return ("refused in " if is_refused else "") + ms(median) + ("" if is_met else MISSED)

    steps = 1, 10, 7.1, 30.4375
    return [
        ["500 horizons, 5,000 shipments", *(f"Every {step}" for step in steps)],
        *(
            [f"{plan}, `{method}`", *(outcome(step, _PLANS[plan], method) for step in steps)]
            for plan in ("Time-stopped", "Random")
            for method in ("posterior", "any_model")
        ),
    ]


TABLES = {"decisions": in_limits, "any-model": any_model, "largest-forecast": largest_forecast}
