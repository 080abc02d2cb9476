"""What a hedge may trade: the curves' own quotes, contracts given, or new ones struck at par."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from curves.curve_set import CurveSet
from curves.entries import NOMINAL_KINDS
from curves.model import CurveModel
from instruments.bonds import Bond
from instruments.convention import LinearContract
from instruments.forwards import InflationForward
from instruments.inflation_swaps import YearOnYearSwap, ZeroCouponSwap
from instruments.rate_swaps import RateSwap
from market_data.errors import InputError, report_faults
from market_data.quotes import BOND_KINDS, Quote
from pricers.durations import totals
from pricers.priced_bonds import Offer, available_bonds, sound_results

_INFLATION_SWAPS = ("zc_swap", "real_swap", "inflation_forward", "yoy_swap")
_TRADED = {*BOND_KINDS, "ois", *_INFLATION_SWAPS}
_PAR_TENORS = tuple(f"{years}Y" for years in (*range(1, 31), 35, 40, 45, 50))


class Instrument(NamedTuple):
    """`contract` has a notional of 100. `note` is what a user who trades it should know."""

    contract: LinearContract
    type: str | None = None
    maturity: dt.date | None = None
    rate: float | None = None
    note: str | None = None


class Menu(NamedTuple):
    """Types for the method to choose from, and instruments that are always traded."""

    types: tuple[str, ...]
    named: tuple[Instrument, ...]

    @classmethod
    def of(cls, using: Sequence[object] | None, curves: CurveSet) -> "Menu":
        """Each item is a type, the id of one of the curves' quotes, or a contract."""
        if using is None:
            return cls(_usual_types(curves), ())
        market, types, named, faults = curves._model.today.market, [], [], []
        quoted = {result.quote.label: result for result in sound_results(curves)}
        for at, item in enumerate(using, 1):
            if isinstance(item, LinearContract):
                update = {"notional": 100.0, "id": item.id or f"hedge {at}"}
                named.append(Instrument(item.model_copy(update=update)))
            elif isinstance(item, str) and item in quoted and quoted[item].kind in _TRADED:
                named += _instruments([Offer(quoted[item].quote, quoted[item].rate)], curves._model)
            elif isinstance(item, str) and _kind(item, curves) in _TRADED:
                types.append(item)
            else:
                offered = ", ".join(n for n, p in market.products.items() if p.kind in _TRADED)
                faults.append(
                    f"cannot hedge with {item!r:.60}: give the id of a bond or swap that the "
                    f"curves hold a quote for, a linear contract, or a type ({offered})"
                )
        report_faults(faults)
        return cls(tuple(types), tuple(named))

    def pool(self, curves: CurveSet) -> list[Instrument]:
        """That day's instruments of the types. One with no quotes is struck on the curves."""
        market, pool = curves._model.today.market, []
        for name in dict.fromkeys(self.types):
            product = market.product(name)
            offers = [
                Offer(result.quote, result.rate)
                for result in sound_results(curves)
                if result.kind == product.kind
                and (name == product.kind or market.product(result.quote.type) is product)
            ]
            pool += _instruments(offers, curves._model) if offers else _struck(name, curves)
        return pool


def _kind(name: str, curves: CurveSet) -> str | None:
    try:
        return curves._model.today.market.product(name).kind
    except InputError:
        return None


def _usual_types(curves: CurveSet) -> tuple[str, ...]:
    """The nominal instruments behind the curve, and the inflation swaps where any are quoted."""
    curves._model.require("nominal")
    results = sound_results(curves)
    used = {result.kind for result in results if result.reason is None}
    nominal = sorted(used & NOMINAL_KINDS & _TRADED)
    if not nominal:
        nominal = ["ois" if _kind("ois", curves) else "bond"]
    quoted = {result.kind for result in results}
    swaps = [kind for kind in _INFLATION_SWAPS if kind in quoted]
    return (*nominal, *(swaps if "breakeven" in curves.available else ()))


def _instruments(offers: Sequence[Offer], model: CurveModel) -> list[Instrument]:
    market = model.today.market
    kinds = [market.product(offer.quote.type).kind for offer in offers]
    instruments = [
        _swap(offer, kind, model)
        for offer, kind in zip(offers, kinds, strict=True)
        if kind not in BOND_KINDS
    ]
    bonds = [offer for offer, kind in zip(offers, kinds, strict=True) if kind in BOND_KINDS]
    for bond in available_bonds(bonds, model):
        terms, note = bond.terms, None
        if bond.scale is None:
            terms = terms._replace(base_index=model.index_level)
            note = (
                f"the base index of {bond.id} is unknown, so its notional is principal after "
                "indexation; build the curves with --terms FILE for original principal"
            )
        contract = Bond(id=bond.id, type=bond.quote.type, **terms._asdict())
        kind = bond.convention.kind
        instruments.append(Instrument(contract, kind, terms.maturity, bond.rate, note))
    return instruments


def _swap(offer: Offer, kind: str, model: CurveModel) -> Instrument:
    quote, rate = offer.quote, offer.rate or 0.0
    product = model.today.market.product(quote.type)
    equation = product.equation(quote, model.today)
    name, start, end = quote.label, product.start(quote.settlement, model.today), quote.maturity
    contract: LinearContract
    if kind == "zc_swap":
        base = quote.base_index
        contract = ZeroCouponSwap(id=name, start=start, maturity=end, rate=rate, base_index=base)
    elif kind == "yoy_swap":
        contract = YearOnYearSwap(id=name, start=start, maturity=end, rate=rate)
    elif kind == "inflation_forward":
        strike = equation.formula.level(rate)
        contract = InflationForward(
            id=name, maturity=equation.maturity, strike=strike, notional_in="currency"
        )
    else:
        contract = RateSwap(id=name, type=quote.type, start=start, maturity=end, rate=rate)
    return Instrument(contract, kind, equation.maturity, rate)


def _struck(name: str, curves: CurveSet) -> list[Instrument]:
    model = curves._model
    product = model.today.market.product(name)
    if product.kind in ("bill", "inflation_forward", "linker_8m"):
        raise InputError(f"the curves hold no quote of type {name}; hedge with another type")
    quotes = [Quote(type=name, maturity=tenor, rate=0.0) for tenor in _PAR_TENORS]
    equations = [product.equation(quote, model.today) for quote in quotes]
    levels = totals([e.value for e in equations], model) / totals(
        [e.unit for e in equations], model
    )
    rates = [e.formula.rate(level) for e, level in zip(equations, levels, strict=True)]
    if product.kind in BOND_KINDS:  # a coupon cannot be negative; the curves then set the price
        offers = [
            Offer(quote.model_copy(update={"rate": max(rate, 0.0)}), None)
            for quote, rate in zip(quotes, rates, strict=True)
        ]
    else:
        offers = [Offer(quote, rate) for quote, rate in zip(quotes, rates, strict=True)]
    note = (
        f"the curves hold no quote of type {name}, so those are struck and marked on the curves; "
        "a real one has a basis to them, which this leaves out"
    )
    return [instrument._replace(note=note) for instrument in _instruments(offers, model)]
