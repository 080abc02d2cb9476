"""Treasury Bonds, Treasury Indexed Bonds, and swaps on the quarterly CPI."""

import datetime as dt
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from instruments.bonds.convention import BondConvention, Exchanges
from instruments.bonds.figures import BondFigures, BondQuote
from instruments.bonds.indexation import FlooredRatios, where_fixed
from instruments.bonds.schedule import (
    Bonds,
    BondTerms,
    Payments,
    simple_at_maturity,
)
from instruments.core.columns import Notes, each_distinct, joined_notes, notes_of
from instruments.core.flows import FlowTable
from instruments.core.market import Market, MarketDay
from instruments.core.rate_formulas import FormulaColumns
from instruments.derivatives.inflation_swaps import InflationSwapConvention
from instruments.derivatives.rate_swaps import RateSwapConvention
from instruments.markets.common_products import standard_products
from market_data.errors import InputError, MissingFixingError
from market_data.indices.quarterly_rule import QuarterlyLinear, last_quarter
from market_data.indices.rebasing import RebasedDefinition
from market_data.readers.known_series import AUSTRALIAN_CPI
from market_data.rounding import decimal, round_half_up
from market_data.tables.cells.distinct_values import Values
from market_data.tables.file_conventions import FileConventions
from market_data.time.calendars import Calendar
from market_data.time.dates import (
    Bools,
    Floats,
    Ints,
    date_of,
    days_of,
    distinct_days,
    month_label,
    month_of,
    month_start,
    months_later,
    months_of,
    parse_month,
)

_WEDNESDAY = 2
#: How far a Kt chained from a restated CPI may lie from the published one.
_KT_ROUNDING = 0.05


class _QuarterlyCpi(RebasedDefinition):
    def usual_release(self, month: int) -> int:
        """The last Wednesday of the month after the quarter."""
        last_day = month_start(month + 2) - 1
        return last_day - (date_of(last_day).weekday() - _WEDNESDAY) % 7


# With this lag the reference index of 21 February, May, August and November is the mean of the
# two quarters that set the bonds' capital value on those coupon dates.
CPI = _QuarterlyCpi(
    name="Australian CPI",
    series=AUSTRALIAN_CPI,
    rule=QuarterlyLinear(lag=7, day_of_month=6),
    months_per_period=3,
)

#: By maturity and coupon: a coupon month and the capital value in it. Lines older than the 2012
#: change of base start from the values in the AOFM's notice of it; the others from 100.
_CAPITAL_VALUES = {
    ("2015-08-20", 0.04): ("2012-11", 164.14),
    ("2018-11-21", 0.01): ("2014-02", 100.0),
    ("2020-08-20", 0.04): ("2012-11", 151.89),
    ("2022-02-21", 0.0125): ("2012-11", 100.62),
    ("2025-09-20", 0.03): ("2012-12", 108.35),
    ("2027-11-21", 0.0075): ("2017-08", 100.0),
    ("2030-09-20", 0.025): ("2012-12", 105.74),
    ("2032-11-21", 0.0025): ("2021-08", 100.0),
    ("2035-08-21", 0.02): ("2013-08", 100.0),
    ("2040-08-21", 0.0125): ("2015-05", 100.0),
    ("2050-02-21", 0.01): ("2018-08", 100.0),
}
_LISTED_MATURITIES = days_of([dt.date.fromisoformat(maturity) for maturity, _ in _CAPITAL_VALUES])
_LISTED_COUPONS = [coupon for _, coupon in _CAPITAL_VALUES]
_LISTED_VALUES = [(parse_month(month), value) for month, value in _CAPITAL_VALUES.values()]


@dataclass(frozen=True, kw_only=True)
class AustralianBond(BondConvention):
    """The AOFM's formulae: the price includes accrued interest."""

    settlement_days: int = 2
    odd_first_coupons: bool = False
    quoted_dirty: bool = True
    price_decimals: int | None = 3
    books_close_days: int = 7

    def formulas(self, paid: Payments, today: MarketDay) -> FormulaColumns:
        formulas, runs = super().formulas(paid, today), paid.runs
        if self.is_indexed or not self.has_own_last_period:
            return formulas
        # With one payment left, a nominal bond is priced as a bill to the day it is paid.
        is_last = (runs.sizes == 1) | ((runs.sizes == 2) & (formulas.amounts[runs.first] == 0))
        years = (today.calendar.following(paid.bonds.maturity) - paid.settlement) / 365
        return simple_at_maturity(formulas, is_last, years)


