"""Zero-coupon and year-on-year inflation swaps."""

import datetime as dt
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from instruments.core.columns import Notes, TradeColumns, first_row, joined_notes
from instruments.core.equation_table import EquationTable
from instruments.core.equations import quoted_rates
from instruments.core.fixed_rate_contracts import Breakdowns, swap_starts
from instruments.core.flows import FlowTable
from instruments.core.market import ColumnConvention, MarketDay
from instruments.core.rate_formulas import FormulaColumns
from instruments.derivatives.fixings import Fixings, IndexPeriods, ratio_flows
from instruments.derivatives.limits import LimitedSwap, Limits, compounded_limits, limit_rates
from instruments.derivatives.restated_levels import RestatedLevels
from market_data.errors import InputError
from market_data.indices.daily_units import HalfMonthlyUnit
from market_data.indices.old_bases import restate
from market_data.indices.price_index import Fallback
from market_data.quotes.quote_set import QuoteSet, numbers
from market_data.short_arrays import all_true, any_true, filled
from market_data.time.calendars import Roll
from market_data.time.dates import (
    Floats,
    Ints,
    at_each,
    date_of,
    month_label,
    month_starts,
    months_between,
    months_of,
)
from market_data.time.day_counts import DayCount, year_fractions
from market_data.time.tenors import Maturities, Maturity

#: Payments a year.
Frequency: TypeAlias = Literal[1, 2, 4, 12]
#: Swaps are resolved together only if they agree in these fields.
SHARED_TERMS = ("lag", "interpolation", "frequency")


