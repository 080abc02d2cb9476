"""The quotes of one curve as arrays: errors in rate, and their derivatives, for any shape.

A quote has a value leg and a unit leg. Its level, such as a bond's dirty price, is their ratio:

    model level = PV(value leg) / PV(unit leg),   PV = sum(amount * exp(curve(day)))
    error = log(model level / quoted level) / slope,   slope = d log(level) / d rate

`curve` is the log discount factor for nominal quotes, and the log growth of the index for inflation
quotes, whose amounts are already discounted.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from curves.interpolation.protocol import ValuesAndJacobian
from curves.screening.resolved_quotes import ResolvedQuotes
from curves.solving.curve_map import CurveMap
from curves.solving.leg_matrix import leg_matrix
from curves.solving.shapes import Fitted, Shape
from curves.solving.term_structures import InflationTermStructure, TermStructure
from instruments.core.flows import FlowTable
from market_data.short_arrays import any_true
from market_data.time.dates import Floats, Ints, distinct

_DAY_BITS = 20


@dataclass(slots=True, eq=False)
class Problem:
    """Each quote's two legs, gathered on the distinct days at which they read the curve."""

    term_structure: TermStructure
    quotes: ResolvedQuotes
    days: Ints
    #: For year-on-year flows, the day whose index each point is divided by.
    base_days: Ints | None
    #: A `leg_matrix`, shaped (legs, points): each quote's unit leg, then its value leg.
    amounts: Floats
    #: The last day on which each quote reads the curve.
    last_days: Ints
    #: Where that day lies on the time axis of a node shape.
    times: Floats
    #: By `Shape.starts_today`, which is all that a map needs from a shape. Subsets share them.
    _maps: dict[bool, CurveMap] = field(default_factory=dict)
    #: An exact fit's node times and the quotes that found theirs taken, once it has placed them.
    nodes: tuple[Floats, dict[int, str]] | None = field(default=None, init=False)
    #: The shape, parameters and levels last worked out: after a solve, those of its answer.
    _last: tuple[Shape, Floats, Floats] | None = field(default=None, init=False)

    @classmethod
    def of(cls, term_structure: TermStructure, quotes: ResolvedQuotes) -> "Problem":
        table, flows = quotes.table, quotes.table.legs
        days, amount, bases = flows.pay, flows.amount, None
        if isinstance(term_structure, InflationTermStructure):
            days, amount, bases = _in_index_terms(term_structure, flows)
        last_days = np.maximum.reduceat(days, table.first_flows)[1::2]
        keys = days if bases is None else (days << _DAY_BITS) + bases
        points = distinct(keys)
        size = 2 * len(quotes), len(points)
        amounts = leg_matrix(flows.owner, points.searchsorted(keys), amount, size)
        if bases is not None:
            points, bases = np.divmod(points, 1 << _DAY_BITS)
        times = term_structure.node_times(last_days)
        return cls(term_structure, quotes, points, bases, amounts, last_days, times)

    def subset(self, chosen: Ints) -> "Problem":
        quotes = self.quotes.take(chosen.tolist())
        if quotes is self.quotes:
            return self
        return replace(
            self,
            quotes=quotes,
            amounts=self.amounts[(2 * chosen[:, None] + (0, 1)).ravel()],
            last_days=self.last_days[chosen],
            times=self.times[chosen],
        )

    @property
    def is_inflation(self) -> bool:
        return isinstance(self.term_structure, InflationTermStructure)

    @property
    def years(self) -> Floats:
        """From today to each quote's last day."""
        return self.term_structure.today.years(self.last_days)

    @property
    def levels(self) -> Floats:
        """What PV(value) / PV(unit) should come to."""
        return self.quotes.levels - self.quotes.adjustments

    @property
    def slopes(self) -> Floats:
        """The slope of each log level in the quoted rate."""
        return self.quotes.slopes

    def model_levels(self, fitted: Fitted) -> Floats:
        """The level each quote has on that curve."""
        last = self._last
        if last and last[0] is fitted.shape and last[1] is fitted.parameters:
            return last[2]
        with np.errstate(all="ignore"):
            return self._bind_levels(fitted.shape)(fitted.parameters)

    def bind_errors(self, shape: Shape) -> Callable[[Floats], Floats]:
        """Parameters -> each quote's error in rate, to first order.

        Errors in the log of the level are nearly linear in the parameters, at any rate level.
        """
        model_levels, levels, slopes = self._bind_levels(shape), self.levels, self.slopes
        return lambda parameters: np.log(model_levels(parameters) / levels) / slopes

    def bind(self, shape: Shape) -> ValuesAndJacobian:
        """Parameters -> those errors, and their derivatives."""
        read, levels, slopes = self._map(shape).bind(shape), self.levels, self.slopes
        # Most unit legs are one payment at settlement, so theirs is nearly all empty columns.
        paid = self.amounts[::2].sum(axis=0).nonzero()[0]
        value_leg, unit_leg = self.amounts[1::2], self.amounts[::2][:, paid]

        def evaluate(parameters: Floats) -> tuple[Floats, Floats]:
            logs, jacobian = map(self._over_bases, read(parameters))
            factors = np.exp(logs)
            moves = factors[:, None] * jacobian
            value, unit = value_leg @ factors, unit_leg @ factors[paid]
            # d error = (d value / value - d unit / unit) / slope
            by_parameter = value_leg @ moves / (value * slopes)[:, None]
            by_parameter -= unit_leg @ moves[paid] / (unit * slopes)[:, None]
            return np.log(value / (unit * levels)) / slopes, by_parameter

        return evaluate

    def _bind_levels(self, shape: Shape) -> Callable[[Floats], Floats]:
        curve_map = self._map(shape)
        read = shape.bind_values(curve_map.times)

        def evaluate(parameters: Floats) -> Floats:
            legs = self.amounts.dot(np.exp(self._over_bases(curve_map.values(read(parameters)))))
            self._last = shape, parameters, legs[1::2] / legs[::2]
            return self._last[2]

        return evaluate

    def _map(self, shape: Shape) -> CurveMap:
        if shape.starts_today not in self._maps:
            days = self.days if self.base_days is None else np.append(self.days, self.base_days)
            self._maps[shape.starts_today] = self.term_structure.curve_map(shape, days)
        return self._maps[shape.starts_today]

    def _over_bases(self, logs: Floats) -> Floats:
        """From a row for each day and each base day, to a row of log(I(day) / I(base))."""
        return logs if self.base_days is None else logs[: len(self.days)] - logs[len(self.days) :]


def _in_index_terms(
    term_structure: InflationTermStructure, flows: FlowTable
) -> tuple[Ints, Floats, Ints | None]:
    """Each flow as an amount today times I(day) / I(base). The bases are None if all are today."""
    today, amount = term_structure.today, flows.amount
    if term_structure.nominal is not None:
        amount = amount * np.exp(term_structure.log_discount(flows.pay))
    days, bases = flows.observed, flows.base
    with_bases = np.count_nonzero(bases)
    if with_bases < len(bases) and any_true(in_index_points := flows.in_index_points):
        amount = amount.astype(float)
        amount[in_index_points] *= today.required_index().reference(today.day)
    if any_true(is_fixed := days == 0):
        days = days.copy()
        days[is_fixed] = today.day
    if not with_bases or with_bases == np.count_nonzero(bases == today.day):
        return days, amount, None
    return days, amount, np.where(bases, bases, today.day)