@dataclass(frozen=True, kw_only=True)
class TreasuryIndexedBond(AustralianBond):
    """Its capital value Kt grows each quarter by p, the mean of two quarters' inflation.

    The terms' `base_index`, where given, is Kt on the first coupon date after spot, unless the
    CPI since issue shows it to be that of an earlier one.
    """

    frequency: int = 4
    quoted_indexed: bool = True
    floored: bool = True
    overruled_settings = frozenset({"frequency", "unit_base"})

    def payments(self, bonds: Bonds, settlement: Ints, today: MarketDay) -> Payments:
        if (self.cycles(bonds).last != self._slots(bonds.maturity)).any():
            raise InputError("Kt grows by whole quarters, so first_coupon must be a coupon date")
        return super().payments(bonds, settlement, today)

    def capital_values(self, bonds: Bonds, coupon_days: Ints, today: MarketDay) -> Floats:
        """Each bond's Kt on one of its coupon days."""
        chains = self._chains(bonds, today)

        def kt(chain: int, month: int) -> float:
            return float(chains.kinds()[chain].in_month(month))

        return each_distinct(kt, chains.codes.astype(np.int64), months_of(coupon_days)).floats()

    def restated_base(self, terms: BondTerms, earlier: MarketDay, later: MarketDay) -> float | None:
        if terms.base_index is None:
            return None
        then, now = (self._chains(Bonds.of(terms), day).cell(0) for day in (earlier, later))
        kt = decimal(terms.base_index)
        return float(_roll_kt(kt, then.base_month, month_of(now.next_coupon), later))

    def index_ratios(self, bonds: Bonds, days: Ints, today: MarketDay) -> Floats:
        cycles, days = self.cycles(bonds), np.minimum(days, bonds.maturity)
        left = np.maximum(cycles.left(days), 1)
        previous, following = cycles.days(left), cycles.days(left - 1)
        growth = each_distinct(lambda m: float(_quarterly_growth(m, today)), months_of(following))
        to_come = (following - days) / (following - previous)
        # ratio = Kt(next coupon) / 100 * (1 + p / 100) ** -(share of the quarter still to come)
        capital = self.capital_values(bonds, following, today)
        grown = capital * (1 + growth.floats() / 100) ** -to_come
        return self.official_ratios(grown, np.full(len(days), 100.0))

    def lack_bases(self, bonds: Bonds) -> Bools:
        """The AOFM's lines are known by their maturity."""
        return np.zeros(len(bonds), dtype=bool)

    def are_unfixed(self, days: Ints, today: MarketDay) -> Bools:
        """That depends on each bond's next coupon date."""
        return np.zeros(len(days), dtype=bool)

    def base_indices(self, bonds: Bonds, today: MarketDay) -> Floats:
        """The level of the reference index that makes the next payment exactly the official one."""
        return self._bases_on(bonds, self._next_coupons(bonds, today.known_on), today)

    def legs(self, paid: Payments, today: MarketDay) -> dict[str, FlowTable]:
        if today.known_on > today.day:  # each coupon that was paid since then had its own Kt
            owner, coupons = paid.runs.owner, paid.coupons.copy()
            rows = (paid.days > today.day) & (paid.days <= today.known_on)
            if rows.any():
                bonds = paid.bonds.take(owner[rows])
                own = self._bases_on(bonds, paid.days[rows], today)
                coupons[rows] *= self.base_indices(bonds, today) / own
            paid = replace(paid, coupons=coupons)
        legs = super().legs(paid, today)
        return {name: _in_step(flows, paid.bonds, today) for name, flows in legs.items()}

    def ratio_flows(self, bonds: Bonds, days: Ints, today: MarketDay) -> FlowTable:
        return _in_step(super().ratio_flows(bonds, days, today), bonds, today)

    def floored_ratios(self, paid: Payments, today: MarketDay) -> FlooredRatios:
        floors = super().floored_ratios(paid, today)
        return floors._replace(ratios=_in_step(floors.ratios, paid.bonds, today))

    def _bases_on(self, bonds: Bonds, days: Ints, today: MarketDay) -> Floats:
        references = self.reference_indices(_days_in_step(days, bonds.maturity, today), today)
        return references * 100 / self.capital_values(bonds, days, today)

    def official_payments(
        self, bonds: Bonds, days: Ints, amounts: Floats, today: MarketDay
    ) -> Floats:
        capital = self.capital_values(bonds, days, today)
        return amounts * (np.maximum(capital, 100.0) if self.floored else capital) / 100

    def bond_notes(self, bonds: Bonds, today: MarketDay) -> Notes:
        # Kt is no level of the CPI.
        notes = super().bond_notes(replace(bonds, base_index=0 * bonds.base_index), today)
        return joined_notes(notes, notes_of(self._chains(bonds, today).map(_KtChain.notes)))

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        figures = super().figures(quote, today)
        if figures.index_ratio is None:
            return figures
        coupon_days = quote.schedule.days[:1]
        extras = {
            "kt": self.capital_values(Bonds.of(quote.terms), coupon_days, today).item(),
            "p": float(_quarterly_growth(months_of(coupon_days).item(), today)),
        }
        return replace(figures, extras=extras)

    def exchanges(
        self, bonds: Bonds, settlement: Ints, today: MarketDay, *, discounted: bool = True
    ) -> Exchanges:
        usual = super().exchanges(bonds, settlement, today, discounted=discounted)
        if today.index is None:
            return usual

        # Between coupons the AOFM's ratio and the reference index take different paths.
        def official_over_reference(rows: Ints) -> Floats:
            some, days = bonds.take(rows), settlement[rows]
            official = self.index_ratios(some, days, today) * self.base_indices(some, today)
            in_step = _days_in_step(days, some.maturity, today)
            return official / self.reference_indices(in_step, today)

        gaps = np.nan_to_num(where_fixed(official_over_reference, len(bonds)), nan=1.0)
        values, units = (_in_step(flows, bonds, today) for flows in (usual.values, usual.units))
        return usual._replace(values=values, units=units.times(gaps))

    def _next_coupons(self, bonds: Bonds, day: int) -> Ints:
        cycles, since = self.cycles(bonds), np.maximum(day, bonds.issue_date)
        return np.where(since < bonds.maturity, cycles.days(cycles.left(since) - 1), bonds.maturity)

    def _chains(self, bonds: Bonds, today: MarketDay) -> Values:
        """A `_KtChain` for each bond. Bonds that start from the same value share one."""
        listed, coupons = np.full(len(bonds), -1), bonds.coupon.round(8)
        # A user's market on another index has other bonds, though they may mature on the same days.
        is_aofms = today.market.index.series.market == AUSTRALIAN_CPI.market
        for at in np.flatnonzero(np.isin(_LISTED_MATURITIES, bonds.maturity) & is_aofms).tolist():
            # A floor may name its bond by the maturity alone.
            is_its_coupon = (coupons == _LISTED_COUPONS[at]) | (coupons == 0)
            listed[(bonds.maturity == _LISTED_MATURITIES[at]) & is_its_coupon] = at
        at_issue = months_of(self.cycles(bonds).latest(bonds.issue_date)) * (bonds.issue_date > 0)
        next_coupons = self._next_coupons(bonds, self.start(None, today).toordinal())

        def chain(given: float, place: int, issue_month: int, next_coupon: int) -> _KtChain:
            published = _LISTED_VALUES[place] if place >= 0 else None
            return _KtChain(given, published, issue_month, date_of(next_coupon), today)

        known = today.shared.setdefault("chains of Kt", {})
        return each_distinct(chain, bonds.base_index, listed, at_issue, next_coupons, known=known)


