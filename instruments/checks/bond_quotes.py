"""Compares each bond quote with its reference terms, and its stated figures with ours."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from instruments.bonds.convention import BondConvention
from instruments.bonds.figures import BondFigures
from instruments.bonds.price_and_yield import (
    on_sound_quotes,
    quote_figures,
    quote_schedule,
    solved_together,
)
from instruments.core.columns import Notes
from instruments.core.market import Market, MarketDay
from market_data.errors import InputError, listing, report_faults
from market_data.quotes.quote import Quote
from market_data.quotes.quote_set import QuoteSet, numbers
from market_data.rounding import decimal
from market_data.time.dates import date_of
from market_data.time.tenors import Tenor

#: Accrued interest that is off by this many days points to another settlement date.
_SETTLEMENT_DAYS = 5
#: The most warnings of one kind that are spelled out.
_MOST_SHOWN = 5
_GENERIC_TYPES = ("bill", "bond", "linker")


class BondWarnings:
    """Warnings by kind, so that one cause in many rows takes a few lines."""

    def __init__(self) -> None:
        self._labels: dict[str, dict[str, dict[str, None]]] = defaultdict(dict)

    def add(self, kind: str, quote: Quote, messages: Iterable[str]) -> None:
        for message in messages:
            self._labels[kind].setdefault(message, {})[quote.label] = None

    def repeat(self, other: "BondWarnings", label: str | None) -> None:
        """Adds the warnings about one bond, under that label if there is one."""
        for kind, by_message in other._labels.items():
            for message, labels in by_message.items():
                self._labels[kind].setdefault(message, {}).update(
                    {label: None} if label else labels
                )

    def __bool__(self) -> bool:
        return bool(self._labels)

    def lines(self) -> list[str]:
        lines = []
        for kind, by_message in self._labels.items():
            items = list(by_message.items())
            lines += [f"{listing(list(names))}: {text}" for text, names in items[:_MOST_SHOWN]]
            if rest := list({name: None for _, names in items[_MOST_SHOWN:] for name in names}):
                lines.append(f"more {kind}: {listing(rest)}")
        return lines


def checked_bonds(quotes: QuoteSet, today: MarketDay) -> tuple[QuoteSet, list[str]]:
    """A day's quotes as a build takes them, and what to tell the user about its bonds."""
    warnings, changed, faults = BondWarnings(), {}, []
    if doubtful := {at: quotes[at] for at in _rows_to_check(quotes)}:
        with solved_together(filter(_states_figures, doubtful.values()), today):
            for at, given in doubtful.items():
                try:
                    if (quote := checked_bond(given, today, warnings)) is not given:
                        changed[at] = quote
                except InputError as error:
                    faults.append(f"{given.where}: {error}")
    report_faults(faults)
    if changed:
        quotes = QuoteSet.of(changed.get(at, quote) for at, quote in enumerate(quotes))
    for name in dict.fromkeys(quotes.type):
        if isinstance(convention := today.market.find_product(name), BondConvention):
            _add_curve_notes(quotes, name, convention, today, warnings)
            if None in quotes.coupon and _takes_no_coupon_for_zero(convention, today):
                for quote in (q for q in quotes if q.type == name and not q.unusable):
                    _add_missing_coupon(quote, warnings)
    return quotes, warnings.lines()


def checked_bond(
    quote: Quote, today: MarketDay, warnings: BondWarnings, method: str | None = None
) -> Quote:
    """The quote with the type that its terms give, and the first period that its accrued shows."""
    if quote.unusable:
        return quote
    if quote.listed_type:
        quote = _with_listed_type(quote, quote.listed_type, today.market, warnings)
    if quote.terms_note:
        warnings.add("rows that differ from their terms", quote, [quote.terms_note])
    convention = today.market.find_product(quote.type)
    if not isinstance(convention, BondConvention):
        return quote
    if quote.coupon is None and _takes_no_coupon_for_zero(convention, today):
        _add_missing_coupon(quote, warnings)
    with suppress(InputError):  # whatever prices the quote names the fault
        warnings.add("dates that are not used", quote, _unused_dates(quote, convention, today))
        if _states_figures(quote):
            quote = _with_first_period(quote, convention, today, warnings)
            for name, gap in _gaps(quote, convention, today, method):
                warnings.add(f"gaps in {name}", quote, [gap])
        if quote.price_spread and not convention.quoted_indexed and fits_its_yield(quote, today):
            # The yield may be that of the bid or the ask, so it says nothing against their mid.
            quote = quote.model_copy(update={"rate": None})
    return quote


