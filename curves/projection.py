"""How a shape becomes discount factors or a projected index, around what is already known."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from curves.interpolation.protocol import Bound
from curves.seasonality import Seasonality
from curves.shapes import Fitted, Shape
from instruments.market import MarketDay
from market_data.dates import Floats, Ints

#: Years over which a parametric real curve lets go of the known fixings.
_FADE_YEARS = 1.0


class Plan(NamedTuple):
    """The times at which to read a shape, and how its values there become a layer's."""

    times: Floats
    values: Callable[[Floats], Floats]
    #: From the shape's values and their derivatives.
    jacobian: Callable[[Floats, Floats], Floats]
    is_linear: bool = True

    def bind(self, shape: Shape) -> Bound:
        read = shape.bind(self.times)

        def evaluate(parameters: Floats) -> tuple[Floats, Floats]:
            values, jacobian = read(parameters)
            return self.values(values), self.jacobian(values, jacobian)

        if not (self.is_linear and shape.is_linear):
            return evaluate
        offset, slopes = evaluate(np.zeros(shape.size))
        slopes.flags.writeable = False
        return lambda parameters: (offset + slopes @ parameters, slopes)


class Layer(ABC):
    """One solved curve: log discount factors, or the log growth of the index from today."""

    def __init__(self, today: MarketDay) -> None:
        self.today = today

    @abstractmethod
    def plan(self, shape: Shape, days: Ints) -> Plan: ...

    def node_times(self, days: Ints) -> Floats:
        """Where those days lie on the time axis of a node shape."""
        return self.today.years(days)

    def values(self, fitted: Fitted, days: Ints) -> Floats:
        plan = self.plan(fitted.shape, days)
        return plan.values(fitted.shape.values(fitted.parameters, plan.times))

    def bind(self, shape: Shape, days: Ints) -> Bound:
        return self.plan(shape, days).bind(shape)


class NominalLayer(Layer):
    def plan(self, shape: Shape, days: Ints) -> Plan:
        return Plan(self.today.years(days), np.negative, lambda _, jacobian: -jacobian)


class InflationLayer(Layer):
    """Gives log(I(day) / I(today)). Up to `fixed_day` that is the published figure."""

    def __init__(
        self,
        today: MarketDay,
        nominal: Fitted | None,
        seasonality: Seasonality,
        fixed_day: int | None,
    ) -> None:
        super().__init__(today)
        self.nominal = nominal
        self.seasonality = seasonality
        self.fixed_day = fixed_day
        self.rule = today.market.index.rule

    def log_discount(self, days: Ints) -> Floats:
        """Nominal discounting, which cancels out of every quote used when there is none."""
        if self.nominal is None:
            return np.zeros(len(days))
        return NominalLayer(self.today).values(self.nominal, days)

    def nominal_jacobian(self, shape: Shape, days: Ints) -> Floats | None:
        """How the growth moves with the nominal parameters while this layer's own stay put."""
        return None

    def _known_growth(self, days: Ints) -> Floats:
        index = self.today.required_index()
        return np.log(index.references(days) / index.reference(self.today.day))


