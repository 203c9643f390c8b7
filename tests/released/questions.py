"""A spread of calls and reports for each release. Its answers are in the folder named after it.

The answers are that release's own output, and show only that nothing has moved since; the other tests show
that they are right. Only public names are used, so that any release can answer. To add a question, install
that release and run this file with its number: it prints answers.json.

    0.1.0   commit 63988d5
    0.2.0   commit a76be22
    0.3.0   commit a8c619b
"""

import contextlib
import io
import json
import math
import os
import sys
from pathlib import Path

from gamma_xl import udfs
from gamma_xl.cli import main

HERE = Path(__file__).parent

_LIVES = [61, 88, 102, 131, 150, 177, 204, 219, 260, 311, 348, 470]
_HEADER = ["Time", "Status", "Count"]
SAMPLES = {
    "complete": _LIVES,
    "wide": [0.002, 0.03, 0.11, 0.4, 0.9, 2.5, 7, 21],
    "narrow": [99.1, 99.6, 99.9, 100.2, 100.3, 100.8, 101.4],
    "failure_stopped": [_HEADER, *([t, "F", 1] for t in _LIVES[:6]), [177, "S", 24]],
    "time_stopped": [_HEADER, *([t, "F", 1] for t in _LIVES[:5]), [170, "S", 55]],
    "random": [["Hours", "Failed"], *([t, int(i % 3 != 1)] for i, t in enumerate(_LIVES))],
    "inspected": [["Start", "End", "Qty"], [None, 50, 2], [50, 100, 5], [100, 150, 7], [150, None, 16]],
    "non_detects": ["<70", "<70", *_LIVES[1:], ">500"],
    "late_entry": [["Time", "Entry age"], *([t, 50 * (i % 2)] for i, t in enumerate(_LIVES))],
}
_TIME = {"wide": 0.05, "narrow": 99.5}
_RIGHT_CENSORED = list(SAMPLES)[:6]


def _sample_calls(name):
    time = _TIME.get(name, 80)
    yield "GAMMA_MLE", name
    yield "GAMMA_MLE", name, None, 0.9, "likelihood"
    yield "GAMMA_COMPARE", name
    yield "GAMMA_DATA", name
    yield "GAMMA_BAYES_CI", name
    yield "GAMMA_BAYES_CI", name, "mean", 0.9, "posterior", "lognormal(1, 1)"
    for method in ("posterior", "reference", "likelihood", "fisher"):
        yield "GAMMA_TOL_LIMIT", name, [0.5, 0.9, 0.99], 0.95, "lower", method
        yield "GAMMA_TOL_LIMIT", name, 0.9, 0.9, "upper", method
        yield "GAMMA_TOL_LIMIT", name, 0.9, 0.95, "both", method
        yield "GAMMA_REL_LCL", name, time, 0.95, method
        yield "GAMMA_REL_UCL", name, time, 0.95, method
    yield "GAMMA_PRED_LIMIT", name, 0.95, "lower", 5
    yield "GAMMA_PRED_LIMIT", name, 0.95, "upper"
    if name != "time_stopped":  # That release started this interval above the one-sided limit.
        yield "GAMMA_PRED_LIMIT", name, 0.9, "both"
    if name in _RIGHT_CENSORED:
        yield "GAMMA_GOF", name
        yield "GAMMA_PROBPLOT", name
        yield "GAMMA_PPCC", name, "shape"
        yield "GAMMA_RANK_FIT", name


def _calls_0_1_0():
    for name in SAMPLES:
        yield from _sample_calls(name)
    for method in ("bain", "bain_simple", "plugin", "wilson_hilferty"):
        yield "GAMMA_TOL_LIMIT", "complete", 0.9, 0.95, "lower", method
        yield "GAMMA_REL_LCL", "complete", 80, 0.95, method
    yield "GAMMA_BAYES_CI", "complete", None, 0.95, "approximate"
    yield "GAMMA_MCMC", "complete"
    yield "GAMMA_MCMC", "random", None, "gamma(4, 1)", "gamma(2, 100)"
    yield "GAMMA_MCMC", "complete", None, "uniform(1, 9)", None, 40_000, 7, "metropolis"
    yield "GAMMA_DATA", _LIVES[:4], None, None, 20
    yield "GAMMA_DATA", [5, 10, 20], ["Interval", "F", "S"], [2, 1, 4], None, [8, None, None], [0, 1, 2]
    for name in ("GAMPDF", "GAMCDF", "GAMHAZ", "GAMCHAZ"):
        yield name, [1.5, 30, 900], 2.5, 1, 12
    yield "GAMPPF", [1e-9, 0.5, 0.999], 0.4, 0, 3
    yield "GAMMA_REL", 100, 2, 80, 50
    yield "GAMMA_LIFE", 0.9, 2, 80
    yield "GAMMA_STATS", 2, 80
    yield "GAMMA_RANDOM", 5, 2, 80, 3
    yield "GAMMA_STANDBY", 24, 2, 30
    yield "GAMMA_MTBF_PRIOR", 600, 250
    yield "GAMMA_MTBF_LCL", 2, 1000, 0.8, 2.863, 1522.46
    yield "GAMMA_TEST_TIME", 500, 0.8, 2
    yield "GAMMA_MLE", [5, 5, 5], "shape"
    yield "GAMMA_MLE", [5, "soon", 7], "shape"
    yield "GAMMA_TOL_LIMIT", "time_stopped", 0.9, 0.95, "lower", "bain"