@dataclass(frozen=True, kw_only=True)
class InflationSwapConvention(ColumnConvention):
    """Which fixings a swap observes. They belong to the contract, not to the curve."""

    #: Months of lag. None observes the market's daily reference index itself.
    lag: int | None = 3
    #: Whether two monthly levels are interpolated by the day.
    interpolated: bool = False
    #: For a month never published. None takes the issuer's rule.
    fallback: Fallback | None = None
    roll: Roll = "modified-following"
    #: Business days. It moves discounting on both legs, not the fixing.
    payment_lag: int = 0
    #: None compounds over the contract's whole years and months.
    day_count: DayCount | None = None

    @property
    def terms_read(self) -> frozenset[str]:
        terms = frozenset({"rate", "settlement"})
        return terms | {"base_index"} if self.kind == "zc_swap" else terms

    @property
    def idle_settings(self) -> frozenset[str]:
        return frozenset({"fallback"} if self.lag is None else ())

    # Fixings

    def observed_months(self, days: Ints, starts: Ints, today: MarketDay) -> Ints:
        """The first CPI month observed for each day, by swaps that start on `starts`."""
        return months_of(days) - (self.lag or 0)

    def observe(self, days: Ints, starts: Ints, today: MarketDay) -> Fixings:
        """The fixing for each day."""
        index = today.required_index()
        if self.lag is None:
            is_pending = days > max(today.day - 1, index.last_fixed_day or 0)
            known = np.zeros(len(days))
            known[~is_pending] = index.references(days[~is_pending])
            return Fixings(
                known, (days * is_pending)[:, None], is_pending[:, None].astype(float), days
            )
        months, shares = self._months_and_shares(days, starts, today)
        anchors, single_days = self._anchors(months, shares, today)
        is_out, levels = months <= index.last_due_month, np.zeros(shares.shape)
        if is_any_out := any_true(is_out):
            levels[is_out] = at_each(lambda m: index.level(m, self.fallback), months[is_out])
        known = (levels * shares).sum(axis=1) if self.interpolated else levels[:, 0]
        if all_true(is_out):
            pending_days, weights = np.zeros(shares.shape, np.int64), np.zeros(shares.shape)
        else:
            pending_days, weights = anchors, shares * index.cpi_per_unit
            if is_any_out or self.interpolated:
                weights[is_out] = 0.0
                pending_days = np.where(weights, anchors, 0)
        return Fixings(known, pending_days, weights, single_days)

    def _anchors(self, months: Ints, shares: Floats, today: MarketDay) -> tuple[Ints, Ints]:
        """The days of the reference index that stand for each month, and for each whole fixing."""
        anchors = today.market.index.rule.anchor_days(months)
        if not self.interpolated:
            return anchors, anchors[:, 0]
        between = anchors[:, 0] + shares[:, 1] * (anchors[:, 1] - anchors[:, 0])
        return anchors, np.rint(between).astype(np.int64)

    def _months_and_shares(self, days: Ints, starts: Ints, today: MarketDay) -> tuple[Ints, Floats]:
        """Shaped (days, parts): the CPI months behind each fixing, and the share of each.

        Where the second month has no share it need not exist, so the first stands in for it.
        """
        first = self.observed_months(days, starts, today)[:, None]
        if not self.interpolated:
            return first, filled(first.shape, 1.0)
        # fixing = (1 - w) * CPI(m) + w * CPI(m + 1),  w = (day of month - 1) / days in the month
        month = months_of(days)
        begins = month_starts(month)
        second = (days - begins) / (month_starts(month, 1) - begins)
        months = np.column_stack((first, first[:, 0] + (second > 0)))
        return months, np.column_stack((1 - second, second))

    def bases(
        self, agreed: Floats, days: Ints, starts: Ints, today: MarketDay
    ) -> tuple[Fixings, Notes]:
        """First fixings: the `agreed` level on the history's base or, where that is NaN, the index.

        A note says where a level was converted from another base, or is in doubt.
        """
        is_observed = np.isnan(agreed)
        if all_true(is_observed):
            return self.observe(days, starts, today), {}
        observed = self.observe(days[is_observed], starts[is_observed], today)
        fixings = Fixings._make(
            np.zeros((len(days), *column.shape[1:]), column.dtype) for column in observed
        )
        for column, part in zip(fixings, observed, strict=True):
            column[is_observed] = part
        rows, index = np.flatnonzero(~is_observed), today.required_index()
        stood_for = days[rows]
        if self.lag is not None:
            parts = self._months_and_shares(stood_for, starts[rows], today)
            stood_for = self._anchors(*parts, today)[1]
        restated = RestatedLevels.of(
            lambda level, day: restate(
                index, level, "base_index", day, in_cpi=self.lag is not None
            ),
            agreed[rows],
            stood_for,
        )
        fixings.known[rows] = restated.levels
        return fixings, {rows.item(at): notes for at, notes in restated.notes.items()}

    def base_level(self, agreed: float | None, start: dt.date, today: MarketDay) -> float:
        """What is published of one swap's first fixing."""
        days = np.array([start.toordinal()])
        return self.bases(np.array([agreed], dtype=float), days, days, today)[0].known.item()

    def fallback_notes(self, days: Ints, starts: Ints, today: MarketDay) -> Notes:
        """A note for each month behind these days' fixings that was never published."""
        index, notes = today.required_index(), Notes()
        if self.lag is None or not (skipped := index.substituted_months):
            return notes
        months, shares = self._months_and_shares(days, starts, today)
        for month in skipped:
            if rows := ((months == month) & (shares > 0)).nonzero()[0].tolist():
                note = (
                    f"{index.name} for {month_label(month)} was not published; the swap's "
                    f"fallback gives {index.level(month, self.fallback)}"
                )
                notes = joined_notes(notes, {row: [note] for row in rows})
        return notes

    def period_fixings(
        self, periods: IndexPeriods, base_indices: Floats, today: MarketDay
    ) -> tuple[Fixings, Fixings, Notes]:
        """The fixings at both ends of each period, and what to say of them by contract.

        `base_indices` has each contract's agreed fixing at its start, or NaN.
        """
        agreed = np.where(periods.begin == periods.start, base_indices[periods.owner], np.nan)
        base, converted = self.bases(agreed, periods.begin, periods.start, today)
        final = self.observe(periods.end, periods.start, today)
        at_begin = self.fallback_notes(periods.begin, periods.start, today)
        at_begin = {row: notes for row, notes in at_begin.items() if np.isnan(agreed[row])}
        at_end = self.fallback_notes(periods.end, periods.start, today)
        notes = Notes()
        for row, own in sorted(joined_notes(converted, at_begin, at_end).items()):
            notes.setdefault(int(periods.owner[row]), []).extend(own)
        return base, final, notes

    # Dates

    def payment_days(self, days: Ints, today: MarketDay) -> Ints:
        return today.calendar.advanced(today.calendar.adjusted(days, self.roll), self.payment_lag)

    def unpaid(self, periods: IndexPeriods, today: MarketDay) -> tuple[IndexPeriods, Ints]:
        """The periods still to be paid, and their payment days."""
        pay = self.payment_days(periods.end, today)
        is_unpaid = pay > today.day
        return periods.take(is_unpaid), pay[is_unpaid]

    def years(self, starts: Ints, ends: Ints, today: MarketDay) -> Floats:
        """The exponent of each fixed leg."""
        check_order(starts, ends)
        if self.day_count is not None:
            return year_fractions(self.day_count, starts, ends, today.calendar)
        months, is_whole = months_between(starts, ends)
        if all_true(is_whole):
            return months / 12
        counted = year_fractions("30/360", starts, ends, today.calendar)
        return np.where(is_whole, months / 12, counted)

    # Quotes

    def equations(
        self,
        quotes: QuoteSet,
        today: MarketDay,
        *,
        discounted: bool = True,
        weights: Callable[[IndexPeriods], Floats] | None = None,
    ) -> EquationTable:
        """`weights` gives the size of each period, where they are not all alike."""
        starts = swap_starts(Maturities.of(quotes.settlement), self, today)
        ends, count = Maturities.of(quotes.maturity).after(starts), len(starts)
        if (at := first_row(ends <= today.day)) is not None:
            raise InputError(f"it ended on {date_of(ends[at])}")
        if self.kind == "yoy_swap":
            # sum(DF(pay_i) * I(end_i) / I(begin_i)) = (1 + rate) * sum(DF(pay_i))
            periods, pay = self.unpaid(IndexPeriods.yearly(starts, ends), today)
            years, agreed = np.ones(count), np.full(len(pay), np.nan)
        else:
            # DF(pay) * I(end) / I(start) = (1 + rate) ** years * DF(pay)
            periods, years = IndexPeriods.whole(starts, ends), self.years(starts, ends, today)
            pay = self.payment_days(ends, today) if discounted else ends
            agreed = numbers(quotes.base_index)
        base, notes = self.bases(agreed, periods.begin, periods.start, today)
        if notes:
            raise InputError(
                f"{notes[min(notes)][0]}. A quote's base_index must be its first fixing on the "
                f"base of {today.required_index().history.source}; restate it, or leave it out"
            )
        ratios = ratio_flows(base, self.observe(periods.end, periods.start, today), pay)
        sizes = filled(len(pay), 1.0) if weights is None else weights(periods)
        return EquationTable.of_legs(
            (ratios if weights is None else ratios.times(sizes)).owned_by(periods.owner),
            FlowTable.of(periods.owner, pay, sizes),
            FormulaColumns.single(-years),
            ends,
            quoted_rates(quotes),
        )


