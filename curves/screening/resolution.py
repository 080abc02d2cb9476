"""A day's quotes resolved into equations, with a reason for each one that cannot be used."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from curves.screening.doubtful_quotes import (
    floating_rate_warnings,
    second_figure_warnings,
    unit_warnings,
)
from curves.screening.duplicate_quotes import merge_duplicates
from curves.screening.resolved_quotes import NOMINAL_KINDS, ResolvedQuotes
from instruments.checks.bond_quotes import checked_bonds
from instruments.checks.unread_terms import unread_quote_terms
from instruments.core.columns import apart_from_faults
from instruments.core.equation_table import EquationTable
from instruments.core.equations import UnusableQuote
from instruments.core.market import Convention, MarketDay
from instruments.core.rate_formulas import YIELD_RANGE, FormulaTable, is_sound
from market_data.errors import InputError, MissingFixingError, report_faults
from market_data.quotes.quote import Quote
from market_data.quotes.quote_set import QuoteSet
from market_data.quotes.row_checks import type_advice
from market_data.short_arrays import all_true, any_true
from market_data.time.dates import Floats, Ints

#: Within this many days of maturity, one price tick is already a wild yield.
LAST_DAYS = 31


def resolve(
    quotes: Iterable[Quote], today: MarketDay, *, own_curves: bool = False
) -> ResolvedQuotes:
    """The rows come in an order that does not depend on the input's.

    With `own_curves` the quotes are priced only on curves built from them, so nothing is discounted
    unless some are nominal. Raises one `InputError` that names every faulty row.
    """
    checked, about_bonds = checked_bonds(QuoteSet.of(quotes), today)
    day, faults = ResolvedQuotes.before_resolving(checked, about_bonds), dict[int, str]()
    products = _by_product(day, today, faults)
    for product, own in products:
        check_terms(day, product, own, today, faults)
    mids = merge_duplicates(day.given, products, today, day.reasons, faults)
    discounted = not own_curves or any(product.kind in NOMINAL_KINDS for product, _ in products)
    tables, positions, kinds = [], list[int](), list[str]()
    for product, own in products:
        if not own:
            continue
        for some, table in _equations(day, mids, product, own, today, discounted, faults):
            tables.append(table)
            positions += some
            kinds += [product.kind] * len(some)
    if tables:
        table, no_adjustments = EquationTable.concat(tables), np.zeros(len(positions))
        rows = positions, kinds, table, None, *_rates_and_levels(table), no_adjustments
        day = ResolvedQuotes(day.given, mids, day.reasons, day.warnings, *rows)
        day = _sound(_in_order(day), today, faults)
        day.warnings += second_figure_warnings(day, today) + unit_warnings(day, today)
        day.warnings += floating_rate_warnings(day, today)
    report_faults([f"{day.given[at].where}: {faults[at]}" for at in sorted(faults)])
    return day


def _by_product(
    day: ResolvedQuotes, today: MarketDay, faults: dict[int, str]
) -> list[tuple[Convention, list[int]]]:
    """The positions of each product's quotes."""
    columns = day.given
    if any(columns.unusable):
        day.reasons |= {at: reason for at, reason in enumerate(columns.unusable) if reason}
    products: dict[int, tuple[Convention, list[int]]] = {}
    for name in dict.fromkeys(columns.type):
        positions, count = list(range(len(columns.type))), columns.type.count(name)
        if count < len(positions):
            positions = [at for at, other in enumerate(columns.type) if other == name]
        if day.reasons:
            positions = [at for at in positions if at not in day.reasons]
        if not positions:
            continue
        try:
            product = today.market.product(name)
        except InputError as error:  # a wrong market would fault every row alike
            faults[positions[0]] = str(error) + (f" ({count} rows have it)" if count > 1 else "")
            faults[positions[0]] += type_advice(name) if columns.origin[positions[0]] else ""
            continue
        if product.other_market:
            reason = f"follows another index; use market {product.other_market}"
            day.reasons |= dict.fromkeys(positions, reason)
        elif id(product) in products:  # under another of its names
            products[id(product)] = product, sorted(products[id(product)][1] + positions)
        else:
            products[id(product)] = product, positions
    return list(products.values())


def check_terms(
    day: ResolvedQuotes,
    product: Convention,
    positions: list[int],
    today: MarketDay,
    faults: dict[int, str],
) -> None:
    """Takes out of `positions` the quotes with a term that it would be wrong to ignore."""
    harmless: dict[str, list[int]] = {}
    for term in unread_quote_terms(product, day.given, positions, today):
        if term.is_harmless:
            harmless.setdefault(term.message, []).append(term.position)
        else:
            faults.setdefault(term.position, term.message)
    for message, rows in harmless.items():
        more = f" and {len(rows) - 1} more" if rows[1:] else ""
        day.warnings.append(f"{day.given[rows[0]].where}{more}: {message}")
    if faults:
        positions[:] = [at for at in positions if at not in faults]


