"""Nelson-Siegel and Svensson curves, as central banks publish them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from curves.fits.base import FLAT_FROM, Fit, Method, failure
from curves.fits.decay_search import DecaySearch, Minimum
from curves.fits.svensson_shape import Restraints, SvenssonShape
from curves.interpolation.protocol import ValuesAndJacobian
from curves.solving.problem import Problem
from curves.solving.shapes import Fitted, Shape
from curves.solving.solver import Objective, Solution, largest, solve
from market_data.errors import SolveError
from market_data.time.dates import Floats

_SHORTEST_DECAY, _LONGEST_DECAY = 0.2, 30.0
#: The weight of the slope and each hump as an error, which stops them growing as they cancel.
#: Inflation quotes are fewer and start later, so there they could swing the first year freely.
_RIDGE, _INFLATION_RIDGE = 1e-3, 5e-3
#: That of every saved curve that does not state its own.
_UNSAVED_RIDGE = 1e-3
#: The forward rate is flat from one of these years: as a rule, the first past the longest quote.
_HORIZONS = (12.0, FLAT_FROM, 61.0)
#: An earlier horizon stands if it fits better, and meets each quote beyond it this closely.
_ON_THE_FLAT = 0.5e-4
#: The search's costs are approximate, so each minimum within this ratio of its best is solved.
_CONTENDER = 1.02
#: A build warns if the rounding of one quote could make a zero rate jump this far.
_ROUNDING, _NOTABLE_JUMP, _RIVALS = 0.1e-4, 1e-4, 4
#: It also warns if the zero rate at this many years is this far from a flat extrapolation.
_USUAL_END, _RUNAWAY = 30.0, 50e-4


@dataclass(frozen=True)
class ParametricFit(Fit):
    humps: int
    uses_interpolation: ClassVar[bool] = False

    def reject(self, problem: Problem) -> dict[int, str]:
        shortest, reasons = _shortest(problem), {}
        uses_bills = problem.term_structure.today.market.defaults.parametric_uses_bills
        years = problem.years
        for at, kind in enumerate(problem.quotes.kinds):
            if kind == "bill" and not uses_bills:
                reasons[at] = f"the {self.name} fit leaves out bills in this market"
            elif kind in ("bond", "linker") and years[at] <= shortest:
                reasons[at] = f"the {self.name} fit leaves out maturities under {shortest:g} years"
        return reasons

    def restore(self, description: Mapping[str, Any], method: Method) -> Shape:
        if not (last := float(description["last"])) > 0:
            raise ValueError("the last maturity must be positive")
        restraints = None
        if "ridge" in description:
            restraints = Restraints._make(float(description[name]) for name in Restraints._fields)
            if not all(0 < value < _LONGEST_DECAY for value in restraints):
                raise ValueError("the ridge or the shortest decay time is out of range")
        return SvenssonShape(self.humps, last, bool(description.get("fixed_limits")), restraints)

    def objective(self, problem: Problem, shape: Shape, method: Method) -> Objective:
        assert isinstance(shape, SvenssonShape)
        restraints = _restraints_of(problem, shape)
        sizes, (least, most) = 2 + self.humps, _log_decay_bounds(restraints)
        return Objective(
            weights=np.ones(len(problem.quotes)),
            penalty=restraints.ridge * np.eye(sizes, shape.size)[1:],
            lower=np.array([-np.inf] * sizes + [least] * self.humps),
            upper=np.array([np.inf] * sizes + [most] * self.humps),
        )

    def run(self, problem: Problem, method: Method) -> Fitted:
        years = problem.years
        *earlier, last = _HORIZONS[: np.searchsorted(_HORIZONS, years.max()) + 1]
        shape = SvenssonShape(self.humps, last, True, _restraints(problem))
        if len(years) < shape.size:
            raise SolveError(
                f"the {self.name} fit needs {shape.size} {_curve_name(problem)} quotes and has "
                f"{len(years)}; use the exact or the smooth fit"
            )
        best = self._best(problem, method, shape, _search(problem, shape))
        for horizon in reversed(earlier):
            flat, beyond = replace(shape, last=horizon), years > horizon
            minima = _search(problem, flat)
            if minima[0].cost < _CONTENDER * best.cost:
                other = self._best(problem, method, flat, minima)
                if other.cost < best.cost and largest(other.errors[beyond]) < _ON_THE_FLAT:
                    shape, best = flat, other
        if best.cost == np.inf:
            raise failure(problem, best.errors, self.name)
        return Fitted(shape, best.parameters)

    def warnings(self, problem: Problem, method: Method, fitted: Fitted) -> list[str]:
        found = (self._near_tie(problem, method, fitted), _runaway(problem, fitted))
        return [f"the {self.name} {_curve_name(problem)} curve {text}" for text in found if text]

    def _near_tie(self, problem: Problem, method: Method, fitted: Fitted) -> str | None:
        """Says so where the rounding of one quote decides between two different curves."""
        shape, parameters = fitted
        assert isinstance(shape, SvenssonShape)
        evaluate, years = problem.bind(shape), problem.years
        objective, errors = self.objective(problem, shape, method), evaluate(parameters)[0]
        cost = objective.cost(errors, parameters)
        times = np.geomspace(min(max(years.min(), 1.0), years.max()), years.max(), 30)
        for _, other in _search(problem, shape)[:_RIVALS]:
            others = evaluate(other)[0]
            jumps = np.abs(shape.values(other, times) - shape.values(parameters, times)) / times
            # A minimum's cost changes with a quote at the rate of that quote's error there.
            is_close = objective.cost(others, other) - cost < _ROUNDING * largest(others - errors)
            if is_close and jumps.max() > _NOTABLE_JUMP:
                return (
                    f"has a rival that fits about as well: a move of {1e4 * _ROUNDING:g} bp in one "
                    f"quote can make its {times[jumps.argmax()]:.0f}-year rate jump "
                    f"{1e4 * jumps.max():.1f} bp; the smooth fit is steadier"
                )
        return None

    def _best(
        self, problem: Problem, method: Method, shape: SvenssonShape, minima: list[Minimum]
    ) -> Solution:
        evaluate, objective = problem.bind(shape), self.objective(problem, shape, method)
        (least, first), *rest = minima
        starts = [first, *(start for cost, start in rest if cost < _CONTENDER * least)]
        solved = (
            solve(evaluate, x, objective, second_order=_second_order_term(evaluate, x, shape))
            for x in starts
        )
        return min(solved, key=lambda solution: solution.cost)


def _search(problem: Problem, shape: SvenssonShape) -> list[Minimum]:
    restraints = _restraints_of(problem, shape)
    return DecaySearch(problem, shape, _log_decay_bounds(restraints), restraints.ridge).minima()


@np.errstate(all="ignore")
def _second_order_term(evaluate: ValuesAndJacobian, point: Floats, shape: SvenssonShape) -> Floats:
    """The sum of each error times its Hessian. Only the decay times' terms matter."""
    (errors, jacobian), split, step = evaluate(point), 2 + shape.humps, 1e-6
    term = np.zeros((shape.size, shape.size))
    for at in range(split, shape.size):
        term[at] = errors @ (evaluate(point + step * np.eye(shape.size)[at])[1] - jacobian) / step
    term[:split] = term.T[:split]
    return term