def check_order(starts: Ints, ends: Ints) -> None:
    if (at := first_row(ends <= starts)) is not None:
        raise InputError(
            f"it ends on {date_of(ends[at])}, no later than its start on {date_of(starts[at])}"
        )


def swap_convention(today: MarketDay, *, yearly: bool) -> InflationSwapConvention:
    """Options too observe the index as the market's swaps do."""
    return today.market.convention("yoy_swap" if yearly else "zc_swap", InflationSwapConvention)


def _lower(word: object) -> object:
    return word.strip().lower() if isinstance(word, str) else word


class IndexSwap(LimitedSwap, ABC):
    """A swap whose leg `inflation` pays on one index ratio in each period."""

    start: Maturity | None = None
    maturity: Maturity
    rate: float = Field(gt=-1)
    #: In months, in place of the market's.
    lag: int | None = Field(default=None, ge=1, le=24)
    #: Between two monthly levels, in place of the market's.
    interpolation: Annotated[Literal["flat", "linear"] | None, BeforeValidator(_lower)] = None

    @classmethod
    @abstractmethod
    def unpaid_periods(cls, trades: TradeColumns[Self], today: MarketDay) -> IndexPeriods: ...

    @classmethod
    def convention(cls, trades: TradeColumns[Self], today: MarketDay) -> InflationSwapConvention:
        """The market's, with the lag and the interpolation that these trades share."""
        usual = swap_convention(today, yearly=issubclass(cls, YearOnYearSwap))
        lag, interpolation = (
            trades.only(name) if name in trades.given else None for name in ("lag", "interpolation")
        )
        if lag is None and interpolation is None:
            return usual
        market = today.market
        if "lag" in usual.overruled_settings or isinstance(market.index.rule, HalfMonthlyUnit):
            raise InputError(
                f"swaps of market {market.code} do not observe whole months of "
                f"{market.index.name}; leave lag and interpolation out"
            )
        if usual.lag is None and (lag is None or interpolation is None):
            raise InputError(
                f"swaps of market {market.code} observe the daily index; to observe monthly "
                f"{market.index.name}, give both lag and interpolation"
            )
        if usual.lag is None and trades["notional_in"].test("index".__eq__).any():
            raise InputError(
                f"with a lag it follows monthly {market.index.name}; give the notional in "
                f"{market.currency}"
            )
        is_linear = usual.interpolated if interpolation is None else interpolation == "linear"
        return replace(usual, lag=lag or usual.lag, interpolated=is_linear)


class _InflationSwap(IndexSwap, ABC):
    """A swap of the index's growth in each period against a fixed rate."""

    @classmethod
    @abstractmethod
    def _periods(cls, trades: TradeColumns[Self], today: MarketDay) -> IndexPeriods: ...

    @classmethod
    def unpaid_periods(cls, trades: TradeColumns[Self], today: MarketDay) -> IndexPeriods:
        return cls.convention(trades, today).unpaid(cls._periods(trades, today), today)[0]


