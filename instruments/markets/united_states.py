"""US Treasuries, TIPS, SOFR swaps and CPI-U swaps."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures, BondQuote
from instruments.bonds.schedule import (
    Payments,
)
from instruments.core.market import CurveDefaults, Market, MarketDay
from instruments.core.ragged_arrays import run_starts
from instruments.core.rate_formulas import FormulaColumns, FormulaTable
from instruments.derivatives.inflation_swaps import InflationSwapConvention
from instruments.derivatives.rate_swaps import RateSwapConvention
from instruments.markets.common_products import standard_products
from market_data.errors import InputError
from market_data.indices.bundled import us_cpi
from market_data.indices.daily_rules import LaggedLinear
from market_data.indices.price_index import IndexDefinition
from market_data.quotes.quote_set import numbers
from market_data.readers.known_series import US_CPI_U
from market_data.rounding import decimal, round_half_up, rounded
from market_data.tables.file_conventions import FileConventions
from market_data.time.calendars import Calendar
from market_data.time.dates import (
    Floats,
    add_months,
    parse_month,
)

#: Months that BLS later revised: (the first release, which Treasury keeps; today's figure).
_FIRST_RELEASES = {
    "2000-01": (168.7, 168.8),
    "2000-02": (169.7, 169.8),
    "2000-03": (171.1, 171.2),
    "2000-04": (171.2, 171.3),
    "2000-05": (171.3, 171.5),
    "2000-06": (172.3, 172.4),
    "2000-07": (172.6, 172.8),
    "2000-08": (172.7, 172.8),
    "2016-05": (240.236, 240.229),
    "2016-06": (241.038, 241.018),
    "2016-07": (240.647, 240.628),
    "2016-08": (240.853, 240.849),
}

CPI_U = IndexDefinition(
    name="CPI-U",
    series=US_CPI_U,
    rule=LaggedLinear(lag=3, decimals=5),
    release_day=26,
    earliest_release_day=10,
    release_dates=us_cpi.release_dates,
    first_releases={parse_month(month): pair for month, pair in _FIRST_RELEASES.items()},
    never_published=frozenset({parse_month("2025-10")}),
    fallback="trend",
    level_decimals=3,
    keeps_base=True,
    bundled=us_cpi.history,
)


@dataclass(frozen=True, kw_only=True)
class TreasuryBill(BondConvention):
    """Its rate is the discount rate: price = 100 (1 - rate x days / 360)."""

    overruled_settings = frozenset(
        {"frequency", "yield_day_count", "yield_frequency", "simple_in_last_period"}
    )

    def formulas(self, paid: Payments, today: MarketDay) -> FormulaColumns:
        exponents = np.full(len(paid.days), -1.0)
        return FormulaColumns(paid.amounts, exponents, -paid.days_to_go / 360, paid.runs.sizes)

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        figures = super().figures(quote, today)
        settlement, maturity = figures.settlement, quote.terms.maturity
        days, year = (maturity - settlement).days, (add_months(settlement, 12) - settlement).days
        # investment rate = (100 / price - 1) * days in the year / days
        gain = self.face / (figures.price or math.nan) - 1
        investment_rate = gain * year / days
        if maturity > add_months(settlement, 6) and 2 * days > year:
            # Past half a year the return compounds once, which leaves a quadratic in i:
            #   price * (1 + i / 2) * (1 + i * (days / year - 1 / 2)) = 100
            #   a * i ** 2 + b * i = gain
            a, b = days / (2 * year) - 0.25, days / year
            investment_rate = 2 * gain / (b + math.sqrt(max(b * b + 4 * a * gain, 0.0)))
        extras = {"discount_rate": figures.rate, "investment_rate": investment_rate}
        return replace(figures, extras=extras)


@dataclass(frozen=True, kw_only=True)
class TreasuryBond(BondConvention):
    """Notes, bonds and TIPS, with the auction arithmetic of 31 CFR 356, Appendix B."""

    @property
    def _is_quoted_as_auctioned(self) -> bool:
        quoting = self.face, self.quoted_dirty, self.quoted_indexed, self.price_decimals
        return quoting == (100, False, False, None)

    def solved(self, quotes: Sequence[BondQuote], formulas: FormulaColumns) -> list[BondQuote]:
        """A yield alone first becomes a price to six decimals. The price gives both yields."""
        if not self._is_quoted_as_auctioned:
            return super().solved(quotes, formulas)
        rates = numbers([quote.rate if quote.price is None else None for quote in quotes])
        levels = (column.tolist() for column in _dirty_prices(formulas, rates))
        priced = super().solved(list(map(_with_prices, quotes, *levels)), formulas)
        invoices = [
            float(decimal(quote.price or math.nan) + round_half_up(quote.schedule.accrued, 6))
            for quote in priced
        ]
        street = np.array([quote.implied_rate for quote in priced])
        treasury = _treasury_yields(formulas, np.array(invoices), street)
        return list(map(_with_yields, priced, treasury.tolist()))

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        if not self._is_quoted_as_auctioned:
            if quote.method != "street":
                raise InputError("Treasury's auction yield is defined for a clean price per 100")
            return super().figures(quote, today)
        figures, extras = super().figures(quote, today), dict(quote.extras)
        clean, accrued = decimal(quote.price or math.nan), round_half_up(quote.schedule.accrued, 6)
        if self.is_indexed:
            figures = replace(figures, real_clean_price=float(clean), real_accrued=float(accrued))
        if self.is_indexed and figures.index_ratio is not None:
            ratio = decimal(figures.index_ratio)
            clean, accrued = round_half_up(clean * ratio, 6), round_half_up(accrued * ratio, 6)
            extras["adjusted_price"] = float(clean)
        figures = replace(figures, rate=extras[f"{quote.method}_yield"], extras=extras)
        if self.is_indexed and figures.index_ratio is None:
            return figures
        return replace(figures, dirty_price=float(clean + accrued), accrued=float(accrued))


def _with_prices(quote: BondQuote, street: float, treasury: float) -> BondQuote:
    """From the dirty prices at its yield. It stays without a price if that yield gives none."""
    if not (0 < street < math.inf and math.isfinite(treasury)):
        return quote
    accrued = quote.schedule.accrued
    prices = {
        "street_price": rounded(street - accrued, 6),
        "treasury_price": rounded(decimal(treasury) - round_half_up(accrued, 6), 6),
    }
    return quote._replace(price=prices[f"{quote.method}_price"], extras=prices)


def _with_yields(quote: BondQuote, treasury: float) -> BondQuote:
    yields = {"street_yield": quote.implied_rate, "treasury_yield": treasury}
    if quote.extras and quote.rate is not None:  # its price came from that yield, which stands
        yields[f"{quote.method}_yield"] = quote.rate
    return quote._replace(extras={**quote.extras, **yields})


@np.errstate(all="ignore")
def _dirty_prices(formulas: FormulaColumns, rates: Floats) -> tuple[Floats, Floats]:
    """The street's, which compounds over the broken period, and Treasury's, which does not."""
    # Treasury dirty = street dirty * (1 + y / 2) ** f / (1 + f * y / 2), f the broken period
    street = FormulaTable(formulas).levels(rates)[0]
    growth, broken = rates * formulas.periods, formulas.exponents[run_starts(formulas.sizes)] % 1
    return street, street * (1 + growth) ** broken / (1 + growth * broken)


@np.errstate(all="ignore")
def _treasury_yields(formulas: FormulaColumns, dirty: Floats, street_yields: Floats) -> Floats:
    # Fixed point of y = street yield(dirty * street dirty(y) / Treasury dirty(y))
    rates, rows = street_yields.copy(), np.arange(len(dirty))
    for _ in range(100):
        own, previous = formulas.take(rows), rates[rows]
        street, treasury = _dirty_prices(own, previous)
        rates[rows] = FormulaTable(own).rates(dirty[rows] * street / treasury)
        if not len(rows := rows[abs(rates[rows] - previous) >= 1e-14]):
            break
    return rates


_BILL = TreasuryBill(kind="bill", settlement_days=1, frequency=0, price_decimals=6)
_BOND = TreasuryBond(
    kind="bond",
    settlement_days=1,
    end_of_month=True,
    odd_first_coupons=False,
    simple_in_last_period=True,
    yield_methods=("street", "treasury"),
)
_TIPS = replace(_BOND, kind="linker", floored=True, ratio_decimals=5)
# Spot counts the bond market's days, and periods end on those of New York's banks.


@dataclass(frozen=True, kw_only=True)
class SofrSwap(RateSwapConvention):
    def fixing_calendar(self, today: MarketDay) -> Calendar:
        """No SOFR is fixed on Good Friday, even in the years when the bond market opens."""
        from dateutil.easter import easter

        own = today.calendar
        if own.source != "USGS":  # a custom market with other holidays
            return own
        fridays = {easter(year) - dt.timedelta(2) for year in range(2018, today.date.year + 30)}
        return replace(own, also_closed=own.also_closed | fridays)


_OIS = SofrSwap(kind="ois", settlement_days=2, end_of_month=True, payment_calendar="USNY")
_CPI_SWAP = InflationSwapConvention(
    kind="zc_swap", settlement_days=2, lag=3, interpolated=True, fallback="year-on-year"
)

MARKET = Market(
    code="US",
    name="United States",
    currency="USD",
    calendar=Calendar("USGS"),
    index=CPI_U,
    products={
        "bill": _BILL,
        "bond": _BOND,
        "linker": _TIPS,
        "ois": _OIS,
        **standard_products(_CPI_SWAP),
        "T-bill": _BILL,
        "note": _BOND,
        "TIPS": _TIPS,
        "SOFR": _OIS,
    },
    # The Federal Reserve's published curves leave out bills and the same short maturities.
    defaults=CurveDefaults(
        parametric_min_years_nominal=0.25,
        parametric_min_years_real=1.5,
        parametric_uses_bills=False,
    ),
    file_conventions=FileConventions(day_first=False, decimal_comma=False),
)
