"""Prices, yields and equations of bills, bonds and capital-indexed linkers."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from instruments.bonds.figures import BondFigures, BondQuote, PriceBasis, Schedule
from instruments.bonds.indexation import IndexationRules
from instruments.bonds.schedule import Bonds, BondTerms, Schedules, given_days, given_levels
from instruments.core.columns import Notes, first_row
from instruments.core.equation_table import EquationTable
from instruments.core.equations import UnusableQuote, quoted_rates
from instruments.core.flows import FlowTable
from instruments.core.market import MarketDay
from instruments.core.rate_formulas import (
    YIELD_RANGE,
    FormulaColumns,
    FormulaTable,
    RateFormula,
    check_yield,
)
from market_data.errors import InputError
from market_data.quotes.quote import Quote
from market_data.quotes.quote_set import QuoteSet, numbers
from market_data.rounding import rounded
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Bools, Floats, Ints, date_of, days_of
from market_data.time.tenors import Maturities, Tenor

#: As a decimal. A lower one may be a percent given for a decimal, which has its own message.
_HIGHEST_COUPON = 100.0
_COUPON_SETTINGS = (
    *("accrual", "coupons_follow_accrual", "end_of_month"),
    *("odd_first_coupons", "ex_dividend_days", "books_close_days"),
    *("quoted_dirty", "accrued_decimals"),
)
_RATIOS_BY_ISSUE = ("ratio_decimals_from", "earlier_ratio_decimals")
_INDEX_SETTINGS = (
    *("quoted_indexed", "floored", "floored_from", "unit_base", "ratio_decimals"),
    *(*_RATIOS_BY_ISSUE, "last_published"),
)
#: The methods that carry out a setting. A subclass that replaces one cannot honour it.
_CARRIED_OUT_BY = {
    "simple_yield": ("formulas", "schedules", "figures"),
    "accrued_decimals": ("figures",),
    "floored_from": ("floored_ratios", "official_payments"),
    "last_published": ("observation_days", "official_payments", "figures", "base_indices"),
    **dict.fromkeys(_RATIOS_BY_ISSUE, ("official_payments", "figures")),
}


class Exchanges(NamedTuple):
    """What each buyer gets and gives: PV(values) = dirty level * PV(units)."""

    schedules: Schedules
    values: FlowTable
    #: A row for each bond: one point of its level, paid at settlement.
    units: FlowTable


@dataclass(frozen=True, kw_only=True)
class BondConvention(IndexationRules):
    """The defaults describe a semi-annual act/act bond quoted clean per 100.

    A market whose rules the fields cannot express overrides the method for many bonds. Only
    `figures`, which rounds in decimal, is written for one.
    """

    #: The principal that one quoted price buys.
    face: float = 100.0
    quoted_dirty: bool = False
    #: Whether a linker's quoted price includes its index ratio.
    quoted_indexed: bool = False
    price_decimals: int | None = None
    #: The rounding of the interest that a buyer pays, per `face` and after indexation.
    accrued_decimals: int | None = None
    #: Names of the yield definitions on offer; the first is the default.
    yield_methods: tuple[str, ...] = ("street",)
    #: Whether the link between its price and its yield rests on the latest index figure.
    yield_needs_index: ClassVar[bool] = False
    #: Whether curves use a yield before the price beside it, as the index ratio may be off.
    prefers_rate: ClassVar[bool] = False
    #: Whether a new bond whose coupon is its yield is worth par on the curves.
    has_benchmarks: ClassVar[bool] = True

    @property
    def terms_read(self) -> frozenset[str]:
        terms = {"coupon", "price", "rate", "issue_date", "settlement", "amortisation"}
        terms |= {"accrued", "dirty_price", "index_ratio", "listed_type", "terms_note"}
        if self.frequency:
            terms.add("first_coupon")
        if self.is_indexed:
            terms.add("base_index")
        return frozenset(terms)

    @property
    def idle_settings(self) -> frozenset[str]:
        idle = set() if self.is_indexed else set(_INDEX_SETTINGS)
        if not self.frequency:
            idle.update(_COUPON_SETTINGS)
        if self.accrual is None:
            idle.add("coupons_follow_accrual")
        if not self._compounding:
            idle.add("simple_in_last_period")
        if not (self._compounding or self.frequency):
            idle.add("simple_yield")
        if self.simple_yield:
            idle.update(("yield_frequency", "simple_in_last_period"))
        if self.ex_dividend_days:
            idle.add("books_close_days")
        if not self.floored:
            idle.add("floored_from")
        if self.ratio_decimals_from is None or self.earlier_ratio_decimals is None:
            idle.update(_RATIOS_BY_ISSUE)
        return frozenset(idle)

    def overrules(self, setting: str) -> bool:
        return super().overrules(setting) or any(
            getattr(type(self), method) is not getattr(BondConvention, method)
            for method in _CARRIED_OUT_BY.get(setting, ())
        )

    # Prices. A level is a dirty price per 100, before indexation. A missing figure is NaN.

    def price_bases(
        self, schedules: Schedules, ratios: Floats, today: MarketDay
    ) -> PriceBasis[Floats]:
        """`ratios` are the index ratios at settlement."""
        ones = np.ones(len(ratios))
        accrued = 0 * ones if self.quoted_dirty else schedules.accrued
        return PriceBasis(self.face, 100 * ones, ratios if self.quoted_indexed else ones, accrued)

    def uses_prices(self, prices: Floats, rates: Floats, ratios: Floats) -> Bools:
        """Whether to use each price and not its yield: yes, unless its ratio is in doubt."""
        if not self.quoted_indexed:
            return ~np.isnan(prices)
        is_in_doubt = self.prefers_rate | np.isnan(ratios)
        return ~np.isnan(prices) & (np.isnan(rates) | ~is_in_doubt)

    def price_levels(
        self, prices: Floats, rates: Floats, schedules: Schedules, today: MarketDay
    ) -> Floats:
        """The level of each price that is used."""
        bonds, settlement, ratios = schedules.bonds, schedules.settlement, np.ones(len(prices))
        if not np.count_nonzero(is_used := self.uses_prices(prices, rates, ratios)):
            return np.full(len(prices), np.nan)
        if self.quoted_indexed:
            for rows, find in (
                (is_used & np.isnan(rates), self.index_ratios),
                (is_used & ~np.isnan(rates), self.known_ratios),
            ):
                if np.count_nonzero(rows):
                    ratios[rows] = find(bonds.take(rows), settlement[rows], today)
            prices = np.where(is_used, prices, np.nan)
        return self.price_bases(schedules, ratios, today).level(prices)

    @np.errstate(all="ignore")
    def yield_gaps(self, levels: Floats, rates: Floats, formulas: FormulaColumns) -> Notes:
        """A note where a price's level and the yield beside it differ by more than rounding."""
        if np.isnan(levels + rates).all():
            return {}
        implied, slopes = FormulaTable(formulas).levels(rates)
        # Allow 1 bp of yield, and 0.02 per 100 of price.
        # |level / level(rate) - 1| <= 0.0001 * modified duration + 0.0002
        is_near = abs(levels / implied - 1) <= 1e-4 * abs(slopes) + 2e-4
        if not len(rows := np.flatnonzero(~is_near & ~np.isnan(levels + rates))):
            return {}
        used = "the price is used"
        if self.quoted_indexed and self.prefers_rate:
            used = "curves and spreads use the yield, which needs no index"
        own_rates = FormulaTable(formulas.take(rows)).rates(levels[rows])
        return {
            at: [f"the price implies {own:.3%}, not the {rates[at]:.3%} given beside it; {used}"]
            for at, own in zip(rows.tolist(), own_rates.tolist(), strict=True)
        }

    # Quotes

    def benchmarks(self, quotes: QuoteSet) -> list[int]:
        """A tenor and no coupon stand for a new bond that is worth par at the quoted yield."""
        if not self.frequency or None not in quotes.coupon:
            return []
        terms = enumerate(zip(quotes.coupon, quotes.maturity, strict=True))
        return [at for at, (coupon, end) in terms if coupon is None and isinstance(end, Tenor)]

    def quoted_settlements(self, quotes: QuoteSet, today: MarketDay) -> Ints:
        return self.settlements(given_days(quotes.settlement), given_days(quotes.issue_date), today)

    def quoted_bonds(self, quotes: QuoteSet, settlement: Ints) -> Bonds:
        """A tenor runs from settlement."""
        ends = Maturities.of(quotes.maturity).after(settlement)
        coupons, issued = numbers(quotes.coupon), given_days(quotes.issue_date)
        if (at := first_row(coupons > _HIGHEST_COUPON)) is not None:
            raise InputError(f"the coupon of {100 * coupons.item(at):g}% is absurd; check its unit")
        if rows := self.benchmarks(quotes):
            rates, issued[rows] = quoted_rates(quotes.take(rows)), settlement[rows]
            low, high = YIELD_RANGE
            if (at := first_row((rates <= low) | (rates >= high))) is not None:
                raise InputError(
                    f"the rate of {100 * rates.item(at):g}% is absurd as a par coupon (allowed: "
                    f"{low:.0%} to {high:.0%}); check its unit"
                )
            coupons[rows] = self.par_coupons(rates, settlement[rows], ends[rows])
        return Bonds(
            ends,
            self.coupons_or_usual(coupons, ends, quotes.type[0], "the row gives"),
            issued,
            given_days(quotes.first_coupon),
            given_levels(quotes.base_index),
            Values.of(quotes.amortisation) if any(quotes.amortisation) else None,
        )

    def live_bonds(self, quotes: QuoteSet, today: MarketDay) -> tuple[Bonds, Ints]:
        """The quotes' bonds and settlement days. One that is repaid on the way is unusable."""
        settlement = self.quoted_settlements(quotes, today)
        bonds = self.quoted_bonds(quotes, settlement)
        is_gone = bonds.maturity <= settlement
        if is_gone.any() and (at := first_row(is_gone & (bonds.maturity >= today.day))) is not None:
            raise UnusableQuote(f"matures by settlement on {date_of(settlement[at])}")
        return bonds, settlement

    def exchanges(
        self, bonds: Bonds, settlement: Ints, today: MarketDay, *, discounted: bool = True
    ) -> Exchanges:
        # sum(amount_i * DF(day_i)) = dirty price * DF(settlement), on real DFs for a linker
        due, rows = self.schedules(bonds, settlement, today), np.arange(len(bonds))
        return Exchanges(
            due,
            self.flows(due.runs.owner, due.days, due.amounts, today.day, today, rolled=discounted),
            self.flows(rows, settlement, np.ones(len(rows)), today.day, today, rolled=False),
        )

    def equations(
        self, quotes: QuoteSet, today: MarketDay, *, discounted: bool = True
    ) -> EquationTable:
        if not (at_par := self.benchmarks(quotes)):
            bonds, settlement = self.live_bonds(quotes, today)
            due, values, units = self.exchanges(bonds, settlement, today, discounted=discounted)
            rates = numbers(quotes.rate)
            levels = self.price_levels(numbers(quotes.price), rates, due, today)
            return EquationTable.of_legs(values, units, due.formulas, bonds.maturity, rates, levels)
        if len(at_par) < len(quotes):
            parts = at_par, np.delete(np.arange(len(quotes)), at_par).tolist()
            tables = [self.equations(quotes.take(p), today, discounted=discounted) for p in parts]
            return EquationTable.concat(tables).take(np.concatenate(parts).argsort())
        self.require_benchmarks(quotes.type[0])
        starts = self.quoted_settlements(quotes, today)
        ends = Maturities.of(quotes.maturity).after(starts)
        return self.par_equations(starts, ends, quoted_rates(quotes), today)

    def require_benchmarks(self, name: str) -> None:
        if not self.has_benchmarks:
            raise InputError(f"a {name} is no par benchmark; give its coupon")

    def for_benchmarks(self) -> "BondConvention":
        """The curves take a benchmark to pay on its coupon dates, holidays or not."""
        return replace(self, pays_following=False)

    def par_equations(
        self, starts: Ints, ends: Ints, rates: Floats, today: MarketDay
    ) -> EquationTable:
        runs, days, shares = self.par_periods(starts, ends)
        base, formulas = today.day if self.is_indexed else 0, self.par_formulas(len(ends))
        coupons = FlowTable.of(runs.owner, days, shares)
        return EquationTable.at_par(starts, coupons, formulas, ends, rates, base)

    # Official figures, which are solved together and rounded bond by bond

    def each_schedule(
        self, due: Schedules, ratios: Floats, bases: PriceBasis[Floats]
    ) -> Iterator[Schedule]:
        face, basis = bases.face, (bases.par, bases.ratio, bases.accrued)
        amounts, formulas = due.amounts, due.formulas
        by_bond = (
            due.runs.first,
            due.runs.last,
            due.settlement,
            due.accrued,
            ratios,
            formulas.periods,
            formulas.sizes,
        )
        terms = slice(0, 0)
        for first, last, day, accrued, ratio, period, size, *own in zip(
            *map(np.ndarray.tolist, (*by_bond, *basis)), strict=True
        ):
            at, terms = slice(first, last + 1), slice(terms.stop, terms.stop + size)
            yield Schedule(
                date_of(day),
                due.days[at],
                amounts[at],
                due.principal[at],
                accrued,
                RateFormula(formulas.amounts[terms], formulas.exponents[terms], period),
                None if math.isnan(ratio) else ratio,
                PriceBasis(face, *own),
            )

    def official_schedules(self, due: Schedules, today: MarketDay) -> Iterator[Schedule]:
        ratios = self.known_ratios(due.bonds, due.settlement, today)
        return self.each_schedule(due, ratios, self.price_bases(due, ratios, today))

    def solved(self, quotes: Sequence[BondQuote], formulas: FormulaColumns) -> list[BondQuote]:
        """With what each price and yield implies, all found together. `figures` names faults."""
        table = FormulaTable(formulas)
        rates = table.rates(quoted_levels(quotes)).tolist()
        levels = table.levels(numbers([quote.rate for quote in quotes]))[0].tolist()
        return [
            quote._replace(implied_rate=rate, implied_level=level)
            for quote, rate, level in zip(quotes, rates, levels, strict=True)
        ]

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        """Official figures from a `solved` quote's price, or its yield where the price is None."""
        schedule, price, ratio = quote.schedule, quote.price, quote.schedule.index_ratio
        if price is not None:
            rate, level = quote.implied_rate, self.dirty_level(price, quote.terms, schedule, today)
        else:
            rate, level = math.nan if quote.rate is None else quote.rate, quote.implied_level
        check_yield(rate, level)
        if price is None and (ratio is not None or not self.quoted_indexed):
            price = rounded(schedule.basis.price(level), self.price_decimals)
            level = schedule.basis.level(price)
        dirty, accrued = level * self.face / 100, schedule.accrued * self.face / 100
        invoice = interest = None
        if ratio is not None:
            interest = rounded(accrued * ratio, self.accrued_decimals)
            # A dirty quote is the invoice, whatever the interest within it.
            invoice = dirty * ratio + (interest - accrued * ratio) * (not self.quoted_dirty)
        return BondFigures(
            settlement=schedule.settlement,
            price=price,
            rate=rate,
            dirty_price=invoice,
            accrued=interest,
            real_clean_price=dirty - accrued if self.is_indexed else None,
            real_accrued=accrued if self.is_indexed else None,
            index_ratio=ratio if self.is_indexed else None,
        )

    def with_yield_method(
        self, method: str, schedule: Schedule, today: MarketDay
    ) -> Schedule | None:
        """The schedule under one of the `yield_methods`, or None where that does not apply."""
        return schedule if method in self.yield_methods else None

    def restated_base(self, terms: BondTerms, earlier: MarketDay, later: MarketDay) -> float | None:
        """The `base_index` that names, on a later day, the bond that these terms named earlier."""
        return terms.base_index

    # One bond, as a column of one. No market overrides these.

    def is_benchmark(self, quote: Quote) -> bool:
        return quote.coupon is None and bool(self.benchmarks(QuoteSet.of([quote])))

    def settlement(
        self, given: dt.date | None, issue_date: dt.date | None, today: MarketDay
    ) -> dt.date:
        return date_of(self.settlements(given_days([given]), given_days([issue_date]), today)[0])

    def terms(self, quote: Quote, settlement: dt.date) -> BondTerms:
        return self.quoted_bonds(QuoteSet.of([quote]), days_of([settlement])).row(0)

    def cycle(self, terms: BondTerms, since: dt.date) -> Ints:
        """Regular coupon days, from the last one on or before `since`."""
        cycles = self.cycles(Bonds.of(terms))
        return cycles.days(np.arange(cycles.left(days_of([since])).item(), -1, -1))

    def schedule(self, terms: BondTerms, settlement: dt.date, today: MarketDay) -> Schedule:
        due = self.schedules(Bonds.of(terms), days_of([settlement]), today)
        return next(self.official_schedules(due, today))

    def base_index(self, terms: BondTerms, today: MarketDay) -> float:
        return self.base_indices(Bonds.of(terms), today).item()

    def index_ratio(self, terms: BondTerms, date: dt.date, today: MarketDay) -> float:
        return self.index_ratios(Bonds.of(terms), days_of([date]), today).item()

    def dirty_level(
        self, price: float, terms: BondTerms, schedule: Schedule, today: MarketDay
    ) -> float:
        if math.isnan(schedule.basis.ratio):
            self.index_ratio(terms, schedule.settlement, today)  # names the missing fixing
        return schedule.basis.level(price)


def quoted_levels(quotes: Sequence[BondQuote]) -> Floats:
    """The level of each price, and NaN without one."""
    prices = (math.nan if quote.price is None else quote.price for quote in quotes)
    return np.array(
        [quote.schedule.basis.level(price) for quote, price in zip(quotes, prices, strict=True)]
    )
