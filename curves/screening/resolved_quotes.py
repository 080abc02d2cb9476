"""The usable quotes of a day, each with its equation, its rate and its level."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from instruments.core.equation_table import EquationTable
from instruments.core.equations import Equation
from instruments.core.rate_formulas import FormulaTable
from market_data.quotes.quote import KINDS, TWO_CURRENCY_KINDS, Quote
from market_data.quotes.quote_set import QuoteSet
from market_data.short_arrays import all_true
from market_data.time.dates import Floats, Ints, date_of

NOMINAL_KINDS = frozenset({"bill", "bond", "ois", "zero", "nominal_flows"})
INFLATION_KINDS = frozenset(KINDS) - NOMINAL_KINDS - TWO_CURRENCY_KINDS
#: Quotes on the index of a single day or month.
FIXING_KINDS = frozenset({"inflation_forward", "cpi_future"})
#: Quotes on the index itself. Where the fitted quotes hold any, the index is solved, not the real
#: curve.
INDEX_KINDS = FIXING_KINDS | {"zc_swap", "yoy_swap"}

_NO_FIGURES: Floats = np.empty(0)
_NO_ROWS = (), (), EquationTable.empty(), None, _NO_FIGURES, _NO_FIGURES, _NO_FIGURES, _NO_FIGURES


class ResolvedQuote(NamedTuple):
    """One row of `ResolvedQuotes`."""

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

    @property
    def is_filled(self) -> bool:
        """Such a quote never takes the place of one that the market gave today."""
        return self.quote.last_quoted is not None


@dataclass(slots=True, eq=False)
class ResolvedQuotes:
    """A day's quotes resolved into equations, or some of them: columns with a row for each.

    A quote is known by its *position* among the day's quotes as given. Methods that pick or change
    rows return a new object, which shares the first four fields with this one.
    """

    #: All the day's quotes, whether they resolve or not.
    given: QuoteSet
    #: The same, with the mid standing in for the first of several dealers' quotes.
    mids: QuoteSet
    #: By position: why a quote is left out.
    reasons: dict[int, str]
    warnings: list[str]

    positions: Sequence[int]
    kinds: Sequence[str]
    #: Equations, and which of them are these quotes'. None stands for all, in order.
    equations: EquationTable
    equation_rows: Ints | None
    rates: Floats
    #: What each quote puts PV(value leg) / PV(unit leg) at, such as a bond's dirty price.
    levels: Floats
    #: The slope of the log level in the rate.
    slopes: Floats
    #: The part of the level that a model explains, such as the value of a floor.
    adjustments: Floats
    distinct_kinds: frozenset[str] = field(init=False)
    _none: "ResolvedQuotes | None" = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        self.distinct_kinds = frozenset(self.kinds)

    @classmethod
    def before_resolving(cls, given: QuoteSet, warnings: list[str]) -> "ResolvedQuotes":
        """A day with no rows yet."""
        return cls(given, given, {}, warnings, *_NO_ROWS)

    def leave_out(self, position: int, reason: str) -> None:
        """Holds for the whole day. A quote keeps the first reason that it is given."""
        self.reasons.setdefault(position, reason)

    def in_use(self) -> "ResolvedQuotes":
        return self.where(lambda position: position not in self.reasons) if self.reasons else self

    def quoted_today(self) -> "ResolvedQuotes":
        """Without those that fill a gap."""
        last_quoted = self.given.last_quoted
        return self.where(lambda at: last_quoted[at] is None) if any(last_quoted) else self

    @property
    def table(self) -> EquationTable:
        """Their equations. Most selections are never solved, so it is cut out only on demand."""
        if self.equation_rows is not None:
            self.equations, self.equation_rows = self.equations.take(self.equation_rows), None
        return self.equations

    @property
    def formulas(self) -> FormulaTable:
        return FormulaTable(self.table.formulas)

    def has_any(self, kinds: Set[str]) -> bool:
        return not self.distinct_kinds.isdisjoint(kinds)

    def none(self) -> "ResolvedQuotes":
        """The same day with no rows, which is what most questions to a day give."""
        if self._none is None:
            self._none = ResolvedQuotes(
                self.given, self.mids, self.reasons, self.warnings, *_NO_ROWS
            )
        return self._none

    def take(self, rows: Iterable[int]) -> "ResolvedQuotes":
        chosen = list(rows)
        if not chosen:
            return self.none()
        if chosen == list(range(len(self))):
            return self
        at = np.array(chosen)
        return ResolvedQuotes(
            self.given,
            self.mids,
            self.reasons,
            self.warnings,
            [self.positions[row] for row in chosen],
            [self.kinds[row] for row in chosen],
            self.equations,
            at if self.equation_rows is None else self.equation_rows[at],
            self.rates[at],
            self.levels[at],
            self.slopes[at],
            self.adjustments[at],
        )

    def where(self, is_wanted: Callable[[int], bool]) -> "ResolvedQuotes":
        """Those whose position passes the test."""
        return self.take(row for row, position in enumerate(self.positions) if is_wanted(position))

    def without(self, others: "ResolvedQuotes") -> "ResolvedQuotes":
        taken = set(others.positions)
        return self.where(lambda position: position not in taken) if taken else self

    def of_kinds(self, kinds: Set[str]) -> "ResolvedQuotes":
        if self.distinct_kinds <= kinds:
            return self
        if self.distinct_kinds.isdisjoint(kinds):
            return self.none()
        return self.take(row for row, kind in enumerate(self.kinds) if kind in kinds)

    def at_rates(self, rates: Floats) -> "ResolvedQuotes":
        levels, slopes = self.formulas.levels(rates)
        return replace(self, rates=rates, levels=levels, slopes=slopes)

    @np.errstate(all="ignore")
    def rates_at(self, levels: Floats) -> Floats:
        """The rate of each quote where the curves give it that level, before its adjustment."""
        levels = levels + self.adjustments
        # rate - quoted rate = log(level / quoted level) / slope, to first order
        errors: Floats = np.log(levels / self.levels) / self.slopes
        if all_true(np.abs(errors) < 1e-9):  # first order is then exact to the last bit
            return self.rates + errors
        return self.formulas.rates(levels, self.rates)

    def adjusted(self, amounts: Mapping[int, float]) -> "ResolvedQuotes":
        """With these adjustments, by position, and no others."""
        return replace(self, adjustments=np.array([amounts.get(at, 0.0) for at in self.positions]))

    def adjustments_by_position(self) -> dict[int, float]:
        return dict(zip(self.positions, self.adjustments.tolist(), strict=True))

    def shocked(self, shocks: Floats) -> "ResolvedQuotes":
        """With each rate moved by the shock at its position."""
        return self.at_rates(self.rates + shocks[list(self.positions)])

    def __len__(self) -> int:
        return len(self.positions)

    def __iter__(self) -> Iterator[ResolvedQuote]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, row: int) -> ResolvedQuote:
        position, kind, rate = self.positions[row], self.kinds[row], self.rates.item(row)
        table, at = (
            self.equations,
            row if self.equation_rows is None else self.equation_rows.item(row),
        )
        maturity = date_of(table.maturities.item(at))
        return ResolvedQuote(position, self.mids[position], kind, maturity, rate, table, at)


NO_RESOLVED_QUOTES = ResolvedQuotes.before_resolving(QuoteSet.of(()), [])
