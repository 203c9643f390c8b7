"""The distribution itself, with known parameters."""

from collections.abc import Callable

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value, show
from gamma_xl.core.errors import NoAnswer, OutOfRange
from gamma_xl.core.model.distribution import Gamma
from gamma_xl.core.model.families import FAMILIES, Family, Lifetime
from gamma_xl.core.numerics.shapes import MAX_SHAPE, MIN_SHAPE
from gamma_xl.core.types import Array
from gamma_xl.udfs.declare import SEED, Arg, formula
from gamma_xl.udfs.spread import MAX_RESULT_ROWS, spread

STATISTICS = ("mean", "median", "mode", "variance", "sd", "skewness")
STANDBY = {"reliability": Gamma.reliability, "hazard": Gamma.hazard, "pdf": Gamma.pdf, "cdf": Gamma.cdf}

SHAPE = Arg("The shape, above 0. A gamma of shape 1 is the exponential distribution.")
SCALE = Arg("The scale, in units of time. It is 1 / rate, and a gamma's mean is shape x scale.")
X = Arg("A value, or a range of them.", is_range=True, spreads=True)
AT_TIME = Arg("A time, or a range of times.", is_range=True, spreads=True)
LOCATION = Arg("The least possible value. Default 0.")
UNIT_SCALE = Arg("The scale: mean = location + shape x scale. It is 1 / rate. Default 1.")
MODEL = Arg(
    "gamma (the default), weibull or lognormal. A lognormal's shape is sigma, the standard deviation of "
    "ln(life), and its scale is the median life.",
    choices=tuple(FAMILIES),
)


def read_model(value: Value) -> Family:
    return FAMILIES[read.keyword("model", value, FAMILIES)]


def read_shape(value: Value) -> float:
    shape = read.positive("shape", value)
    if not MIN_SHAPE <= shape <= MAX_SHAPE:
        raise OutOfRange(f"shape must be from {MIN_SHAPE:g} to {MAX_SHAPE:g}, got {show(shape)}")
    return shape


def _gamma(shape: Value, scale: Value) -> Gamma:
    return Gamma(read_shape(shape), read.positive("scale", scale))


def _lifetime(shape: Value, scale: Value, model: Value) -> Lifetime:
    return read_model(model).with_scale(read_shape(shape), read.positive("scale", scale))


def _dataplot(
    function: Callable[[Gamma, Array], Array], x: Value, shape: Value, location: Value, scale: Value
) -> Result:
    gamma, origin = _gamma(shape, scale), read.number("location", location)
    has_pole = gamma.shape < 1 and function in (Gamma.pdf, Gamma.hazard)

    def read_x(name: str, cell: Value) -> float:
        value = read.number(name, cell)
        if has_pole and value == origin:
            raise NoAnswer(
                f"with a shape below 1 the result is infinite at x = {show(value)}", "use a larger x"
            )
        return value - origin

    return spread("x", x, read_x, lambda times: function(gamma, times))


def _probability(name: str, cell: Value) -> float:
    p = read.level(name, cell) if isinstance(cell, str) and "%" in cell else read.number(name, cell)
    if not 0 <= p < 1:
        raise OutOfRange(f"{name} must be at least 0 and below 1, got {show(p)}")
    return p


def _reliability(name: str, cell: Value) -> float:
    if not (isinstance(cell, str) and "%" in cell) and read.number(name, cell) == 1:
        return 1.0
    return read.level(name, cell)


@formula(example=(24, 2, 0, 30), x=X, shape=SHAPE, location=LOCATION, scale_=UNIT_SCALE)
def GAMPDF(x: Value, shape: Value, location: Value = 0, scale_: Value = 1) -> Result:
    """The gamma probability density, in Dataplot's argument order.

    It is 0 below `location`.
    """
    return _dataplot(Gamma.pdf, x, shape, location, scale_)


@formula(example=(24, 2, 0, 30), x=X, shape=SHAPE, location=LOCATION, scale_=UNIT_SCALE)
def GAMCDF(x: Value, shape: Value, location: Value = 0, scale_: Value = 1) -> Result:
    """The gamma distribution function, the fraction failed by x, in Dataplot's argument order."""
    return _dataplot(Gamma.cdf, x, shape, location, scale_)


@formula(example=(24, 2, 0, 30), x=X, shape=SHAPE, location=LOCATION, scale_=UNIT_SCALE)
def GAMHAZ(x: Value, shape: Value, location: Value = 0, scale_: Value = 1) -> Result:
    """The gamma hazard, or failure rate: density over reliability, in Dataplot's argument order.

    It stays accurate where the reliability is too small for a cell, and tends to 1 / scale.
    """
    return _dataplot(Gamma.hazard, x, shape, location, scale_)


