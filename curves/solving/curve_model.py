"""The solved curves on arrays of days: what every public figure and every price is read from."""

from dataclasses import dataclass, field

import numpy as np

from curves.solving.convexity_curve import ConvexityCurve, is_yearly
from curves.solving.offshore_state import OffshoreState
from curves.solving.shapes import Fitted
from curves.solving.term_structures import (
    IndexTermStructure,
    InflationTermStructure,
    NominalTermStructure,
)
from instruments.core.flows import FlowTable
from instruments.core.market import MarketDay
from market_data.errors import MissingCurveError, MissingFixingError
from market_data.lazy import cached_property
from market_data.short_arrays import all_true, any_true
from market_data.time.dates import Floats, Ints, at_days, date_of

CURVE_NAMES = ("nominal", "real", "breakeven")


@dataclass(frozen=True, eq=False)
class CurveModel:
    """Two curves are solved; real = nominal discount x I(day) / I(today) gives the third."""

    today: MarketDay
    nominal: Fitted | None
    term_structure: InflationTermStructure | None = None
    inflation: Fitted | None = None
    #: From year-on-year swaps quoted beside zero-coupon ones.
    convexity: ConvexityCurve | None = None
    #: From quotes in two currencies. No method of this class reads it: see `OffshoreModel`.
    offshore: OffshoreState | None = field(default=None, kw_only=True)

    @property
    def is_index_first(self) -> bool:
        return isinstance(self.term_structure, IndexTermStructure)

    @property
    def solved_inflation(self) -> str:
        """The name of the curve that the inflation quotes set directly."""
        return "breakeven" if self.is_index_first else "real"

    @cached_property
    def available(self) -> tuple[str, ...]:
        if self.inflation is None:
            return ("nominal",)
        if self.nominal is None:
            return (self.solved_inflation,)
        return CURVE_NAMES

    def require(self, name: str) -> None:
        if name not in self.available:
            lacking = "linkers or inflation swaps" if self.inflation is None else "nominal quotes"
            raise MissingCurveError(f"there is no {name} curve, as the build had no {lacking}")

    def log_discount(self, name: str, days: Ints) -> Floats:
        """Log discount factors of one of the three curves, for days from today on."""
        self.require(name)
        # breakeven discount = I(today) / I(day); real discount = nominal discount / that
        if name == "breakeven":
            return -self._projected(days)
        nominal = self._log_nominal(days)
        return nominal if name == "nominal" else nominal + self._projected(days)

    def index(self, days: Ints) -> Floats:
        """The reference index: published where it is known, projected beyond."""
        index = self.today.required_index()
        known = days <= (index.last_fixed_day or 0)
        if len(days) and not any_true(known):
            return self._projected_index(days)
        values = np.empty(len(days))
        values[known] = index.references(days[known])
        if not all_true(known):
            values[~known] = self._projected_index(days[~known])
        return values

    def _projected_index(self, days: Ints) -> Floats:
        self.require("breakeven")
        return self.index_level * np.exp(self._projected(days))

    @cached_property
    def is_level_estimated(self) -> bool:
        """Whether today's index waits on a CPI month that is not out yet, as in Brazil."""
        index = self.today.index
        if index is None or index.last_fixed_day is None or "breakeven" not in self.available:
            return False
        return (
            index.definition.rule.anchor_day(index.last_due_month)
            <= index.last_fixed_day
            < self.today.day
        )

    @cached_property
    def index_level(self) -> float:
        """Today's reference index."""
        index = self.today.required_index()
        if self.is_level_estimated and (last := index.last_fixed_day):
            # I(today) = I(last fixed day) / the curve's ratio of the two
            return index.reference(last) / float(np.exp(self._projected(np.array([last]))[0]))
        return index.reference(self.today.day)

    def log_growth(self, days: Ints) -> Floats:
        """log(I(day) / I(today)), and 0 for day 0. Past days come from the history.

        With a real curve alone, later days give the log real discount factor instead, which
        is all that a real flow's value needs.
        """
        growth = np.zeros(len(days))
        later, past = days > self.today.day, (days > 0) & (days < self.today.day)
        if later.any():
            growth[later] = self._projected(days[later])
        if past.any():
            growth[past] = np.log(self.index(days[past]) / self.index_level)
        return growth

    def present_values(self, flows: FlowTable) -> Floats:
        """What each row is worth today."""
        if np.count_nonzero(flows.floating_end):
            days = flows.pay, flows.floating_start, flows.floating_end
            pay, start, end = at_days(self._log_discount, *days)
            logs = pay + start - end
        else:
            (logs,) = at_days(self._log_discount, flows.pay)
        observed, base = at_days(self.log_growth, flows.observed, flows.base)
        # A real curve alone values what is paid as it is fixed, give or take a holiday.
        if self.nominal is None and (self.is_index_first or (flows.pay - flows.observed > 7).any()):
            self.require("nominal")
        # amount * D(pay) * D(floating start) / D(floating end) * I(observed) / I(base)
        values: Floats = flows.amount * np.exp(logs + observed - base)
        in_index_points = flows.in_index_points
        if in_index_points.any():
            np.multiply(values, self.index_level, out=values, where=in_index_points)
        return values

    def quoted_convexity(self, base: Ints, observed: Ints) -> Floats:
        """The log adjustment to each I(observed) / I(base); NaN where the quotes set none."""
        if self.convexity is None:
            return np.full(len(base), np.nan)
        adjustments, yearly = np.full(len(base), np.nan), is_yearly(base, observed)
        adjustments[yearly] = self._log_convexity(base[yearly])
        return adjustments

    def _log_convexity(self, base: Ints) -> Floats:
        assert self.convexity is not None
        return self.convexity.at(base)

    def _log_discount(self, days: Ints) -> Floats:
        """Zero for today, for past days and for day 0."""
        return self._log_nominal(np.maximum(days, self.today.day))

    def _log_nominal(self, days: Ints) -> Floats:
        if self.nominal is None:
            return np.zeros(len(days))
        return NominalTermStructure(self.today).values(self.nominal, days)

    def _projected(self, days: Ints) -> Floats:
        if self.term_structure is None or self.inflation is None:
            raise MissingCurveError(
                f"the index of {date_of(days.max())} cannot be projected, as the build had no "
                "linkers or inflation swaps"
            )
        return self.term_structure.values(self.inflation, days)

    @cached_property
    def index_gap(self) -> str | None:
        """Why there are no index levels, or None where there are."""
        try:
            _ = self.index_level
        except MissingFixingError as error:
            return str(error)
        return None
