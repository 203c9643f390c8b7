"""What can be found against a claim."""

from enum import StrEnum, auto


class Kind(StrEnum):
    """The values are public. Findings of one gravity are told in this order."""

    NO_FAILURES = auto()
    ONE_FAILURE = auto()
    NO_LIMIT = auto()
    FIT_REJECTED = auto()
    SHAPE_REJECTED = auto()
    ABOVE_DATA = auto()
    ROUNDED = auto()
    OTHER_MODEL_BETTER = auto()
    OTHER_MODEL_LIFE = auto()
    OTHER_MODEL_RELIABILITY = auto()
    OTHER_MODEL_FAILURES = auto()
    LIMIT_BEYOND = auto()
    TIME_BEYOND = auto()
    HORIZON_BEYOND = auto()
    MEAN_BEYOND = auto()
    BEFORE_ENTRY = auto()
    REPLACEMENT_UNSETTLED = auto()
    VERY_FEW_FAILURES = auto()
    APPROXIMATE_METHOD = auto()
    SHAPE_ASSUMED = auto()
    PRIOR_ASSUMED = auto()
    FEW_FAILURES = auto()
    STOPPED_AT_FAILURE = auto()
    OTHER_MODEL_LIMIT = auto()
    WITHOUT_MODEL = auto()
    ESTIMATE_BEYOND = auto()
    RISK_SET_EMPTIES = auto()
    STOPPED_BY_CLOCK = auto()
