"""Par rates and the other figures of a book's instruments, solved together."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from instruments.core.payments import Payment
from instruments.derivatives.futures import CpiFuture
from market_data.quotes.quote_set import QuoteSet
from market_data.time.dates import Floats
from pricers.books.block import Block
from pricers.books.book import Book
from pricers.valuation.bond_figures import bond_figures, rates_at, rates_on_curves

#: Columns by name. An instrument that lacks a figure has NaN, or None for a date.
Figures: TypeAlias = dict[str, NDArray[Any]]


def instrument_figures(book: Book) -> Figures:
    """What does not depend on the size of a trade. Adds to the instruments' notes."""
    figures = bond_figures(book)
    for first, block in book.numbered_blocks():
        for name, column in _block_figures(book, block).items():
            if not np.isnan(column).all():
                whole = figures.setdefault(name, np.full(book.size, np.nan))
                whole[first : first + len(block)] = column
    return figures


def _block_figures(book: Book, block: Block) -> dict[str, Floats]:
    if block.holds(Payment):
        return _zero_rates(block)
    if block.holds(CpiFuture):
        return _par_levels(block) | {"par_rate": _future_rates(book, block)}
    if block.option_values and not block.leg_rows:
        return dict(block.option_values.figures)
    return _par_levels(block)


def _par_levels(block: Block) -> dict[str, Floats]:
    if block.fixed_legs is None:
        return {}
    annuities, levels, formulas = block.fixed_legs
    if block.options and block.option_values and "pv_per_level" in block.option_values.figures:
        annuities = annuities.copy()  # the limits on a real coupon grow with its rate
        annuities[block.options.rows] -= block.option_values.figures["pv_per_level"]
    # The value is linear in the fixed leg's level: par level = level + PV / annuity.
    par = levels + block.values / np.where(annuities == 0, np.nan, annuities)
    return {"price": par} if formulas is None else {"par_rate": rates_at(formulas, par)}


def _future_rates(book: Book, block: Block) -> Floats:
    """A future's par rate is the inflation that its price stands for."""
    rates, live = np.full(len(block), np.nan), np.flatnonzero(block.has_flows)
    if len(live):
        futures, today = block.terms.take(live), block.curves.today
        name = futures.only("type")
        firsts, places = futures.distinct(["maturity"])
        quotes = QuoteSet.from_columns(
            type=name, maturity=futures["maturity"][firsts].tolist(), rate=0.0
        )
        equations = today.market.product(name).equations(quotes, today)
        rates[live] = rates_on_curves(book, equations)[places]
    return rates


def _zero_rates(block: Block) -> dict[str, Floats]:
    curves, flows = block.curves, block.flows()
    name = "real" if block.terms.only("type") == "real_zero" else "nominal"
    if name not in curves.available or not len(flows.pay):
        return {}
    # z = -ln df(T) / T;  par rate = exp(z) - 1;  z-spread = ln(1 + own rate) - z
    rates, years = np.full(len(block), np.nan), curves.today.years(flows.pay)
    rates[flows.owner] = -curves.log_discount(name, flows.pay) / np.where(years > 0, years, np.nan)
    return {"par_rate": np.expm1(rates), "z_spread": np.log1p(block.terms.floats("rate")) - rates}
