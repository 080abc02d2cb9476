"""Prices, yields and spreads of a book's bonds, solved together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instruments.core.columns import dates_of, joined_notes, notes_where
from instruments.core.equation_table import EquationTable
from instruments.core.ragged_arrays import sum_by
from instruments.core.rate_formulas import FormulaColumns, FormulaTable
from market_data.quotes.quote_set import QuoteSet
from market_data.time.dates import Floats, distinct_days
from pricers.books.book import Book
from pricers.valuation.settled_bonds import SettledBonds, settled_bonds


def bond_figures(book: Book) -> dict[str, NDArray[Any]]:
    """Columns by instrument, with NaN or None where one has no such figure. Adds to the notes."""
    figures: dict[str, NDArray[Any]] = {}
    for first, bonds in settled_bonds(book):
        own, held = _prices(bonds) | _rates(book, bonds), first + bonds.rows
        for name, column in own.items():
            if not np.isnan(column).all():
                figures.setdefault(name, np.full(book.size, np.nan))[held] = column
        days, places = distinct_days(bonds.positions.settlement)
        dates = np.array(dates_of(days), dtype=object)[places]
        figures.setdefault("settlement", np.full(book.size, None))[held] = dates
        no_spread = ~np.isnan(bonds.market_levels) & np.isnan(own["z_spread"])
        notes = notes_where(no_spread, "no z-spread matches its price; check the unit")
        notes = joined_notes(bonds.notes, notes)
        bonds.block.add_notes({bonds.rows.item(at): said for at, said in notes.items()})
    return figures


def bond_yields(bonds: SettledBonds) -> Floats:
    """The market's yield at each level on the curves, and NaN where there is none."""
    return rates_at(bonds.exchanges.schedules.formulas, bonds.levels)


def rates_at(formulas: FormulaColumns, levels: Floats) -> Floats:
    """The rate at which each formula reaches its level, and NaN where there is none."""
    rates = FormulaTable(formulas).rates(levels)
    return np.where(np.isfinite(rates) & (rates > -1), rates, np.nan)


def rates_on_curves(book: Book, equations: EquationTable) -> Floats:
    """The rate at which each quote would lie on the book's curves."""
    legs = equations.legs
    totals = sum_by(legs.owner, book.row_values(legs, is_convex=False), 2 * len(equations.rates))
    return rates_at(equations.formulas, totals[1::2] / totals[::2])


def _prices(bonds: SettledBonds) -> dict[str, Floats]:
    convention, ratios = bonds.positions.convention, bonds.ratios
    # real clean = real dirty - real accrued;  each indexed figure = index ratio * real figure
    dirty = bonds.levels * convention.face / 100
    accrued = bonds.exchanges.schedules.accrued * convention.face / 100
    prices = {
        "price": bonds.bases.price(bonds.levels),
        "clean_price": ratios * (dirty - accrued),
        "dirty_price": ratios * dirty,
        "accrued": ratios * accrued,
        "floor_price": np.where(bonds.floors, bonds.floors, np.nan),
    }
    if not convention.is_indexed:
        return prices
    real = {"real_clean_price": dirty - accrued, "real_accrued": accrued}
    return prices | real | {"index_ratio": ratios}


def _rates(book: Book, bonds: SettledBonds) -> dict[str, Floats]:
    rates = {"yield": bond_yields(bonds), "z_spread": _z_spreads(bonds)}
    return (
        rates | {"par_rate": _par_rates(book, bonds)} if bonds.positions.are_benchmarks else rates
    )


def _z_spreads(bonds: SettledBonds) -> Floats:
    if np.isnan(bonds.market_levels).all():
        return bonds.market_levels
    # market level = sum of value_i * exp(-z_spread * (t_i - t_settlement))
    _, values, units = bonds.exchanges
    days, places = distinct_days(np.append(values.pay, units.pay))
    paid, settled = np.split(bonds.positions.today.years(days)[places], [len(values.pay)])
    years, sizes = paid - settled[values.owner], np.diff(bonds.payment_edges)
    formulas = FormulaColumns(bonds.payments, years, np.ones(len(sizes)), sizes)
    return np.log1p(rates_at(formulas, bonds.market_levels))


def _par_rates(book: Book, bonds: SettledBonds) -> Floats:
    """The rate that the quote of each par benchmark has on the curves."""
    positions, rates = bonds.positions, np.full(len(bonds.rows), np.nan)
    if not len(rows := np.flatnonzero(~np.isnan(positions.rates))):
        return rates
    terms = bonds.block.terms.take(bonds.rows[rows])
    quotes = QuoteSet.from_columns(
        type=terms.only("type"),
        maturity=terms["maturity"].tolist(),
        rate=0.0,
        settlement=dates_of(positions.settlement[rows]),
    )
    rates[rows] = rates_on_curves(book, positions.convention.equations(quotes, positions.today))
    return rates