def _days_in_step(days: Ints, maturities: Ints, today: MarketDay) -> Ints:
    """The days on which the reference index is as far on as each bond's Kt is on those days.

    The coupons of January, February and March all take their p from the same two quarters. The
    reference index is their mean in the second month before it reaches the later one.
    """
    coupon_months = months_of(maturities)
    later_quarters = (coupon_months + 3) // 3 * 3 - 7
    reached = months_of(today.market.index.rule.anchor_days(later_quarters))
    return months_later(days, reached - 2 - coupon_months)


def _in_step(flows: FlowTable, bonds: Bonds, today: MarketDay) -> FlowTable:
    maturities = bonds.maturity[flows.owner]
    return flows._replace(observed=_days_in_step(flows.observed, maturities, today))


@dataclass(frozen=True, eq=False)
class _KtChain:
    """One bond's capital values. Each quarter's is rounded, so they follow one by one."""

    #: The terms' `base_index`, or 0.
    given: float
    #: A coupon month and the AOFM's value for it.
    published: tuple[int, float] | None
    #: The coupon month in which Kt was 100, or 0 with no issue date.
    issue_month: int
    #: The first coupon date after spot.
    next_coupon: dt.date
    today: MarketDay

    def in_month(self, month: int) -> Decimal:
        start, value = (self.base_month, decimal(self.given)) if self.given else self._start(month)
        return _roll_kt(value, start, month, self.today)

    @cached_property
    def base_month(self) -> int:
        """The coupon month whose Kt the `base_index` is."""
        gaps = {
            month: abs(float(kt) - self.given) for month, kt in reversed(self._from_cpi.items())
        }
        month = month_of(self.next_coupon)
        if gaps and gaps[month] > _KT_ROUNDING >= min(gaps.values()):
            return min(gaps, key=gaps.__getitem__)
        return month

    def notes(self) -> list[str]:
        if not self.given:
            return []
        month, date = self.base_month, self.next_coupon
        note = f"base_index {self.given} is read as the capital value Kt of"
        if month != month_of(date):
            return [f"{note} {month_label(month)}, which it matches, and rolled on to {date}"]
        if (chained := self._from_cpi.get(month)) is None:
            return [f"{note} {date}"]
        if abs(float(chained) / self.given - 1) < 1e-3:
            return []
        return [f"{note} {date}, though the CPI since issue gives {chained}"]

    @cached_property
    def _from_cpi(self) -> dict[int, Decimal]:
        """Kt by coupon month up to the next, from the CPI alone. Empty where that cannot tell."""
        last = month_of(self.next_coupon)
        try:
            start, value = self._start(last)
            chain = {start: value}
            for month in range(start + 3, last + 1, 3):
                chain[month] = _roll_kt(chain[month - 3], month - 3, month, self.today)
        except MissingFixingError:
            return {}
        return chain if last in chain else {}

    def _start(self, month: int) -> tuple[int, Decimal]:
        """Without the `base_index`: the coupon month from which to roll Kt, and its value then."""
        if self.published is not None and self.published[0] <= month:
            return self.published[0], decimal(self.published[1])
        if not self.issue_month:
            raise MissingFixingError(
                "the capital value is unknown; give issue_date, or as base_index the Kt that the "
                "AOFM publishes for the next coupon"
            )
        return self.issue_month, Decimal(100)


