"""Swedish government bonds, inflation-linked bonds and swaps on the KPI."""

from dataclasses import dataclass, replace

import numpy as np

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures, BondQuote
from instruments.bonds.rebased_linkers import RebasedLinker
from instruments.bonds.schedule import Bonds
from instruments.core.columns import Notes, joined_notes
from instruments.core.market import Market, MarketDay
from instruments.derivatives.inflation_swaps import InflationSwapConvention
from instruments.derivatives.rate_swaps import RateSwapConvention
from instruments.markets.common_products import standard_products
from market_data.indices.daily_rules import LaggedLinear
from market_data.indices.rebasing import Link, RebasedDefinition
from market_data.readers.known_series import SWEDISH_KPI
from market_data.tables.file_conventions import FileConventions
from market_data.time.calendars import Calendar
from market_data.time.dates import Ints, month_starts, months_of, parse_month
from market_data.time.day_counts import DayCount

KPI = RebasedDefinition(
    name="KPI",
    series=SWEDISH_KPI,
    rule=LaggedLinear(lag=3, decimals=None, thirty_day_months=True),
    release_day=18,
    earliest_release_day=9,
    late_releases={1: 23},  # new weights delay January
    # The key is the average of 2020 on the old base.
    links=(Link(parse_month("2025-12"), 1980, 335.92, 2020, 100.0),),
    landmarks=SWEDISH_KPI.landmarks,
)


@dataclass(frozen=True, kw_only=True)
class SwedishBond(BondConvention):
    """Annual coupons on 30E/360. Trades are agreed in yield, and settle at a rounded price."""

    settlement_days: int = 2
    frequency: int = 1
    accrual: DayCount | None = "30e/360"
    yield_day_count: DayCount | None = "30e/360"
    odd_first_coupons: bool = False
    price_decimals: int | None = 3

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        figures = super().figures(quote, today)
        if figures.dirty_price is None:
            return figures
        # The debt office states the price before rounding, then pays the rounded one plus interest.
        dirty = figures.dirty_price
        if quote.price is None:
            dirty = quote.implied_level * (figures.index_ratio or 1.0) * (self.face / 100)
        return replace(figures, dirty_price=dirty, extras={"settlement_price": figures.dirty_price})


@dataclass(frozen=True, kw_only=True, eq=False)
class SwedishLinker(SwedishBond, RebasedLinker):
    """Its clean price includes the index ratio, and its base index is one month's KPI."""

    quoted_indexed: bool = True

    def dated_days(self, bonds: Bonds) -> Ints:
        return np.where(bonds.issue_date, month_starts(months_of(bonds.issue_date)), 0)

    def bond_notes(self, bonds: Bonds, today: MarketDay) -> Notes:
        note = (
            "the base index is taken as the KPI of three months before issue_date; each loan's "
            "terms name the month, so give base_index"
        )
        rows = np.flatnonzero((bonds.base_index == 0) & (bonds.issue_date > 0)).tolist()
        return joined_notes(super().bond_notes(bonds, today), dict.fromkeys(rows, (note,)))


_BILL = BondConvention(
    kind="bill", settlement_days=2, frequency=0, yield_frequency=0, yield_day_count="act/360"
)
_BOND = SwedishBond(kind="bond", simple_in_last_period=True)
_LINKER = SwedishLinker(kind="linker", floored=True)
_OIS = RateSwapConvention(kind="ois", settlement_days=2, end_of_month=True)

MARKET = Market(
    code="SE",
    name="Sweden",
    currency="SEK",
    calendar=Calendar("SE", categories=("public", "de_facto")),
    index=KPI,
    products={
        "bill": _BILL,
        "bond": _BOND,
        "linker": _LINKER,
        "ois": _OIS,
        **standard_products(InflationSwapConvention(kind="zc_swap", settlement_days=2, lag=3)),
        "SGB": _BOND,
        "SGBi": _LINKER,
        "linker_unfloored": replace(_LINKER, floored=False),
    },
    file_conventions=FileConventions(day_first=None, decimal_comma=None),
)
