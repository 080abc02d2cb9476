"""Chile: the UF, central bank and Treasury bonds, camara swaps and UF forwards."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from instruments.bonds.figures import BondFigures, BondQuote, PriceBasis
from instruments.bonds.schedule import (
    Bonds,
    Schedules,
)
from instruments.bonds.unit_bonds import UnitBond
from instruments.core.columns import each_distinct
from instruments.core.market import Market, MarketDay
from instruments.core.rate_formulas import FormulaColumns, FormulaTable
from instruments.currencies.cross_currency_swaps import CrossCurrencyConvention
from instruments.derivatives.forwards import ForwardConvention
from instruments.derivatives.inflation_swaps import InflationSwapConvention
from instruments.derivatives.rate_swaps import RateSwapConvention
from instruments.markets.common_products import currency_products, standard_products
from market_data.indices.bundled import releases
from market_data.indices.daily_units import DailyUnit
from market_data.indices.price_index import IndexDefinition
from market_data.readers.known_series import CHILEAN_IPC
from market_data.rounding import rounded
from market_data.tables.file_conventions import FileConventions
from market_data.time.calendars import Calendar
from market_data.time.dates import Floats, Ints, date_of, days_of, parse_month
from market_data.time.day_counts import DayCount

# Santiago closed for the Pope's visit.
CALENDAR = Calendar(
    "CL", categories=("bank", "public"), also_closed=frozenset({dt.date(2018, 1, 16)})
)


class _Ipc(IndexDefinition):
    def usual_release(self, month: int) -> int:
        """INE publishes within the first eight days: as a rule on the last business day of them."""
        return CALENDAR.adjust(date_of(super().usual_release(month)), "preceding").toordinal()

    def earliest_release(self, month: int) -> int:
        """The rule is checked against releases from 2018 on, so a little doubt is left there."""
        is_checked = month >= parse_month("2018-01")
        return self.usual_release(month) - 1 if is_checked else super().earliest_release(month)


IPC = _Ipc(
    name="IPC",
    series=CHILEAN_IPC,
    rule=DailyUnit(unit="UF", lag=2, day_of_month=9, decimals=2, change_decimals=3),
    release_day=8,
    release_dates=releases.chilean_ipc,
    level_decimals=2,
)


@dataclass(frozen=True, kw_only=True)
class ChileanBond(UnitBond):
    """Quoted in percent of par value: the principal, grown at the TERA since the last coupon.

    The TERA is the yield at which the bond was worth 100 on its issue date.
    """

    yield_day_count: DayCount | None = "act/365"
    yield_frequency: int | None = 1
    price_decimals: int | None = 4
    overruled_settings = frozenset({"face", "quoted_dirty", "quoted_indexed"})

    def par_coupons(self, rates: Floats, starts: Ints, ends: Ints) -> Floats:
        runs, days, shares = self.par_periods(starts, ends)
        # The coupon that prices it at par: frequency * (1 - DF_n) / sum(share_i * DF_i)
        factors = (1 + np.maximum(rates, -0.99))[runs.owner] ** ((starts[runs.owner] - days) / 365)
        coupons: Floats = self.frequency * (1 - factors[runs.last]) / runs.sums(shares * factors)
        return coupons

    def par_formulas(self, count: int) -> FormulaColumns:
        """On act/365, leap days make the average coupon period a little over half a year."""
        return FormulaColumns.single(np.full(count, -365.25 / 365 / self.frequency))

    def teras(self, bonds: Bonds, settlement: Ints, today: MarketDay) -> tuple[Floats, Ints]:
        """Each bond's TERA, and the day since which its principal has grown at that rate.

        With no issue date, a bond counts as issued on its last coupon date.
        """
        teras, since, rows = np.zeros(len(bonds)), settlement.copy(), bonds.coupon != 0
        if rows.any():
            bonds, settlement = bonds.take(rows), settlement[rows]
            last_coupon = self.cycles(bonds).latest(settlement)
            issued = np.where(bonds.issue_date, bonds.issue_date, last_coupon)
            at_issue = self.schedules(bonds, issued, today)
            exact = FormulaTable(at_issue.formulas).rates(at_issue.outstanding)
            teras[rows] = each_distinct(partial(rounded, places=6), exact).floats()
            is_first = at_issue.days[at_issue.runs.first] > settlement
            since[rows] = np.where(is_first, issued, last_coupon)
        return teras, since

    def price_bases(
        self, schedules: Schedules, ratios: Floats, today: MarketDay
    ) -> PriceBasis[Floats]:
        teras, since = self.teras(schedules.bonds, schedules.settlement, today)
        # par value = principal * (1 + TERA) ** (days since the last coupon / 365)
        par_values = schedules.outstanding * (1 + teras) ** ((schedules.settlement - since) / 365)
        return PriceBasis(100.0, par_values, np.ones(len(teras)), np.zeros(len(teras)))

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        terms, schedule = quote.terms, quote.schedule
        tera = self.teras(Bonds.of(terms), days_of([schedule.settlement]), today)[0].item()
        par_value = schedule.basis.par
        schedule = schedule._replace(accrued=par_value - schedule.outstanding)
        figures = super().figures(quote._replace(schedule=schedule), today)
        name = "tera_rate" if terms.issue_date or not terms.coupon else "estimated_tera_rate"
        return replace(figures, extras={name: tera, "par_value": par_value, **figures.extras})


_PESO_BOND = ChileanBond(kind="bond")
_UF_BOND = ChileanBond(kind="linker")
_PESO_SWAP = RateSwapConvention(
    kind="ois", settlement_days=2, months_per_period=6, single_payment_months=18
)
_UF_SWAP = replace(_PESO_SWAP, kind="real_swap")
_UF_FORWARD = ForwardConvention(kind="inflation_forward", day_of_month=9)

MARKET = Market(
    code="CL",
    name="Chile",
    currency="CLP",
    calendar=CALENDAR,
    index=IPC,
    products={
        "bill": ChileanBond(kind="bill", frequency=0),
        "bond": _PESO_BOND,
        "linker": _UF_BOND,
        "ois": _PESO_SWAP,
        "real_swap": _UF_SWAP,
        **standard_products(InflationSwapConvention(kind="zc_swap", lag=None, settlement_days=2)),
        "inflation_forward": _UF_FORWARD,
        **currency_products(
            CrossCurrencyConvention(kind="xccy_swap"), basis_months=6, indexed=True
        ),
        "BCP": _PESO_BOND,
        "BTP": _PESO_BOND,
        "BCU": _UF_BOND,
        "BTU": _UF_BOND,
        "camara": _PESO_SWAP,
        "UF swap": _UF_SWAP,
        "UF forward": _UF_FORWARD,
    },
    file_conventions=FileConventions(day_first=True, decimal_comma=True),
)
