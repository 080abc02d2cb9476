"""Prices from yields and yields from prices, for every bond in the quotes."""

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from curves.screening.resolution import LAST_DAYS, absurdity
from inflation_curves.inputs.day_inputs import DateLike, IndexLike, Inputs, QuotesLike
from instruments.bonds.convention import BondConvention
from instruments.bonds.price_and_yield import quote_figures, quote_notes, solved_together
from instruments.checks.bond_quotes import BondWarnings, checked_bond
from instruments.checks.percent_slips import PercentSlips
from instruments.checks.unread_terms import check_quote
from instruments.core.equations import UnusableQuote
from instruments.core.market import Market, MarketDay
from instruments.core.rate_formulas import YIELD_RANGE
from instruments.markets.find_market import MarketLike
from market_data.errors import InputError, MissingFixingError, report_faults
from market_data.quotes.quote import Quote
from market_data.quotes.row_checks import type_advice
from market_data.time.tenors import end_date
from market_data.words import plain

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = (
    *("price", "yield", "accrued", "dirty_price"),
    *("index_ratio", "real_clean_price", "real_accrued"),
)


def bonds(
    quotes: QuotesLike,
    index: "IndexLike | None" = None,
    *,
    market: MarketLike | None = None,
    date: DateLike | None = None,
    projection: float | None = None,
    yield_method: str | None = None,
) -> "pd.DataFrame":
    """Each bond's price, yield, accrued interest and settlement amount, officially rounded.

    `price` is as the market quotes it. `yield` is a decimal, and real for a linker.
    `dirty_price` and `accrued` are in currency, after indexation. But for a BCU, BTU, TES UVR or UI
    note they are in the bond's unit, and `settlement_amount` is the currency paid for 100 units.
    Where a figure cannot be known, `note` says why.

    `yield_method` picks another of the market's definitions: `treasury` in the US, or
    `money-market` for gilts with under a year to run. With no `date`, every day in the quotes is
    listed. Warnings, such as a gap to the quotes' own accrued, are in the table's `attrs`.
    """
    import pandas as pd

    inputs = Inputs.gather(quotes, index, market, date, projection=projection)
    rows, warnings = bond_records(inputs, date, yield_method)
    table = pd.DataFrame(rows)
    table.attrs["warnings"] = warnings
    return table


def bond_records(
    inputs: Inputs, date: DateLike | None, method: str | None
) -> tuple[list[dict[str, Any]], list[str]]:
    method = _yield_method(method, inputs.market)
    rows, faults, warnings, others = [], [], inputs.notes, 0
    unfixed, closed, checks = [], {}, BondWarnings()
    for given, today, slips in _by_runs(_in_input_order(inputs, date)):
        quote = given
        try:
            quote = checked_bond(given, today, checks, method)
            if quote.unusable or isinstance(today.market.product(quote.type), BondConvention):
                rows.append(_row(quote, today, method, slips, warnings, checks))
            else:
                others += 1
        except MissingFixingError as error:  # the other rows need not wait for this one's index
            unfixed.append(f"{quote.where}: {error}")
            unusable = quote.model_copy(update={"unusable": str(error)})
            row = _row(unusable, today, method, slips, warnings, checks)
            rows.append(row | {"type": today.market.product(quote.type).kind, "yield": quote.rate})
        except InputError as error:
            is_unknown = quote.origin and today.market.find_product(quote.type) is None
            faults.append(f"{quote.where}: {error}{type_advice(quote.type) if is_unknown else ''}")
        if today.date not in closed:
            closed[today.date] = today.calendar.closure(today.date)
            warnings += inputs.projection_notes(today)
    report_faults(faults or (unfixed if len(unfixed) == len(rows) else []))
    warnings += checks.lines()
    if holiday := next((day for day in closed if closed[day]), None):
        market = inputs.market.code
        warnings.append(f"{holiday} is not a business day in market {market} ({closed[holiday]})")
    if not rows:
        raise InputError("the quotes hold no bills, bonds or linkers")
    if others:
        warnings.append(f"{others} quotes are not bonds, and are not listed")
    noted = [row for row in rows if row["note"]]
    if noted:
        example = f"{noted[0]['id']}: {noted[0]['note']}"
        warnings.append(f"figures are missing in {len(noted)} of {len(rows)} rows. {example}")
    columns = dict.fromkeys(name for row in rows for name in row)
    return [columns | row for row in rows], list(dict.fromkeys(warnings))


