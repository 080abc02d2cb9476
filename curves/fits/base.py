"""What every way of fitting a curve provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from curves.interpolation import Space
from curves.interpolation.protocol import Interpolator
from curves.screening.resolved_quotes import INDEX_KINDS
from curves.solving.problem import Problem
from curves.solving.shapes import Fitted, NodeShape, Shape
from curves.solving.solver import Objective, Solution, solve
from curves.solving.term_structures import IndexTermStructure
from market_data.errors import SolveError
from market_data.time.dates import Floats

#: Years from which a best fit's forward rate is flat, unless longer quotes say otherwise. Every
#: "30-year" bond or swap ends before it.
FLAT_FROM = 31.0


class Method(NamedTuple):
    """How one curve is fitted."""

    fit: "Fit"
    interpolator: Interpolator
    space: Space
    smoothing: float


@dataclass(frozen=True)
class Fit(ABC):
    name: str
    uses_interpolation: ClassVar[bool] = True
    #: True for a model of the real curve; the nominal curve then takes the market's default.
    inflation_only: ClassVar[bool] = False

    def settings(self) -> dict[str, Any]:
        """Its own settings, which the output states."""
        return {}

    def reject(self, problem: Problem) -> dict[int, str]:
        """The quotes this fit leaves out, by their place in the problem, with the reason."""
        return {}

    @abstractmethod
    def run(self, problem: Problem, method: Method) -> Fitted:
        """Fits every quote of the problem, or raises `SolveError`."""

    def rerun(self, problem: Problem, method: Method, near: Fitted) -> Fitted:
        """What `run` gives, sooner where it helps to know the curve of nearly the same quotes."""
        return self.run(problem, method)

    def warnings(self, problem: Problem, method: Method, fitted: Fitted) -> list[str]:
        """Warnings for a build, where the curve that `run` gave could mislead."""
        return []

    @abstractmethod
    def objective(self, problem: Problem, shape: Shape, method: Method) -> Objective:
        """What `run` minimised. Risk to each quote is derived from it."""

    def restore(self, description: Mapping[str, Any], method: Method) -> Shape:
        """The inverse of `Shape.describe`."""
        times = np.array(description["times"], dtype=float)
        if times.ndim != 1 or not times.size or not (np.diff(times, prepend=0.0) > 0).all():
            raise ValueError("node times must be positive and ascending")
        return NodeShape(times, method.interpolator, method.space)

    def solve_nodes(self, problem: Problem, shape: NodeShape, method: Method) -> Solution:
        start = rough_nodes(problem, shape)
        evaluate, objective = problem.bind(shape), self.objective(problem, shape, method)
        solution = solve(evaluate, start, objective)
        if solution.cost == np.inf:
            solution = solve(evaluate, np.full(shape.size, np.median(start)), objective)
        return solution


def rough_nodes(problem: Problem, shape: NodeShape) -> Floats:
    if shape.times is problem.times or shape.times.tolist() == problem.times.tolist():
        return rough_zero_rates(problem)
    order = problem.times.argsort()
    return np.interp(shape.times, problem.times[order], rough_zero_rates(problem)[order])


def rough_zero_rates(problem: Problem) -> Floats:
    """Each quote's own rate, continuously compounded: a start for the solver."""
    quotes, term_structure = problem.quotes, problem.term_structure
    periods = quotes.table.formulas.periods
    # z = log(1 + rate * period) / period
    rates: Floats = np.log1p(quotes.rates * periods) / periods
    if not isinstance(term_structure, IndexTermStructure) or quotes.distinct_kinds <= INDEX_KINDS:
        return rates
    # A real yield on an index curve: inflation = nominal zero rate - real yield
    is_real = np.array([kind not in INDEX_KINDS for kind in quotes.kinds])
    years = np.maximum(problem.years, 1e-3)
    return np.where(is_real, -term_structure.log_discount(problem.last_days) / years - rates, rates)


def failure(problem: Problem, errors: Floats, fit: str) -> SolveError:
    """Names the quotes furthest from the best curve found."""
    sizes = np.nan_to_num(np.abs(errors), nan=np.inf, posinf=np.inf)
    worst = [at for at in np.argsort(-sizes)[:3] if sizes[at] >= sizes.max() / 10]
    named = "; ".join(
        problem.quotes[at].quote.where
        + (f" is off by {1e4 * errors[at]:.3g} bp" if np.isfinite(errors[at]) else " has no value")
        for at in worst
    )
    return SolveError(
        f"the {fit} fit found no curve: {named}. Check those quotes against their neighbours, "
        "or try another fit or interpolation"
    )