def _takes_no_coupon_for_zero(convention: BondConvention, today: MarketDay) -> bool:
    """Elsewhere a missing coupon is refused, or is the one that all the market's bonds pay."""
    with suppress(InputError):
        return bool(convention.frequency) and not convention.usual_coupons(np.array([today.day]))[0]
    return False


def _add_missing_coupon(quote: Quote, warnings: BondWarnings) -> None:
    if quote.coupon is None and not isinstance(quote.maturity, Tenor):
        note = "no coupon is given, so it is taken to pay none; give its coupon, or 0"
        warnings.add("missing coupons", quote, [note])


def fits_its_yield(quote: Quote, today: MarketDay) -> bool | None:
    """Whether a bond's price, or its bid or ask, gives the yield beside it. None without both."""
    convention = today.market.find_product(quote.type)
    if not isinstance(convention, BondConvention) or quote.price is None or quote.rate is None:
        return None
    half = (quote.price_spread or 0.0) / 2
    sides = {quote.price - half, quote.price, quote.price + half}
    priced = (quote.model_copy(update={"price": price}) for price in sides)
    return not all(quote_figures(side, today)[1].yield_gap for side in priced)


def _states_figures(quote: Quote) -> bool:
    return (quote.accrued, quote.dirty_price, quote.index_ratio) != (None, None, None)


def _rows_to_check(quotes: QuoteSet) -> list[int]:
    """Most rows have nothing to check, and need not become objects."""
    rows = set[int]()
    stated = (quotes.accrued, quotes.dirty_price, quotes.index_ratio, quotes.price_spread)
    for column in (*stated, quotes.listed_type, quotes.terms_note):
        if column.count(None) < len(column):
            rows.update(at for at, value in enumerate(column) if value is not None)
    if any(quotes.issue_date):
        dates = enumerate(zip(quotes.issue_date, quotes.settlement, quotes.maturity, strict=True))
        rows.update(
            at
            for at, (issued, settles, maturity) in dates
            if issued and (type(maturity) is Tenor or (settles and settles < issued))
        )
    return sorted(rows)


def _add_curve_notes(
    quotes: QuoteSet,
    name: str,
    convention: BondConvention,
    today: MarketDay,
    warnings: BondWarnings,
) -> None:
    """Adds the notes that affect a curve, for quotes of one type. Their equations name faults."""
    needs_index = convention.yield_needs_index
    if not (needs_index or any(quotes.first_coupon) or convention.quoted_indexed):
        return
    cells = zip(quotes.type, quotes.unusable, quotes.first_coupon, quotes.price, strict=True)
    quotes = quotes.take(
        [
            at
            for at, (own, unusable, first_coupon, price) in enumerate(cells)
            if own == name and not unusable
            if first_coupon or needs_index or (price and convention.quoted_indexed)
        ]
    )
    if at_par := set(convention.benchmarks(quotes)):
        quotes = quotes.take([at for at in range(len(quotes)) if at not in at_par])
    if not len(quotes):
        return
    for kind, find in (("notes", _index_notes), ("gaps between price and yield", _unused_prices)):
        sound, notes = on_sound_quotes(find, convention, quotes, today)
        for at, own in sorted((notes or {}).items()):
            warnings.add(kind, quotes[sound[at]], own)


