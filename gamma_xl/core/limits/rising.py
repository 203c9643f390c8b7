"""Posterior quantiles of a quantity that rises with the location at every shape, such as the residual life.

At one shape it exceeds a value for every m above one root, so its probability is that of the slice there.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from gamma_xl.core.model.families import Family
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.numerics.roots import Index, solve
from gamma_xl.core.posterior.nodes import Nodes
from gamma_xl.core.posterior.quadrature import Conditional, Equation, Posterior
from gamma_xl.core.types import Array

Quantity: TypeAlias = Callable[[Family, Array, Array, Array], tuple[Array, Array]]
"""Its logarithm and that logarithm's slope in m, at shapes k, ages y and locations m, which broadcast."""

_TOLERANCE = 1e-3
"""On the logarithm at a node that carries its share of the tail. Newton's last step squares it."""

_MOST_SLACK = 100.0
"""A lighter node may miss by more, up to this many times."""


def rising_limit(quantity: Quantity, family: Family, posterior: Posterior, y: Array, above: float) -> Array:
    """At each y = ln(age / unit), the value that the `quantity` exceeds with probability `above`."""

    def guess(nodes: Nodes, y: Array) -> tuple[Array, Array]:
        value, slope = _at_centres(quantity, family, nodes, y.tobytes())
        return nodes.guess(value, slope * nodes.slices.spread, above)

    exceeds = partial(_exceeds, quantity, family, min(above, 1 - above))
    return posterior.invert(Equation(exceeds, guess), y, above)


def _exceeds(quantity: Quantity, family: Family, tail: float, nodes: Nodes, y: Array) -> Conditional:
    """Roots are sought within the slices only. Beyond them the probability is 0 or 1, and a quantity can
    overflow or lose its slope."""
    (low, high), size = nodes.slices.ends, nodes.k.size
    tolerance = _TOLERANCE * np.clip(np.sqrt(tail / size / nodes.weights), 1, _MOST_SLACK)
    # For each age and node, the last m that was tried, with its value and slope.
    tried = np.tile(nodes.slices.centre, (y.size, 1))
    values, slopes = (each.copy() for each in _at_centres(quantity, family, nodes, y.tobytes()))

    def conditional(x: Array, cases: Index) -> tuple[Array, Array]:
        last, miss = tried[cases], x[:, None] - values[cases]
        step = np.where(slopes[cases] > 0, miss / slopes[cases], np.sign(miss) * np.inf)
        roots = np.fmin(np.fmax(last + step, low), high)
        # Where the last trial is near enough, that step from it is the last.
        row, node = np.divmod(np.flatnonzero(~(np.abs(miss) <= tolerance) & (roots != last)), size)
        case = np.arange(y.size)[cases][row]
        k, allowed, age, wanted, place = nodes.k[node], tolerance[node], y[case], x[row], case * size + node

        def equations(m: Array, rows: Index) -> tuple[Array, Array]:
            value, slope = quantity(family, k[rows], age[rows], m)
            for kept, found in ((tried, m), (values, value), (slopes, slope)):
                kept.put(place[rows], found)
            return (wanted[rows] - value) / allowed[rows], -slope / allowed[rows]

        if row.size:
            ends = low[node], high[node]
            roots[row, node] = solve(equations, roots[row, node], ends[1] - ends[0], 1.0, ends)
        probability, density = nodes.slices.above(roots)
        is_felt = (roots > low) & (roots < high) & (slopes[cases] > 0)
        return np.where(np.isnan(roots), np.nan, probability), np.where(is_felt, -density / slopes[cases], 0)

    return conditional


@remember(2)
def _at_centres(quantity: Quantity, family: Family, nodes: Nodes, y: bytes) -> tuple[Array, Array]:
    """In the middle of each slice, where the searches for a lower and an upper limit both start."""
    return quantity(family, nodes.k, np.frombuffer(y)[:, None], nodes.slices.centre)