def _roll_kt(value: Decimal, start: int, month: int, today: MarketDay) -> Decimal:
    """Kt in a coupon month, from its value in another."""
    # Kt = K(t-1) * (1 + p / 100), rounded to 2 decimals each quarter
    for coupon_month in range(start + 3, month + 1, 3):
        value = round_half_up(value * (1 + _quarterly_growth(coupon_month, today) / 100), 2)
    for coupon_month in range(start, month, -3):
        value = round_half_up(value / (1 + _quarterly_growth(coupon_month, today) / 100), 2)
    return value


def _quarterly_growth(coupon_month: int, today: MarketDay) -> Decimal:
    """The AOFM's p, in percent."""
    # p = 100 / 2 * (CPI(quarter) / CPI(two quarters before) - 1), rounded to 2 decimals
    known: dict[int, Decimal] = today.shared.setdefault("quarterly growth", {})
    if coupon_month not in known:
        index, quarter = today.required_index(), last_quarter(coupon_month + 2) - 6
        ratio = decimal(index.level(quarter)) / decimal(index.level(quarter - 6))
        known[coupon_month] = round_half_up(50 * (ratio - 1), 2)
    return known[coupon_month]


@dataclass(frozen=True, kw_only=True)
class QuarterlySwap(InflationSwapConvention):
    """Starts from the last quarter released by its start date, so its base rolls on release day."""

    overruled_settings = frozenset({"lag", "interpolated"})

    def observed_months(self, days: Ints, starts: Ints, today: MarketDay) -> Ints:
        index, (distinct, places) = today.required_index(), distinct_days(starts)
        bases = np.array([last_quarter(month) for month in months_of(distinct).tolist()], np.int64)
        for at, start in enumerate(distinct.tolist()):
            while index.release_day(bases.item(at)) > start:
                bases[at] -= 3
        quarters: Ints = (months_of(days) - months_of(starts) + 1) // 3  # to the nearest
        return bases[places] + 3 * quarters


_BILL = BondConvention(kind="bill", settlement_days=1, frequency=0, yield_frequency=0)
_BOND = AustralianBond(kind="bond")
_LINKER = TreasuryIndexedBond(kind="linker")
_OIS = RateSwapConvention(kind="ois", settlement_days=1, day_count="act/365", end_of_month=True)

MARKET = Market(
    code="AU",
    name="Australia",
    currency="AUD",
    calendar=Calendar("AU", "NSW", ("public", "bank")),
    index=CPI,
    products={
        "bill": _BILL,
        "bond": _BOND,
        "linker": _LINKER,
        "ois": _OIS,
        **standard_products(QuarterlySwap(kind="zc_swap", roll="following")),
        "ACGB": _BOND,
        "TIB": _LINKER,
        "AONIA": _OIS,
    },
    file_conventions=FileConventions(day_first=True, decimal_comma=False),
)