class ZeroCouponSwap(_InflationSwap):
    """Pays `(1 + rate) ** years - 1` and receives the index's growth, once, at maturity.

    `start` defaults to spot; it may be a past or future date, or a tenor from spot. `base_index`
    overrides the fixing at the start; on an earlier base of the index, it is converted. `floor`
    and `cap` are yearly rates, compounded like `rate`, between which the growth is held. They need
    a `vol` or a model. `lag`, in months, and `interpolation` replace the market's.
    """

    base_index: float | None = Field(default=None, gt=0)

    @classmethod
    def _periods(cls, trades: TradeColumns[Self], today: MarketDay) -> IndexPeriods:
        starts = swap_starts(trades.maturities("start"), cls.convention(trades, today), today)
        return IndexPeriods.whole(starts, trades.maturities("maturity").after(starts))

    @classmethod
    def breakdowns(cls, trades: TradeColumns[Self], today: MarketDay) -> Breakdowns:
        # I(end) / I(start) - 1   against   (1 + rate) ** years - 1
        periods, ones = cls._periods(trades, today), np.ones(len(trades))
        years = cls.convention(trades, today).years(periods.start, periods.end, today)
        return _against_fixed(trades, periods, years, ones, ones, -ones, today)

    @classmethod
    def limits(cls, trades: TradeColumns[Self], today: MarketDay) -> Limits:
        periods = cls.unpaid_periods(trades, today)
        years = cls.convention(trades, today).years(periods.start, periods.end, today)
        return Limits(periods, np.ones(len(years)), *compounded_limits(trades, periods, years))


class YearOnYearSwap(_InflationSwap):
    """Pays `rate` and receives `gearing` x inflation + `spread`, held between `floor` and `cap`.

    Both legs pay `frequency` times a year, and each time that share of their yearly rate.
    Inflation is that of the twelve months before the payment. `start` defaults to spot. `vol`,
    `lag` and `interpolation` are as for a `ZeroCouponSwap`.
    """

    frequency: Frequency = 1
    gearing: float = Field(default=1.0, gt=0)
    spread: float = 0.0

    @classmethod
    def _periods(cls, trades: TradeColumns[Self], today: MarketDay) -> IndexPeriods:
        starts = swap_starts(trades.maturities("start"), cls.convention(trades, today), today)
        ends = trades.maturities("maturity").after(starts)
        return IndexPeriods.yearly(starts, ends, trades.only("frequency"))

    @classmethod
    def breakdowns(cls, trades: TradeColumns[Self], today: MarketDay) -> Breakdowns:
        # Each period pays  (gearing * (I(end) / I(a year before) - 1) + spread - rate) / frequency
        periods, ones = cls._periods(trades, today), np.ones(len(trades))
        accruals, gearings = ones / trades.only("frequency"), trades.floats("gearing")
        margins = trades.floats("spread") - gearings
        return _against_fixed(trades, periods, ones, accruals, gearings, margins, today)

    @classmethod
    def limits(cls, trades: TradeColumns[Self], today: MarketDay) -> Limits:
        # A limit L on gearing * R + spread is `gearing` options on R at (L - spread) / gearing.
        periods = cls.unpaid_periods(trades, today)
        gearings, spreads = (trades.floats(name)[periods.owner] for name in ("gearing", "spread"))
        floors, caps = ((rates - spreads) / gearings for rates in limit_rates(trades, periods))
        return Limits(periods, gearings / trades.only("frequency"), floors, caps)


def _against_fixed(
    swaps: TradeColumns[IndexSwap],
    periods: IndexPeriods,
    years: Floats,
    accruals: Floats,
    gearings: Floats,
    margins: Floats,
    today: MarketDay,
) -> Breakdowns:
    """Each period pays  accrual * (gearing * index ratio + margin - ((1 + rate) ** years - 1))."""
    convention, levels = (
        swaps.contract.convention(swaps, today),
        (1 + swaps.floats("rate")) ** years,
    )
    periods, pay = convention.unpaid(periods, today)
    units, legs, notes = FlowTable.of(periods.owner, pay, accruals[periods.owner]), {}, Notes()
    if len(pay):
        base, final, notes = convention.period_fixings(periods, swaps.floats("base_index"), today)
        ratios = ratio_flows(base, final, pay).owned_by(periods.owner)
        if (accruals * gearings != 1).any():
            ratios = ratios.times(accruals * gearings)
        legs = {
            "inflation": FlowTable.merge(ratios, units.times(margins)),
            "fixed": units.times(1 - levels),
        }
    return Breakdowns(legs, units, levels, FormulaColumns.single(-years), notes=notes)
