"""Swaps and forwards: contracts whose value is linear in one agreed level."""

import datetime as dt
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import field_validator

from instruments.core.columns import TradeColumns
from instruments.core.contracts import Contract, LinearContract
from instruments.core.flows import FlowTable
from instruments.core.market import Convention, MarketDay
from instruments.core.rate_formulas import FormulaColumns
from market_data.short_arrays import any_true
from market_data.time.dates import Floats, Ints, date_of
from market_data.time.tenors import Maturities, Maturity

#: Whether a notional counts a unit of account, such as the UF, or currency.
NotionalIn: TypeAlias = Literal["index", "currency"]


class Breakdowns(NamedTuple):
    """The legs of one unit of each trade's notional, with what is needed to find its par rate.

    PV(legs) = (fair level - level) * PV(annuity).  Each owner is a trade's row.
    """

    legs: dict[str, FlowTable]
    #: What the holder pays more for each unit that the level rises.
    annuity: FlowTable
    #: The agreed levels: `(1 + rate) ** years`, `1 + rate`, or a forward's strike.
    levels: Floats
    #: Link the levels to the contracts' rates. None where a level is itself the price.
    formulas: FormulaColumns | None
    #: The day of a payment at the start, which still counts on the valuation date itself.
    settles: Ints | None = None
    notes: Mapping[int, Sequence[str]] = {}

    def unpaid(self, today: MarketDay) -> "Breakdowns":
        """With the flows after today, and today's too for a trade that settles today."""

        def later(flows: FlowTable) -> FlowTable:
            counts_today = self.settles is not None and (self.settles == today.day)[flows.owner]
            return flows.where(flows.pay + counts_today > today.day)

        legs = {name: later(leg) for name, leg in self.legs.items()}
        return self._replace(legs=legs, annuity=later(self.annuity))


def means_spot(start: object) -> bool:
    return isinstance(start, str) and start.strip().casefold() in ("", "spot", "0d", "0m", "0y")


class ContractWithStart(Contract):
    """A contract whose `start` may be the word `spot`, which is the same as none.

    With `notional_in="index"` its notional counts the market's unit of account, such as the UF,
    and is converted at the unit's value on the start.
    """

    notional_in: NotionalIn | None = None

    @field_validator("start", mode="before", check_fields=False)
    @classmethod
    def _spot_is_the_default(cls, start: object) -> object:
        return None if means_spot(start) else start


class FixedRateContract(LinearContract, ContractWithStart, ABC):
    """A contract with a par rate or a fair price."""

    @classmethod
    @abstractmethod
    def breakdowns(cls, trades: TradeColumns[Self], today: MarketDay) -> Breakdowns:
        """Rows that are already paid may be left in."""

    @classmethod
    def legs_of(cls, trades: TradeColumns[Self], today: MarketDay) -> dict[str, FlowTable]:
        return cls.breakdowns(trades, today).unpaid(today).legs


def swap_starts(given: Maturities, convention: Convention, today: MarketDay) -> Ints:
    """A date as it is, spot for none, and for a tenor the business day that long after spot."""
    if (dated := np.count_nonzero(given.dates)) == len(given.dates):
        return given.dates
    spot = convention.start(None, today).toordinal()
    if not any_true(given.is_tenor):
        return np.where(given.dates, given.dates, spot) if dated else given.dates + spot
    starts = given.after(spot)
    starts[given.is_tenor] = today.calendar.adjusted(starts[given.is_tenor], "modified-following")
    return starts


def swap_start(given: Maturity | None, convention: Convention, today: MarketDay) -> dt.date:
    return date_of(swap_starts(Maturities.of([given]), convention, today)[0])
