"""Posterior quantiles of the life, the reliability and the parameters.

The probability of an event is its probability given the shape, averaged over the `Nodes`. That conditional
probability can switch from 0 to 1 within a small part of the shape's range, as it does for extreme coverage,
heavy censoring or a large shape. So the nodes are doubled until the switch is resolved, and if that is not
soon enough they are concentrated around it.
"""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from gamma_xl.core.errors import NoAnswer, OutOfRange
from gamma_xl.core.mle.ridge import UNBOUNDED
from gamma_xl.core.numerics.quantiles import unit_lives
from gamma_xl.core.numerics.roots import Index, solve
from gamma_xl.core.numerics.special import unit_log_density, unit_log_q
from gamma_xl.core.posterior.density import Density
from gamma_xl.core.posterior.nodes import LAST_TOLERANCE, SIZES, TOLERANCE, Nodes, bulk, roughness
from gamma_xl.core.types import Array, Real

LEAST_TAIL = 1e-6
"""The most extreme confidence. The density is not followed far enough for five digits of a smaller tail."""
LOGITS = (-700.0, 40.0)
"""Beyond these logits a reliability is 0 or 1 to a float."""

_SHARED_SIZES = SIZES[:4]
"""Nodes that every question uses, and that are kept. The larger ones are megabytes each."""
_CONCENTRATED_SIZES = (SIZES[2], SIZES[2], *SIZES[3:8])
"""Nodes made for one case. The first size comes twice, because the first pass only finds the switch."""
_BLOCK = 256
"""Cases solved together, which keeps each array to a megabyte."""
_SCORE_TOLERANCE, _KNOWN_SHAPE_TOLERANCE = 4e-4, 1e-4
"""On a probability's normal score. Newton's last step squares it. A known shape's limits can be exact."""
_MOST_KEPT = 2000
"""Limits that a posterior keeps: those of several pages."""
_PANELS, _GAUSS = 128, np.polynomial.legendre.leggauss(6)
"""For the marginal of the shape. A panel is at most about a standard deviation wide."""
_ROOT_2PI = np.sqrt(2 * np.pi)

Conditional: TypeAlias = Callable[[Array, Index], tuple[Array, Array]]
"""Given x for the cases that the index picks: a probability that falls as x rises, and its slope in x. Each
has a row for a case and a column for a node."""


class Equation(NamedTuple):
    """An equation in x for each of several cases, such as times or coverages."""

    conditional: Callable[[Nodes, Array], Conditional]
    """For these nodes and cases."""
    guess: Callable[[Nodes, Array], tuple[Array, Array]]
    """First values of x, and how far off they may be."""
    bounds: tuple[float, float] = UNBOUNDED