class RealLayer(InflationLayer):
    """The shape gives real discount factors; the index follows from the nominal curve.

    Without a nominal curve its values are the log real discount factors themselves.
    """

    @property
    def _origin(self) -> int:
        return self.fixed_day or self.today.day

    def node_times(self, days: Ints) -> Floats:
        if self.fixed_day is None:
            return self.today.years(days)
        years = self.today.years(np.concatenate((days, [self._origin])))
        return years[:-1] - float(years[-1])

    def plan(self, shape: Shape, days: Ints) -> Plan:
        if self.nominal is None and self.fixed_day is None and not any(self.seasonality.bumps):
            return NominalLayer(self.today).plan(shape, days)  # nothing but discount factors
        points = np.concatenate((days, [self._origin]))
        years, log_discount = self.today.years(points), self.log_discount(points)
        offset = -log_discount
        if any(self.seasonality.bumps):
            positions = self.rule.positions(np.concatenate((points, [self.today.day])))
            offset += self.seasonality.path(positions[:-1], positions[-1])
        times = years if shape.starts_today else years - years[-1]
        if self.fixed_day is None:
            return Plan(times[:-1], lambda rate: offset[:-1] - rate, lambda _, jacobian: -jacobian)

        # The curve carries on from the last known fixing, whatever the shape says there.
        free = points > self.fixed_day
        known = self._known_growth(points[~free])
        carry = self._carry(shape, years, free.astype(float))
        offset += carry * (known[-1] - offset[-1])
        offset[~free] = known
        return Plan(
            times,
            lambda rate: (offset - free * rate + carry * rate[..., -1:])[..., :-1],
            lambda _, jacobian: (carry[:, None] * jacobian[-1] - free[:, None] * jacobian)[:-1],
        )

    def nominal_jacobian(self, shape: Shape, days: Ints) -> Floats | None:
        if self.nominal is None:
            return None
        points = np.concatenate((days, [self._origin]))
        nominal = NominalLayer(self.today).bind(self.nominal.shape, points)
        jacobian = nominal(self.nominal.parameters)[1]
        if self.fixed_day is None:
            return -jacobian[:-1]
        free = (points > self.fixed_day).astype(float)
        carry = self._carry(shape, self.today.years(points), free)
        moved: Floats = (carry[:, None] * jacobian[-1] - free[:, None] * jacobian)[:-1]
        return moved

    @staticmethod
    def _carry(shape: Shape, years: Floats, free: Floats) -> Floats:
        if not shape.starts_today:
            return free
        fade: Floats = np.maximum(1 - (years - float(years[-1])) / _FADE_YEARS, 0) ** 2
        return free * fade


class IndexLayer(InflationLayer):
    """The shape gives monthly index levels, which the market's rule turns into daily ones."""

    def __init__(
        self,
        today: MarketDay,
        nominal: Fitted | None,
        seasonality: Seasonality,
        fixed_day: int,
        pinned_month: int = 0,
    ) -> None:
        super().__init__(today, nominal, seasonality, fixed_day)
        self._fixed_day = fixed_day
        #: Where the last known fixing lies among the CPI months.
        self.origin = self.rule.positions(np.array([fixed_day])).item()
        #: Quotes set every month up to this one, so those months take no seasonal bump.
        self.pinned_month = pinned_month

    def node_times(self, days: Ints) -> Floats:
        return (self.rule.positions(days) - self.origin) / 12

    def plan(self, shape: Shape, days: Ints) -> Plan:
        count, origin = len(days), self.origin
        positions = np.maximum(self.rule.positions(days), origin)
        whole = np.floor(positions)
        low = np.maximum(whole, origin)
        is_between = np.count_nonzero(positions > low) > 0
        months = np.concatenate((low, whole + 1.0)) if is_between else low
        times, seasonal = (months - origin) / 12.0, np.zeros(len(months))
        if any(self.seasonality.bumps):
            start = max(origin, self.pinned_month)
            seasonal = self.seasonality.path(np.maximum(months, start), start)
        # A known day sits at the origin, where the shape is zero, and takes its own figure.
        is_known = days < self._fixed_day
        known = self._known_growth(np.concatenate((days[is_known], [self._fixed_day])))
        offset = known[-1:].repeat(count)
        offset[is_known] = known[:-1]
        if not is_between:
            offset += seasonal
            return Plan(times, lambda rate: offset + rate, lambda _, slopes: slopes)
        weight = (positions - low) / (whole + 1 - low)

        def blend(rate: Floats) -> tuple[Floats, Floats]:
            """The log of the daily value, and the later month's share in it."""
            levels = rate + seasonal
            first = levels[..., :count]
            step = levels[..., count:] - first
            if self.rule.geometric:
                return offset + first + weight * step, weight
            gain = weight * np.expm1(step)
            return offset + first + np.log1p(gain), (weight + gain) / (1 + gain)

        def jacobian(rate: Floats, slopes: Floats) -> Floats:
            return slopes[:count] + blend(rate)[1][:, None] * (slopes[count:] - slopes[:count])

        return Plan(times, lambda rate: blend(rate)[0], jacobian, self.rule.geometric)
