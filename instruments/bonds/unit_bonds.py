"""Bonds denominated in a daily unit of account, such as the UF or the UVR."""

from dataclasses import dataclass, replace

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures, BondQuote
from instruments.core.market import MarketDay


@dataclass(frozen=True, kw_only=True)
class UnitBond(BondConvention):
    """A linker's notional and prices are in the unit, so they need no index.

    Its index ratio is the unit's value, which turns them into `settlement_amount`: the currency
    paid for 100 of face. Its nominal twin differs only in `kind`.
    """

    unit_base: float | None = 1.0

    def figures(self, quote: BondQuote, today: MarketDay) -> BondFigures:
        figures = super().figures(quote, today)
        amount = figures.dirty_price
        extras = {} if amount is None else {"settlement_amount": amount}
        if figures.real_clean_price is None or figures.real_accrued is None:
            return replace(figures, extras=extras)
        dirty = figures.real_clean_price + figures.real_accrued
        return replace(figures, dirty_price=dirty, accrued=figures.real_accrued, extras=extras)