class Posterior:
    """Quantiles from a `Density`. Times are y = ln(time / unit), in the likelihood's unit.

    `above` is the probability that a quantity exceeds the value sought: the confidence of a lower limit, or
    one minus that of an upper limit. `tolerance` is on the error of the nodes, as a share of the tail.
    """

    def __init__(self, density: Density, tolerance: float = TOLERANCE) -> None:
        self.density, self._tolerance = density, tolerance
        self._bulk = bulk(density)
        self._nodes: dict[int, Nodes] = {}
        self._kept: dict[Hashable, float] = {}

    def once(self, limit: Callable[["Posterior", Array, float], Array], cases: Array, above: float) -> Array:
        """`limit` for each case, of which only those not asked for before are solved.

        A page asks for the same limit in its table, its headline, its cautions and under `any_model`.
        """
        keys = [(limit, above, case) for case in cases.tolist()]
        found = {key: self._kept.get(key) for key in keys}
        if new := [key for key, value in found.items() if value is None]:
            solved = dict(
                zip(new, limit(self, np.array([key[2] for key in new]), above).tolist(), strict=True)
            )
            self._kept = (self._kept if len(self._kept) < _MOST_KEPT else {}) | solved
            found |= solved
        return np.array([found[key] for key in keys])

    def nodes(self, size: int) -> Nodes:
        if size in self._nodes:
            return self._nodes[size]
        nodes = Nodes(self.density, size, self._bulk)
        if size <= _SHARED_SIZES[-1]:
            self._nodes[size] = nodes
        return nodes

    def bound(self, offset: Callable[[Array, Array], Array], cases: Array, above: Real) -> Array:
        """The x that m + offset(shapes, case) exceeds with probability `above`, for each case.

        `offset` gets a row of shapes and a column of cases. `above` is one number, or one for each case.
        """
        if cases.size > _BLOCK:
            return np.concatenate([self.bound(offset, *block) for block in _blocks(cases, above)])
        first = self.nodes(_SHARED_SIZES[0])
        first_offsets = offset(first.k, cases[:, None])

        def at(nodes: Nodes, cases: Array) -> Conditional:
            offsets = first_offsets if nodes is first else offset(nodes.k, cases[:, None])

            def conditional(x: Array, rows: Index) -> tuple[Array, Array]:
                probability, density = nodes.slices.above(x[:, None] - offsets[rows])
                return probability, -density

            return conditional

        def guess(nodes: Nodes, _: Array) -> tuple[Array, Array]:
            return nodes.guess(nodes.slices.centre + first_offsets, nodes.slices.spread, above)

        return self.invert(Equation(at, guess), cases, above)

    def life(self, logit: Array, above: Real) -> Array:
        """The limit on the life at which the reliability has each logit."""
        return self.bound(unit_lives, logit, above)

    def reliability(self, y: Array, above: float) -> Array:
        """The logit of the limit on reliability at each time: the inverse of `life`."""

        def at(nodes: Nodes, y: Array) -> Conditional:
            def conditional(logit: Array, rows: Index) -> tuple[Array, Array]:
                logit = logit[:, None]
                life = unit_lives(nodes.k, logit)
                probability, density = nodes.slices.above(y[rows, None] - life)
                # The life falls with the logit at the rate R (1 - R) over the density of log life.
                log_fall = (
                    special.log_expit(logit) + special.log_expit(-logit) - unit_log_density(nodes.k, life)
                )
                return probability, -density * np.exp(log_fall)

            return conditional

        return self.invert(Equation(at, partial(rough_logits, unit_log_q, above), LOGITS), y, above)

    def invert(self, question: Equation, cases: Array, above: Real) -> Array:
        """The x at which the posterior probability in `question` is `above`, for each case."""
        if cases.size > _BLOCK:
            return np.concatenate([self.invert(question, *block) for block in _blocks(cases, above)])
        check_tail(above)
        x, reach = question.guess(self.nodes(_SHARED_SIZES[0]), cases)
        levels, rough = np.full(cases.size, above), np.arange(cases.size)
        for size in _SHARED_SIZES:
            nodes, too_rough = self.nodes(size), self._tolerance if size < _SHARED_SIZES[-1] else np.inf
            x[rough], error = _solve(
                question, nodes, cases[rough], levels[rough], x[rough], reach[rough], too_rough
            )
            if not (rough := rough[~(error <= self._tolerance)]).size:
                return x
        for case in rough[:, None]:
            x[case] = self._concentrate(question, cases[case], levels[case], x[case], reach[case])
        return x

    def _concentrate(self, question: Equation, case: Array, above: Array, x: Array, reach: Array) -> Array:
        """Solve one case again from `x`, on nodes that close in on its switch."""
        nodes = self.nodes(_SHARED_SIZES[-1])
        for size in _CONCENTRATED_SIZES:
            if np.isnan(x[0]):
                break
            probability, _ = question.conditional(nodes, case)(x, slice(None))
            nodes = Nodes(self.density, size, nodes.steepest(probability[0]))
            x, error = _solve(question, nodes, case, above, x, reach, np.inf)
            if error[0] <= max(LAST_TOLERANCE if size == _CONCENTRATED_SIZES[-1] else 0, self._tolerance):
                return x
        raise NoAnswer(
            "the posterior could not be integrated this far out with so little data",
            "ask for a less extreme coverage or confidence, or use method likelihood",
        )

    @cached_property
    def _panels(self) -> tuple[Array, Array, float]:
        """Edges of panels over the span, the mass below each edge, and the log density that counts as 1."""
        edges = np.linspace(self.density.span.low, self.density.span.high, _PANELS + 1)
        peak = float(self.density.log_marginal(edges).max())
        return edges, np.concatenate(([0], np.cumsum(self._mass(edges[:-1], edges[1:], peak)[0]))), peak

    def _mass(self, low: Array, high: Array, peak: float) -> tuple[Array, Array]:
        """The Gauss-Legendre integral of exp(`log_marginal` - `peak`) between pairs of a, and its slope."""
        x, weights = _GAUSS
        a = low[:, None] + (high - low)[:, None] * (np.append(x, 1) + 1) / 2
        density = np.exp(self.density.log_marginal(a) - peak)
        return density[:, :-1] @ weights * (high - low) / 2, density[:, -1]

    @property
    def log_total(self) -> float:
        """The logarithm of the integral of the density's `log_marginal`, for a shape that is not known."""
        _, below, peak = self._panels
        return float(np.log(below[-1]) + peak)

    def log_shape(self, above: Array) -> Array:
        """The ln(shape) that is exceeded with each probability."""
        check_tail(above)
        if self.density.span.low == self.density.span.high:
            return np.full(above.size, self.density.span.low)
        edges, below, peak = self._panels
        target, size = (1 - above) * below[-1], np.minimum(above, 1 - above) * below[-1]
        panel = np.searchsorted(below, target) - 1

        def equations(a: Array, rows: Index) -> tuple[Array, Array]:
            mass, density = self._mass(edges[panel[rows]], a, peak)
            return (target[rows] - below[panel[rows]] - mass) / size[rows], -density / size[rows]

        # Normal scores are nearly linear in a, so they give the nearer start.
        scores = special.ndtri(np.clip(below / below[-1], 1e-300, 1 - 1e-16))
        return solve(equations, np.interp(-special.ndtri(above), scores, edges), edges[1] - edges[0])


