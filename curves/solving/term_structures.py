"""How a shape becomes discount factors or a projected index, around what is already known."""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from curves.interpolation.protocol import ValuesAndJacobian
from curves.seasonality.pattern import Seasonality
from curves.solving.curve_map import CurveMap, monthly_map
from curves.solving.pins import Overlay, PinnedIndex, Pins
from curves.solving.shapes import Fitted, Shape
from instruments.core.market import MarketDay
from market_data.lazy import cached_property
from market_data.short_arrays import any_true, filled
from market_data.time.dates import Floats, Ints

#: Years over which a parametric curve lets go of the known fixings and the pins.
_FADE_YEARS = 1.0


class TermStructure(ABC):
    """One solved curve: log discount factors, or the log growth of the index from today."""

    def __init__(self, today: MarketDay) -> None:
        self.today = today

    @abstractmethod
    def curve_map(self, shape: Shape, days: Ints) -> CurveMap: ...

    def node_times(self, days: Ints) -> Floats:
        """Where those days lie on the time axis of a node shape."""
        return self.today.years(days)

    def values(self, fitted: Fitted, days: Ints) -> Floats:
        curve_map = self.curve_map(fitted.shape, days)
        return curve_map.values(fitted.shape.values(fitted.parameters, curve_map.times))

    def bind(self, shape: Shape, days: Ints) -> ValuesAndJacobian:
        return self.curve_map(shape, days).bind(shape)


class NominalTermStructure(TermStructure):
    def curve_map(self, shape: Shape, days: Ints) -> CurveMap:
        # log D(day) = -A(t), with A the shape's accumulated rate
        return CurveMap(self.today.years(days), np.negative, lambda _, jacobian: -jacobian)


class InflationTermStructure(TermStructure):
    """Gives log(I(day) / I(today)): published up to `fixed_day`, then pinned, then fitted."""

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
        self.pins: Pins | None = None
        self._pinned: PinnedIndex | None = None

    def with_pins(self, pins: Pins | None) -> Self:
        changed = copy.copy(self)
        changed.pins, changed._pinned = pins, None
        if pins is not None:
            on_index = isinstance(self, IndexTermStructure)
            changed._pinned = PinnedIndex(pins, self.today, self.seasonality, on_index=on_index)
        return changed

    def with_seasonality(self, seasonality: Seasonality) -> Self:
        changed = copy.copy(self)
        changed.seasonality = seasonality
        return changed.with_pins(self.pins)

    def with_nominal(self, nominal: Fitted | None) -> Self:
        changed = copy.copy(self)
        changed.nominal = nominal
        return changed

    def as_fitted(self) -> Self:
        """The term structure that the shape was solved on: a best fit does not see the pins."""
        return self if self.pins is None or self.pins.restarts_shape else self.with_pins(None)

    @property
    def settled_day(self) -> int:
        """The last day that is published or pinned, from which the fitted curve carries on."""
        return self._pinned.last_day if self._pinned else self.fixed_day or self.today.day

    @property
    def _origin_day(self) -> int:
        """Time zero of a node shape."""
        if self.pins is not None and self.pins.restarts_shape:
            return self.settled_day
        return self.fixed_day or self.today.day

    def curve_map(self, shape: Shape, days: Ints) -> CurveMap:
        if self._pinned is None:
            return self._unpinned_map(shape, days)
        points, offset, apply = self._overlay(shape, days)
        curve_map = self._unpinned_map(shape, points)
        return curve_map._replace(
            values=lambda rate: offset + apply(curve_map.values(rate)),
            jacobian=lambda rate, slopes: apply(curve_map.jacobian(rate, slopes).T).T,
        )

    def log_discount(self, days: Ints) -> Floats:
        """Nominal discounting, which cancels out of every quote used when there is none."""
        if self.nominal is None:
            return np.zeros(len(days))
        return NominalTermStructure(self.today).values(self.nominal, days)

    def nominal_jacobian(self, shape: Shape, days: Ints) -> Floats | None:
        """How the growth moves with the nominal parameters while this curve's own stay put."""
        return None

    @abstractmethod
    def _unpinned_map(self, shape: Shape, days: Ints) -> CurveMap: ...

    def _carried(self, shape: Shape, days: Ints, since: int) -> Floats:
        """The share left, on each day, of a gap between the shape and a settled day's index."""
        if not shape.starts_today:
            return np.ones(len(days))
        years = self.today.years(np.append(days, since))
        # (1 - years since / _FADE_YEARS)^2, and 0 from then on
        fade: Floats = np.maximum(1 - (years[:-1] - years[-1]) / _FADE_YEARS, 0) ** 2
        return fade

    def _overlay(self, shape: Shape, days: Ints) -> Overlay:
        assert self._pinned is not None
        return self._pinned.overlay(days, lambda later, since: self._carried(shape, later, since))

    def _known_growth(self, days: Ints) -> Floats:
        index = self.today.required_index()
        return np.log(index.references(days) / index.reference(self.today.day))


