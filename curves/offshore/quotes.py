"""A day's quotes in two currencies, each as the flows of the trade that it quotes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from curves.offshore.model import Log, OffshoreModel
from curves.screening.duplicate_quotes import merge_duplicates
from curves.screening.resolution import absurdity, check_terms
from curves.screening.resolved_quotes import ResolvedQuotes
from instruments.core.columns import TradeColumns, apart_from_faults, first_row
from instruments.core.equations import quoted_rates
from instruments.core.fixed_rate_contracts import Breakdowns
from instruments.core.flows import FlowTable
from instruments.core.market import Convention, MarketDay
from instruments.core.ragged_arrays import sum_by
from instruments.core.rate_formulas import FormulaColumns, FormulaTable, is_sound
from instruments.currencies.cross_currency_swaps import CrossCurrencyConvention, CrossCurrencySwap
from instruments.currencies.fx_forwards import FxForward
from instruments.currencies.pair import FOREIGN, spot_convention, spot_day
from instruments.derivatives.rate_swaps import RateSwap
from instruments.markets import built_in_market
from market_data.errors import InputError, report_faults
from market_data.quotes.quote import TWO_CURRENCY_KINDS, Quote
from market_data.quotes.quote_set import QuoteSet, numbers
from market_data.time.dates import Bools, Floats, Ints, date_of
from market_data.time.tenors import Tenor

#: The solved curves, in the order of their parameters.
CURVES = ("foreign", "offshore nominal", "offshore real")
#: A forward's yearly premium over spot. Beyond it the price is more likely points, or inverted.
_PREMIUM_RANGE = (-0.3, 1.0)


def split_quotes(quotes: Iterable[Quote], today: MarketDay) -> tuple[QuoteSet, QuoteSet | None]:
    """The onshore quotes, and those of the offshore curves if there are any.

    With no quote in two currencies, swaps that settle offshore set the market's own curves.
    """
    given = QuoteSet.of(quotes)
    products = {name: today.market.find_product(name) for name in set(given.type)}
    known = {name: one for name, one in products.items() if one and not one.other_market}
    names = {name for name, one in known.items() if one.kind in TWO_CURRENCY_KINDS}
    if not names:
        return given, None
    names |= {name for name, one in known.items() if getattr(one, "offshore", False)}
    onshore, offshore = (
        given.take([at for at, name in enumerate(given.type) if (name in names) == wanted])
        for wanted in (False, True)
    )
    return onshore, offshore


def foreign_day(today: MarketDay) -> MarketDay:
    market = built_in_market(spot_convention(today).foreign_market)
    if market.currency == today.market.currency or "ois" not in market.products:
        raise InputError(
            f"the foreign_market of fx_spot is {market.code}; it must have overnight swaps, and "
            f"another currency than {today.market.currency}"
        )
    return MarketDay(market, today.date)


class QuotedTrades(NamedTuple):
    """Quotes as trades struck at a rate of zero.

    fair level = struck level + PV(legs) / PV(annuity), as for the par rate of any trade
    """

    positions: Ints
    #: Each one's place in `CURVES`, and its rank among those that end on one day.
    curves: Ints
    ranks: Ints
    maturities: Ints
    rates: Floats
    struck: Floats
    formulas: FormulaColumns
    #: Owner `2 * row` is that quote's legs, and the next owner its annuity.
    flows: FlowTable
    is_foreign: Bools

    def fair_levels(self, model: OffshoreModel) -> Floats:
        values = model.row_values(self.flows, self.is_foreign)
        legs = sum_by(self.flows.owner, values, 2 * len(self.rates))
        return self.struck + legs[::2] / legs[1::2]

    def errors(
        self, model: OffshoreModel, slopes: Callable[[Log, Ints], Floats]
    ) -> tuple[Floats, Floats]:
        """Each quote's error in rate, and its derivatives, given the curves' on each day."""
        owner, count = self.flows.owner, len(self.rates)
        values = model.row_values(self.flows, self.is_foreign)
        legs, annuities = sum_by(owner, values, 2 * count).reshape(-1, 2).T
        levels, log_slopes = FormulaTable(self.formulas).levels(self.rates)
        # error = (fair level - level) / (d level / d rate)
        # d fair level = (d legs - legs / annuity * d annuity) / annuity
        by_leg = np.column_stack((np.ones(count), -legs / annuities))
        weights = values * (by_leg / (annuities * levels * log_slopes)[:, None]).ravel()[owner]
        readings = list(model.readings(self.flows, self.is_foreign))
        parts = []
        for log in {reading.log for reading in readings}:
            own = [reading for reading in readings if reading.log is log]
            days, places = np.unique(np.concatenate([one.days for one in own]), return_inverse=True)
            rows = np.concatenate([owner[one.rows] // 2 for one in own])
            amounts = np.concatenate([one.sign * weights[one.rows] for one in own])
            on_days = sum_by(rows * len(days) + places, amounts, count * len(days))
            parts.append(on_days.reshape(count, -1) @ slopes(log, days))
        return (self.struck + legs / annuities - levels) / (levels * log_slopes), np.sum(parts, 0)

    @property
    def are_indexed(self) -> Bools:
        return np.isin(np.arange(len(self.rates)), self.flows.owner[self.flows.observed > 0] // 2)

    def take(self, rows: Ints) -> "QuotedTrades":
        """`rows` are ascending."""
        is_kept = np.isin(self.flows.owner // 2, rows)
        flows = self.flows.where(is_kept)
        flows = flows.with_owner(2 * rows.searchsorted(flows.owner // 2) + flows.owner % 2)
        columns = [column[rows] for column in self[:6]]
        formulas = self.formulas.take(rows)
        return QuotedTrades._make((*columns, formulas, flows, self.is_foreign[is_kept]))

    @classmethod
    def concat(cls, parts: Sequence["QuotedTrades"]) -> "QuotedTrades":
        firsts = np.cumsum([0, *(2 * len(part.rates) for part in parts)])
        flows = [
            part.flows.with_owner(part.flows.owner + first)
            for part, first in zip(parts, firsts, strict=False)
        ]
        columns = map(np.concatenate, zip(*(part[:6] for part in parts), strict=True))
        formulas = FormulaColumns.concat([part.formulas for part in parts])
        is_foreign = np.concatenate([part.is_foreign for part in parts])
        return cls._make((*columns, formulas, FlowTable.concat(flows), is_foreign))


@dataclass(frozen=True, eq=False)
class OffshoreQuotes:
    given: QuoteSet
    #: By position: why a quote is left out.
    reasons: dict[int, str]
    warnings: list[str]
    #: The mid of the spot quotes.
    spot: float | None
    trades: QuotedTrades | None

    @classmethod
    def resolve(cls, given: QuoteSet, today: MarketDay) -> "OffshoreQuotes":
        """Raises one `InputError` that names every faulty row."""
        day, faults = ResolvedQuotes.before_resolving(given, []), dict[int, str]()
        day.reasons |= {at: reason for at, reason in enumerate(given.unusable) if reason}
        products: dict[Convention, list[int]] = {}
        for at, name in enumerate(given.type):
            if at not in day.reasons:
                products.setdefault(today.market.product(name), []).append(at)
        for product, positions in products.items():
            check_terms(day, product, positions, today, faults)
        mids = merge_duplicates(given, products.items(), today, day.reasons, faults)
        spots = [at for one, own in products.items() if one.kind == "fx_spot" for at in own]
        spot, parts = _spot(mids, spots, today, faults), []
        for product, positions in products.items() if spot else ():
            if product.kind != "fx_spot" and positions:
                places = np.array(positions)
                work = partial(_trades, product, mids, places, spot or 0.0, today)
                _, part, errors = apart_from_faults(work, len(places))
                faults |= {positions[row]: str(error) for row, error in errors.items()}
                parts += [] if part is None else [part]
        report_faults([f"{given[at].where}: {faults[at]}" for at in sorted(faults)])
        day.warnings.extend(
            f"{given[at].where}: it is taken to deliver one day after spot; leave out overnight "
            "and tom-next forwards, which deliver before it"
            for product, positions in products.items()
            for at in positions
            if product.kind == "fx_forward" and given.maturity[at] == Tenor(days=1)
        )
        trades = QuotedTrades.concat(parts) if parts else None
        return cls(given, day.reasons, day.warnings, spot, trades)


def forward_years(days: Ints, today: MarketDay) -> Floats:
    """A forward's rate is its yearly premium: price = spot * (1 + rate) ** years."""
    return (days - spot_day(today)) / 365


