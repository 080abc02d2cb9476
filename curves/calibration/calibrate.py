"""From resolved quotes to solved curves: the nominal curve first, then the inflation curve."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from curves.calibration.choices import Choices
from curves.calibration.implied_seasonality import (
    ImpliedSeasonality,
    implied_by_quotes,
    pattern_quotes,
)
from curves.calibration.pinned_months import filled_rivals, pin_months
from curves.calibration.year_on_year import convexity_quotes, convexity_start, solve_convexity
from curves.fits.base import Method
from curves.fits.exact import ExactFit
from curves.screening.resolved_quotes import (
    FIXING_KINDS,
    INDEX_KINDS,
    NO_RESOLVED_QUOTES,
    ResolvedQuotes,
)
from curves.screening.selection import Selection
from curves.seasonality.pattern import Seasonality
from curves.solving.curve_model import CurveModel
from curves.solving.problem import Problem
from curves.solving.shapes import Fitted
from curves.solving.term_structures import (
    IndexTermStructure,
    InflationTermStructure,
    NominalTermStructure,
    RealTermStructure,
    TermStructure,
)
from instruments.core.market import MarketDay
from market_data.errors import InputError, SolveError
from market_data.time.dates import Floats

#: Given curves and the inflation quotes: by position, the part of a quote's level that a
#: model explains, such as the value of a linker's floor or a year-on-year swap's convexity.
Adjustment: TypeAlias = Callable[[CurveModel, ResolvedQuotes], Mapping[int, float]]
#: An exact fit's memory grows with the square of its nodes, to about 1 GB for this many.
_NODES_IN_ONE_GB = 2_500


class SolvedCurve(NamedTuple):
    """One solved curve, with the quotes it used."""

    problem: Problem
    method: Method
    fitted: Fitted


@dataclass(frozen=True, eq=False)
class Calibration:
    model: CurveModel
    nominal: SolvedCurve | None
    inflation: SolvedCurve | None
    #: The quote behind each of the pins.
    pinned: ResolvedQuotes = NO_RESOLVED_QUOTES
    #: The quote behind each convexity adjustment.
    year_on_year: ResolvedQuotes = NO_RESOLVED_QUOTES
    #: The seasonal bumps, where they were fitted to the quotes.
    implied: ImpliedSeasonality | None = None
    #: By position: why the inflation curve does not use a quote.
    left_out: Mapping[int, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()

    @property
    def solved_curves(self) -> list[SolvedCurve]:
        return [curve for curve in (self.nominal, self.inflation) if curve is not None]

    @property
    def inflation_with_pins(self) -> SolvedCurve | None:
        """A best fit is solved without the pins, but its quotes are priced with them."""
        solved, pinned = self.inflation, self.model.term_structure
        if solved is None or pinned is None or solved.problem.term_structure is pinned:
            return solved
        return solved._replace(problem=Problem.of(pinned, solved.problem.quotes))


def calibrate(
    selection: Selection, today: MarketDay, choices: Choices, adjustment: Adjustment | None = None
) -> Calibration:
    """Solves the curves, and adds to the day's quotes what each fit left out or warned of."""
    day, nominal = selection.day, None
    if quotes := selection.nominal.in_use():
        nominal = solve_curve(NominalTermStructure(today), quotes, choices, day.reasons)
    model = CurveModel(today, nominal.fitted if nominal else None)
    if quotes := selection.inflation.in_use():
        pattern = choices.pattern(today, day.warnings)
        solved = calibrate_inflation(model, pattern, quotes, choices, adjustment)
        day.reasons.update(solved.left_out)
        day.warnings.extend(solved.warnings)
        return solved if nominal is None else replace(solved, nominal=nominal)
    if nominal is None:
        reasons = [f"{day.given[at].where}: {why}" for at, why in sorted(day.reasons.items())]
        raise InputError("\n  ".join(["no quote can be used", *reasons[:5]]))
    return Calibration(model, nominal, None)


