"""Official rounding, done in decimal so that binary noise never moves a last digit."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import cache

import numpy as np
from numpy.typing import NDArray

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


def rounded_unless_tied(value: float, places: int) -> float | None:
    """`rounded` for a value worked out in floats. None so near a tie that it needs decimals."""
    scale = 10.0**places
    scaled = value * scale
    return round(scaled) / scale if abs(scaled % 1 - 0.5) > 1e-12 * abs(scaled) else None


def rounded_ratios(
    numerators: NDArray[np.float64], denominators: NDArray[np.float64], places: int | None
) -> NDArray[np.float64]:
    """Each quotient `rounded`. Only one that is all but a tie needs decimal division."""
    if places is None:
        return numerators / denominators
    scaled = numerators / denominators * 10.0**places
    ratios: NDArray[np.float64] = np.rint(scaled)
    near_ties = (0.5 - abs(scaled - ratios) <= 1e-13 * abs(scaled)).nonzero()[0]
    ratios /= 10.0**places
    for at in near_ties.tolist():
        ratios[at] = rounded(decimal(numerators.item(at)) / decimal(denominators.item(at)), places)
    return ratios
