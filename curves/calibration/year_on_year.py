"""Year-on-year swaps beside zero-coupon ones: they set convexity, and leave the index alone."""

from dataclasses import replace

import numpy as np

from curves.fits.base import failure
from curves.screening.resolved_quotes import FIXING_KINDS, ResolvedQuotes
from curves.screening.rival_quotes import preference
from curves.solving.convexity_curve import ConvexityCurve, is_yearly
from curves.solving.curve_model import CurveModel
from curves.solving.problem import Problem
from curves.solving.solver import Objective, solve
from instruments.core.market import MarketDay
from market_data.time.dates import Floats, Ints

#: A first period that starts within this many days is a zero-coupon swap from spot.
_SPOT_DAYS = 10
#: Last periods that start closer together than this would need a wild adjustment between them.
_LEAST_DAYS = 28
#: A quote on one year's inflation that starts within this many days has too little convexity to
#: measure, and sets the index. Fixing quotes run to two years, so a pin is allowed longer.
_NEAR_SWAP, _NEAR_PIN = 92, 366


def convexity_start(quotes: ResolvedQuotes, today: MarketDay) -> int:
    """The last base day with no adjustment, so that no quote which sets the index has one."""
    start = max(today.day + _SPOT_DAYS, today.required_index().last_fixed_day or 0)
    ratios = yearly_ratios(quotes.of_kinds(quotes.distinct_kinds - {"yoy_swap"}))
    if not ratios:
        return start
    bases, pins = last_bases(ratios), quotes.of_kinds(FIXING_KINDS).table
    is_pin = np.array([kind in FIXING_KINDS for kind in ratios.kinds])
    sets_index = bases <= start + np.where(is_pin, _NEAR_PIN, _NEAR_SWAP)
    sets_index |= is_pin & np.isin(bases, pins.legs.observed)  # a year on from another pin
    return int(bases[sets_index].max(initial=start))


def last_bases(quotes: ResolvedQuotes) -> Ints:
    """The day from which each quote's last ratio runs; 0 where that fixing is known."""
    return quotes.table.legs.base[quotes.table.last_flows]


def yearly_ratios(quotes: ResolvedQuotes, after: int = 0) -> ResolvedQuotes:
    """The quotes that end on one year's inflation, from a fixing later than that day.

    Beside year-on-year swaps, they are forward-starting 1Y swaps and futures on a yearly rate.
    """
    if not quotes:
        return quotes
    bases, ends = last_bases(quotes), quotes.table.legs.observed[quotes.table.last_flows]
    return quotes.take(np.flatnonzero(is_yearly(bases, ends) & (bases > after)).tolist())


def convexity_quotes(quotes: ResolvedQuotes, today: MarketDay) -> ResolvedQuotes:
    """The quotes that set convexity: none, unless zero-coupon swaps are left to set the index."""
    if not quotes.distinct_kinds >= {"zc_swap", "yoy_swap"}:
        return quotes.none()
    yearly = yearly_ratios(quotes, convexity_start(quotes, today))
    is_mixed = yearly.has_any({"yoy_swap"}) and quotes.without(yearly).has_any({"zc_swap"})
    return yearly if is_mixed else quotes.none()


def solve_convexity(
    model: CurveModel, swaps: ResolvedQuotes, start: int, left_out: dict[int, str]
) -> tuple[CurveModel, ResolvedQuotes]:
    """The curves with a node for each swap's last year, and the swaps used, in that order."""
    bases = last_bases(swaps)
    kept: list[int] = []
    # The year-on-year strip comes first, so that one more quote cannot displace part of it.
    ranks = [
        (swap.is_filled, swap.kind != "yoy_swap", base, preference(swap))
        for swap, base in zip(swaps, bases.tolist(), strict=True)
    ]
    for at in sorted(range(len(swaps)), key=ranks.__getitem__):
        if rivals := [other for other in kept if abs(bases[at] - bases[other]) < _LEAST_DAYS]:
            rival = swaps[rivals[0]].quote.label
            left_out[swaps.positions[at]] = f"shares its last year with {rival}, which is used"
        else:
            kept.append(at)
    kept.sort(key=bases.item)
    swaps, curve = swaps.take(kept), ConvexityCurve(start, bases[kept], np.zeros(len(kept)))
    legs, count = swaps.table.legs, len(swaps)
    values, weights = model.present_values(legs), curve.weights(legs.base)
    owns = legs.owner == np.arange(2 * count)[:, None]

    def errors(adjustments: Floats) -> tuple[Floats, Floats]:
        # 1 + rate = sum(discount * index ratio * exp(adjustment)) / sum(discount)
        rows = owns * (values * np.exp(weights @ adjustments))
        unit, value = rows.sum(axis=1).reshape(-1, 2).T
        slopes = rows[1::2] @ weights / (value * swaps.slopes)[:, None]
        return np.log(value / (unit * swaps.levels)) / swaps.slopes, slopes

    solution = solve(errors, curve.adjustments, Objective())
    if not solution.is_exact:
        assert model.term_structure is not None
        raise failure(Problem.of(model.term_structure, swaps), solution.errors, "convexity")
    model = replace(model, convexity=curve._replace(adjustments=solution.parameters))
    return model, with_convexity(model, swaps)


def with_convexity(model: CurveModel, quotes: ResolvedQuotes) -> ResolvedQuotes:
    """The quotes, each adjusted by the part of its level that the curves' convexity explains."""
    if model.convexity is None or not quotes:
        return quotes
    legs = quotes.table.legs
    values = model.present_values(legs)
    gains = values * np.expm1(np.nan_to_num(model.quoted_convexity(legs.base, legs.observed)))
    # adjustment = sum(PV * (exp(convexity) - 1)) over the value leg / PV(unit leg)
    amounts = np.bincount(legs.owner, gains)[1::2] / np.bincount(legs.owner, values)[::2]
    return replace(quotes, adjustments=quotes.adjustments + amounts)