def _decisions(name):
    time = _TIME.get(name, 80)
    for side in ("lower", "upper"):
        yield "GAMMA_TOL_LIMIT", name, [0.5, 0.9, 0.99], 0.95, side, "any_model"
    yield "GAMMA_REL_LCL", name, time, 0.95, "any_model"
    yield "GAMMA_REL_UCL", name, time, 0.9, "any_model"
    yield "GAMMA_TOL_LIMIT", name, 0.9, 0.95, "lower", "posterior", 2.5
    yield "GAMMA_REL_LCL", name, time, 0.95, "posterior", "uniform(1, 9)"
    yield "GAMMA_EMPIRICAL", name
    yield "GAMMA_PROBPLOT", name, None, 4
    yield "GAMMA_CAUTIONS", name
    yield "GAMMA_CAUTIONS", name, 0.99, 10 * time, 0.9, 2
    yield "GAMMA_FORECAST", name, [time, 3 * time]
    yield "GAMMA_SPARES", name, 5 * time, None, 12
    yield "GAMMA_REMAINING", name, time
    yield "GAMMA_REPLACE_AGE", name, 1, 8
    yield "GAMMA_VERSUS", name, "complete"


def _calls_0_2_0():
    for name in SAMPLES:
        yield from _decisions(name)
    yield "GAMMA_GOF", "inspected"
    yield "GAMMA_GOF", "late_entry"
    yield "GAMMA_FORECAST", "time_stopped", [50, 100], "upper", 0.9, 250, [10, 10, 20], 3, 25
    yield "GAMMA_SPARES", "random", 400, "chance", 5, 0.95, None, 12
    yield "GAMMA_REMAINING", "random", [0, 100], "lower", 0.9, 3
    yield "GAMMA_DEMO_UNITS", 0.9, 1000, 0.9, 2, [1000, 2000], 1
    yield "GAMMA_DEMO_TIME", 0.9, 1000, 0.9, 2, [10, 20]
    yield "GAMMA_DEMO_PASS", 10, 1500, 2, 5000, 1
    yield "GAMMA_AGES", [45292, 45323, 45352], [45600, None, 45520], 45657, None, "weeks"
    yield "GAMMA_NEVADA", [500, 600, 550], [[2, 5, 9], [None, 3, 6], [None, None, 2]]
    yield "GAMMA_DATA", _LIVES[:4], ["Seal", "Shaft", "OK", "Seal"], None, None, None, None, "Seal"
    # What follows draws out each phrase that the release's workbooks search for.
    yield "GAMMA_CAUTIONS", [["Time", "Status", "Count"], [500, "S", 20]], 0.9, 400
    yield "GAMMA_CAUTIONS", _LIVES[:3]
    yield "GAMMA_CAUTIONS", [*range(100, 125), *range(900, 925)]
    yield (
        "GAMMA_CAUTIONS",
        [round(100 * (-math.log(1 - (i + 0.5) / 40)) ** 0.25, 3) for i in range(40)],
        0.999,
    )
    yield "GAMMA_CAUTIONS", [["Time", "Entry age"], [5, 0], *([t, 50] for t in _LIVES)]
    yield "GAMMA_CAUTIONS", [_HEADER, [10, "F", 1], [30, "F", 1], [40, "S", 5000]]
    yield "GAMMA_FORECAST", [_HEADER, [500, "S", 20]], 100
    yield "GAMMA_VERSUS", "complete", [5]
    yield "GAMMA_VERSUS", [5], "complete"
    yield "GAMMA_MLE", [_HEADER, [500, "S", 20]]
    yield "GAMMA_DATA", [_HEADER, [5, "F", 1], ["soon", "F", 1], [7, "S", 2]]
    yield "GAMMA_DATA", [_HEADER, [5, "F", 1], [6, "F", 1], [-7, "S", 2]]
    yield "GAMMA_DATA", [_HEADER, [5, "F", 1], [6, "perhaps", 1], [7, "S", 2]]
    yield "GAMMA_DATA", [_HEADER, [5, "F", 1], [6, "F", 1.5], [7, "S", 2]]
    yield "GAMMA_DATA", [["Time", "Status"], [5, "Seal"], [6, "Shaft"], [7, "Running"], [9, "Gasket?"]]
    yield "GAMMA_NEVADA", [500, 600], [[2, 5], [None, "some"]]
    yield "GAMMA_NEVADA", [500, -600], [[2, 5], [None, 3]]
    yield "GAMMA_NEVADA", [500, 2], [[2, 5], [None, 3]]


