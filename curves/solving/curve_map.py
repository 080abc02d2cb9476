"""How the values of a shape become the values of a curve on given days."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from curves.interpolation.protocol import ValuesAndJacobian
from curves.seasonality.pattern import Seasonality
from curves.solving.shapes import Shape
from market_data.indices.price_index import IndexRule
from market_data.short_arrays import any_true
from market_data.time.dates import Floats, Ints


class CurveMap(NamedTuple):
    """The times at which to read a shape, and how its values there become the curve's."""

    times: Floats
    values: Callable[[Floats], Floats]
    #: From the shape's values and their derivatives.
    jacobian: Callable[[Floats, Floats], Floats]
    is_linear: bool = True

    def bind(self, shape: Shape) -> ValuesAndJacobian:
        read = shape.bind(self.times)

        def evaluate(parameters: Floats) -> tuple[Floats, Floats]:
            values, jacobian = read(parameters)
            return self.values(values), self.jacobian(values, jacobian)

        if not (self.is_linear and shape.is_linear):
            return evaluate
        offset, slopes = evaluate(np.zeros(shape.size))
        slopes.flags.writeable = False
        return lambda parameters: (offset + slopes @ parameters, slopes)


def monthly_map(
    rule: IndexRule,
    days: Ints,
    origin: float,
    seasonality: Seasonality,
    seasonal_from: float,
    offset: Floats | float = 0.0,
) -> CurveMap:
    """`offset` plus the log growth of the daily index since `origin`, a place among CPI months.

    The shape gives monthly levels L. A day with weight w on the later month stands at
    L(m) + w (L(m + 1) - L(m)), or at L(m) (L(m + 1) / L(m)) ** w under a geometric rule.
    """
    count = len(days)
    positions = np.maximum(rule.positions(days), origin)
    whole = np.floor(positions)
    low = np.maximum(whole, origin)
    is_between = any_true(positions > low)
    months = np.concatenate((low, whole + 1.0)) if is_between else low
    times = (months - origin) / 12.0
    seasonal: Floats | float = 0.0
    if is_seasonal := any(seasonality.bumps):
        seasonal = seasonality.path(np.maximum(months, seasonal_from), seasonal_from)
    if not is_between:
        shift = seasonal + offset if is_seasonal else offset
        return CurveMap(times, lambda rate: shift + rate, lambda _, slopes: slopes)
    weight = (positions - low) / (whole + 1 - low)

    def blend(rate: Floats) -> tuple[Floats, Floats]:
        """The log of the daily value, and the later month's share in it."""
        # log I = log L(m) + w step, or + log(1 + w (exp(step) - 1)); step = log(L(m + 1) / L(m))
        levels = rate + seasonal
        first = levels[..., :count]
        step = levels[..., count:] - first
        if rule.geometric:
            return offset + first + weight * step, weight
        gain = weight * np.expm1(step)
        return offset + first + np.log1p(gain), (weight + gain) / (1 + gain)

    def jacobian(rate: Floats, slopes: Floats) -> Floats:
        return slopes[:count] + blend(rate)[1][:, None] * (slopes[count:] - slopes[:count])

    return CurveMap(times, lambda rate: blend(rate)[0], jacobian, rule.geometric)
