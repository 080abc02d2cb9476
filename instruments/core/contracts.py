"""The terms of a trade: the base classes of everything that can be priced."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, Self

from instruments.core.columns import TradeColumns
from instruments.core.flows import Flows, FlowTable, join
from instruments.core.market import MarketDay
from market_data.time.dates import Bools
from market_data.validation import Frozen


class IdleTerm(NamedTuple):
    name: str
    rows: Bools
    why: str


class Contract(Frozen):
    """Terms of one trade. Conventions come from the market it is valued in."""

    id: str | None = None
    #: Positive is long the bond or option, or receives inflation.
    notional: float = 100.0
    #: The fields that a validator of the whole contract holds against each other.
    _checked_together: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def idle_terms(cls, trades: TradeColumns[Self], today: MarketDay) -> Iterable[IdleTerm]:
        """The fields that cannot change a value, given the others."""
        return ()


class LinearContract(Contract, ABC):
    """A contract whose payments are sums of `Flows`."""

    @classmethod
    @abstractmethod
    def legs_of(cls, trades: TradeColumns[Self], today: MarketDay) -> dict[str, FlowTable]:
        """What is still to be paid, by leg, per unit of notional. Each owner is a trade's row."""

    def legs(self, today: MarketDay) -> dict[str, Flows]:
        """What is still to be paid, by leg, in currency and signed for the holder."""
        legs = self.legs_of(TradeColumns.of([self]), today)
        return {name: leg.flows().times(self.notional) for name, leg in legs.items()}

    def flows(self, today: MarketDay) -> Flows:
        return join(*self.legs(today).values())
