"""What quadrature needs of a posterior: the marginal density of a, and that of m given a.

For the gamma, a = ln(shape) and m = ln(mean / unit). Any other model with a parameter of spread and one of
location can offer the same.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from gamma_xl.core.types import Array

DROP = 24.0
"""A density is followed until its logarithm has fallen this far. Beyond lies about 1e-11 of the probability,
which leaves five digits to the smallest tail that can be asked for, 1e-6."""


class Precision(NamedTuple):
    """How far a table follows a density, and the errors that it aims at and at most accepts."""

    drop: float
    in_m: tuple[float, float]
    """The posterior mean size of a row's last Chebyshev coefficients."""
    in_a: tuple[float, float]
    """The same for the error of a table with half the rows, which is some 250 times that of the whole."""
    in_frame: float
    """The tolerance of the search for a row's ends. They need only change smoothly from row to row."""
    steps: int
    """Across a slice, which is some 14 standard deviations wide. A cubic over one of 256 errs by 1e-8."""


FIVE_DIGITS = Precision(DROP, (1e-6, 1e-4), (1e-4, 1e-3), 1e-3, 256)
ROUGH = Precision(12.0, (0.01, 0.05), (0.1, 0.5), 0.03, 48)
"""For a density that is dear, or itself approximate. It serves tails down to 1e-4."""

_WIDEST_STEP = 0.3
"""In a. Gamma tails change smoothly with the shape, so rows this far apart seldom need refining."""


class Slices(Protocol):
    """The conditional distributions of m at several shapes: slices through the joint density."""

    @property
    def centre(self) -> Array:
        """Roughly the mean of m at each shape."""

    @property
    def spread(self) -> Array:
        """Roughly its standard deviation."""

    @property
    def ends(self) -> tuple[Array, Array]:
        """The least and the greatest m that have any probability to speak of, at each shape."""

    def above(self, m: Array) -> tuple[Array, Array]:
        """The probability above m, and the density at m. The last axis runs over the shapes."""


class Span(NamedTuple):
    """The range of a that holds the posterior. Its ends are equal if the shape is known."""

    low: float
    high: float
    is_cut: bool = False
    """Whether it ends while the density is not yet negligible, as at the edge of a prior's support."""

    def grid(self) -> Array:
        """Equally spaced values of a: an odd number, at least 17, so that every other one is a grid too."""
        steps = 2 * max(8, math.ceil((self.high - self.low) / _WIDEST_STEP / 2))
        return np.linspace(self.low, self.high, steps + 1)


class Density(Protocol):
    """A posterior, factored as p(a) p(m | a)."""

    span: Span

    def log_marginal(self, a: Array) -> Array:
        """ln p(a), up to a constant."""

    def slices(self, a: Array) -> Slices:
        """p(m | a), for a one-dimensional array of a."""