def _yield_method(name: str | None, market: Market) -> str | None:
    if name is None:
        return None
    products = [p for p in market.products.values() if isinstance(p, BondConvention)]
    on_offer = {plain(own): own for product in products for own in product.yield_methods}
    if plain(str(name)) not in on_offer:
        known = ", ".join(sorted(on_offer.values()))
        raise InputError(f"unknown yield method {name!r}; this market has {known}")
    return on_offer[plain(name)]


def _in_input_order(inputs: Inputs, date: DateLike | None) -> list[tuple[Quote, MarketDay]]:
    if date is not None or len(inputs.quotes.dates) < 2:
        quotes, today = inputs.on(date)
        return [(quote, today) for quote in quotes]
    days = {day: inputs.on(day)[1] for day in inputs.quotes.dates}
    return [
        (quote, today)
        for quote in inputs.quotes
        for today in ([days[quote.date]] if quote.date else days.values())
    ]


def _by_runs(
    rows: list[tuple[Quote, MarketDay]],
) -> Iterator[tuple[Quote, MarketDay, PercentSlips]]:
    """The rows again. Each run of one day's bonds is solved together, and shares its checks."""
    for today, run in groupby(rows, key=lambda row: row[1]):
        quotes, slips = [quote for quote, _ in run], PercentSlips(today)
        with solved_together(quotes, today):
            yield from ((quote, today, slips) for quote in quotes)


def _row(
    quote: Quote,
    today: MarketDay,
    method: str | None,
    slips: PercentSlips,
    warnings: list[str],
    checks: BondWarnings,
) -> dict[str, Any]:
    row: dict[str, Any] = {
        "date": today.date,
        "id": quote.label,
        "type": quote.type,
        "maturity": end_date(quote.maturity, today.date),
        "coupon": quote.coupon,
        "settlement": None,
        **dict.fromkeys(_FIGURES),
        "note": quote.unusable,
    }
    row["price"] = quote.price
    if quote.unusable:
        return row
    convention = today.market.convention(quote.type, BondConvention)
    row["type"] = convention.kind
    warnings += check_quote(quote, today)
    warnings += [f"{quote.where}: {slip}" for slip in slips.in_quote(quote)]
    try:
        terms, figures = quote_figures(quote, today, method)
    except UnusableQuote as reason:
        return row | {"note": str(reason)}
    is_plausible = YIELD_RANGE[0] < figures.rate < YIELD_RANGE[1]
    if not is_plausible and (terms.maturity - today.date).days > LAST_DAYS:
        raise InputError(absurdity(quote.price, figures.rate))
    checks.add("notes", quote, quote_notes(quote, today))
    checks.add("gaps between price and yield", quote, figures.yield_gap)
    if method is not None:
        row["yield_method"] = figures.yield_method
        if figures.yield_method != method:
            kept = f"yield_method {method} does not apply, so the yield is the market's usual one"
            checks.add("yield methods", quote, [kept])
    row |= {"maturity": terms.maturity, "coupon": terms.coupon, "settlement": figures.settlement}
    row |= {name: getattr(figures, "rate" if name == "yield" else name) for name in _FIGURES}
    if figures.index_ratio is not None and today.index is not None:
        day = figures.settlement.toordinal()
        warnings += today.index.definition.rule.notes(today.index, day, day)
    if convention.is_indexed and figures.index_ratio is None:
        try:
            convention.index_ratio(terms, figures.settlement, today)
        except MissingFixingError as error:
            row["note"] = f"no index ratio: {error}"
    return row | dict(figures.extras)
