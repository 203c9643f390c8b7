"""The one range of gamma shapes that the core takes, fits and integrates over."""

import math

from gamma_xl.core.types import Real

MIN_SHAPE, MAX_SHAPE = 1e-10, 1e12
"""At the least, all but one life in ten million is too short for a float to tell from 0. At the greatest,
lives differ by one part in a million, which leaves ten of a float's digits to measure their spread."""

LOG_SHAPES = math.log(MIN_SHAPE), math.log(MAX_SHAPE)

LOG_SHAPES_WITH_TAILS = LOG_SHAPES[0] - 2, LOG_SHAPES[1] + 6.5
"""The same with room for a posterior to die out, when its peak is near an end."""


def log_spread(shape: Real) -> Real:
    """Roughly the standard deviation of ln(life), sqrt(trigamma(shape)): exact at both ends of the range."""
    return (1 + shape**0.5) / shape
