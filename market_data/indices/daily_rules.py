"""The usual daily reference index: a straight line between two lagged months."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

import numpy as np

from market_data.indices.price_index import LaggedRule, PriceIndex
from market_data.rounding import decimal, rounded, rounded_unless_tied
from market_data.time.dates import (
    Floats,
    Ints,
    date_of,
    month_of,
    month_positions,
    month_start,
    month_starts,
    months_of,
)

_Number = TypeVar("_Number", float, Decimal)


@dataclass(frozen=True)
class LaggedLinear(LaggedRule):
    """The rule of TIPS: CPI of `lag` months before on the 1st, linear to the next 1st."""

    lag: int = 3
    #: Issuers truncate to one more decimal and then round, which is the same as rounding half up.
    decimals: int | None = 5
    #: Sweden counts every month as thirty days.
    thirty_day_months: bool = False
    #: The day that takes the place of the 1st, such as the 10th.
    day_of_month: int = 1

    def positions(self, days: Ints) -> Floats:
        if not self.thirty_day_months:
            return month_positions(days, self.day_of_month) - self.lag
        days = days - (self.day_of_month - 1)
        months = months_of(days)
        weights: Floats = np.minimum(days - month_starts(months), 29) / 30.0
        return weights + (months - self.lag)

    def value(self, index: PriceIndex, day: int) -> float:
        day -= self.day_of_month - 1
        month = month_of(date_of(day))
        start = month_start(month)
        elapsed, length = day - start, month_start(month + 1) - start
        if self.thirty_day_months:
            elapsed, length = min(elapsed, 29), 30
        first = index.level(month - self.lag)
        # On the turning day the second month has no weight and need not exist.
        second = index.level(month - self.lag + 1) if elapsed else first

        def between(start: _Number, end: _Number) -> _Number:
            return start + (end - start) * elapsed / length

        if self.decimals is not None and (
            value := rounded_unless_tied(between(first, second), self.decimals)
        ):
            return value
        return rounded(between(decimal(first), decimal(second)), self.decimals)
