"""When a bond pays, how much, and how its yield is defined."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from instruments.bond_schedule import BondTerms, Schedule, coupon_cycle, periods_between
from instruments.convention import Convention, UnusableQuote, quoted_rate
from instruments.market import MarketDay
from instruments.rate_formulas import RateFormula
from market_data.dates import FIRST_YEAR, LAST_YEAR, Floats, Ints, date_of, is_month_end
from market_data.day_counts import DayCount, year_fraction, year_fractions
from market_data.errors import InputError
from market_data.quotes import Quote
from market_data.tenors import Maturity, Tenor, end_date


@dataclass(frozen=True, kw_only=True)
class CouponRules(Convention):
    """The part of a `BondConvention` that knows nothing of prices or of the index."""

    #: Coupons a year; 0 for a zero-coupon product.
    frequency: int = 2
    #: The day count of accrued interest. None is act/act over the coupon period.
    accrual: DayCount | None = None
    #: Whether the day count also sizes each coupon. Otherwise regular coupons are equal.
    coupons_follow_accrual: bool = False
    #: The day count of the yield. None counts coupon periods.
    yield_day_count: DayCount | None = None
    #: Times a year the yield compounds. None follows the coupons; 0 is simple interest.
    yield_frequency: int | None = None
    simple_in_last_period: bool = False
    #: Whether a bond maturing at a month end pays at month ends.
    end_of_month: bool = False
    #: False where interest always runs from a regular coupon date, whatever the issue date.
    odd_first_coupons: bool = True
    #: The coupon stays with the seller who settles after this many business days before it.
    ex_dividend_days: int = 0

    def settlement(
        self, given: dt.date | None, issue_date: dt.date | None, today: MarketDay
    ) -> dt.date:
        """A bond that is not yet issued settles on its issue date."""
        usual = self.start(given, today)
        return max(usual, issue_date) if issue_date else usual

    def terms(self, quote: Quote, settlement: dt.date) -> BondTerms:
        coupon = quote.coupon if self.frequency else 0.0
        issue_date = quote.issue_date
        if coupon is None and isinstance(quote.maturity, Tenor):
            coupon, issue_date = self.par_coupon(quoted_rate(quote)), settlement
        if coupon is None:
            coupon = self.usual_coupon(end_date(quote.maturity, settlement))
        if quote.coupon and not self.frequency:
            raise InputError(f"a {quote.type} pays no coupon, but the row gives {quote.coupon:.3%}")
        return BondTerms(
            end_date(quote.maturity, settlement),
            coupon,
            issue_date,
            quote.first_coupon,
            quote.base_index,
            quote.amortisation,
        )

    def usual_coupon(self, maturity: dt.date) -> float:
        """The coupon where none is given, in markets whose bonds all pay the same."""
        raise InputError("the coupon is missing; fill the coupon column or pass --terms FILE")

    def cycle(self, terms: BondTerms, since: dt.date) -> Ints:
        """Regular coupon days up to maturity, from the last one on or before `since`."""
        maturity = terms.maturity
        day_of_month = 31 if self.end_of_month and is_month_end(maturity) else maturity.day
        return coupon_cycle(maturity, since, 12 // self.frequency, day_of_month)

    def first_coupon(self, terms: BondTerms) -> dt.date | None:
        """The first coupon date where it is not simply the next one after issue."""
        return terms.first_coupon

    def is_ex_dividend(self, settlement: dt.date, coupon_day: int, today: MarketDay) -> bool:
        if not self.ex_dividend_days or coupon_day - settlement.toordinal() > 31:
            return False
        return settlement > today.calendar.advance(date_of(coupon_day), -self.ex_dividend_days)

    def schedule(self, terms: BondTerms, settlement: dt.date, today: MarketDay) -> Schedule:
        if terms.maturity <= settlement:
            raise InputError(f"it matures on {terms.maturity}, by settlement on {settlement}")
        day = settlement.toordinal()
        if not self.frequency:
            days, amounts = np.array([terms.maturity.toordinal()]), np.array([100.0])
            formula = self.formula(amounts, days, day, 1.0, today)
            return Schedule(settlement, days, amounts, (100.0,), 0.0, formula)

        cycle = self.cycle(terms, settlement)
        days, previous, following = cycle[1:], cycle.item(0), cycle.item(1)
        amounts = self.regular_coupons(terms, cycle, today)
        accrual_start, skipped = self._first_period(terms, cycle)
        if accrual_start != previous or skipped:
            days, amounts = days[skipped:], amounts[skipped:]
            amounts[0] = self.interest(terms, accrual_start, int(days[0]), today)
            accrued = self.interest(terms, accrual_start, day, today)
        elif self.accrual is None:
            accrued = amounts.item(0) * (day - previous) / (following - previous)
        else:
            accrued = self.interest(terms, previous, day, today)
        if self.is_ex_dividend(settlement, days.item(0), today):
            accrued -= float(amounts[0])
            amounts[0] = 0.0

        principal: tuple[float, ...] = (100.0,)
        if terms.amortisation:
            outstanding = _outstanding(terms, days, day)
            repaid = -100 * np.diff(outstanding, append=0.0)
            amounts, accrued = amounts * outstanding + repaid, accrued * float(outstanding[0])
            principal = tuple(repaid.tolist())
        else:
            amounts[-1] += 100.0
        to_first = (following - day) / (following - previous) + skipped
        formula = self.formula(amounts, days, day, to_first, today)
        return Schedule(settlement, days, amounts, principal, accrued, formula)

    def regular_coupons(self, terms: BondTerms, cycle: Ints, today: MarketDay) -> Floats:
        """The coupon of each period of the cycle, per 100."""
        if self.coupons_follow_accrual and self.accrual:
            years = year_fractions(self.accrual, cycle[:-1], cycle[1:], today.calendar)
            return 100 * terms.coupon * years
        coupons = np.empty(len(cycle) - 1)
        coupons.fill(100 * terms.coupon / self.frequency)
        return coupons

    def interest(self, terms: BondTerms, start: int, end: int, today: MarketDay) -> float:
        """Interest per 100 between two days."""
        if self.accrual:
            return 100 * terms.coupon * year_fraction(self.accrual, start, end, today.calendar)
        periods = periods_between(self.cycle(terms, date_of(start)), start, end)
        return 100 * terms.coupon * periods / self.frequency

    def formula(
        self, amounts: Floats, days: Ints, settlement: int, to_first: float, today: MarketDay
    ) -> RateFormula:
        """`to_first` is the number of coupon periods from settlement to the first payment."""
        if self.yield_day_count is None and self.frequency:
            times, per_year = _COUNTING[: len(days)] + to_first, self.frequency
        else:
            day_count = self.yield_day_count or "act/365"
            times, per_year = year_fractions(day_count, settlement, days, today.calendar), 1
        last = times.item(-1)
        if last <= 0:
            raise UnusableQuote("its last payment is due at settlement, so it has no yield")
        compounding = self._compounding
        if not compounding or (self.simple_in_last_period and len(days) == 1 and to_first <= 1):
            return RateFormula(amounts, times / last, last / per_year)
        exponents = times if compounding == per_year else times * (compounding / per_year)
        return RateFormula(amounts, exponents, 1 / compounding)

    @property
    def _compounding(self) -> int:
        return (self.frequency or 1) if self.yield_frequency is None else self.yield_frequency

    def _first_period(self, terms: BondTerms, cycle: Ints) -> tuple[int, int]:
        """When the running coupon began to accrue, and the regular dates it passes over."""
        previous = cycle.item(0)
        first_coupon = self.first_coupon(terms)
        if first_coupon is not None and first_coupon.toordinal() > previous:
            if terms.issue_date is None or first_coupon.toordinal() not in cycle:
                raise InputError(
                    f"first_coupon {first_coupon} needs an issue_date and must be a coupon date"
                )
            skipped = int(cycle.searchsorted(first_coupon.toordinal())) - 1
            return terms.issue_date.toordinal(), skipped
        if terms.issue_date is not None and self.odd_first_coupons:
            return max(previous, terms.issue_date.toordinal()), 0
        return previous, 0

    # Par benchmarks

    def par_coupon(self, rate: float) -> float:
        """The coupon of a new bond that is worth par at this yield."""
        return self.frequency * (self._par_formula().level(rate) - 1)

    def par_periods(self, maturity: Maturity, start: dt.date) -> tuple[Ints, Floats]:
        """Coupon days of a bond issued on `start`, and each coupon's share of a regular one."""
        end = end_date(maturity, start)
        if end <= start:
            raise InputError(f"it matures on {end}, by settlement on {start}")
        cycle = self.cycle(BondTerms(end, 0.0), start)
        shares = np.ones(len(cycle) - 1)
        shares[0] = (cycle[1] - start.toordinal()) / (cycle[1] - cycle[0])
        return cycle[1:], shares

    def _par_formula(self) -> RateFormula:
        compounding = self._compounding or self.frequency
        return RateFormula.single(-compounding / self.frequency, 1 / compounding)


_COUNTING = np.arange(12.0 * (LAST_YEAR - FIRST_YEAR))


def _outstanding(terms: BondTerms, days: Ints, settlement: int) -> Floats:
    """The share of the principal that earns each remaining coupon."""
    outstanding = np.ones(len(days))
    for date, share in terms.amortisation:
        day = date.toordinal()
        if day > settlement and day not in days:
            raise InputError(f"the repayment of {date} does not fall on a coupon date")
        outstanding -= share * (days > day)
    if outstanding[-1] < 1e-9:
        raise InputError("the repayments before maturity add up to the whole principal or more")
    return outstanding