def _index_notes(convention: BondConvention, quotes: QuoteSet, today: MarketDay) -> Notes:
    """A bond's notes matter where its dates or its index enter its equation."""
    settlement = convention.quoted_settlements(quotes, today)
    bonds = convention.quoted_bonds(quotes, settlement)
    matter = (bonds.first_coupon > 0) | convention.yield_needs_index
    if convention.quoted_indexed:
        ratios = convention.known_ratios(bonds, settlement, today)
        matter |= convention.uses_prices(numbers(quotes.price), numbers(quotes.rate), ratios)
    if not len(rows := np.flatnonzero(matter)):
        return {}
    return {
        rows.item(at): own for at, own in convention.bond_notes(bonds.take(rows), today).items()
    }


def _unused_prices(convention: BondConvention, quotes: QuoteSet, today: MarketDay) -> Notes:
    """Gaps between a yield that is used and the price beside it. The builder reports the others."""
    if not (convention.quoted_indexed and convention.prefers_rate) or today.index is None:
        return {}
    due = convention.schedules(*convention.live_bonds(quotes, today), today)
    ratios = convention.known_ratios(due.bonds, due.settlement, today)
    levels = convention.price_bases(due, ratios, today).level(numbers(quotes.price))
    return convention.yield_gaps(levels, numbers(quotes.rate), due.formulas)


def _with_listed_type(quote: Quote, name: str, market: Market, warnings: BondWarnings) -> Quote:
    """Takes the type from the terms if the row's is generic (`bond`), and else keeps the row's."""
    own, listed = market.find_product(quote.type), market.find_product(name)
    kind = "types that differ from the terms"
    if own is listed or not isinstance(own, BondConvention):
        return quote
    if not isinstance(listed, BondConvention):
        unknown = f"its terms' type {name!r} is no bond of market {market.code}, and is not used"
        warnings.add(kind, quote, [unknown])
        return quote
    if own.kind == "bill" and name == "bond" and not quote.coupon:  # a bill is a bond of a kind
        return quote
    if any(own is market.products.get(generic) for generic in _GENERIC_TYPES):
        warnings.add(kind, quote, [f"its terms say {name}, which is used in place of {quote.type}"])
        return quote.model_copy(update={"type": name, "listed_type": None})
    if name in _GENERIC_TYPES and own.is_indexed == listed.is_indexed:
        return quote
    if own.kind != listed.kind:
        raise InputError(f"its type is {quote.type}, but its terms say {name}; correct one")
    warnings.add(kind, quote, [f"its terms say {name}, but the row's {quote.type} is used"])
    return quote


def _unused_dates(quote: Quote, convention: BondConvention, today: MarketDay) -> Iterator[str]:
    settlement = convention.settlement(quote.settlement, quote.issue_date, today)
    if quote.settlement not in (None, settlement):
        yield f"it cannot settle on {quote.settlement}, so it settles at issue on {settlement}"
    is_term = isinstance(quote.maturity, Tenor) and quote.maturity.months
    if is_term and quote.issue_date and quote.issue_date < settlement:
        yield (
            f"its tenor runs from settlement, not from issue_date {quote.issue_date}; give the "
            "maturity as a date"
        )


def _with_first_period(
    quote: Quote, convention: BondConvention, today: MarketDay, warnings: BondWarnings
) -> Quote:
    """Takes the day on which interest began from the accrued, where one day gives it exactly."""
    accrued = quote.accrued
    # A zero often stands for a missing figure, and a linker's issue date also sets its base.
    if not accrued or not _may_be_new(quote, convention) or convention.is_indexed:
        return quote
    terms, schedule = quote_schedule(quote, today)
    previous, following = convention.cycle(terms, schedule.settlement)[:2].tolist()
    coupon = convention.period_coupons(np.array([terms.coupon])).item() * schedule.outstanding / 100
    if not coupon or _is_near(accrued, [quote_figures(quote, today)[1].accrued], 0.0, 4):
        return quote
    length, day = following - previous, schedule.settlement.toordinal()
    guess = day - round(accrued * 100 / convention.face / coupon * length)
    for start in sorted(range(guess - 2, guess + 3), key=lambda other: abs(other - guess)):
        if abs(start - previous) <= _SETTLEMENT_DAYS or not previous - length / 2 < start < day:
            continue
        dates: dict[str, dt.date] = {"issue_date": date_of(start)}
        if start < previous:
            dates["first_coupon"] = date_of(following)
        new = quote.model_copy(update=dates)
        if _is_near(accrued, [quote_figures(new, today)[1].accrued], 0.0, 4):
            note = (
                f"its accrued of {accrued} shows a first period that began on {date_of(start)}, "
                f"taken to end on {date_of(quote_schedule(new, today)[1].days[0])}; give "
                "issue_date and first_coupon to be sure"
            )
            warnings.add("first periods taken from the accrued", quote, [note])
            return new
    return quote