def _runaway(problem: Problem, fitted: Fitted) -> str | None:
    """Says so where the formula takes the curve far from where the last quote leaves it."""
    last, step = float(problem.years.max()), 1e-3
    if last >= _USUAL_END:
        return None
    before, at, end = fitted.shape.values(
        fitted.parameters, np.array([last - step, last, _USUAL_END])
    )
    # gap = (A(30) - A(last) - forward(last) (30 - last)) / 30, with A the accumulated rate
    gap = (end - at - (at - before) / step * (_USUAL_END - last)) / _USUAL_END
    if abs(gap) < _RUNAWAY:
        return None
    return (
        f"runs away past its last quote, at {last:.1f} years: its {_USUAL_END:g}-year rate is "
        f"{1e4 * gap:+.0f} bp from what a flat forward rate would give"
    )


def _curve_name(problem: Problem) -> str:
    return "inflation" if problem.is_inflation else "nominal"


def _restraints(problem: Problem) -> Restraints:
    """They go by the shortest quote that the fit would take, so one more cannot change them."""
    ridge = _INFLATION_RIDGE if problem.is_inflation else _RIDGE
    return Restraints(ridge, _shortest_decay(_shortest(problem)))


def _restraints_of(problem: Problem, shape: SvenssonShape) -> Restraints:
    """The shape's own, or those in force when curves were saved without them."""
    if shape.restraints is not None:
        return shape.restraints
    usual = max(_shortest(problem), 1.0 if problem.is_inflation else 0.0)
    first_quote = usual if shape.has_fixed_limits else problem.years.min()
    return Restraints(_UNSAVED_RIDGE, _shortest_decay(first_quote))


def _shortest_decay(first_quote: float) -> float:
    """A factor that has died out before the shortest quote is not pinned down by any."""
    return min(max(0.45 * first_quote, _SHORTEST_DECAY), 1.0)


def _log_decay_bounds(restraints: Restraints) -> tuple[float, float]:
    return np.log(restraints.shortest_decay), np.log(_LONGEST_DECAY)


def _shortest(problem: Problem) -> float:
    defaults = problem.term_structure.today.market.defaults
    if problem.is_inflation:
        return defaults.parametric_min_years_real
    return defaults.parametric_min_years_nominal
