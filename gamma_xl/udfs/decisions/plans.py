"""Demonstration tests with an assumed shape."""

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.decisions import plans
from gamma_xl.core.decisions.counts import MAX_COUNT
from gamma_xl.core.errors import OutOfRange
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.life.distribution import read_shape
from gamma_xl.udfs.spread import spread

MAX_PLANS = 10_000
"""Cells in one call."""

_RELIABILITY = Arg("The reliability to demonstrate, such as 0.9, 90 or 90%.")
_AT_TIME = Arg("The time at which that reliability is required.")
_CONFIDENCE = Arg("Confidence, such as 0.95, 95 or 95%.")
_SHAPE = Arg(
    "The gamma shape that you assume, which is not a Weibull shape. The confidence is only as good as this "
    "assumption, unless the test lasts exactly at_time."
)
_FAILURES = Arg("The most failures that the test allows. Default 0.")


def _requirement(reliability: Value, at_time: Value, confidence: Value, shape: Value) -> plans.Requirement:
    return plans.Requirement(
        read.level("reliability", reliability),
        read.positive("at_time", at_time),
        read.level("confidence", confidence),
        read_shape(shape),
    )


def _failures(value: Value) -> int:
    return read.whole("failures", value, 0, 10**6)


def _units(name: str, value: Value, failures: int) -> int:
    units = read.whole(name, value, 1, int(MAX_COUNT))
    if units <= failures:
        raise OutOfRange(
            f"{name} must be more than the {failures:,} failures allowed, got {units:,}",
            "a test that passes even if every unit fails demonstrates nothing",
        )
    return units


@formula(
    example=(0.9, 100, 0.95, 2, 48),
    reliability=_RELIABILITY,
    at_time=_AT_TIME,
    confidence=_CONFIDENCE,
    shape=_SHAPE,
    test_time=Arg("How long each unit is tested, or a range of times.", is_range=True, spreads=True),
    failures=_FAILURES,
)
def GAMMA_DEMO_UNITS(
    reliability: Value, at_time: Value, confidence: Value, shape: Value, test_time: Value, failures: Value = 0
) -> Result:
    """The number of units to test, each for a set time, to demonstrate a reliability with an assumed shape.

    Failed units are not replaced. Units and time cannot be traded hour for hour unless the shape is 1.
    """
    requirement, allowed = _requirement(reliability, at_time, confidence, shape), _failures(failures)
    return spread(
        "test_time",
        test_time,
        read.positive,
        lambda times: plans.units_needed(requirement, times, allowed),
        most=MAX_PLANS,
        unanswered=(
            "no number of units can demonstrate this: at this shape test_time is so short that even "
            "an unreliable unit would almost never fail in it",
            "test for longer",
        ),
    )


@formula(
    example=(0.9, 100, 0.95, 2, 20),
    reliability=_RELIABILITY,
    at_time=_AT_TIME,
    confidence=_CONFIDENCE,
    shape=_SHAPE,
    units=Arg("The number of units on test, or a range of numbers.", is_range=True, spreads=True),
    failures=_FAILURES,
)
def GAMMA_DEMO_TIME(
    reliability: Value, at_time: Value, confidence: Value, shape: Value, units: Value, failures: Value = 0
) -> Result:
    """The time for which to test each of so many units, to demonstrate a reliability with an assumed shape.

    To demonstrate a mean life, give it as `at_time`, with GAMMA_REL(shape, shape, 1) as the reliability.
    """
    requirement, allowed = _requirement(reliability, at_time, confidence, shape), _failures(failures)
    return spread(
        "units",
        units,
        lambda name, cell: _units(name, cell, allowed),
        lambda sizes: plans.time_needed(requirement, sizes, allowed),
        most=MAX_PLANS,
        unanswered=(
            "the test time is too small or too large for a cell",
            "check shape, which may be too small",
        ),
    )


@formula(
    example=(20, 122.5, 2, 376),
    units=Arg("The number of units on test."),
    test_time=Arg("How long each unit is tested."),
    shape=Arg("The product's true shape."),
    scale_=Arg("The product's true scale, or a range of scales.", is_range=True, spreads=True),
    failures=_FAILURES,
)
def GAMMA_DEMO_PASS(
    units: Value, test_time: Value, shape: Value, scale_: Value, failures: Value = 0
) -> Result:
    """The chance that a product with this shape and scale passes a demonstration test.

    For a product that only just meets the requirement, 1 less this chance is the confidence that the test
    really achieves at that shape.
    """
    allowed = _failures(failures)
    size, time = _units("units", units, allowed), read.positive("test_time", test_time)
    true_shape = read_shape(shape)
    return spread(
        "scale_",
        scale_,
        read.positive,
        lambda scales: plans.chance_of_passing(size, time, true_shape, scales, allowed),
        most=MAX_PLANS,
    )
