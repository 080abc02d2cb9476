"""One month's CPI: futures, fixing quotes and the user's own forecasts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field

from instruments.core.columns import TradeColumns, first_row
from instruments.core.contracts import IdleTerm, LinearContract
from instruments.core.equation_table import EquationTable
from instruments.core.equations import UnusableQuote
from instruments.core.fixed_rate_contracts import Breakdowns
from instruments.core.flows import FlowTable
from instruments.core.market import ColumnConvention, MarketDay
from instruments.core.rate_formulas import FormulaColumns
from instruments.derivatives.restated_levels import RestatedLevels
from market_data.errors import InputError
from market_data.indices.daily_units import HalfMonthlyUnit
from market_data.indices.old_bases import Restated, restate
from market_data.quotes.quote_set import QuoteSet, numbers
from market_data.time.dates import Bools, Ints, at_each, month_label, months_of
from market_data.time.tenors import Maturities, Maturity


@dataclass(frozen=True, kw_only=True)
class FutureConvention(ColumnConvention):
    """The maturity names the CPI month. A price is its level, and a rate its inflation."""

    #: A rate is the change over this many months. None is one period of the index.
    months: int | None = 12
    #: Whether that change is scaled to a year, as simple interest.
    annualised: bool = True
    #: Whether a price is 100 less that rate in percent, as on the exchanges.
    hundred_minus: bool = False

    @property
    def terms_read(self) -> frozenset[str]:
        return frozenset({"price", "rate"})

    @property
    def idle_settings(self) -> frozenset[str]:
        return frozenset({"settlement_days", *(["annualised"] if self.months == 12 else [])})

    def cpi_months(self, maturities: Maturities, today: MarketDay) -> Ints:
        months, index = months_of(maturities.after(today.day)), today.market.index
        if isinstance(index.rule, HalfMonthlyUnit):
            raise InputError(
                f"a month's {index.name} is the mean of two half-months, so it fixes no day's "
                f"{index.rule.unit}; give the {index.rule.unit} of a day as an inflation_forward"
            )
        if (at := first_row((months + 1) % index.months_per_period > 0)) is not None:
            raise InputError(
                f"{index.name} has no figure for {month_label(months.item(at))}; name the "
                "quarter by its last month"
            )
        return months

    def month(self, maturity: Maturity, today: MarketDay) -> int:
        return self.cpi_months(Maturities.of([maturity]), today).item()

    def span(self, today: MarketDay) -> tuple[int, float]:
        """The months a rate covers, and the share of the rate that the index grows by."""
        months = self.months or today.market.index.months_per_period
        return months, months / 12 if self.annualised else 1.0

    def fixings(self, months: Ints, pay: Ints, is_level: Bools, today: MarketDay) -> FlowTable:
        """Each month's CPI, as a level or else over the one that its rate is measured from."""
        anchors, amounts = today.market.index.rule.anchor_days, np.ones(len(months))
        if is_level.any():
            amounts[is_level] = today.required_index().cpi_per_unit
        bases = np.where(is_level, 0, anchors(months - self.span(today)[0]))
        return FlowTable.of(np.arange(len(months)), pay, amounts, anchors(months), bases)

    def equations(
        self, quotes: QuoteSet, today: MarketDay, *, discounted: bool = True
    ) -> EquationTable:
        index = today.required_index()
        months, last = self.cpi_months(Maturities.of(quotes.maturity), today), index.last_due_month
        if (at := first_row(months <= last)) is not None:
            raise UnusableQuote(
                f"{index.name} for {month_label(months.item(at))} is already published"
            )
        prices, pay = numbers(quotes.price), np.maximum(_release_days(months, today), today.day)
        is_level = ~np.isnan(prices) & (not self.hundred_minus)
        values = self.fixings(months, pay, is_level, today)
        latest = index.level(last) if is_level.any() else 1.0
        for price, day in zip(
            prices[is_level].tolist(), values.observed[is_level].tolist(), strict=True
        ):
            restate(index, price, "the price", day, "quote", in_cpi=True)  # refuses an old base
        # As a level:  price = CPI(month) = last published CPI * (1 + rate) ** (months / 12)
        # As a rate:   CPI(month) / CPI(month - span) = 1 + rate * share, both from `span`
        formulas = FormulaColumns.single(
            np.where(is_level, (last - months) / 12, -1.0), np.where(is_level, latest, 1.0)
        )._replace(periods=np.where(is_level, 1.0, self.span(today)[1]))
        rates = np.where(np.isnan(prices), numbers(quotes.rate), 1 - prices / 100)
        return EquationTable.of_legs(
            values,
            FlowTable.of(values.owner, pay, np.ones(len(pay))),
            formulas,
            # The day on which the reference index reaches the month is where the quote shapes it.
            np.maximum(values.observed, today.day + 1),
            np.where(is_level, np.nan, rates),
            np.where(is_level, prices, np.nan),
        )


