"""The bootstrap: a node for each quote, and every quote used reprices."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from curves.fits.base import Fit, Method, failure, rough_nodes
from curves.fits.quoted_rates import QuotedRateShape, quoted_rate_shape
from curves.interpolation import INTERPOLATORS
from curves.screening.rival_quotes import monthly_nodes, preference
from curves.solving.problem import Problem
from curves.solving.shapes import Fitted, LeadInShape, NodeShape, Shape
from curves.solving.solver import Objective, Solution, solve, solve_by_chord_method
from curves.solving.term_structures import IndexTermStructure, InflationTermStructure
from market_data.short_arrays import any_true
from market_data.time.dates import Floats

#: A first node after pinned months that is under this share of the second gets a lead-in.
_LEAD_IN_SHARE = 0.2


class ExactFit(Fit):
    def reject(self, problem: Problem) -> dict[int, str]:
        return _place_nodes(problem)[1]

    def objective(self, problem: Problem, shape: Shape, method: Method) -> Objective:
        return Objective()

    def restore(self, description: Mapping[str, Any], method: Method) -> Shape:
        shape = super().restore(description, method)
        if method.space == "quote" and isinstance(shape, NodeShape):
            tenors = tuple(map(int, description["tenors"]))
            if len(tenors) != shape.size or not all(
                0 < a < b < 200 for a, b in pairwise((0.5, *tenors))
            ):
                raise ValueError("the tenors must be ascending years, one for each node")
            own = tenors, float(description["first_fixing"]), float(description["known_growth"])
            return QuotedRateShape(shape.times, shape.interpolator, shape.space, *own)
        if description.get("lead_in") and isinstance(shape, NodeShape):
            return LeadInShape(shape.times, shape.interpolator, shape.space)
        return shape

    def run(self, problem: Problem, method: Method) -> Fitted:
        shape = _shape(problem, method)
        if fitted := _by_chord_method(problem, shape, rough_nodes(problem, shape)):
            return fitted
        solution = self.solve_nodes(problem, shape, method)
        return self.finish(problem, shape, shape.times, solution, method)

    def finish(
        self, problem: Problem, shape: Shape, nodes: Floats, solution: Solution, method: Method
    ) -> Fitted:
        """Accepts a first attempt that reprices, tries once more if it does not, or fails."""
        if not solution.is_exact:
            # Kinks or a rough start can trap Newton; flat forwards start it next to the answer.
            plain = NodeShape(nodes, INTERPOLATORS["flat-forward"], "log-discount")
            start = self.solve_nodes(problem, plain, method).parameters
            solution = solve(problem.bind(shape), start, Objective())
        if not solution.is_exact:
            raise failure(problem, solution.errors, self.name)
        return Fitted(shape, solution.parameters)

    def rerun(self, problem: Problem, method: Method, near: Fitted) -> Fitted:
        shape = _shape(problem, method)
        start = shape.parameters_near(near)
        if fitted := _by_chord_method(problem, shape, start):
            return fitted
        solution = solve(problem.bind(shape), start, Objective(), 10)
        if solution.is_exact:
            return Fitted(shape, solution.parameters)
        return self.run(problem, method)


def _by_chord_method(problem: Problem, shape: Shape, start: Floats) -> Fitted | None:
    root = solve_by_chord_method(
        problem.bind_errors(shape), lambda at: problem.bind(shape)(at)[1], start
    )
    return None if root is None else Fitted(shape, root)


def _place_nodes(problem: Problem) -> tuple[Floats, dict[int, str]]:
    """The node times, and the quotes that found their node taken."""
    if problem.nodes is None:
        term_structure = problem.term_structure
        problem.nodes = (
            _monthly_nodes(problem, term_structure)
            if isinstance(term_structure, IndexTermStructure)
            else _dated_nodes(problem)
        )
    return problem.nodes


def _dated_nodes(problem: Problem) -> tuple[Floats, dict[int, str]]:
    times = problem.times
    if not any_true(times[1:] <= times[:-1]):
        return times, {}
    sharing: dict[float, list[int]] = defaultdict(list)
    for at, time in enumerate(times.tolist()):
        sharing[time].append(at)
    reasons: dict[int, str] = {}
    for group in sharing.values():
        if len(group) > 1:
            kept, *others = sorted(group, key=lambda at: preference(problem.quotes[at]))
            reason = f"shares its maturity with {problem.quotes[kept].quote.label}, which is used"
            reasons |= dict.fromkeys(others, reason)
    return np.array(sorted(sharing)), reasons


def _monthly_nodes(
    problem: Problem, term_structure: IndexTermStructure
) -> tuple[Floats, dict[int, str]]:
    origin = term_structure.origin
    owners, reasons = monthly_nodes(problem.quotes, term_structure.rule, origin)
    return (np.array(list(owners), dtype=float) - origin) / 12.0, reasons


def _shape(problem: Problem, method: Method) -> NodeShape:
    times, term_structure = _place_nodes(problem)[0], problem.term_structure
    if method.space == "quote":
        return quoted_rate_shape(problem, times, method)
    is_pinned = (
        isinstance(term_structure, InflationTermStructure)
        and term_structure.pins is not None
        and term_structure.pins.front
    )
    if is_pinned and len(times) > 1 and times[0] < _LEAD_IN_SHARE * times[1]:
        return LeadInShape(times, method.interpolator, method.space)
    return NodeShape(times, method.interpolator, method.space)