def _three_models(name):
    time = _TIME.get(name, 80)
    yield "GAMMA_FAILURE_RATE", name, [time, 2 * time]
    yield "GAMMA_CAUTIONS", name, 0.9, None, 0.95, None, "posterior", "limit", "verdict"
    yield "GAMMA_COLUMNS", name
    for model in ("weibull", "lognormal"):
        yield "GAMMA_MLE", name, None, 0.95, "fisher", model
        yield "GAMMA_TOL_LIMIT", name, [0.5, 0.99], 0.95, "lower", model
        yield "GAMMA_REL_UCL", name, time, 0.95, model
    yield "GAMMA_FORECAST", name, time, None, 0.95, None, 20, None, None, "any_model"
    yield "GAMMA_REMAINING", name, time, None, 0.95, None, "weibull"


def _calls_0_3_0():
    for name in SAMPLES:
        yield from _three_models(name)
    yield "GAMMA_GOF", "random", None, 1, "weibull"
    yield "GAMMA_BAYES_CI", "random", None, 0.9, "posterior", None, None, "lognormal"
    yield "GAMMA_REPLACE_AGE", "complete", 1, 8, None, None, "any_model"
    yield "GAMMA_SPARES", "random", 400, None, 3, 0.95, None, None, [0, 50, 200], "lognormal"
    yield "GAMMA_SPARES", "random", 400, None, None, 0.95, None, None, "running"
    yield "GAMMA_COLUMNS", "random", ["time", "ignore"]
    yield "GAMMA_MTBF_LCL", [2, 0, 1], [1000, 400, 700], 0.8
    yield "GAMMA_NEVADA", [500, 600, 550], [[2, 5, 9], [3, 6, None], [2, None, None]], "age", 3
    yield "GAMMA_NEVADA_FIT", [500, 600, 550], [[2, 5, 9], [None, 3, 6], [None, None, 2]]
    for result in (None, "trend_p"):
        yield "GAMMA_GAPS", ["a", "b"] * 6, _LIVES, ["F"] * 10 + ["S"] * 2, result
    for result in (None, "life_lower"):
        yield "GAMMA_GROUPS", "random", ["a", "a", "b", "b"] * 3, result, 0.9, 80
        yield "GAMMA_MODES", "complete", ["seal", "shaft"] * 6, result, 0.9, 80
        yield "GAMMA_ALT", "complete", [150] * 4 + [120] * 4 + [100] * 4, "arrhenius", 60, result, 0.9, 80


CALLS = {"0.1.0": list(_calls_0_1_0()), "0.2.0": list(_calls_0_2_0()), "0.3.0": list(_calls_0_3_0())}
"""Each is a formula's name and its arguments; an argument in SAMPLES stands for that range."""

_REPORTS = [
    "pumps.csv",
    "pumps.csv --confidence 90 --method likelihood --mission 500 --mission 1000 --unit days",
    "pumps.csv --time-column B --status-column Status --failed-code F --skip-rows 2",
    "inspections.csv",
    "times.txt --method fisher",
    "late_entry.txt",
]
REPORTS = {
    "0.1.0": _REPORTS,
    "0.2.0": [*_REPORTS, "pumps.csv --method any_model --coverage 99 --b-life 2", "times.txt --shape 2"],
    "0.3.0": ["pumps.csv", "pumps.csv --method weibull", "pumps.csv --by Supplier"],
}


def key(call):
    return f"{call[0]}({json.dumps(call[1:])[1:-1]})"


def answer(call):
    name, *arguments = call
    return getattr(udfs, name)(*(SAMPLES.get(a, a) if isinstance(a, str) else a for a in arguments))


def report(command):
    file, *flags = command.split()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["report", os.fspath(HERE / "files" / file), "--json", *flags]) == 0
    return json.loads(printed.getvalue())


if __name__ == "__main__":
    release = sys.argv[1]
    answers = {key(call): answer(call) for call in CALLS[release]}
    answers |= {each: report(each) for each in REPORTS[release]}
    lines = (f"{json.dumps(question)}: {json.dumps(value)}" for question, value in answers.items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
