"""How well each quote is met, and what a user should know about a build."""

from contextlib import suppress

import numpy as np

from curves.calibration import Calibration, Stage, model_rates
from curves.entries import Entries
from curves.model import CurveModel
from curves.problem import Problem
from curves.quote_book import QuoteBook
from curves.results import Figures, QuoteResult, QuoteResults
from curves.selection import Selection
from market_data.dates import Floats, date_of, month_label
from market_data.errors import InputError, MissingFixingError, listing
from market_data.quotes import Quote
from market_data.tenors import end_date

#: A quote of over a year that the curve misses by more than this is pointed out.
_OUTLIER_BP = 50.0


def quote_results(book: QuoteBook, selection: Selection, calibration: Calibration) -> QuoteResults:
    figures = [
        Figures.of(stage.problem.entries, model_rates(stage.problem, stage.fitted))
        for stage in calibration.stages
    ]
    if not book.reasons:
        return QuoteResults(book.quotes, {}, figures, {})
    for stage, entries in (
        (calibration.nominal, selection.nominal),
        (calibration.inflation, selection.inflation),
    ):
        unused = entries.where(lambda position: position in book.reasons)
        # Without a nominal curve, some quotes that were left out have no value at all.
        figures.append(Figures.of(unused, _rates(unused, stage if calibration.nominal else None)))
    unresolved = {
        at: _unresolved(book.quotes[at], book.reasons[at], calibration.model)
        for at in sorted(book.reasons.keys() - book.entries.positions)
    }
    return QuoteResults(book.quotes, book.reasons, figures, unresolved)


def _rates(unused: Entries, stage: Stage | None) -> Floats:
    with suppress(MissingFixingError):  # the build did not need that fixing, and warns of it
        if unused and stage:
            return model_rates(Problem.of(stage.problem.layer, unused), stage.fitted)
    return np.full(len(unused), np.nan)


def _unresolved(quote: Quote, reason: str, model: CurveModel) -> QuoteResult:
    try:
        kind: str = model.today.market.product(quote.type).kind
    except InputError:
        kind = quote.type
    return QuoteResult(quote, kind, end_date(quote.maturity, model.today.date), reason)


def curve_warnings(book: QuoteBook, calibration: Calibration, results: QuoteResults) -> list[str]:
    model, warnings = calibration.model, []
    if model.inflation is None:
        warnings.append("no linkers or inflation swaps are used, so there is only a nominal curve")
    elif model.nominal is None:
        warnings.append(
            f"there are no nominal quotes, so there is only a {model.available[0]} curve"
        )
    if model.inflation is not None:
        warnings += _index_warnings(model)
    if outliers := _outliers(book, results, model.today.day):
        warnings.append(f"far from the curve, so worth a check: {listing(outliers, 5)}")
    return warnings


def _outliers(book: QuoteBook, results: QuoteResults, today: int) -> list[str]:
    errors = {}
    for part in results.figures:
        gaps = 1e4 * (part.model_rates - part.rates)
        for row in (np.abs(gaps) > _OUTLIER_BP).nonzero()[0].tolist():
            if part.positions[row] not in book.reasons and part.maturities[row] - today > 365:
                errors[part.positions[row]] = gaps[row]
    return [f"{book.quotes[at].label} ({errors[at]:+.0f} bp)" for at in sorted(errors)]


def _index_warnings(model: CurveModel) -> list[str]:
    today, index = model.today, model.today.index
    if index is None:
        return [f"no history of {today.market.index.name} was given (--index), so no index levels"]
    if model.index_gap:
        is_past_the_end = (index.last_fixed_day or 0) < today.day
        if not is_past_the_end:
            raise MissingFixingError(model.index_gap)
        is_old = index.last_published_day or (index.last_month or 0) < index.last_due_month
        age = f"the index is too old for {today.date}, so " if is_old else "there are "
        return [f"{age}no index levels: {model.index_gap}"]
    rule, last = index.definition.rule, index.last_fixed_day or today.day
    warnings = rule.notes(index, min(today.day, last), last)
    due = index.last_due_month
    if model.is_level_estimated:
        warnings.append(
            f"the index is fixed only to {date_of(last)}; today's level is the curve's projection"
        )
    elif last < rule.anchor_day(due):
        warnings.append(f"the curve projects a month that should be out: {index.missing(due)}")
    following = due + index.definition.months_per_period
    if (
        not index.is_release_on_record(following)
        and 0 < index.release_day(following) - today.day <= 7
        and following in index.history.levels
    ):
        warnings.append(
            f"{index.name} for {month_label(following)} is not used, as it may not have been "
            "out yet; give its release date in a published column"
        )
    return warnings