def rough_logits(
    log_sf: Callable[[Array, Array], Array], above: float, nodes: Nodes, y: Array
) -> tuple[Array, Array]:
    """A guess at the logit of the limit on reliability at each y, and how far off it may be."""
    centre, spread = nodes.slices.centre, nodes.slices.spread
    log_reliability = log_sf(nodes.k, y[:, None] - np.array([[centre], [centre + spread]]))
    logits = np.clip(log_reliability - np.log(-np.expm1(log_reliability)), *LOGITS)
    start, reach = nodes.guess(logits[0], logits[1] - logits[0], above)
    return start, np.maximum(reach, 1e-3)  # Logits that were clipped show no spread.


def check_tail(probability: Real) -> float:
    """The least of some probabilities and their complements, if the posterior is known that far out.

    Each end of a two-sided interval has half of `LEAST_TAIL`.
    """
    tail = float(np.minimum(probability, 1 - probability).min(initial=0.5))
    if tail < 0.49 * LEAST_TAIL:
        raise OutOfRange(
            f"confidence must be from {LEAST_TAIL:f} to {1 - LEAST_TAIL:f} for this method",
            "ask for a less extreme one",
        )
    return tail


def _blocks(cases: Array, above: Real) -> list[tuple[Array, Real]]:
    parts = [slice(first, first + _BLOCK) for first in range(0, cases.size, _BLOCK)]
    return [(cases[part], above[part] if isinstance(above, np.ndarray) else above) for part in parts]


def _solve(
    question: Equation, nodes: Nodes, cases: Array, above: Array, start: Array, reach: Array, too_rough: float
) -> tuple[Array, Array]:
    """Each case's x, and its roughness as a share of its tail. The equation is solved in normal scores.

    A case that proves `too_rough` is left once it is near enough to start on finer nodes.
    """
    tail, target = np.minimum(above, 1 - above), special.ndtri(above)
    conditional, error = question.conditional(nodes, cases), np.zeros(cases.size)
    per_score = nodes.weights * _ROOT_2PI
    tolerance = _SCORE_TOLERANCE if nodes.k.size > 1 else _KNOWN_SHAPE_TOLERANCE

    def equations(x: Array, rows: Index) -> tuple[Array, Array]:
        probability, slope = conditional(x, rows)
        z = special.ndtri(np.minimum(np.maximum(probability @ nodes.weights, 1e-300), 1 - 1e-16))
        error[rows] = rough = roughness(probability * nodes.weights) / tail[rows]
        miss, slope = z - target[rows], slope @ per_score * np.exp(0.5 * z * z)
        if not np.count_nonzero(is_rough := rough > too_rough):
            return miss, slope
        # Scaled down, a miss passes for solved, and Newton's last step is the same.
        scale = np.where(is_rough & (np.abs(miss) < 1), tolerance, 1.0)
        return scale * miss, scale * slope

    x = solve(equations, start, 2 * reach, tolerance, question.bounds)
    return x, np.where(np.isnan(x), np.inf, error)