class CpiFuture(LinearContract):
    """A long position in one month's CPI, struck at `price` and settled on its release.

    `maturity` is the CPI month. `notional` is currency per point of the price, which is an index
    level, or 100 less inflation for the exchanges' types such as `cme_cpi_future`. A level on an
    earlier base of the index is converted, and the points counted are then those of that base.
    """

    type: str = "cpi_future"
    maturity: Maturity
    price: float = Field(gt=0)
    #: The base of the index that `price` is on, such as 2015 for 2015=100. By default it is
    #: inferred from the size of the level.
    base_year: int | None = None

    @classmethod
    def idle_terms(cls, trades: TradeColumns[Self], today: MarketDay) -> Iterable[IdleTerm]:
        is_rate = trades["type"].test(
            lambda name: today.market.convention(name, FutureConvention).hundred_minus
        )
        yield IdleTerm("base_year", is_rate, "its price is 100 less a rate, and no index level")

    @classmethod
    def breakdowns(cls, trades: TradeColumns[Self], today: MarketDay) -> Breakdowns:
        convention = today.market.convention(trades.only("type"), FutureConvention)
        months = convention.cpi_months(trades.maturities("maturity"), today)
        pay, prices = _release_days(months, today), trades.floats("price")
        is_level = (pay > today.day) & (not convention.hundred_minus)
        final = convention.fixings(months, pay, is_level, today)
        units = FlowTable.of(final.owner, pay, np.ones(len(pay)))
        if convention.hundred_minus:
            # final price = 100 - 100 * (CPI(month) / CPI(month - span) - 1) / share
            points = 100 / convention.span(today)[1]
            final = FlowTable.merge(final.times(-points), units.times(100 + points))
            agreed = RestatedLevels(prices, np.ones(len(pay)), {})  # a rate has no base
        else:
            years = trades.floats("base_year")
            agreed = RestatedLevels.of(partial(_restated, today), prices, months, years)
        # payoff = notional * (final price - price)
        legs = {"inflation": final, "fixed": units.times(-agreed.levels)}
        legs = {name: leg.times(1 / agreed.keys) for name, leg in legs.items()}
        return Breakdowns(legs, legs["fixed"].times(-1 / prices), prices, None, notes=agreed.notes)

    @classmethod
    def legs_of(cls, trades: TradeColumns[Self], today: MarketDay) -> dict[str, FlowTable]:
        return cls.breakdowns(trades, today).unpaid(today).legs

    def _restated(self, today: MarketDay) -> Restated:
        """For a price that is an index level."""
        month = today.market.convention(self.type, FutureConvention).month(self.maturity, today)
        return _restated(today, self.price, month, self.base_year or math.nan)


def _release_days(months: Ints, today: MarketDay) -> Ints:
    return at_each(today.required_index().release_day, months).astype(np.int64)


def _restated(today: MarketDay, price: float, month: int, base_year: float) -> Restated:
    """A level on the base of the history. `base_year` is NaN where it is to be inferred."""
    index = today.required_index()
    if index.release_day(month) <= today.day:
        return Restated(price)
    day = index.definition.rule.anchor_day(month)
    year = None if math.isnan(base_year) else int(base_year)
    return restate(index, price, "the price", day, "strike", in_cpi=True, base_year=year)
