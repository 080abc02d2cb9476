"""Bonds that can be bought today, each at its market price or else at the curves'."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curves.curve_set import CurveSet
from curves.model import CurveModel
from curves.quote_book import resolve
from curves.results import QuoteResult
from instruments.bond_convention import BondConvention
from instruments.bond_figures import BondFigures
from instruments.bond_schedule import BondTerms
from instruments.bonds import Bond
from instruments.convention import Equation
from instruments.flows import Flows, join
from instruments.market import MarketDay
from instruments.quote_figures import quote_figures
from market_data.errors import InputError, MissingFixingError, listing
from market_data.quotes import BOND_KINDS, Quote
from pricers.durations import settling, terms_quote, totals


class Offer(NamedTuple):
    """A quote with the rate it comes to. Without one, the curves set the price."""

    quote: Quote
    rate: float | None


@dataclass(frozen=True, eq=False)
class PricedBond:
    """Amounts are per 100 of original principal, for a buyer at `quote.settlement`."""

    #: With its terms spelled out, its yield and its settlement date.
    quote: Quote
    convention: BondConvention
    terms: BondTerms
    equation: Equation
    rate: float
    #: The dirty price before indexation.
    level: float
    #: The price paid over the value on the curves.
    richness: float
    #: Turns the equation's flows into currency. None where a linker's base index is unknown,
    #: and the principal is then counted in today's money.
    scale: float | None
    #: The invoice, discounted to today.
    value: float

    @property
    def id(self) -> str:
        return self.quote.label

    @property
    def settlement(self) -> dt.date:
        return self.quote.settlement or self.terms.maturity

    @property
    def flows(self) -> Flows:
        return self.equation.value.times(self.scale or 1.0)

    def figures(self, today: MarketDay) -> BondFigures:
        return quote_figures(self.quote, today)[1]

    def price(self, model: CurveModel) -> float | None:
        """As the market quotes it: the official figure, where the index allows one."""
        return self.figures(model.today).price or self.price_on(self.settlement, self.level, model)

    def invoice(self, model: CurveModel) -> float:
        """What the buyer pays at settlement, in currency."""
        amount = self.level * (self.scale or 1.0)
        if "nominal" in model.available:
            day = np.array([self.settlement.toordinal()])
            amount = self.value / math.exp(model.log_discount("nominal", day)[0])
        official = (self.figures(model.today).dirty_price or 0.0) * 100 / self.convention.face
        # It differs only by rounding, unless the market states it in index units.
        return official if math.isclose(official, amount, rel_tol=1e-3) else amount

    def price_on(self, date: dt.date, level: float, model: CurveModel) -> float | None:
        """Unrounded. A price that includes indexation takes the projected index."""
        convention, terms, today = self.convention, self.terms, model.today
        schedule = convention.schedule(terms, date, today)
        if not (convention.is_indexed and convention.quoted_indexed):
            return convention.quoted_price(level, terms, schedule, today)
        if self.scale is None or "breakeven" not in model.available:
            return None
        index = model.index(convention.observation_days(np.array([date.toordinal()]), today))
        real = replace(convention, quoted_indexed=False).quoted_price(level, terms, schedule, today)
        return real * float(index[0]) / convention.base_index(terms, today)

    def describe(self) -> dict[str, object]:
        return {
            "id": self.id,
            "type": self.convention.kind,
            "maturity": self.terms.maturity,
            "coupon": self.terms.coupon,
        }


def sound_results(curves: CurveSet) -> list[QuoteResult]:
    """The quotes behind the curves that have a believable rate, fitted or not."""
    return [r for r in curves._results if r.rate is not None and "absurd" not in (r.reason or "")]


def curve_offers(curves: CurveSet) -> list[Offer]:
    return [Offer(r.quote, r.rate) for r in sound_results(curves) if r.kind in BOND_KINDS]


def quoted_offers(quotes: Sequence[Quote], today: MarketDay) -> list[Offer]:
    entries = resolve(quotes, today).entries
    return [Offer(entry.quote, entry.rate) for entry in entries if entry.kind in BOND_KINDS]


def contract_offers(bonds: Iterable[Bond], curves: CurveSet) -> list[Offer]:
    """Each position at its own price, or else at the quote with its maturity and coupon."""
    today = curves._model.today
    listed: dict[tuple[str, dt.date], list[QuoteResult]] = {}
    for result in sound_results(curves):
        listed.setdefault((result.kind, result.maturity), []).append(result)
    offers = []
    for bond in bonds:
        convention, terms = bond._convention(today), bond._terms(today)
        same = [
            result
            for result in listed.get((convention.kind, terms.maturity), [])
            if abs(_terms(result.quote, today)[0].coupon - terms.coupon) < 1e-9
        ]
        found = min(same, key=lambda result: result.quote.id != bond.id, default=None)
        quote = terms_quote(bond.type, terms)
        own = {"id": bond.id, "settlement": bond.settlement}
        if bond.price is not None or bond.rate is not None:
            quote = quote.model_copy(update=own | {"price": bond.price, "rate": bond.rate})
            offers += quoted_offers([quote], today) or [Offer(quote, None)]
        elif found:
            theirs = {"settlement": found.quote.settlement}
            offers.append(Offer(quote.model_copy(update=own | theirs), found.rate))
        else:
            offers.append(Offer(quote.model_copy(update=own), None))
    return offers


def priced_bonds(offers: Iterable[Offer], model: CurveModel) -> list[PricedBond | None]:
    """One for each offer; None where the bond matures by settlement."""
    drafts = [(_draft(offer, model.today), offer) for offer in offers]
    live = [draft for draft, _ in drafts if draft]
    values = totals([bond.equation.value for bond in live], model)
    units = totals([bond.equation.unit for bond in live], model)
    scales = _scales(live, values.tolist(), model)
    figures = zip(values.tolist(), units.tolist(), scales, strict=True)
    return [draft and _priced(draft, offer, *next(figures)) for draft, offer in drafts]


def available_bonds(offers: Iterable[Offer], model: CurveModel) -> list[PricedBond]:
    """Those of the offers that the curves can value, by maturity."""
    market, usable = model.today.market, []
    for offer in offers:
        indexed = market.convention(offer.quote.type, BondConvention).is_indexed
        if ("real" if indexed else "nominal") in model.available:
            usable.append(offer)
    bonds = [bond for bond in priced_bonds(usable, model) if bond]
    return sorted(bonds, key=lambda bond: (bond.terms.maturity, bond.id))


def unknown_bases(bonds: Iterable[PricedBond]) -> list[str]:
    """The warning for linkers whose original principal cannot be worked out, if there are any."""
    names = [bond.id for bond in bonds if bond.scale is None]
    if not names:
        return []
    return [
        f"the index ratio of {listing(names)} is unknown, so notionals are principal after "
        "indexation; build the curves with --terms FILE and the index for original principal"
    ]


def _terms(quote: Quote, today: MarketDay) -> tuple[BondTerms, dt.date]:
    convention = today.market.convention(quote.type, BondConvention)
    settlement = convention.settlement(quote.settlement, quote.issue_date, today)
    return convention.terms(quote, settlement), settlement


def _draft(offer: Offer, today: MarketDay) -> PricedBond | None:
    given = offer.quote
    try:
        terms, settlement = _terms(given, today)
        if terms.maturity <= settlement:
            return None
        name = {"id": given.label, "settlement": settlement}
        quote = terms_quote(given.type, terms).model_copy(update=name)
        equation = settling(quote, settlement, today)
    except InputError as error:
        raise type(error)(f"{given.where}: {error}") from None
    convention = today.market.convention(given.type, BondConvention)
    return equation and PricedBond(quote, convention, terms, equation, 0, 0, 1, 1, 0)


def _scales(
    bonds: Sequence[PricedBond], values: Sequence[float], model: CurveModel
) -> list[float | None]:
    today, scales = model.today, [None if b.convention.is_indexed else 1.0 for b in bonds]
    in_currency = {}
    for at, bond in enumerate(bonds):
        if bond.convention.is_indexed and not model.index_gap:
            schedule = bond.convention.schedule(bond.terms, bond.settlement, today)
            try:
                in_currency[at] = join(*bond.convention.legs(bond.terms, schedule, today).values())
            except MissingFixingError:
                continue
    for at, value in zip(in_currency, totals(list(in_currency.values()), model), strict=True):
        scales[at] = float(value) / values[at]
    return scales


def _priced(
    draft: PricedBond, offer: Offer, value: float, unit: float, scale: float | None
) -> PricedBond:
    formula, given = draft.equation.formula, offer.quote
    rate = formula.rate(value / unit) if offer.rate is None else offer.rate
    level = formula.level(rate)
    # The price as quoted keeps the official invoice free of a round trip through the yield.
    price = given.price if given.dealer is None else None
    return replace(
        draft,
        quote=draft.quote.model_copy(update={"rate": rate, "price": price}),
        rate=rate,
        level=level,
        richness=level * unit / value,
        scale=scale,
        value=level * unit * (scale or 1.0),
    )
