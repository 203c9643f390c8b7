"""The comparison of two designs, or of a strength with a stress."""

from collections.abc import Callable

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.decisions import pooling, versus
from gamma_xl.core.decisions.beliefs import Beliefs
from gamma_xl.core.errors import GammaError, NoAnswer
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.achieved import of_decision
from gamma_xl.udfs.decisions.common import level, method_row
from gamma_xl.udfs.declare import DATA, Arg, DataSet, formula
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording.tables import on_difference

_ENDINGS = ("", "_lower", "_upper")
_RATIOS = ("mean_ratio", "life_ratio")
_RESULTS = (
    *(ratio + ending for ratio in _RATIOS for ending in _ENDINGS),
    "outlasts",
    "outlasts_lower",
    "p_value",
    "verdict",
)


@formula(
    example=(DataSet("ball_bearings"), DataSet("reliawiki_24")),
    table="result",
    data_a=Arg(f"Group A, or the strength. {DATA.help}", is_range=True),
    data_b=Arg("Group B, or the stress: independent of A, and in the same unit.", is_range=True),
    result=Arg(
        "mean_ratio or life_ratio (A over B), each also with _lower or _upper; outlasts (the chance that an "
        "A outlasts a B), outlasts_lower, p_value (for one population) or verdict. Omit it for a table.",
        choices=_RESULTS,
    ),
    confidence=Arg(
        "Confidence, such as 0.95, 95 or 95%: two-sided for the ratios, one-sided for outlasts. Default 0.95."
    ),
    coverage=Arg("Which life life_ratio compares: the share that outlives it. Default 0.9, the B10 life."),
)
def GAMMA_VERSUS(
    data_a: Value, data_b: Value, result: Value = None, confidence: Value = 0.95, coverage: Value = 0.9
) -> Result:
    """Compares two groups: the ratios of their lives, the chance that an A outlasts a B, and a test.

    Each group has its own shape and needs two failures. Under heavy censoring the ratio of means is an
    extrapolation, so prefer the ratio of B10 lives. A large `p_value` does not show that they are alike.
    """
    wanted = read.keyword_if_any("result", result, _RESULTS)
    sure, share = level("confidence", confidence), read.level("coverage", coverage)
    a, b = _group("data_a", data_a), _group("data_b", data_b)
    figures = {
        **_ratio("mean_ratio", a, b, None, sure),
        **_ratio("life_ratio", a, b, share, sure),
        "outlasts": lambda: versus.outlasts(a, b),
        "outlasts_lower": lambda: versus.outlasts_lower_limit(a, b, sure),
        "p_value": lambda: pooling.p_value(a.data, b.data),
        "verdict": lambda: on_difference(pooling.p_value(a.data, b.data), sure),
    }
    if wanted:
        return figures[wanted]()
    cells = {name: or_error(figure) for name, figure in figures.items()}
    return [
        ["A against B", "Estimate", "Lower", "Upper"],
        *([ratio, *(cells[ratio + ending] for ending in _ENDINGS)] for ratio in _RATIOS),
        ["outlasts", cells["outlasts"], cells["outlasts_lower"]],
        ["p_value", cells["p_value"]],
        ["verdict", cells["verdict"]],
        ["confidence", sure],
        ["coverage", share],
        ["method", f"{method_row(a, b)}; likelihood-ratio test"],
        ["achieved", of_decision("versus", a, b)],
    ]


def _group(name: str, value: Value) -> Beliefs:
    try:
        data = read_life_data(value)
        if data.failures < 2:
            raise NoAnswer(f"each group needs at least two failures, and this has {data.failures}")
        return Beliefs(data, remedy=f"add data to {name}")
    except GammaError as error:
        raise error.within(name, f"{name}: ") from None


def _ratio(
    name: str, a: Beliefs, b: Beliefs, coverage: float | None, confidence: float
) -> dict[str, Callable[[], Result]]:
    each_side = (1 + confidence) / 2
    return {
        name: lambda: versus.ratio(a, b, coverage),
        f"{name}_lower": lambda: versus.ratio_limit(a, b, coverage, each_side, is_lower=True),
        f"{name}_upper": lambda: versus.ratio_limit(a, b, coverage, each_side, is_lower=False),
    }
