"""From resolved quotes to solved curves: the nominal curve first, then the inflation curve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from curves.choices import Choices
from curves.entries import FIXING_KINDS, INDEX_KINDS, Entries
from curves.fits.base import Method
from curves.model import CurveModel
from curves.problem import Problem
from curves.projection import IndexLayer, InflationLayer, Layer, NominalLayer, RealLayer
from curves.quote_book import QuoteBook
from curves.seasonal_estimators.market import implied_by_quotes
from curves.seasonality import Seasonality
from curves.selection import Selection
from curves.shapes import Fitted
from curves.solver import largest
from instruments.market import MarketDay
from market_data.dates import Floats
from market_data.errors import InputError, SolveError

#: Given curves and the inflation quotes: by position, the part of a quote's level that a
#: model explains, such as the value of a linker's floor or a year-on-year swap's convexity.
Adjustment: TypeAlias = Callable[[CurveModel, Entries], Mapping[int, float]]


class Stage(NamedTuple):
    """One solved curve, with the quotes it used."""

    problem: Problem
    method: Method
    fitted: Fitted


@dataclass(frozen=True, eq=False)
class Calibration:
    model: CurveModel
    nominal: Stage | None
    inflation: Stage | None

    @property
    def stages(self) -> list[Stage]:
        return [stage for stage in (self.nominal, self.inflation) if stage is not None]


def calibrate(
    book: QuoteBook,
    selection: Selection,
    today: MarketDay,
    choices: Choices,
    adjustment: Adjustment | None = None,
) -> Calibration:
    """Solves the curves, and records in the book what each fit left out."""
    nominal = inflation = None
    if entries := book.in_use(selection.nominal):
        nominal = solve_stage(book, NominalLayer(today), entries, choices)
    model = CurveModel(today, nominal.fitted if nominal else None)
    if entries := book.in_use(selection.inflation):
        layer = inflation_layer(model, choices.pattern(today, book.warnings), entries)
        inflation = solve_inflation(book, layer, entries, choices, adjustment)
        model = CurveModel(today, model.nominal, layer, inflation.fitted)
    elif nominal is None:
        reasons = [f"{book.quotes[at].where}: {why}" for at, why in sorted(book.reasons.items())]
        raise InputError("\n  ".join(["no quote can be used", *reasons[:5]]))
    return Calibration(model, nominal, inflation)


def inflation_layer(
    model: CurveModel, seasonality: Seasonality, entries: Entries
) -> InflationLayer:
    """The layer that these quotes solve, on top of the model's nominal curve."""
    today = model.today
    fixed_day = today.index.last_fixed_day if today.index else None
    if entries.has_any(INDEX_KINDS):
        today.required_index().reference(today.day)  # names the month, if one is missing
        layer = IndexLayer(today, model.nominal, seasonality, fixed_day or today.day)
        layer.pinned_month = _last_pinned_month(layer, entries)
        return layer
    # Known fixings shape a real curve only through the nominal one.
    if model.nominal is None or (fixed_day or 0) < today.day:
        fixed_day = None
    return RealLayer(today, model.nominal, seasonality, fixed_day)


def solve_inflation(
    book: QuoteBook,
    layer: InflationLayer,
    entries: Entries,
    choices: Choices,
    adjustment: Adjustment | None,
) -> Stage:
    """Solves again until the adjustments agree with the curves they are valued on."""
    if isinstance(choices.seasonality, str) and choices.seasonality == "market":
        implied = implied_by_quotes(layer, entries, choices.window(layer.today))
        layer.seasonality = implied.pattern
        book.warnings.append(implied.note)
    stage = solve_stage(book, layer, entries, choices)
    if adjustment is None:
        return stage
    for _ in range(100):
        problem, method, fitted = stage
        entries = problem.entries
        model = CurveModel(layer.today, layer.nominal, layer, fitted)
        adjusted = entries.adjusted(adjustment(model, entries))
        moves = (adjusted.adjustments - entries.adjustments) / (entries.levels * entries.slopes)
        if np.abs(moves).max() < 1e-11:
            return stage
        problem = replace(problem, entries=adjusted)
        stage = Stage(problem, method, method.fit.rerun(problem, method, fitted))
    worst = entries[int(np.abs(moves).argmax())]
    raise SolveError(f"the model's adjustment to {worst.quote.where} does not settle")


def solve_stage(book: QuoteBook, layer: Layer, entries: Entries, choices: Choices) -> Stage:
    return solve_problem(book, Problem.of(layer, entries), choices.method(entries, layer.today))


def solve_problem(
    book: QuoteBook, problem: Problem, method: Method, near: Fitted | None = None
) -> Stage:
    """`near` is this method's curve through nearly the same quotes, which saves steps."""
    early = (problem.times <= 0).nonzero()[0].tolist()
    problem = _without(book, problem, dict.fromkeys(early, "it ends before the curve starts"))
    problem = _without(book, problem, method.fit.reject(problem))
    if near is None:
        return Stage(problem, method, method.fit.run(problem, method))
    return Stage(problem, method, method.fit.rerun(problem, method, near))


@np.errstate(all="ignore")
def model_rates(problem: Problem, fitted: Fitted) -> Floats:
    """The rate each quote has on the curve, in its own convention; NaN where it has none."""
    entries = problem.entries
    levels = problem.model_levels(fitted) + entries.adjustments
    errors: Floats = np.log(levels / entries.levels) / entries.slopes
    if largest(errors) < 1e-9:  # first order is then exact to the last bit
        return entries.rates + errors
    return entries.formulas.rates(levels, entries.rates)


def _without(book: QuoteBook, problem: Problem, reasons: dict[int, str]) -> Problem:
    if not reasons:
        return problem
    for at, reason in reasons.items():
        book.leave_out(problem.entries.positions[at], reason)
    if len(reasons) == len(problem.entries):
        raise SolveError(
            f"no quote is left for a curve: {problem.entries[0].quote.where}: {reasons[0]}"
        )
    return problem.subset(np.delete(np.arange(len(problem.entries)), list(reasons)))


def _last_pinned_month(layer: IndexLayer, entries: Entries) -> int:
    """The end of the unbroken run of months, from the first unknown one, with their own quote."""
    if not entries.has_any(FIXING_KINDS):
        return int(layer.origin)
    days = [np.max(entry.equation.value.observed) for entry in entries.of_kinds(FIXING_KINDS)]
    quoted = set(np.rint(layer.rule.positions(np.array(days, dtype=np.int64))).tolist())
    month, step = int(layer.origin), layer.today.market.index.months_per_period
    while month + step in quoted:
        month += step
    return month