def calibrate_inflation(
    nominal: CurveModel,
    pattern: Seasonality,
    quotes: ResolvedQuotes,
    choices: Choices,
    adjustment: Adjustment | None = None,
) -> Calibration:
    """On top of a nominal curve: the pinned months, the fitted curve, then convexity.

    It leaves the day's quotes as they are, so it can be tried with one choice after another.
    """
    today, left_out, warnings = nominal.today, dict[int, str](), []
    yearly = convexity_quotes(quotes, today)
    quotes = quotes.without(yearly)
    structure = inflation_term_structure(nominal, pattern, fitted_quotes(quotes))
    implied = None
    if is_implied(choices):
        telling = pattern_quotes(quotes, choices.method(fitted_quotes(quotes), today), today)
        implied = implied_by_quotes(structure, telling, choices.window(today))
        structure = structure.with_seasonality(implied.pattern)
        warnings.append(implied.note)
        if len(telling) < len(quotes):
            warnings.append(
                "the pinned months are met, but under this fit they do not shape the seasonal "
                "pattern; they do under the exact fit, and the smooth fit with its defaults"
            )
    pinned = NO_RESOLVED_QUOTES
    if quotes.has_any(FIXING_KINDS):
        curve, structure, pinned = _solve_pinned(structure, quotes, choices, adjustment, left_out)
        if not pinned and choices.fit not in (None, "exact"):
            warnings.append(
                f"every inflation quote in use pins a month, so the {choices.fit} fit has nothing "
                "to fit there; the index runs through the pins exactly"
            )
    else:
        curve = _solve_adjusted(structure, quotes, choices, adjustment, left_out)
    model = CurveModel(today, nominal.nominal, structure, curve.fitted)
    if yearly:
        model, yearly = solve_convexity(model, yearly, convexity_start(quotes, today), left_out)
    return Calibration(model, None, curve, pinned, yearly, implied, left_out, warnings)


def is_implied(choices: Choices) -> bool:
    """Whether the seasonal bumps are to be fitted to the quotes."""
    return isinstance(choices.seasonality, str) and choices.seasonality == "market"


def fitted_quotes(quotes: ResolvedQuotes) -> ResolvedQuotes:
    """The quotes that decide what is solved: all but the pins, unless there are only pins."""
    return quotes.without(quotes.of_kinds(FIXING_KINDS)) or quotes


def inflation_term_structure(
    model: CurveModel, seasonality: Seasonality, quotes: ResolvedQuotes
) -> InflationTermStructure:
    """The term structure that these quotes solve, on the model's nominal curve, with no pins."""
    today = model.today
    fixed_day = today.index.last_fixed_day if today.index else None
    if quotes.has_any(INDEX_KINDS):
        today.required_index().reference(today.day)  # names the month, if one is missing
        term_structure = IndexTermStructure(
            today, model.nominal, seasonality, fixed_day or today.day
        )
        term_structure.pinned_month = _last_pinned_month(term_structure, quotes)
        return term_structure
    # Known fixings shape a real curve only through the nominal one.
    if model.nominal is None or (fixed_day or 0) < today.day:
        fixed_day = None
    return RealTermStructure(today, model.nominal, seasonality, fixed_day)


def _solve_pinned(
    structure: InflationTermStructure,
    quotes: ResolvedQuotes,
    choices: Choices,
    adjustment: Adjustment | None,
    left_out: dict[int, str],
) -> tuple[SolvedCurve, InflationTermStructure, ResolvedQuotes]:
    """The fitted curve, the term structure with its pins, and the quotes behind those.

    An exact fit is solved on top of the pins. A best fit is solved without them, and they are
    laid over it: so a pin at the curve's own level changes nothing.
    """
    today, monthly, curve = structure.today, quotes.of_kinds(FIXING_KINDS), None
    if others := quotes.without(monthly):
        if not isinstance(choices.method(others, today).fit, ExactFit):
            curve = _solve_adjusted(structure, others, choices, adjustment, left_out)
            others = curve.problem.quotes
        on_index = isinstance(structure, IndexTermStructure)
        pins, pinned, reasons = pin_months(
            monthly, others, today, is_exact=curve is None, on_index=on_index
        )
        if rivals := filled_rivals(monthly, others, reasons, today):
            left_out.update(rivals)
            rest = quotes.where(lambda position: position not in rivals)
            if rest.has_any(FIXING_KINDS):
                return _solve_pinned(structure, rest, choices, adjustment, left_out)
            curve = _solve_adjusted(structure, rest, choices, adjustment, left_out)
            return curve, structure, NO_RESOLVED_QUOTES
        left_out.update(reasons)
        if others := others.where(lambda position: position not in left_out):
            structure = structure.with_pins(pins)
            curve = curve or _solve_adjusted(structure, others, choices, adjustment, left_out)
            return curve, structure, pinned
    # With nothing else to fit, the pins are the nodes of the index curve.
    nominal, exact = CurveModel(today, structure.nominal), replace(choices, fit="exact")
    structure = inflation_term_structure(nominal, structure.seasonality, monthly)
    curve = _solve_adjusted(structure, monthly, exact, adjustment, left_out)
    return curve, structure, NO_RESOLVED_QUOTES