def _may_be_new(quote: Quote, convention: BondConvention) -> bool:
    """Whether it could be in an odd first period that the quote does not give."""
    has_odd_coupons = convention.frequency > 0 and convention.odd_first_coupons
    is_undated = quote.issue_date is None and quote.first_coupon is None
    return has_odd_coupons and is_undated and not isinstance(quote.maturity, Tenor)


def _gaps(
    quote: Quote, convention: BondConvention, today: MarketDay, method: str | None
) -> Iterator[tuple[str, str]]:
    """The name and a message for each stated figure that differs from ours."""
    figures = quote_figures(quote, today, method)[1]
    per_100 = convention.face / 100 * max(figures.index_ratio or 1.0, 1.0)
    slack = 0.005 * per_100  # publishers round the clean and the dirty price apart
    slack += (quote.price_spread or 0.0) / 2 * max(figures.index_ratio or 1.0, 1.0)
    if quote.price is None and quote.rate is not None:
        formula = quote_schedule(quote, today)[1].formula
        step = _last_place(quote.rate, 4) / 2
        slack += per_100 * abs(formula.level(quote.rate + step) - formula.level(quote.rate))
    dates = "settlement, issue_date and first_coupon" if convention.frequency else "settlement"
    index = "base_index, settlement and the index"
    dirty_hint = f"{dates}, and its base_index" if convention.is_indexed else dates
    checks = (
        ("accrued", quote.accrued, [figures.accrued, figures.real_accrued], 1e-5 * per_100, dates),
        ("dirty price", quote.dirty_price, _dirty_prices(figures), slack, dirty_hint),
        ("index ratio", quote.index_ratio, [figures.index_ratio or 1.0], 1e-5, index),
    )
    is_unknown = convention.is_indexed and figures.index_ratio is None
    for name, given, ours, allowed, terms in checks:
        if given is None or (name != "index ratio" and _is_near(given, ours, allowed, 2)):
            continue
        if is_unknown or ours[0] is None:
            yield name, f"the {name} given cannot be checked, as ours is unknown, and is not used"
        elif name == "index ratio" and 0 <= ours[0] - given < _last_place(given, 3):
            continue  # newspapers cut it short, without rounding
        elif not _is_near(given, ours, allowed, 3):
            gap = f"the {name} is given as {given}, but ours is {ours[0]:.6f}"
            yield name, f"{gap}, which is used; check its {terms}"


def _dirty_prices(figures: BondFigures) -> list[float | None]:
    """Ours first. A linker's may be stated before or after indexation."""
    real = None
    if figures.real_clean_price is not None and figures.real_accrued is not None:
        real = figures.real_clean_price + figures.real_accrued
    others = (figures.extras.get(name) for name in ("settlement_amount", "settlement_price"))
    return [figures.dirty_price, real, *others]


def _is_near(given: float, ours: Iterable[float | None], allowed: float, fewest: int) -> bool:
    """Within what is allowed, plus the rounding of a figure with at least `fewest` decimals."""
    limit = allowed + _last_place(given, fewest) * 0.51
    return any(our is not None and math.isclose(given, our, abs_tol=limit) for our in ours)


def _last_place(value: float, fewest: int) -> float:
    decimals = -int(decimal(value).as_tuple().exponent)
    return float(10.0 ** -min(max(decimals, fewest), 6))
