"""Quotes that a fit misses by far, and whether a deflation floor could be the cause."""

import math

import numpy as np

from curves.screening.quote_status import QuoteResult, QuoteResults
from curves.screening.resolved_quotes import ResolvedQuotes
from curves.solving.curve_model import CurveModel
from instruments.bonds.convention import BondConvention
from market_data.errors import InputError, MissingFixingError, listing

#: A quote of over a year that the curve misses by more than this is pointed out.
_OUTLIER_BP = 50.0
#: A floor is within reach if the log index ratio at maturity is under this times sqrt(years).
#: That is about two standard deviations of the index in an unsettled market.
_WITHIN_REACH = 0.04


def outlier_warnings(day: ResolvedQuotes, results: QuoteResults, model: CurveModel) -> list[str]:
    errors = _errors_bp(day, results, model.today.day)
    if not errors:
        return []
    named = [f"{day.given[at].label} ({error:+.0f} bp)" for at, error in errors.items()]
    warning = f"far from the curve, so worth a check: {listing(named, 5)}"
    # A floor can only make a bond rich.
    rich = [results[at] for at, error in errors.items() if error > 0]
    if floored := [one.quote.label for one in rich if _is_near_its_floor(one, model)]:
        warning += (
            f". The deflation floor is within reach for {listing(floored, 5)}, and its value makes "
            "a new linker look rich: --remove-floor, with --model, takes it out of the prices"
        )
    return [warning]


def _errors_bp(day: ResolvedQuotes, results: QuoteResults, today: int) -> dict[int, float]:
    """By position, in the order given."""
    errors = {}
    for part in results.figures:
        gaps = 1e4 * (part.model_rates - part.rates)
        for row in (np.abs(gaps) > _OUTLIER_BP).nonzero()[0].tolist():
            if part.positions[row] not in day.reasons and part.maturities[row] - today > 365:
                errors[part.positions[row]] = gaps.item(row)
    return dict(sorted(errors.items()))


def _is_near_its_floor(result: QuoteResult, model: CurveModel) -> bool:
    """False too where the floor is already taken out, or the bond's base index is not known."""
    today, quote = model.today, result.quote
    if result.kind != "linker" or result.adjustment:
        return False
    convention = today.market.product(quote.type)
    if not isinstance(convention, BondConvention) or not convention.floored:
        return False
    if convention.is_benchmark(quote):
        return False
    try:
        _, final, years = log_index_ratios(result, convention, model)
    except (InputError, MissingFixingError):
        return False
    return final < _WITHIN_REACH * math.sqrt(years)


def log_index_ratios(
    result: QuoteResult, bond: BondConvention, model: CurveModel
) -> tuple[float, float, float]:
    """A quoted linker's log index ratio today and at maturity, and the years between them.

    With no breakeven curve, the index is taken to stay where it is.
    """
    today, quote = model.today, result.quote
    terms = bond.terms(quote, bond.settlement(quote.settlement, quote.issue_date, today))
    now = math.log(bond.index_ratio(terms, today.date, today))
    maturity = np.array([result.maturity.toordinal()])
    # log ratio at maturity = log ratio today + log(I(maturity) / I(today))
    growth = model.log_growth(maturity).item() if "breakeven" in model.available else 0.0
    return now, now + growth, today.years(maturity).item()