@formula(example=(24, 2, 0, 30), x=X, shape=SHAPE, location=LOCATION, scale_=UNIT_SCALE)
def GAMCHAZ(x: Value, shape: Value, location: Value = 0, scale_: Value = 1) -> Result:
    """The gamma cumulative hazard, -ln(reliability), in Dataplot's argument order.

    It stays accurate where the reliability is too small for a cell.
    """
    return _dataplot(Gamma.cumulative_hazard, x, shape, location, scale_)


@formula(
    example=(0.5, 2, 0, 30),
    p=Arg("A probability, at least 0 and below 1, or a range of them.", is_range=True, spreads=True),
    shape=SHAPE,
    location=LOCATION,
    scale_=UNIT_SCALE,
)
def GAMPPF(p: Value, shape: Value, location: Value = 0, scale_: Value = 1) -> Result:
    """The gamma percent point function, the inverse of GAMCDF, in Dataplot's argument order."""
    gamma, origin = _gamma(shape, scale_), read.number("location", location)
    return spread("p", p, _probability, lambda probabilities: origin + gamma.quantile(probabilities))


@formula(
    example=(24, 2, 30),
    at_time=AT_TIME,
    shape=SHAPE,
    scale_=SCALE,
    age=Arg("The age that the unit has already survived to. Default 0."),
    model=MODEL,
)
def GAMMA_REL(at_time: Value, shape: Value, scale_: Value, age: Value = 0, model: Value = "gamma") -> Result:
    """Reliability: the chance of surviving to at_time or, with an age, of surviving a further at_time."""
    life, survived = _lifetime(shape, scale_, model), read.not_negative("age", age)
    return spread("at_time", at_time, read.not_negative, lambda times: life.reliability(times, survived))


@formula(
    example=(0.9, 2, 30),
    reliability=Arg(
        "The fraction still working, such as 0.9, 90 or 90% for B10, or a range of them.",
        is_range=True,
        spreads=True,
    ),
    shape=SHAPE,
    scale_=SCALE,
    model=MODEL,
)
def GAMMA_LIFE(reliability: Value, shape: Value, scale_: Value, model: Value = "gamma") -> Result:
    """Reliable life: the time at which the reliability has fallen to the given value. B10 is 0.9."""
    return spread("reliability", reliability, _reliability, _lifetime(shape, scale_, model).life)


@formula(
    example=(2, 30),
    table="result",
    shape=SHAPE,
    scale_=SCALE,
    result=Arg(f"One of {', '.join(STATISTICS)}. Omit it for a table.", choices=STATISTICS),
)
def GAMMA_STATS(shape: Value, scale_: Value, result: Value = None) -> Result:
    """The mean, median, mode, variance, standard deviation and skewness of a gamma distribution."""
    gamma = _gamma(shape, scale_)
    if result is not None:
        return getattr(gamma, read.keyword("result", result, STATISTICS))
    return [["Gamma distribution", "Exact value"], *([name, getattr(gamma, name)] for name in STATISTICS)]


@formula(
    example=(5, 2, 30),
    size=Arg(f"How many variates, from 1 to {MAX_RESULT_ROWS:,}."),
    shape=SHAPE,
    scale_=SCALE,
    seed=SEED,
)
def GAMMA_RANDOM(size: Value, shape: Value, scale_: Value, seed: Value = 1) -> Result:
    """A column of gamma random numbers, which change only when the arguments do.

    A larger `size` extends the same column. Columns with the same seed rise and fall together, so give each
    independent column a seed of its own.
    """
    variates = _gamma(shape, scale_).random(read.whole("size", size, 1, MAX_RESULT_ROWS), read.seed(seed))
    return variates[:, None].tolist()


@formula(
    example=(24, 2, 30),
    at_time=AT_TIME,
    units=Arg("The number of units: the one at work and its spares."),
    mtbf=Arg("The mean life of one unit while it works."),
    result=Arg(f"One of {', '.join(STANDBY)}. Default reliability.", choices=tuple(STANDBY)),
)
def GAMMA_STANDBY(at_time: Value, units: Value, mtbf: Value, result: Value = "reliability") -> Result:
    """A cold standby system of identical units with a constant failure rate.

    Spares do not age while they wait and the switch never fails, so the system's life is gamma with shape
    `units` and scale `mtbf`.
    """
    gamma = Gamma(float(read.whole("units", units, 1, 10**6)), read.positive("mtbf", mtbf))
    function: Callable[[Gamma, Array], Array] = STANDBY[read.keyword("result", result, STANDBY)]
    return spread("at_time", at_time, read.not_negative, lambda times: function(gamma, times))