def _solve_adjusted(
    term_structure: InflationTermStructure,
    quotes: ResolvedQuotes,
    choices: Choices,
    adjustment: Adjustment | None,
    left_out: dict[int, str],
) -> SolvedCurve:
    """Solves again until the adjustments agree with the curves they are valued on."""
    curve = solve_curve(term_structure, quotes, choices, left_out)
    if adjustment is None:
        return curve
    for _ in range(100):
        problem, method, fitted = curve
        quotes = problem.quotes
        model = CurveModel(term_structure.today, term_structure.nominal, term_structure, fitted)
        adjusted = quotes.adjusted(adjustment(model, quotes))
        # The change in each quote's rate = change in its adjustment / (level * slope)
        moves = (adjusted.adjustments - quotes.adjustments) / (quotes.levels * quotes.slopes)
        if np.abs(moves).max() < 1e-11:
            return curve
        problem = replace(problem, quotes=adjusted)
        curve = SolvedCurve(problem, method, method.fit.rerun(problem, method, fitted))
    worst = quotes[int(np.abs(moves).argmax())]
    raise SolveError(
        f"the model's adjustment to {worst.quote.where} does not settle. A floor that is deep in "
        "the money leaves a price that says little about inflation; leave such a quote out"
    )


def solve_curve(
    structure: TermStructure, quotes: ResolvedQuotes, choices: Choices, left_out: dict[int, str]
) -> SolvedCurve:
    method = choices.method(quotes, structure.today)
    return solve_problem(Problem.of(structure, quotes), method, left_out)


def solve_problem(
    problem: Problem, method: Method, left_out: dict[int, str], near: Fitted | None = None
) -> SolvedCurve:
    """Adds to `left_out`, by position, the reason for each quote that the fit cannot use.

    `near` is this method's curve through nearly the same quotes, which saves steps.
    """
    early = (problem.times <= 0).nonzero()[0].tolist()
    problem = _without(problem, dict.fromkeys(early, "it ends before the curve starts"), left_out)
    problem = _without(problem, method.fit.reject(problem), left_out)
    if isinstance(method.fit, ExactFit) and len(problem.quotes) > _NODES_IN_ONE_GB:
        _require_memory(len(problem.quotes), method.fit.name)
    if near is None:
        return SolvedCurve(problem, method, method.fit.run(problem, method))
    return SolvedCurve(problem, method, method.fit.rerun(problem, method, near))


def _require_memory(nodes: int, fit: str) -> None:
    most = max(_NODES_IN_ONE_GB, int(_NODES_IN_ONE_GB * math.sqrt(_memory_gb())))
    if nodes > most:
        raise InputError(
            f"the {fit} fit needs a node for each of {nodes:,} quotes, and with this machine's "
            f"memory its limit is {most:,}; use the smooth fit, which has no limit"
        )


def _memory_gb() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    except (AttributeError, ValueError, OSError):  # Windows does not say
        return 16.0


def model_rates(problem: Problem, fitted: Fitted) -> Floats:
    """The rate each quote has on the curve, in its own convention; NaN where it has none."""
    return problem.quotes.rates_at(problem.model_levels(fitted))


def _without(problem: Problem, reasons: dict[int, str], left_out: dict[int, str]) -> Problem:
    if not reasons:
        return problem
    for at, reason in reasons.items():
        left_out.setdefault(problem.quotes.positions[at], reason)
    if len(reasons) == len(problem.quotes):
        raise SolveError(
            f"no quote is left for a curve: {problem.quotes[0].quote.where}: {reasons[0]}"
        )
    return problem.subset(np.delete(np.arange(len(problem.quotes)), list(reasons)))


def _last_pinned_month(term_structure: IndexTermStructure, quotes: ResolvedQuotes) -> int:
    """The end of the unbroken run of months, from the first unknown one, with their own quote."""
    if not quotes.has_any(FIXING_KINDS):
        return int(term_structure.origin)
    days = [np.max(resolved.equation.value.observed) for resolved in quotes.of_kinds(FIXING_KINDS)]
    quoted = set(np.rint(term_structure.rule.positions(np.array(days, dtype=np.int64))).tolist())
    month, step = int(term_structure.origin), term_structure.today.market.index.months_per_period
    while month + step in quoted:
        month += step
    return month
