"""The usable quotes of a day, each with its equation, its rate and its level."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from instruments.convention import Equation
from instruments.equation_table import EquationTable
from instruments.rate_formulas import FormulaTable
from market_data.dates import Floats, date_of
from market_data.quote_list import QuoteList
from market_data.quotes import KINDS, Quote

NOMINAL_KINDS = frozenset({"bill", "bond", "ois", "zero"})
INFLATION_KINDS = frozenset(KINDS) - NOMINAL_KINDS
#: Quotes on the index of a single day or month.
FIXING_KINDS = frozenset({"inflation_forward", "cpi_future"})
#: Quotes on the index itself. With any of them the index is solved, not the real curve.
INDEX_KINDS = FIXING_KINDS | {"zc_swap", "yoy_swap"}


class Entry(NamedTuple):
    """One row of `Entries`."""

    position: int
    quote: Quote
    kind: str
    maturity: dt.date
    rate: float
    table: EquationTable
    row: int

    @property
    def equation(self) -> Equation:
        return self.table[self.row]


@dataclass(slots=True, eq=False)
class Entries:
    """Columns with a row for each quote. They are never changed; methods give new ones."""

    #: The whole day's, with the mid standing in for the first of several dealers' quotes.
    quotes: QuoteList
    #: Each row's place in `quotes`.
    positions: Sequence[int]
    kinds: Sequence[str]
    table: EquationTable
    rates: Floats
    levels: Floats
    #: The slope of the log level in the rate.
    slopes: Floats
    #: The part of the level that a model explains, such as the value of a floor.
    adjustments: Floats
    distinct_kinds: frozenset[str] = field(init=False)

    def __post_init__(self) -> None:
        self.distinct_kinds = frozenset(self.kinds)

    @property
    def formulas(self) -> FormulaTable:
        return FormulaTable(self.table.formulas)

    def has_any(self, kinds: Set[str]) -> bool:
        return not self.distinct_kinds.isdisjoint(kinds)

    def take(self, rows: Iterable[int]) -> "Entries":
        chosen = list(rows)
        if not chosen:
            return NO_ENTRIES
        if chosen == list(range(len(self))):
            return self
        at = np.array(chosen)
        return Entries(
            self.quotes,
            [self.positions[row] for row in chosen],
            [self.kinds[row] for row in chosen],
            self.table.take(at),
            self.rates[at],
            self.levels[at],
            self.slopes[at],
            self.adjustments[at],
        )

    def of_kinds(self, kinds: Set[str]) -> "Entries":
        if self.distinct_kinds <= kinds:
            return self
        if self.distinct_kinds.isdisjoint(kinds):
            return NO_ENTRIES
        return self.take(row for row, kind in enumerate(self.kinds) if kind in kinds)

    def at_rates(self, rates: Floats) -> "Entries":
        levels, slopes = self.formulas.levels(rates)
        return replace(self, rates=rates, levels=levels, slopes=slopes)

    def adjusted(self, amounts: Mapping[int, float]) -> "Entries":
        """With these adjustments, by position, and no others."""
        return replace(self, adjustments=np.array([amounts.get(at, 0.0) for at in self.positions]))

    def __len__(self) -> int:
        return len(self.positions)

    def __iter__(self) -> Iterator[Entry]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, row: int) -> Entry:
        position, table = self.positions[row], self.table
        quote, maturity = self.quotes[position], date_of(table.maturities.item(row))
        return Entry(position, quote, self.kinds[row], maturity, self.rates.item(row), table, row)


NO_ENTRIES = Entries(QuoteList(()), (), (), EquationTable.empty(), *np.empty((4, 0)))
