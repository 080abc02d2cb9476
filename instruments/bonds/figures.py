"""One bond's price, yield and settlement figures, with the market's official rounding."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from instruments.bonds.schedule import BondTerms
from instruments.core.rate_formulas import RateFormula
from market_data.time.dates import Floats, Ints

X = TypeVar("X", float, Floats)


@dataclass(frozen=True, slots=True)
class PriceBasis(Generic[X]):
    """What links a quoted price to its level: the dirty price per 100, before indexation.

    level = price * par / face / ratio + accrued
    """

    face: float
    #: The level that a price of `face` stands for.
    par: X
    #: The index ratio that the price includes, and the interest that it leaves out.
    ratio: X
    accrued: X

    def level(self, price: X) -> X:
        return price * self.par / self.face / self.ratio + self.accrued

    def price(self, level: X) -> X:
        return (level - self.accrued) * self.face / self.par * self.ratio


class Schedule(NamedTuple):
    """One row of `Schedules`, with what else its official figures need."""

    settlement: dt.date
    days: Ints
    #: Coupon plus principal, and the principal within each.
    amounts: Floats
    principal: Floats
    accrued: float
    formula: RateFormula
    #: At settlement. None where a fixing is missing.
    index_ratio: float | None
    basis: PriceBasis[float]

    @property
    def outstanding(self) -> float:
        return float(self.principal.sum())


class BondQuote(NamedTuple):
    """A bond with its quoted price, its yield or both, and what each of them implies."""

    terms: BondTerms
    schedule: Schedule
    #: The definition that the yield follows.
    method: str
    price: float | None
    rate: float | None
    #: The yield at the price, and the level at the yield. NaN where there is none.
    implied_rate: float = math.nan
    implied_level: float = math.nan
    #: Further figures that a market solves for.
    extras: Mapping[str, float] = {}


@dataclass(frozen=True, kw_only=True)
class BondFigures:
    """Prices are per the market's face amount. What needs an unknown index ratio is None."""

    settlement: dt.date
    #: As the market quotes it.
    price: float | None
    #: The market's yield: real for a linker.
    rate: float
    #: What the buyer pays, and the interest within it, after indexation.
    dirty_price: float | None
    accrued: float | None
    #: For linkers, before indexation.
    real_clean_price: float | None = None
    real_accrued: float | None = None
    index_ratio: float | None = None
    #: The market's further figures. A name ending in `_yield` or `_rate` is a decimal rate.
    extras: Mapping[str, float] = field(default_factory=dict)
    #: The definition that the yield follows.
    yield_method: str = "street"
    #: A note, where the quote's price and yield disagree.
    yield_gap: tuple[str, ...] = ()
