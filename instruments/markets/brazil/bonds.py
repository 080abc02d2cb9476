"""The Treasury's bills and notes, with ANBIMA's truncation."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures, BondQuote, Schedule
from instruments.bonds.schedule import (
    Bonds,
    Payments,
)
from instruments.core.columns import Notes, joined_notes
from instruments.core.equation_table import EquationTable
from instruments.core.equations import UnusableQuote
from instruments.core.flows import FlowTable
from instruments.core.market import Convention, MarketDay
from instruments.core.rate_formulas import FormulaColumns, check_yield
from market_data.errors import InputError, MissingFixingError
from market_data.quotes.quote import Quote
from market_data.quotes.quote_set import QuoteSet
from market_data.rounding import decimal, rounded, rounded_ratios, truncate
from market_data.time.dates import Floats, Ints, days_of
from market_data.time.day_counts import DayCount
from market_data.time.tenors import Tenor


@dataclass(frozen=True, kw_only=True)
class BrazilianBond(BondConvention):
    """LTN and NTN-F: quoted as the PU, the dirty price of 1,000, on business/252."""

    yield_day_count: DayCount | None = "bus/252"
    yield_frequency: int | None = 1
    odd_first_coupons: bool = False
    face: float = 1000.0
    quoted_dirty: bool = True
    #: What the whole series pays, and the maturities that pay something else.
    coupon: float = 0.0
    other_coupons: tuple[tuple[dt.date, float], ...] = ()

    def settlements(self, given: Ints, issued: Ints, today: MarketDay) -> Ints:
        """ANBIMA prices for the same day, even a bond that is yet to be issued."""
        return self.given_or_spot(given, today)

    def idle_terms(self, quote: Quote, today: MarketDay) -> Mapping[str, str]:
        if quote.issue_date is None or isinstance(quote.maturity, Tenor):
            return {}
        if quote.issue_date <= self.start(quote.settlement, today):
            return {}
        return {"issue_date": "ANBIMA prices a bond that is yet to be issued for the same day"}

    def usual_coupons(self, maturities: Ints) -> Floats:
        coupons = np.full(len(maturities), self.coupon, dtype=float)
        for maturity, coupon in self.other_coupons:
            coupons[maturities == maturity.toordinal()] = coupon
        return coupons

    def period_coupons(self, coupons: Floats) -> Floats:
        # coupon per 100 = 100 * ((1 + coupon) ** (1 / frequency) - 1), rounded to 6 decimals
        exact = 100 * ((1 + coupons) ** (1 / self.frequency) - 1)
        return rounded_ratios(exact, np.ones(len(exact)), 6)

    def par_coupons(self, rates: Floats, starts: Ints, ends: Ints) -> Floats:
        """Coupons compound as yields do."""
        return rates

    @property
    def idle_settings(self) -> frozenset[str]:
        return super().idle_settings.union(() if self.frequency else ("coupon", "other_coupons"))

    @property
    def follows_anbima(self) -> bool:
        """A custom market that quotes otherwise gets the usual formulae, with no truncation."""
        return (
            (self.face, self.price_decimals) == (1000, None)
            and (self.quoted_dirty or not self.frequency)
            and (self.yield_day_count, self._compounding) == ("bus/252", 1)
            and not self.simple_in_last_period
            and (not self.is_indexed or (self.quoted_indexed and self.ratio_decimals is None))
        )

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        if not self.follows_anbima:
            return super().figures(quote, today)
        schedule, rate = quote.schedule, quote.rate
        official = None if rate is None else float(self.unit_price(schedule, rate))
        price = quote.price or official
        # Truncation leaves a range of yields for one PU: keep the given one if it is among them.
        figures = super().figures(quote._replace(price=None) if price == official else quote, today)
        return replace(figures, price=price, dirty_price=price, extras=_business_days(schedule))

    def unit_price(self, schedule: Schedule, rate: float) -> Decimal:
        """The PU: ten times the discounted flows per 100, truncated to 6 decimals."""
        if not self.frequency:
            return truncate(10 * _discounted(schedule, rate).sum(), 6)
        return truncate(10 * _rounded_sum(_discounted(schedule, rate)), 6)


@dataclass(frozen=True, kw_only=True)
class IndexedNote(BrazilianBond):
    """NTN-B and NTN-C: the yield gives a quotation in percent of the VNA, and that the PU."""

    quoted_indexed: bool = True
    unit_base: float | None = 1000.0
    prefers_rate = True  # between its anchors the VNA rests on a projection

    def index_ratios(self, bonds: Bonds, days: Ints, today: MarketDay) -> Floats:
        require_own_index(self)
        return super().index_ratios(bonds, days, today)

    def bond_notes(self, bonds: Bonds, today: MarketDay) -> Notes:
        """The VNA leaves its projection on the day of the release."""
        of_release = today.index.release_notes() if today.index else []
        rows = range(len(bonds) if of_release else 0)
        return joined_notes(super().bond_notes(bonds, today), dict.fromkeys(rows, of_release))

    def legs(self, paid: Payments, today: MarketDay) -> dict[str, FlowTable]:
        require_own_index(self)
        return super().legs(paid, today)

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        terms, schedule, price, rate = quote.terms, quote.schedule, quote.price, quote.rate
        ratio, vna = schedule.index_ratio, None
        if not self.follows_anbima:
            figures = super().figures(quote if rate is None else quote._replace(price=None), today)
            return replace(figures, price=price or figures.price)
        if ratio is not None:
            # VNA = 1000 * reference index / base index, truncated to 6 decimals
            reference = decimal(
                self.reference_indices(days_of([schedule.settlement]), today).item()
            )
            vna = float(truncate(1000 * reference / decimal(self.base_index(terms, today)), 6))
        if rate is None:
            level = self.dirty_level(price or 0.0, terms, schedule, today)
            rate, quotation = quote.implied_rate, rounded(level, 4)
            check_yield(rate, level)
        else:
            # quotation = sum(discounted flows per 100),  PU = VNA * quotation / 100
            quotation = float(truncate(_rounded_sum(_discounted(schedule, rate)), 4))
            if price is None and vna is not None:
                price = float(truncate(decimal(vna) * decimal(quotation) / 100, 6))
        extras = {"quotation": quotation, **_business_days(schedule)}
        if vna is not None:
            extras["vna"] = vna
        elif price is not None:
            extras["implied_vna"] = rounded(100 * price / quotation, 6)
        accrued = 10 * schedule.accrued
        return BondFigures(
            settlement=schedule.settlement,
            price=price,
            rate=rate,
            dirty_price=price,
            accrued=None if ratio is None else accrued * ratio,
            real_clean_price=10 * quotation - accrued,
            real_accrued=accrued,
            index_ratio=ratio,
            extras=extras,
        )


@dataclass(frozen=True, kw_only=True)
class SelicBill(BrazilianBond):
    """LFT: its principal grows at the Selic rate, and its rate is a spread over that."""

    overruled_settings = frozenset(
        {"frequency", "yield_day_count", "yield_frequency", "simple_in_last_period"}
        | {"face", "price_decimals", "pays_following"}
    )

    def yield_gaps(self, levels: Floats, rates: Floats, formulas: FormulaColumns) -> Notes:
        """Only the Selic VNA links the two."""
        return {}

    def equations(
        self, quotes: QuoteSet, today: MarketDay, *, discounted: bool = True
    ) -> EquationTable:
        raise UnusableQuote("a floating-rate bill says nothing about fixed rates")

    def legs(self, paid: Payments, today: MarketDay) -> dict[str, FlowTable]:
        raise InputError("an LFT follows the Selic rate, whose history the library does not keep")

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        schedule, price, rate = quote.schedule, quote.price, quote.rate
        if rate is None:
            raise InputError(
                "an LFT's PU gives no rate without its Selic VNA; fill the rate column"
            )
        quotation = float(truncate(_discounted(schedule, rate)[0], 4))
        return BondFigures(
            settlement=schedule.settlement,
            price=price,
            rate=rate,
            dirty_price=price,
            accrued=None,
            extras={"quotation": quotation, **_business_days(schedule)},
        )


def require_own_index(convention: Convention) -> None:
    if convention.other_market:
        raise MissingFixingError(
            f"it follows another index than this market's; use market {convention.other_market}"
        )


def _business_days(schedule: Schedule) -> dict[str, float]:
    return {"business_days": round(252 * float(schedule.formula.exponents[-1]))}


def _discounted(schedule: Schedule, rate: float) -> Floats:
    """Each flow per 100, with its exponent truncated to 14 decimals."""
    # value_i = amount_i / (1 + rate) ** (business days_i / 252)
    days = np.rint(252 * schedule.formula.exponents).astype(np.int64)
    exponents = days // 252 + days % 252 * 10**14 // 252 / 1e14
    with np.errstate(all="ignore"):
        values: Floats = schedule.amounts / (1 + rate) ** exponents
    check_yield(rate, float(values.sum()))
    return values


def _rounded_sum(values: Floats) -> Decimal:
    """The exact sum of the values, each rounded to ten decimals."""
    return Decimal(sum(map(int, np.floor(values * 1e10 + 0.5).tolist()))).scaleb(-10)
