"""Which CPI month each quote on the index sets, and which of two rival quotes is used."""

from typing import NamedTuple

import numpy as np

from curves.screening.resolved_quotes import FIXING_KINDS, ResolvedQuote, ResolvedQuotes
from market_data.indices.price_index import IndexRule
from market_data.quotes.quote import BOND_KINDS, FLOW_KINDS
from market_data.short_arrays import any_true
from market_data.time.dates import Floats, month_label

#: Fixings less than this share of a month apart say the same thing.
SAME_FIXING = 0.25


class MonthlyNodes(NamedTuple):
    #: By month, in order: the row of the quote that sets it.
    owners: dict[int, int]
    #: By row: why a quote has no month.
    reasons: dict[int, str]


def monthly_nodes(quotes: ResolvedQuotes, rule: IndexRule, origin: float) -> MonthlyNodes:
    """A quote's node is the unknown month that weighs most in its last fixing.

    A node on a month that a quote barely touches would magnify every error before it. Where
    that month is taken, the quote gets the other month it touches, if that is free. Of two quotes
    on nearly the same fixing only one is used, even if they lie either side of mid-month.
    """
    positions, first = last_positions(quotes, rule), int(origin) + 1
    nearest = np.maximum(np.rint(positions), first).astype(int).tolist()
    is_close = positions[1:] - positions[:-1] <= SAME_FIXING
    if sorted(set(nearest)) == nearest and not any_true(is_close):
        return MonthlyNodes(dict(zip(nearest, range(len(nearest)), strict=True)), {})
    distances = np.abs(positions - nearest)
    order = sorted(
        range(len(positions)),
        key=lambda at: (quotes[at].is_filled, distances[at], preference(quotes[at])),
    )
    owners: dict[int, int] = {}

    def rival(at: int, month: int) -> int | None:
        """The quote that keeps this one from that month: it has the month, or this one's fixing."""
        beside = (owners[other] for other in (month - 1, month + 1) if other in owners)
        close = (other for other in beside if abs(positions[other] - positions[at]) <= SAME_FIXING)
        return owners.get(month, next(close, None))

    displaced = {}
    for at in order:
        if (kept := rival(at, nearest[at])) is None:
            owners[nearest[at]] = at
        else:
            displaced[at] = kept
    reasons = {}
    for at, kept in displaced.items():
        other = nearest[at] + int(np.sign(positions[at] - nearest[at]))
        if other >= first and rival(at, other) is None:
            owners[other] = at
        else:
            reasons[at] = (
                f"shares its last CPI month, {month_label(nearest[at])}, with "
                f"{quotes[kept].quote.label}, which is used"
            )
    return MonthlyNodes(dict(sorted(owners.items())), reasons)


def last_positions(quotes: ResolvedQuotes, rule: IndexRule) -> Floats:
    """Where each quote's last fixing lies among the CPI months."""
    table = quotes.table
    legs, last = table.legs, table.last_flows
    positions = rule.positions(np.maximum.reduceat(legs.observed, table.first_flows)[1::2])
    if len(legs.pay) == 2 * len(last):
        return positions
    # An interpolated swap pays on two months at once, the earlier of which may be known.
    is_split = (legs.owner[last - 1] == legs.owner[last]) & (legs.pay[last - 1] == legs.pay[last])
    for at in is_split.nonzero()[0]:
        if quotes.kinds[at] not in BOND_KINDS | FLOW_KINDS:
            earlier, later = legs.amount[last[at] - 1 : last[at] + 1]
            positions[at] -= earlier / (earlier + later)
    return positions


def preference(resolved: ResolvedQuote) -> tuple[bool, bool, bool, int, float, str, float]:
    """Of quotes that collide, the first: today's, a month's own, the newest, nearest to par."""
    quote = resolved.quote
    issued = quote.issue_date.toordinal() if quote.issue_date else 0
    is_monthly, is_yearly = resolved.kind in FIXING_KINDS, resolved.kind == "yoy_swap"
    ranks = resolved.is_filled, not is_monthly, is_yearly, -issued
    return *ranks, float(from_par(resolved)), quote.label, resolved.rate


def from_par(resolved: ResolvedQuote, shocks: Floats | float = 0.0) -> Floats:
    """How far a bond's coupon is from its yield. A bill counts as at par."""
    coupon = None if resolved.kind == "bill" else resolved.quote.coupon
    return np.abs(np.multiply(shocks, 0.0) if coupon is None else resolved.rate + shocks - coupon)