def _spot(
    mids: QuoteSet, positions: list[int], today: MarketDay, faults: dict[int, str]
) -> float | None:
    date = date_of(spot_day(today))
    for at in positions:
        if mids.price[at] is None:
            faults[at] = "an exchange rate is a price; fill the price column"
        elif mids.maturity[at] not in (date, Tenor.parse("2D")):
            faults[at] = f"its maturity must be 2D or the spot date, {date}"
        elif at != positions[0]:
            faults[at] = "there is another spot rate; give both one maturity to average them"
    return mids.price[positions[0]] if positions else None


def _trades(
    product: Convention, mids: QuoteSet, places: Ints, spot: float, today: MarketDay, rows: Ints
) -> QuotedTrades:
    quotes = mids.take(places[rows].tolist())
    parts, curve, rank = _breakdowns(product, quotes, spot, today)
    maturities = np.zeros(len(quotes), dtype=np.int64)
    np.maximum.at(maturities, parts.annuity.owner, parts.annuity.pay)
    if (at := first_row(maturities <= spot_day(today) * (curve > 0))) is not None:
        raise InputError(f"it ends on {date_of(maturities[at])}, no later than the spot date")
    formulas = parts.formulas or FormulaColumns.single(-forward_years(maturities, today), spot)
    rates = quoted_rates(quotes) if parts.formulas else _premiums(quotes, formulas, spot)
    if (at := first_row(~is_sound(rates, np.ones(1)))) is not None:
        raise InputError(absurdity(None, rates[at]))
    legs = [leg.with_owner(2 * leg.owner) for leg in parts.legs.values()]
    legs.append(parts.annuity.with_owner(2 * parts.annuity.owner + 1))
    is_foreign = np.array([name.startswith(FOREIGN) or not curve for name in (*parts.legs, "")])
    return QuotedTrades(
        places[rows],
        np.full(len(rows), curve),
        np.full(len(rows), rank),
        maturities,
        rates,
        parts.levels,
        formulas,
        FlowTable.concat(legs),
        is_foreign.repeat([len(leg.pay) for leg in legs]),
    )