def _equations(
    day: ResolvedQuotes,
    quotes: QuoteSet,
    product: Convention,
    positions: list[int],
    today: MarketDay,
    discounted: bool,
    faults: dict[int, str],
) -> Iterator[tuple[Sequence[int], EquationTable]]:
    """The positions of the quotes that resolve, and their equations."""

    def positions_of(rows: Ints) -> list[int]:
        return positions if len(rows) == len(positions) else [positions[r] for r in rows.tolist()]

    def resolved(rows: Ints) -> EquationTable:
        chosen = quotes.take(positions_of(rows))
        return product.equations(chosen, today, discounted=discounted)

    sound, table, errors = apart_from_faults(resolved, len(positions))
    for row, error in errors.items():
        if isinstance(error, UnusableQuote):
            day.reasons[positions[row]] = str(error)
        elif isinstance(error, MissingFixingError):  # the index's fault, which such rows share
            raise MissingFixingError(f"{quotes[positions[row]].where}: {error}")
        else:
            faults[positions[row]] = str(error)
    if table is not None:
        yield positions_of(sound), table


def _rates_and_levels(table: EquationTable) -> tuple[Floats, Floats, Floats]:
    """Each quote's rate, level and slope. Where it gives both, the level counts."""
    formulas, from_rate = FormulaTable(table.formulas), np.isnan(table.levels)
    if all_true(from_rate):
        return table.rates, *formulas.levels(table.rates)
    rates, slopes = formulas.rates_and_slopes(table.levels)
    if not any_true(from_rate):
        return rates, table.levels, slopes
    given = (table.rates, *formulas.levels(table.rates))
    rates, levels, slopes = np.where(from_rate, given, (rates, table.levels, slopes))
    return rates, levels, slopes


def _in_order(quotes: ResolvedQuotes) -> ResolvedQuotes:
    days = quotes.table.maturities
    if not any_true(days[1:] <= days[:-1]):
        return quotes
    columns = quotes.mids
    rows = zip(days.tolist(), quotes.kinds, quotes.rates.tolist(), quotes.positions, strict=True)
    keys = [
        (maturity, kind, columns.id[at] or "", columns.coupon[at] or 0, rate, at)
        for maturity, kind, rate, at in rows
    ]
    return quotes.take(sorted(range(len(keys)), key=keys.__getitem__))


def _sound(quotes: ResolvedQuotes, today: MarketDay, faults: dict[int, str]) -> ResolvedQuotes:
    """Without the absurd ones."""
    rates, table = quotes.rates, quotes.table
    if rates is not table.rates and any_true(np.isfinite(table.rates)):
        # A price and a yield may differ by their rounding: allow 1 bp and 0.02 per 100.
        at_odds = np.abs(rates - table.rates) > 1e-4 + 2e-4 / np.abs(quotes.slopes)
        for row in at_odds.nonzero()[0].tolist():
            quotes.warnings.append(
                f"{quotes[row].quote.where}: the price implies {rates[row]:.3%}, not the "
                f"{table.rates[row]:.3%} given beside it; the price is used"
            )
    sound = is_sound(rates, quotes.levels)
    if all_true(sound):
        return quotes
    for row in (~sound).nonzero()[0].tolist():
        resolved = quotes[row]
        days = (resolved.maturity - today.date).days
        is_near_par = abs(quotes.levels[row] / resolved.equation.formula.amounts.sum() - 1) < 0.05
        if days <= LAST_DAYS and is_near_par:
            reason = f"{days} days from maturity, its price implies {resolved.rate:.0%}"
            quotes.leave_out(resolved.position, reason)
        else:
            price = None if resolved.equation.level is None else resolved.quote.price
            faults[resolved.position] = absurdity(price, resolved.rate)
    return quotes.take(sound.nonzero()[0].tolist())


def absurdity(price: float | None, rate: float) -> str:
    allowed = f"{YIELD_RANGE[0]:.0%} to {YIELD_RANGE[1]:.0%}"
    if price is None:
        return f"the rate of {rate:.1%} is absurd (allowed: {allowed}); check its unit"
    implied = f" of {rate:.1%}" if abs(rate) < 1e6 else ""
    return (
        f"the price {price} implies an absurd yield{implied} (allowed: {allowed}); "
        "check the price and its unit"
    )
