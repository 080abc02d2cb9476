"""Government of Canada bills and bonds, Real Return Bonds and CORRA swaps."""

import datetime as dt
from dataclasses import dataclass, replace

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures, BondQuote, Schedule
from instruments.bonds.rebased_linkers import RebasedLinker
from instruments.bonds.schedule import (
    Bonds,
    BondTerms,
    Payments,
    simple_at_maturity,
)
from instruments.core.market import Market, MarketDay
from instruments.core.rate_formulas import FormulaColumns
from instruments.derivatives.inflation_swaps import InflationSwapConvention
from instruments.derivatives.rate_swaps import RateSwapConvention
from instruments.markets.common_products import standard_products
from market_data.indices.daily_rules import LaggedLinear
from market_data.indices.rebasing import Link, RebasedDefinition
from market_data.readers.known_series import CANADIAN_CPI
from market_data.tables.file_conventions import FileConventions
from market_data.time.calendars import Calendar
from market_data.time.dates import days_of, parse_month

CPI = RebasedDefinition(
    name="Canadian CPI",
    series=CANADIAN_CPI,
    rule=LaggedLinear(lag=3, decimals=5),
    release_day=27,
    earliest_release_day=14,
    # The key is the average of 2002 on the old base.
    links=(Link(parse_month("2007-04"), 1992, 119.0, 2002, 100.0),),
    oldest_base_since=parse_month("1997-12"),
    landmarks=CANADIAN_CPI.landmarks,
)

#: Real Return Bonds by maturity and coupon, with the month of their first issue.
_ISSUES = {
    (dt.date(maturity, 12, 1), coupon): dt.date(*issued, 1)
    for maturity, coupon, issued in (
        (2021, 0.0425, (1991, 12)),
        (2026, 0.0425, (1995, 12)),
        (2031, 0.04, (1999, 3)),
        (2036, 0.03, (2003, 6)),
        (2041, 0.02, (2007, 6)),
        (2044, 0.015, (2010, 6)),
        (2047, 0.0125, (2013, 12)),
        (2050, 0.005, (2017, 6)),
        (2054, 0.0025, (2021, 6)),
    )
}


class _TorontoCalendar(Calendar):
    def list_holidays(self, year: int) -> dict[dt.date, str]:
        """The bond market keeps the federal holidays and two of Ontario's."""
        holidays = super().list_holidays(year)
        holidays[_monday_from(dt.date(year, 8, 1))] = "Civic Holiday"
        if year >= 2008:
            holidays[_monday_from(dt.date(year, 2, 15))] = "Family Day"
        return holidays


def _monday_from(date: dt.date) -> dt.date:
    return date + dt.timedelta(-date.weekday() % 7)


@dataclass(frozen=True, kw_only=True)
class CanadianBond(BondConvention):
    """Price and yield are linked on act/act, but the buyer pays interest accrued on act/365."""

    settlement_days: int = 1

    def formulas(self, paid: Payments, today: MarketDay) -> FormulaColumns:
        formulas = super().formulas(paid, today)
        if self.is_indexed or not self.has_own_last_period:
            return formulas
        # The last period is quoted at a money-market yield, on act/365.
        years = (paid.bonds.maturity - paid.settlement) / 365
        return simple_at_maturity(formulas, paid.runs.sizes == 1, years)

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        figures = super().figures(quote, today)
        if self.accrual or not self.frequency:
            return figures
        accrued = self._settlement_accrued(quote.terms, quote.schedule, today) * self.face / 100
        # A dirty quote is the invoice, so there the clean price gives way.
        change = accrued - quote.schedule.accrued * self.face / 100
        if figures.real_clean_price is not None:
            clean = figures.real_clean_price - change * self.quoted_dirty
            figures = replace(figures, real_clean_price=clean, real_accrued=accrued)
        if figures.dirty_price is None:
            return figures
        ratio = figures.index_ratio or 1.0
        dirty = figures.dirty_price + change * ratio * (not self.quoted_dirty)
        return replace(figures, accrued=accrued * ratio, dirty_price=dirty)

    def _settlement_accrued(self, terms: BondTerms, schedule: Schedule, today: MarketDay) -> float:
        bonds, days = Bonds.of(terms), days_of([schedule.settlement])
        period, day = self.running_periods(bonds, self.cycles(bonds), days), days.item()
        # accrued = principal * coupon * days since the last coupon / 365
        years, to_come = (day - period.start.item()) / 365, (schedule.days.item(0) - day) / 365
        if self.ex_dividend(days, schedule.days[:1], today):
            years = -to_come
        elif period.start == period.previous and years > 1 / self.frequency:
            # It is never more than the coupon itself.
            years = 1 / self.frequency - (period.following.item() - day) / 365
        return schedule.outstanding * terms.coupon * years


@dataclass(frozen=True, kw_only=True, eq=False)
class RealReturnBond(CanadianBond, RebasedLinker):
    """Quoted at a real clean price. The principal has no floor."""


_BILL = BondConvention(kind="bill", settlement_days=1, frequency=0, yield_frequency=0)
_RRB = RealReturnBond(kind="linker", ratio_decimals=5, known_issues=_ISSUES)
_CORRA = RateSwapConvention(kind="ois", settlement_days=1, day_count="act/365", end_of_month=True)

MARKET = Market(
    code="CA",
    name="Canada",
    currency="CAD",
    calendar=_TorontoCalendar("CA", categories=("government",)),
    index=CPI,
    products={
        "bill": _BILL,
        "bond": CanadianBond(kind="bond"),
        "linker": _RRB,
        "ois": _CORRA,
        **standard_products(
            InflationSwapConvention(kind="zc_swap", settlement_days=1, lag=3, interpolated=True)
        ),
        "RRB": _RRB,
        "CORRA": _CORRA,
    },
    file_conventions=FileConventions(day_first=None, decimal_comma=False),
)
