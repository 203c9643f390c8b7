"""Numbers as one would write them in a sentence."""

import re
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

_QUOTED_OR_SEPARATOR = re.compile(r'("[^"]*")|(?<=\d),(?=\d{3})')


def plain_number(value: float, digits: int = 7, rounding: str = ROUND_HALF_EVEN) -> str:
    """Such as 0.00042, 2270 or 1,570,000. Only absurd sizes get an exponent."""
    number = Context(prec=digits, rounding=rounding).create_decimal(repr(float(value))).normalize()
    return _written(number, separated=number >= 10_000)


def age(value: float) -> str:
    """A time from the data or the user: in full if it is whole, and otherwise to six digits."""
    return plain_number(value, 15 if value == round(value) and value < 1e15 else 6)


def lower_limit(value: float, unit: str = "") -> str:
    """For a headline: three digits, rounded to the safe side."""
    number = Context(prec=3, rounding=ROUND_DOWN).create_decimal(f"{value:.14e}")
    return f"{_written(number, separated=True)} {unit}".rstrip()


def b_life(coverage: float) -> str:
    """The name of the life that this share of the units outlasts, such as B10."""
    return f"B{plain_number(100 * (1 - coverage))}"


def per_cent(share: float) -> str:
    """A share that the user chose, such as 99.9%."""
    return f"{plain_number(100 * share, 10)}%"


def reliability(share: float, rounding: str = ROUND_DOWN) -> str:
    """In per cent, with two digits or more of the share that fails, and never rounded to 100%."""
    if share > 1 - 1e-9:
        return "99.9999999%"
    failing = Decimal(f"{1 - share:.3e}").adjusted()
    return f"{plain_number(float(f'{100 * share:.13g}'), max(4, 1 - failing), rounding)}%"


def chance(share: float) -> str:
    """A probability, which is never rounded to a certainty."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def p_value(p: float) -> str:
    """What follows "p" in a sentence. A test's approximation does not reach far into its tail."""
    return "below 0.0001" if p < 1e-4 else f"= {plain_number(p, 2)}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def unseparated(text: str) -> str:
    """For a page, where a comma may be the reader's decimal mark. The user's quoted words are kept."""
    return _QUOTED_OR_SEPARATOR.sub(r"\1", text)


def _written(number: Decimal, separated: bool) -> str:
    if not -12 <= number.adjusted() <= 15:
        return f"{number:g}"
    return f"{number:,f}" if separated else f"{number:f}"
