"""What fits, limits, tests of fit and decisions ask of a model of life.

Every family has a shape k and a location, and y = ln(time) - location has a distribution that depends on k
alone. The location is ln(mean) for the gamma, and the location of log time for the others. A likelihood and a
posterior have the coordinates a = ln k and m = location - ln(unit), and all families share the data's unit.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Protocol

from numpy.typing import ArrayLike

from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.posterior import Posterior
from gamma_xl.core.types import Array, Real


class Lifetime(Protocol):
    """A distribution with known parameters, on one-dimensional arrays. `Gamma` explains each member."""

    @property
    def parameters(self) -> tuple[float, float]: ...

    @property
    def mean(self) -> float: ...

    def cdf(self, time: Array) -> Array: ...

    def log_cdf(self, time: Array) -> Array: ...

    def cumulative_hazard(self, time: Array) -> Array: ...

    def hazard(self, time: Array) -> Array: ...

    def reliability(self, time: Array, age: float = 0.0) -> Array: ...

    def quantile(self, probability: Array) -> Array: ...

    def life(self, reliability: Array) -> Array: ...


class LogLikelihood(Protocol):
    """One sample's, under one family. The gamma's `Likelihood` explains each member."""

    log_unit: float
    constant: float

    def value(self, a: ArrayLike, m: ArrayLike) -> Array: ...

    def slopes(self, k: Array, m: Array) -> list[Array]: ...


class ModelFit(NamedTuple):
    """A family at its maximum likelihood, in the user's unit of time."""

    shape: float
    location: float
    loglik: float
    model: Lifetime


class Family(ABC):
    """A model of life. Its functions of k and y broadcast, and measure times from the location, as y does."""

    name: ClassVar[str]
    """The keyword that users type."""
    title: ClassVar[str]
    """As it is written in a sentence."""
    parameter_names: ClassVar[tuple[str, str]]
    """Of `Lifetime.parameters`: the two by which the field knows this model."""

    shape_power: ClassVar[int] = 1
    """Users give and see every model as a shape and a scale. That shape is k to this power."""

    shapes_add: ClassVar[bool] = False
    """Whether j lives together are one life of this family, with j times the shape and the same scale."""

    takes_priors: ClassVar[bool] = False
    """Whether `posterior` takes a user's priors, or a known shape."""

    has_monotone_hazard: ClassVar[bool] = False
    """Whether the failure rate rises at every age if k is above 1, and falls if it is below."""

    spread_power: ClassVar[int] = 1
    """Where lives lie close together, 1 / k goes as the standard deviation of y to this power."""

    least_smooth_shape: ClassVar[float] = 0.0
    """Below this k the log-likelihood is nearly a set of planes, where Laplace's method means nothing."""

    @property
    def method(self) -> str:
        """The method that gives this family's own guarded limits."""
        return self.name

    def __repr__(self) -> str:
        return self.title

    @abstractmethod
    def log_sf(self, k: Real, y: Real) -> Array:
        """ln R, the reliability."""

    @abstractmethod
    def log_cdf(self, k: Real, y: Real) -> Array:
        """ln(1 - R)."""

    @abstractmethod
    def log_density(self, k: Real, y: Real) -> Array:
        """Of y. The density of the time is this density over the time."""

    @abstractmethod
    def log_hazard(self, k: Array, y: Array) -> tuple[Array, Array]:
        """ln(t h), with h the failure rate at the time t, and its slope in y."""

    @abstractmethod
    def life(self, k: Real, logit: Real) -> Array:
        """The y at which the reliability has this logit."""

    @abstractmethod
    def log_mean(self, k: Real) -> Array:
        """ln of the mean life."""

    @abstractmethod
    def log_sd(self, k: Real) -> Array:
        """ln of the standard deviation of life."""

    @abstractmethod
    def log_scale(self, k: Real) -> Array:
        """ln of the scale that users see."""

    @abstractmethod
    def log_partial_mean(self, k: Real, y: Real) -> Array:
        """ln of the integral of t f(t) up to the time y: the part of the mean that ends by then."""

    @abstractmethod
    def log_residual_life(self, k: Real, y: Real) -> Array:
        """ln of the mean life that remains to a unit of age y."""

    @abstractmethod
    def shape_for_wear(self, ratio: float) -> float | None:
        """The k above which the residual life ends below the mean life over this `ratio`, which exceeds 1.

        It is None for a family whose residual life rises again in old age.
        """

    @abstractmethod
    def log_spread(self, k: Real) -> Real:
        """Roughly the standard deviation of y, to size a step or a bracket."""

    @abstractmethod
    def distribution(self, shape: float, location: float) -> Lifetime:
        """The member with these parameters."""

    @abstractmethod
    def with_scale(self, shape: float, scale: float) -> Lifetime:
        """The member with the shape and the scale that users see."""

    @abstractmethod
    def likelihood(self, data: LifeData) -> LogLikelihood:
        """For every kind of censoring and truncation."""

    @abstractmethod
    def fit(self, data: LifeData, shape: float | None = None) -> ModelFit:
        """The verified maximum, or `NoAnswer` with the reason. A `shape`, if given, holds k fixed."""

    @abstractmethod
    def covariance(self, data: LifeData) -> Array:
        """Of the fit's ln k and location: the inverse of the observed information."""

    @abstractmethod
    def shape_prior(self, a: Array) -> Array:
        """The log density of a under the default prior, which is flat in m."""

    @abstractmethod
    def posterior(self, data: LifeData, priors: Priors = REFERENCE) -> Posterior:
        """Raises `Improper` where it does not die out, and `OutOfRange` if the family takes no `priors`."""

    @abstractmethod
    def life_limit(self, posterior: Posterior, logit: Array, above: float) -> Array:
        """The y that the life with each logit of reliability exceeds with posterior probability `above`."""

    @abstractmethod
    def reliability_limit(self, posterior: Posterior, y: Array, above: float) -> Array:
        """The logit that the reliability at each y = ln(time / unit) exceeds with probability `above`."""
