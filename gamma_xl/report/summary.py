"""The workbook's analysis as plain values, from the same formulas, for data of any size."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from gamma_xl import udfs
from gamma_xl.cells.errors import CellError
from gamma_xl.core.checks.cautions.claim import checked, rejection
from gamma_xl.core.checks.gof.check import LEVEL
from gamma_xl.core.errors import NoAnswer, Remedy
from gamma_xl.core.methods import ANY_MODEL, POSTERIOR
from gamma_xl.core.mle import estimates
from gamma_xl.core.model.families import FAMILIES, GAMMA, MUCH_WORSE
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.wording.terminal import Shortfall
from gamma_xl.workbooks.templates.analysis.subject import (
    FALLBACKS,
    MISSION_RELIABILITIES,
    NARROW_SHAPE,
    Question,
)

_PARAMETERS = ("shape", "scale", "mean")


def _problem(error: CellError) -> str:
    """Without the advice, which speaks of formulas and their arguments."""
    return error.refusal.problem if error.refusal else error.message


class Summary:
    """A figure that does not exist is None, and `gaps` says why. `flags` tell a program of a poor fit or
    method, of which the findings tell people."""

    def __init__(self, data: LifeData, question: Question) -> None:
        self.data, self.question, self.confidence = data, question, question.confidence
        self.gaps: list[str] = []
        self.flags: list[str] = []
        self.family = FAMILIES.get(question.method or POSTERIOR, GAMMA)
        """The model of every figure but the limits for any model and the comparison."""
        self.fit = self._free_fit() if question.shape is None else self._fit_at(question.shape)
        self.method = question.method or (self._best_method() if question.shape is None else POSTERIOR)
        if self.method in estimates.METHODS:
            self.flags.append(Shortfall.APPROXIMATE_METHOD.worded(method=self.method))

    def figures(self) -> dict[str, Any]:
        """Ready for JSON."""
        data, question = self.data, self.question
        claim = self.life(question.coverage)
        return {
            **self.fit,
            "units": data.units,
            "failures": data.failures,
            "suspensions": data.suspensions,
            "confidence": question.confidence,
            "method": self.method,
            "model": self.family.name,
            "known_shape": question.shape,
            "claim": {"reliability": question.coverage, **claim},
            "intervals": self.intervals(),
            "b_lives": [
                {"percent_failed": failed, **self.life(1 - failed / 100)} for failed in question.b_lives
            ],
            "missions": [self.mission(time) for time in question.missions or self.round_times(claim)],
            "goodness_of_fit": self.goodness_of_fit(),
            "models": self.models(),
        }

    def _known(self, value: Any, missing: Shortfall = Shortfall.NO_LIMIT, **facts: str) -> Any:
        if isinstance(value, CellError):
            why = missing if self.data.failures else Shortfall.NO_FAILURES
            self.gaps.append(why.worded(problem=_problem(value), **facts))
            return None
        return value

    def _free_fit(self) -> dict[str, Any]:
        table = udfs.GAMMA_MLE(self.data, model=self.family.name)
        if isinstance(table[0][0], CellError):
            if not self.family.takes_priors:
                raise NoAnswer(_problem(table[0][0]), f"leave out --method {self.family.name}")
            remedies = [] if self.data.failures else [Remedy.CONSTANT_RATE_NO_FAILURES]
            raise NoAnswer(_problem(table[0][0]), Remedy.KNOWN_SHAPE, *remedies)
        return {name: value for name, value, *_ in table if name in (*_PARAMETERS, "loglik")}

    def _fit_at(self, shape: float) -> dict[str, Any]:
        """The probability plot holds the most likely scale, as a fitted time over its quantile."""
        plot = udfs.GAMMA_PROBPLOT(self.data, shape, 2)
        scale = self._known(plot[0][0], Shortfall.NO_ESTIMATES) and plot[1][2] / plot[1][0]
        return {"shape": shape, "scale": scale, "mean": scale and shape * scale, "loglik": None}

    def _best_method(self) -> str:
        """The first that has an answer for these data."""
        for method in FALLBACKS:
            limit = udfs.GAMMA_TOL_LIMIT(self.data, 0.9, self.confidence, "lower", method)
            if self._known(limit, Shortfall.METHOD_PASSED_OVER, method=method) is not None:
                return method
        return POSTERIOR

    def intervals(self) -> dict[str, list[float | None]]:
        def ends(name: str) -> list[Any]:
            if self.method in estimates.METHODS:
                return [
                    udfs.GAMMA_MLE(self.data, f"{name}_{end}", self.confidence, self.method)
                    for end in ("lower", "upper")
                ]
            result = udfs.GAMMA_BAYES_CI(
                self.data, name, self.confidence, None, self.question.shape, model=self.family.name
            )
            return result[0] if isinstance(result, list) else [result, result]

        return {name: [self._known(end, Shortfall.NO_INTERVAL) for end in ends(name)] for name in _PARAMETERS}

    def _line(
        self, at: float, estimate: Callable[..., Any], lower: Callable[..., Any], upper: Callable[..., Any]
    ) -> dict[str, float | None]:
        """The limits are called with a method and a known shape."""
        shape, scale, known = self.fit["shape"], self.fit["scale"], self.question.shape
        return {
            "estimate": scale and self._known(estimate(at, shape, scale, model=self.family.name)),
            "lower": self._known(lower(self.method, known)),
            "upper": self._known(upper(self.method, known)),
            ANY_MODEL: None if known else self._known(lower(ANY_MODEL), Shortfall.NO_LIMIT_FOR_ANY_MODEL),
        }

    def life(self, share: float) -> dict[str, float | None]:
        lower, upper = (
            partial(udfs.GAMMA_TOL_LIMIT, self.data, coverage, self.confidence, side)
            for coverage, side in ((share, "lower"), (1 - share, "upper"))
        )
        return self._line(share, udfs.GAMMA_LIFE, lower, upper)

    def mission(self, time: float) -> dict[str, float | None]:
        lower, upper = (
            partial(limit, self.data, time, self.confidence)
            for limit in (udfs.GAMMA_REL_LCL, udfs.GAMMA_REL_UCL)
        )
        return {"time": time, **self._line(time, udfs.GAMMA_REL, lower, upper)}

    def round_times(self, claim: dict[str, Any]) -> Sequence[float]:
        """With no failures there is no fit, and the times follow the claim's lower limit instead."""
        shape, scale = self.fit["shape"], self.fit["scale"]
        if scale is None and claim["lower"]:
            scale = claim["lower"] / udfs.GAMMA_LIFE(self.question.coverage, shape, 1)
        lives = [udfs.GAMMA_LIFE(share, shape, scale, self.family.name) for share in MISSION_RELIABILITIES]
        spread = self.family.log_spread(shape**self.family.shape_power)
        digits = 4 if spread < GAMMA.log_spread(NARROW_SHAPE) else 2
        return sorted(
            {float(f"{life:.{digits}g}") for life in lives if isinstance(life, float) and math.isfinite(life)}
        )

    def goodness_of_fit(self) -> dict[str, float | None]:
        figures = {
            name: self._known(
                udfs.GAMMA_GOF(self.data, name, model=self.family.name), Shortfall.NO_TEST_OF_FIT
            )
            for name in ("ad", "ad_p", "ks", "ks_p")
        }
        if any(p is not None and p <= LEVEL for p in (figures["ad_p"], figures["ks_p"])):
            self.flags.append(Shortfall.FIT_REJECTED.worded(model=self.family.title))
        return figures

    def models(self) -> list[dict[str, Any]]:
        table = udfs.GAMMA_COMPARE(self.data)
        if self._known(table[0][0], Shortfall.NO_COMPARISON) is None:
            return []
        models = []
        for model, first, one, second, other, loglik, aicc, delta, b10, verdict in table[1:5]:
            if self._known(loglik, Shortfall.MODEL_WITHOUT_FIT, model=model) is None:
                continue
            figures = {"loglik": loglik, "aicc": aicc, "delta_aicc": delta, "b10": b10, "verdict": verdict}
            figures = {
                name: self._known(value, Shortfall.MODEL_WITHOUT_FIGURE, figure=name, model=model)
                for name, value in figures.items()
            }
            parameters = {first: one, second: other}
            models.append({"model": model, "parameters": parameters, **figures, "ad_p": self._tested(model)})
            if model == self.family.title and delta >= MUCH_WORSE:
                self.flags.append(Shortfall.OTHER_MODEL_BETTER.worded())
        return models

    def _tested(self, model: str) -> float | None:
        """Its Anderson-Darling p-value. The other models are tested only if the report's own is rejected."""
        family = FAMILIES.get(model.lower())
        if family and (family is self.family or rejection(self.data, self.family)):
            check = checked(self.data, family)
            return check.ad.p if check and not check.ad.ties_decide else None
        return None
