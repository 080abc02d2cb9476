"""A linker's flows against the overnight rate plus a spread."""

import datetime as dt
from collections.abc import Iterable
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field

from instruments.bonds.positions import Bond, Positions
from instruments.bonds.schedule import BondTerms
from instruments.core.columns import TradeColumns, dates_of
from instruments.core.contracts import IdleTerm
from instruments.core.fixed_rate_contracts import Breakdowns, FixedRateContract
from instruments.core.flows import FlowTable
from instruments.core.market import MarketDay
from instruments.core.rate_formulas import FormulaColumns
from instruments.derivatives.overnight import SwapPeriods, idle_accrued_growth, overnight_interest
from instruments.derivatives.rate_swaps import RateSwapConvention
from market_data.errors import InputError
from market_data.time.dates import date_of
from market_data.time.tenors import Date, Maturities, Maturity


class AssetSwap(FixedRateContract):
    """Receives a bond's flows, without any floor, and pays the overnight rate plus `rate`.

    The investor who holds the bond and swaps its flows away has a negative notional. `price` is
    the bond's quoted price on `start`, by default its standard settlement. In the `par` style the
    floating leg runs on the notional, and the dirty price less par is paid at the start. In the
    `proceeds` style it runs on the dirty price. Either way its principal is paid at maturity.
    For a bond in a unit such as the UF, par is the unit's value on `start`.
    `accrued_growth` is as for a `RateSwap`.
    """

    #: The bond's quote type, or the market's name for it.
    bond_type: str = "linker"
    maturity: Maturity
    coupon: float | None = Field(default=None, ge=0)
    issue_date: Date | None = None
    base_index: float | None = Field(default=None, gt=0)
    price: float = Field(gt=0)
    rate: float = Field(default=0.0, gt=-1)
    start: Date | None = None
    style: Literal["par", "proceeds"] = "par"
    accrued_growth: float | None = Field(default=None, gt=0)
    first_coupon: Date | None = None
    #: Repayments before maturity. The swap may start only after the last of them.
    amortisation: tuple[tuple[Date, float], ...] = ()

    @property
    def _bond(self) -> Bond:
        terms = {name: getattr(self, name) for name in BondTerms._fields}
        return Bond(type=self.bond_type, id=self.id, notional=1, **terms)

    def _start(self, today: MarketDay) -> dt.date:
        return date_of(_swapped_bonds(TradeColumns.of([self]), today).settlement[0])

    @classmethod
    def idle_terms(cls, trades: TradeColumns[Self], today: MarketDay) -> Iterable[IdleTerm]:
        return idle_accrued_growth(trades, partial(_periods, today=today), today)

    @classmethod
    def breakdowns(cls, trades: TradeColumns[Self], today: MarketDay) -> Breakdowns:
        positions, rows = _swapped_bonds(trades, today), np.arange(len(trades))
        convention, bonds, starts = positions.convention, positions.bonds, positions.settlement
        due = convention.schedules(bonds, starts, today)
        if due.principal[due.runs.later > 0].any():
            name = trades.only("bond_type")
            raise InputError(f"a {name} amortises, and an asset swap needs a bullet bond")
        ratios = convention.index_ratios(bonds, starts, today)
        dirty = ratios * convention.price_bases(due, ratios, today).level(positions.prices) / 100
        par = due.outstanding / 100 * np.where(convention.are_in_units(bonds.base_index), ratios, 1)
        is_par, spreads = trades["style"].test("par".__eq__), trades.floats("rate")
        principal = np.where(is_par, par, dirty)

        periods, none = _periods(trades, today), np.zeros(len(rows), dtype=np.int64)
        interest = overnight_interest(periods, none, trades.floats("accrued_growth"), today)
        ends = periods.end[periods.owner.searchsorted(rows, side="right") - 1]
        floating = FlowTable.merge(interest, FlowTable.of(rows, ends, np.ones(len(rows))))
        annuity = FlowTable.of(periods.owner, periods.end, periods.accruals).times(principal)
        # value = PV(bond) - principal * PV(overnight interest + rate * accruals + 1 at maturity)
        #         [+ (par - dirty) * DF(start), in the par style]
        legs = positions.legs_of(rows, due)
        legs |= {"floating": floating.times(-principal), "spread": annuity.times(-spreads)}
        if is_par.any():
            legs["upfront"] = FlowTable.of(rows, starts, par - dirty).where(is_par)
        formulas = FormulaColumns.single(np.full(len(rows), -1.0))
        notes = convention.bond_notes(bonds, today)
        return Breakdowns(legs, annuity, 1 + spreads, formulas, starts, notes)


def _swapped_bonds(swaps: TradeColumns[AssetSwap], today: MarketDay) -> Positions:
    """Each is settled on its swap's start. A swap's rate is no yield of its bond."""
    positions = Positions.of(swaps.with_terms(rate=None), today)
    issued = positions.bonds.issue_date
    starts = positions.convention.settlements(swaps.days("start"), issued, today)
    return positions.on(starts, keeps_price=True)


def _periods(swaps: TradeColumns[AssetSwap], today: MarketDay) -> SwapPeriods:
    positions = _swapped_bonds(swaps, today)
    ends = Maturities.of(dates_of(positions.bonds.maturity))
    return _floating_convention(today).periods(positions.settlement, ends, today)


def _floating_convention(today: MarketDay) -> RateSwapConvention:
    """The periods of the market's overnight swap, or yearly act/360 ones where it has none."""
    ois = today.market.products.get("ois")
    if not isinstance(ois, RateSwapConvention):
        return RateSwapConvention(kind="ois", roll="following")
    return RateSwapConvention(
        kind="ois",
        roll="following",
        day_count=ois.day_count,
        months_per_period=ois.months_per_period,
        single_payment_months=ois.single_payment_months,
        payment_calendar=ois.payment_calendar,
    )
