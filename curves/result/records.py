"""A build's tables as plain rows, with None for what cannot be known. Rates are decimals."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from curves.fits.smooth import GridShape
from curves.result.curve import Compounding, Curve
from curves.result.seasonal_adjustment import AdjustedModel
from curves.screening.quote_status import QuoteResult
from curves.screening.resolved_quotes import NOMINAL_KINDS
from curves.solving.curve_model import CURVE_NAMES, CurveModel
from curves.solving.shapes import NodeShape
from curves.solving.term_structures import IndexTermStructure
from market_data.errors import MissingFixingError
from market_data.indices.price_index import PriceIndex
from market_data.time.dates import Floats, date_of, month_label, month_of
from market_data.time.horizons import Many, One, to_days
from market_data.time.tenors import Tenor, date_or_tenor

STANDARD_TENORS = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y", "40Y", "50Y")
#: Quotes count as reaching this multiple of their longest maturity.
NEARLY = 1.1


def longest_maturity(results: Sequence[QuoteResult]) -> dt.date:
    """Of the inflation quotes used, or of the nominal ones where there are none."""
    used = [result for result in results if result.reason is None]
    inflation = [result for result in used if result.kind not in NOMINAL_KINDS]
    return max(result.maturity for result in inflation or used)


def quoted_tenors(date: dt.date, results: Sequence[QuoteResult]) -> list[str]:
    """The standard tenors that the quotes reach, or nearly."""
    years = (longest_maturity(results) - date).days / 365.25
    return [t for t in STANDARD_TENORS if Tenor.parse(t).months / 12 <= max(NEARLY * years, 1)]


def curve_records(
    model: CurveModel,
    results: Sequence[QuoteResult],
    tenors: One | Many | None,
    compounding: Compounding,
) -> list[dict[str, Any]]:
    date = model.today.date
    if tenors is None:
        tenors = quoted_tenors(date, results)
    wanted = (
        [tenors] if isinstance(tenors, str) or not isinstance(tenors, Iterable) else list(tenors)
    )
    days = to_days(wanted, date)
    dates = [date_of(day) for day in days]
    labels = [i.strip().upper() if isinstance(i, str) else str(date_or_tenor(i)) for i in wanted]
    columns: dict[str, Any] = {"tenor": labels, "date": dates}
    columns |= dict.fromkeys((*CURVE_NAMES, "nominal_df", "real_df"), [None] * len(dates))
    for name in model.available:
        curve = Curve(name, model)
        columns[name] = curve.zero_rate(dates, compounding).tolist()
        if name != "breakeven":
            columns[f"{name}_df"] = curve.discount(dates).tolist()
    has_index = days <= _index_horizon(model)
    levels = iter(model.index(days[has_index]).tolist() if has_index.any() else ())
    columns["index"] = [next(levels) if has else None for has in has_index]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def quote_records(results: Sequence[QuoteResult]) -> list[dict[str, Any]]:
    is_adjusted = any(result.adjustment for result in results)
    is_filled = any(result.quote.last_quoted for result in results)
    return [
        {
            "id": result.quote.label,
            "type": result.kind,
            "maturity": result.maturity,
            "used": result.reason is None,
            "rate": result.rate,
            "model_rate": result.model_rate,
            "error_bp": result.error_bp,
            "reason": result.reason,
            **({"adjustment": result.adjustment} if is_adjusted else {}),
            **({"age_days": result.age_days} if is_filled else {}),
        }
        for result in results
    ]


def fixing_records(model: CurveModel, results: Sequence[QuoteResult]) -> list[dict[str, Any]]:
    """CPI levels where the history has them; otherwise the daily unit as each month completes."""
    index = model.today.index
    if index is None or index.last_fixed_day is None:
        return []
    rule, step = index.definition.rule, index.definition.months_per_period
    ends = np.array([index.last_fixed_day, longest_maturity(results).toordinal()])
    fixed, longest = rule.positions(ends)
    last_known = (int(fixed) + 1) // step * step - 1
    # A swap may observe a later month than its last day's daily index.
    shape = model.inflation.shape if model.inflation else None
    is_grid = isinstance(shape, GridShape)  # its nodes run on past the quotes
    if (
        isinstance(model.term_structure, IndexTermStructure)
        and isinstance(shape, NodeShape)
        and not is_grid
    ):
        longest = max(longest, round(model.term_structure.origin + 12 * shape.times[-1], 6))
    elif model.is_index_first:
        months_ahead = month_of(longest_maturity(results)) - month_of(model.today.date)
        longest = max(longest, last_known + months_ahead)
    in_cpi = index.last_month == last_known and _fixing(index, last_known, in_cpi=True) is not None
    past = np.arange(last_known - 12, last_known + 1, step)
    divisors = np.ones(len(past))
    if isinstance(model, AdjustedModel):
        divisors = model.divisors(rule.anchor_days(past))
    rows = [
        {"month": month_label(month), "value": value / divisor, "projected": False}
        for month, divisor in zip(past.tolist(), divisors.tolist(), strict=True)
        if (value := _fixing(index, month, in_cpi=in_cpi)) is not None
    ]
    if _index_horizon(model) == math.inf:
        months = np.arange(last_known + step, math.ceil(longest) + step, step)
        values = model.index(rule.anchor_days(months))
        if in_cpi:  # a daily unit has a scale of its own
            values *= index.level(last_known) / index.reference(rule.anchor_day(last_known))
        rows += [
            {"month": month_label(month), "value": value, "projected": True}
            for month, value in zip(months.tolist(), values.tolist(), strict=True)
        ]
    return rows


def first_year_changes(
    model: CurveModel, results: Sequence[QuoteResult]
) -> tuple[list[str], Floats]:
    """The CPI months of the next year's releases, and each one's change on the release before."""
    rows = fixing_records(model, results)
    known = sum(not row["projected"] for row in rows)
    count = 12 // model.today.market.index.months_per_period
    rows = rows[max(known - 1, 0) : known + count]
    levels = np.array([row["value"] for row in rows])
    return [row["month"] for row in rows[1:]], levels[1:] / levels[:-1] - 1


def _fixing(index: PriceIndex, month: int, *, in_cpi: bool) -> float | None:
    try:
        anchored = index.reference(index.definition.rule.anchor_day(month))
        return index.level(month) if in_cpi else anchored
    except MissingFixingError:
        return None


def _index_horizon(model: CurveModel) -> float:
    """The last day for which the index has a value."""
    if model.today.index is None or model.index_gap:
        return 0
    return math.inf if "breakeven" in model.available else model.today.index.last_fixed_day or 0