class RealTermStructure(InflationTermStructure):
    """The shape gives real discount factors; the index follows from the nominal curve.

    Without a nominal curve its values are the log real discount factors themselves.
    """

    def node_times(self, days: Ints) -> Floats:
        if self._origin_day == self.today.day:
            return self.today.years(days)
        years = self.today.years(np.concatenate((days, [self._origin_day])))
        return years[:-1] - float(years[-1])

    def _unpinned_map(self, shape: Shape, days: Ints) -> CurveMap:
        if self.nominal is None and self.fixed_day is None and not any(self.seasonality.bumps):
            return NominalTermStructure(self.today).curve_map(shape, days)  # just discount factors
        # log(I(day) / I(today)) = -A(t) - log nominal discount(day) + seasonal path(day)
        points = np.concatenate((days, [self.fixed_day or self.today.day]))
        offset = -self.log_discount(points)
        if any(self.seasonality.bumps):
            positions = self.rule.positions(np.concatenate((points, [self.today.day])))
            offset += self.seasonality.path(positions[:-1], positions[-1])
        times = self.today.years(points) if shape.starts_today else self.node_times(points)
        if self.fixed_day is None:
            return CurveMap(
                times[:-1], lambda rate: offset[:-1] - rate, lambda _, jacobian: -jacobian
            )
        # The curve carries on from the last known fixing, whatever the shape says there:
        # growth(day) += carry(day) * (published growth - the shape's growth, on the fixed day)
        free = points > self.fixed_day
        known = self._known_growth(points[~free])
        carry = free * self._carried(shape, points, self.fixed_day)
        offset += carry * (known[-1] - offset[-1])
        offset[~free] = known
        return CurveMap(
            times,
            lambda rate: (offset - free * rate + carry * rate[..., -1:])[..., :-1],
            lambda _, jacobian: (carry[:, None] * jacobian[-1] - free[:, None] * jacobian)[:-1],
        )

    def nominal_jacobian(self, shape: Shape, days: Ints) -> Floats | None:
        if self.nominal is None:
            return None
        overlay = self._overlay(shape, days) if self._pinned else None
        points = np.append(overlay.points if overlay else days, self.fixed_day or self.today.day)
        nominal = NominalTermStructure(self.today).bind(self.nominal.shape, points)
        jacobian = nominal(self.nominal.parameters)[1]
        moved: Floats = -jacobian[:-1]
        if self.fixed_day is not None:
            free = points > self.fixed_day
            carry = free * self._carried(shape, points, self.fixed_day)
            moved = (carry[:, None] * jacobian[-1] - free[:, None] * jacobian)[:-1]
        return overlay.apply(moved.T).T if overlay else moved


class IndexTermStructure(InflationTermStructure):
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
        #: The shape has a node for every month up to this one, so those take no seasonal bump.
        self.pinned_month = pinned_month
        #: Where time zero of the shape lies among the CPI months.
        self.origin = self._origin_position()

    def with_pins(self, pins: Pins | None) -> Self:
        changed = super().with_pins(pins)
        changed.origin = changed._origin_position()
        return changed

    def _origin_position(self) -> float:
        return float(self.rule.positions(np.array([self._origin_day])).item())

    def node_times(self, days: Ints) -> Floats:
        return (self.rule.positions(days) - self.origin) / 12.0

    @cached_property
    def _fixed_growth(self) -> float:
        index = self.today.required_index()
        return float(np.log(index.reference(self._fixed_day) / index.reference(self.today.day)))

    def _unpinned_map(self, shape: Shape, days: Ints) -> CurveMap:
        # log L(month) = log I(fixed day) + A((month - origin) / 12) + seasonal path(month)
        # A known day sits at the origin, where the shape is zero, and takes its own figure.
        is_known, origin = days < self._fixed_day, self.origin
        offset = filled(len(days), self._fixed_growth)
        if any_true(is_known):
            offset[is_known] = self._known_growth(days[is_known])
        seasonal_from = max(origin, self.pinned_month)
        return monthly_map(self.rule, days, origin, self.seasonality, seasonal_from, offset)