def _breakdowns(
    product: Convention, quotes: QuoteSet, spot: float, today: MarketDay
) -> tuple[Breakdowns, int, int]:
    """The quoted trades' flows, the curve that they set, and their rank."""
    if product.kind == "fx_forward":
        forwards = [FxForward(maturity=maturity, price=spot) for maturity in quotes.maturity]
        return FxForward.breakdowns(TradeColumns.of(forwards), today), 1, 0
    if early := [start for start in quotes.settlement if start and start < today.date]:
        raise InputError(f"it started on {early[0]}, and a quoted swap cannot be seasoned")
    terms: list[dict[str, Any]] = [
        {"type": quotes.type[0], "start": start, "maturity": maturity, "rate": 0.0}
        for start, maturity in zip(quotes.settlement, quotes.maturity, strict=True)
    ]
    if isinstance(product, CrossCurrencyConvention):
        # An indexed floating leg hardly moves with the index, so its spread sets the discounting.
        swaps = TradeColumns.of([CrossCurrencySwap(**own, fx_rate=spot) for own in terms])
        curve = 2 if product.indexed and not product.floating else 1
        rank = 1 + product.floating + product.indexed
        return CrossCurrencySwap.breakdowns(swaps, today), curve, rank
    if product.kind == "foreign_ois":
        foreign = TradeColumns.of([RateSwap(**own | {"type": "ois"}) for own in terms])
        return RateSwap.breakdowns(foreign, foreign_day(today)), 0, 0
    return RateSwap.breakdowns(TradeColumns.of([RateSwap(**own) for own in terms]), today), 2, 3


def _premiums(forwards: QuoteSet, formulas: FormulaColumns, spot: float) -> Floats:
    prices = numbers(forwards.price)
    if np.isnan(prices).any():
        raise InputError("a forward is quoted as its outright price; fill the price column")
    rates = FormulaTable(formulas).rates(prices)
    if (at := first_row(~((rates > _PREMIUM_RANGE[0]) & (rates < _PREMIUM_RANGE[1])))) is not None:
        raise InputError(
            f"its price of {prices[at]:g} is too far from the spot of {spot:g}; give the outright "
            "price and not points, in the market's currency for one foreign unit"
        )
    return rates
