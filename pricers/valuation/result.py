"""What `price` returns."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from instruments.core.columns import Notes, dates_of, joined_notes
from instruments.trade_types import type_name
from market_data.errors import InputError, listing
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import date_of
from pricers.books.block import Block
from pricers.books.book import Book
from pricers.books.trade import OwnProduct
from pricers.valuation.cash_flows import cash_flow_table
from pricers.valuation.figures import Figures, instrument_figures
from pricers.valuation.unquoted import unquoted_parts

if TYPE_CHECKING:
    import pandas as pd

Columns: TypeAlias = dict[str, NDArray[Any] | Values]
#: The usual columns, in order. An option's own figures follow them.
_ORDER = (
    *("id", "type", "maturity", "notional", "pv", "par_rate", "price", "clean_price"),
    *("dirty_price", "accrued", "yield", "z_spread", "settlement", "real_clean_price"),
    *("real_accrued", "index_ratio", "floor_price"),
)


def is_rate(name: str) -> bool:
    """Whether a figure is a decimal in Python and a percentage in files."""
    return name.rpartition("_")[2] in ("rate", "yield", "vol", "spread")


def _figure(name: str, doc: str) -> Any:
    return property(lambda self: self.figures.get(name), doc=doc)


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """The value of one trade or of a book, in the market's currency on the curves' date.

    `par_rate` and the prices belong to a single trade, and are None where it has no such figure.
    For a book they are columns of `table`.
    """

    _book: Book
    _figures: Figures

    @classmethod
    def _of(cls, book: Book) -> "Valuation":
        return cls(book, instrument_figures(book))

    @property
    def pv(self) -> float:
        """The total. It raises, naming the trades, if any has no value in currency."""
        return float(self._book.values().sum())

    def table(self) -> "pd.DataFrame":
        """A row for each trade. Rates are decimals; a figure that does not apply is empty."""
        return as_frame(self._columns())

    @property
    def figures(self) -> Mapping[str, Any]:
        """A single trade's row of `table`, an option's Greeks included."""
        if len(self._book.trades) != 1:
            raise InputError(f"this is a book of {len(self._book.trades)} trades; read its table")
        return self._rows()[0]

    par_rate = _figure("par_rate", "The fixed rate that would make it worth zero.")
    price = _figure("price", "As the market quotes it, such as real and clean.")
    clean_price = _figure("clean_price", "At settlement, in currency, after indexation.")
    dirty_price = _figure(
        "dirty_price",
        "The same, with accrued interest. For a bond in UF or UVR: pesos for 100 units.",
    )
    accrued = _figure("accrued", "At settlement, in currency, after indexation.")
    z_spread = _figure("z_spread", "Continuous, given the market's price or yield.")

    @property
    def cash_flows(self) -> "pd.DataFrame":
        """Every payment to come. `fixing` says whether its index is `known` or `projected`."""
        return cash_flow_table(self._book)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What there is to say about the trades, such as which have no value in currency."""
        return (*book_warnings(self._book), *_unquoted_warnings(self._book))

    def _columns(self) -> Columns:
        book, held = self._book, self._book.instrument_of
        values = book.unit_values + 0.0
        values[list(book.why_no_value)] = np.nan
        notes = np.full(book.size, None)
        for at, own in instrument_notes(book).items():
            notes[at] = "; ".join(own)
        columns = describe(book) | {"pv": values[held] * book.units + 0.0}
        columns |= {name: column[held] for name, column in self._figures.items()}
        units = columns.pop("notional_unit")
        usual = {name: columns[name] for name in _ORDER if name in columns}
        return usual | columns | {"note": notes[held], "notional_unit": units}

    def _rows(self) -> list[dict[str, Any]]:
        """With None for a figure that does not apply."""
        columns = self._columns()
        cells = ([None if x != x else x for x in column.tolist()] for column in columns.values())
        return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]

    def __repr__(self) -> str:
        book = self._book
        if len(book.trades) == 1:
            shown = {name: x for name, x in self.figures.items() if x is not None}
            texts = (
                f"{n}={x:.10g}" if isinstance(x, float) else f"{n}={x}" for n, x in shown.items()
            )
            return f"Valuation({', '.join(texts)})"
        lacking = len(book.by_trade(book.why_no_value))
        total = f"{lacking} with no value in currency" if lacking else f"pv {self.pv:,.2f}"
        return f"Valuation({len(book.trades)} trades on {book.curves.date}, {total})"


def as_frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    def cells(column: NDArray[Any] | Values) -> Any:
        """Pandas converts text cell by cell, so it is given each label once."""
        if isinstance(column, Values):
            used = column.compact()
            return pd.Series(used.kinds()).array.take(used.codes)
        return column

    return pd.DataFrame({name: cells(column) for name, column in columns.items()}, copy=False)


def describe(book: Book) -> Columns:
    """The columns that say what each trade is."""
    held = book.instrument_of
    return {
        "id": np.fromiter(book.ids, object, len(held)),
        "type": Values.concat([_types(block) for block in book.blocks])[held],
        "maturity": book.by_instrument(_maturities)[held],
        "notional": book.trades.notionals,
        "notional_unit": Values.concat([block.notional_units for block in book.blocks])[held],
    }


def _types(block: Block) -> Values:
    if block.holds(OwnProduct):
        return block.terms["product"].map(lambda product: type(product).__name__)
    return Values.constant(type_name(block.terms.row(0)), len(block))


def _maturities(block: Block) -> NDArray[Any]:
    """The date given, or a bond's own, or else the last payment day."""
    terms = block.terms
    given = terms["maturity"]
    if block.holds(OwnProduct):
        given = terms["product"].map(lambda product: getattr(product, "maturity", None))
    dates = given.objects()
    undated = np.flatnonzero(given.days() == 0)
    if block.positions is not None:
        dates[undated] = dates_of(block.positions.bonds.maturity[undated])
    else:
        dates[undated] = dates_of(block.last_days[undated])
    return dates


def book_warnings(book: Book) -> tuple[str, ...]:
    """Each note once, with the trades it is about."""
    named: dict[str, list[str]] = defaultdict(list)
    notes = instrument_notes(book)
    for at in np.flatnonzero(np.isin(book.instrument_of, list(notes))).tolist():
        for note in notes[book.instrument_of.item(at)]:
            named[note].append(book.ids[at])
    return (*book.warnings, *(f"{_trade_names(ids)}: {note}" for note, ids in named.items()))


def _unquoted_warnings(book: Book) -> list[str]:
    warnings = []
    for curve, by_instrument in unquoted_parts(book):
        days = by_instrument[book.instrument_of]
        places = np.flatnonzero(days)
        first, last = (date_of(pick(days[places])) for pick in (np.min, np.max))
        span = str(first) if first == last else f"their dates from {first} to {last}"
        warnings.append(
            f"{_trade_names([book.ids[at] for at in places.tolist()])}: no {curve} quote lies near "
            f"{span}, so the curve is a guess there; add a quote, or fill a missing one "
            "(build --previous)"
        )
    return warnings


def instrument_notes(book: Book) -> Notes:
    no_value = {at: [f"no value in currency, as {why}"] for at, why in book.why_no_value.items()}
    own = {
        first + row: list(dict.fromkeys(notes))
        for first, block in book.numbered_blocks()
        for row, notes in block.notes.items()
    }
    return joined_notes(no_value, own)


def _trade_names(ids: list[str]) -> str:
    return f"trade{'s' * (len(ids) > 1)} {listing(ids, 5)}"
