"""Official rounding, done in decimal so that binary noise never moves a last digit."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import cache

_WIDE = Context(prec=400)


def decimal(value: float | Decimal) -> Decimal:
    """The number a float stands for: fifteen digits, so that 0.1 + 0.2 is 0.3."""
    return value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")


@cache
def _unit(places: int) -> Decimal:
    return Decimal(1).scaleb(-places)


def truncate(value: float | Decimal, places: int) -> Decimal:
    return decimal(value).quantize(_unit(places), ROUND_DOWN, _WIDE)


def round_half_up(value: float | Decimal, places: int) -> Decimal:
    return decimal(value).quantize(_unit(places), ROUND_HALF_UP, _WIDE)


def rounded(value: float | Decimal, places: int | None) -> float:
    """`round_half_up` as a float; None leaves the value as it is."""
    return float(value if places is None else round_half_up(value, places))
