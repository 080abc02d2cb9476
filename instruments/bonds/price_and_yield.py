"""Prices from yields and yields from prices, for quoted bonds. One quote is a column of one."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from instruments.bonds.convention import BondConvention, quoted_levels
from instruments.bonds.figures import BondFigures, BondQuote, Schedule
from instruments.bonds.schedule import BondTerms
from instruments.core.columns import Notes, apart_from_faults
from instruments.core.market import MarketDay
from instruments.core.rate_formulas import FormulaColumns
from market_data.errors import InputError, MissingFixingError
from market_data.quotes.quote import Quote
from market_data.quotes.quote_set import QuoteSet, numbers

T = TypeVar("T")
_TOGETHER = "bond quotes solved together"


class _Column:
    """Quotes of one type, which are scheduled together, and solved together when first asked."""

    def __init__(self, convention: BondConvention, quotes: QuoteSet, today: MarketDay) -> None:
        self._convention, self._quotes, self._today = convention, quotes, today
        due = convention.schedules(*convention.live_bonds(quotes, today), today)
        schedules = enumerate(convention.official_schedules(due, today))
        self.scheduled = [(due.bonds.row(at), schedule) for at, schedule in schedules]
        self._bonds = due.bonds
        self._by_method: dict[str | None, tuple[list[BondQuote], Notes]] = {}

    def figures(self, row: int, method: str | None) -> BondFigures:
        if method not in self._by_method:
            self._by_method[method] = self._solved(method)
        quotes, gaps = self._by_method[method]
        figures = _figures(quotes[row], self._convention, self._today)
        return replace(figures, yield_method=quotes[row].method, yield_gap=tuple(gaps.get(row, ())))

    @cached_property
    def notes(self) -> tuple[Notes, dict[int, InputError]]:
        """By row: what a user should know, or else the fault that was met on the way."""
        sound, notes, faults = apart_from_faults(
            lambda rows: self._convention.bond_notes(self._bonds.take(rows), self._today),
            len(self._bonds),
        )
        return {sound.item(at): own for at, own in (notes or {}).items()}, faults

    def _solved(self, method: str | None) -> tuple[list[BondQuote], Notes]:
        """The quotes, and the gaps between their prices and their yields."""
        convention, quotes = self._convention, []
        at_par = set(convention.benchmarks(self._quotes))
        for at, (terms, usual) in enumerate(self.scheduled):
            price = None if at in at_par else self._quotes.price[at]
            schedule, own = usual, convention.yield_methods[0]
            if method and (chosen := convention.with_yield_method(method, usual, self._today)):
                schedule, own = chosen, method
            quotes.append(BondQuote(terms, schedule, own, price, self._quotes.rate[at]))
        formulas = FormulaColumns.of([quote.schedule.formula for quote in quotes])
        gaps = convention.yield_gaps(quoted_levels(quotes), numbers(self._quotes.rate), formulas)
        return convention.solved(quotes, formulas), gaps


@contextmanager
def solved_together(quotes: Iterable[Quote], today: MarketDay) -> Iterator[None]:
    """Within it, these quotes share a column with those of their type. A faulty one stays alone."""
    by_type: dict[str, list[Quote]] = {}
    for quote in quotes:
        if not quote.unusable:
            by_type.setdefault(quote.type, []).append(quote)
    places = today.shared[_TOGETHER] = {}
    for name, own in by_type.items():
        if isinstance(convention := today.market.find_product(name), BondConvention):
            sound, column = on_sound_quotes(_Column, convention, QuoteSet.of(own), today)
            places |= {id(own[at]): (column, row) for row, at in enumerate(sound)}
    try:
        yield
    finally:
        del today.shared[_TOGETHER]


def on_sound_quotes(
    work: Callable[[BondConvention, QuoteSet, MarketDay], T],
    convention: BondConvention,
    quotes: QuoteSet,
    today: MarketDay,
) -> tuple[list[int], T | None]:
    """The rows for which `work` raises no `InputError`, and what it gives for them."""
    sound, found, _ = apart_from_faults(
        lambda rows: work(convention, quotes.take(rows.tolist()), today), len(quotes)
    )
    return sound.tolist(), found


def quote_schedule(quote: Quote, today: MarketDay) -> tuple[BondTerms, Schedule]:
    column, row = _place(quote, today)
    return column.scheduled[row]


def quote_figures(
    quote: Quote, today: MarketDay, method: str | None = None
) -> tuple[BondTerms, BondFigures]:
    """A bond to which the yield method does not apply takes its product's default."""
    column, row = _place(quote, today)
    return column.scheduled[row][0], column.figures(row, method)


def quote_notes(quote: Quote, today: MarketDay) -> list[str]:
    column, row = _place(quote, today)
    notes, faults = column.notes
    if row in faults:
        raise faults[row]
    return notes.get(row, [])


def _place(quote: Quote, today: MarketDay) -> tuple[_Column, int]:
    place: tuple[_Column, int] | None = today.shared.get(_TOGETHER, {}).get(id(quote))
    convention = today.market.convention(quote.type, BondConvention)
    return place or (_Column(convention, QuoteSet.of([quote]), today), 0)


def _figures(quote: BondQuote, convention: BondConvention, today: MarketDay) -> BondFigures:
    """A quoted price always stands."""
    if quote.price is None or quote.rate is None:
        return convention.figures(quote, today)
    by_yield = quote._replace(price=None)
    if convention.quoted_indexed:
        # Rounding leaves a range of yields for one price: keep the given one if it is among them.
        with suppress(InputError):
            if (figures := convention.figures(by_yield, today)).price == quote.price:
                return figures
    try:
        return convention.figures(quote, today)
    except MissingFixingError:
        return replace(convention.figures(by_yield, today), price=quote.price)
