"""The bootstrap: a node for each quote, and every quote used reprices."""

from collections import defaultdict

import numpy as np

from curves.entries import FIXING_KINDS, Entry
from curves.fits.base import Fit, Method, failure, rough_nodes
from curves.interpolation import INTERPOLATORS
from curves.problem import Problem
from curves.projection import IndexLayer
from curves.shapes import Fitted, NodeShape, Shape
from curves.solver import Objective, Solution, solve, solve_from_close_by
from market_data.dates import Floats, month_label
from market_data.quotes import BOND_KINDS


class ExactFit(Fit):
    def reject(self, problem: Problem) -> dict[int, str]:
        return _place_nodes(problem)[1]

    def objective(self, problem: Problem, shape: Shape, method: Method) -> Objective:
        return Objective()

    def run(self, problem: Problem, method: Method) -> Fitted:
        shape = NodeShape(_place_nodes(problem)[0], method.interpolator, method.space)
        if fitted := _from_close_by(problem, shape, rough_nodes(problem, shape)):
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
        shape = NodeShape(_place_nodes(problem)[0], method.interpolator, method.space)
        start = shape.parameters_near(near)
        if fitted := _from_close_by(problem, shape, start):
            return fitted
        solution = solve(problem.bind(shape), start, Objective(), 10)
        if solution.is_exact:
            return Fitted(shape, solution.parameters)
        return self.run(problem, method)


def _from_close_by(problem: Problem, shape: Shape, start: Floats) -> Fitted | None:
    root = solve_from_close_by(
        problem.bind_errors(shape), lambda at: problem.bind(shape)(at)[1], start
    )
    return None if root is None else Fitted(shape, root)


def _place_nodes(problem: Problem) -> tuple[Floats, dict[int, str]]:
    """The node times, and the quotes that found their node taken."""
    if problem.nodes is None:
        layer = problem.layer
        problem.nodes = (
            _monthly_nodes(problem, layer)
            if isinstance(layer, IndexLayer)
            else _dated_nodes(problem)
        )
    return problem.nodes


def _dated_nodes(problem: Problem) -> tuple[Floats, dict[int, str]]:
    times = problem.times
    if _ascend(times):
        return times, {}
    sharing: dict[float, list[int]] = defaultdict(list)
    for at, time in enumerate(times.tolist()):
        sharing[time].append(at)
    reasons: dict[int, str] = {}
    for group in sharing.values():
        if len(group) > 1:
            kept, *others = sorted(group, key=lambda at: _preference(problem.entries[at]))
            reason = f"shares its maturity with {problem.entries[kept].quote.label}, which is used"
            reasons |= dict.fromkeys(others, reason)
    return np.array(sorted(sharing)), reasons


def _monthly_nodes(problem: Problem, layer: IndexLayer) -> tuple[Floats, dict[int, str]]:
    """A quote's node is the unknown month that weighs most in its last fixing.

    A node on a month that a quote barely touches would magnify every error before it. Where
    that month is taken, the quote gets the other month it touches, if that is free.
    """
    positions = _last_positions(problem, layer)
    first = int(layer.origin) + 1
    nearest = np.maximum(np.rint(positions), first)
    if _ascend(nearest):
        return (nearest - layer.origin) / 12, {}
    distances = np.abs(positions - nearest)
    order = sorted(
        range(len(positions)), key=lambda at: (distances[at], _preference(problem.entries[at]))
    )
    owners: dict[float, int] = {}
    displaced = [at for at in order if owners.setdefault(nearest[at], at) != at]
    reasons = {}
    for at in displaced:
        other = nearest[at] + np.sign(positions[at] - nearest[at])
        rival = owners[nearest[at]]
        is_distinct = abs(positions[at] - positions[rival]) > 0.25
        if not (is_distinct and other >= first and owners.setdefault(other, at) == at):
            reasons[at] = (
                f"shares its last CPI month, {month_label(int(nearest[at]))}, with "
                f"{problem.entries[rival].quote.label}, which is used"
            )
    return (np.array(sorted(owners)) - layer.origin) / 12, reasons


def _last_positions(problem: Problem, layer: IndexLayer) -> Floats:
    """Where each quote's last fixing lies among the CPI months."""
    positions = layer.rule.positions(problem.last_days)
    legs, last = problem.entries.table.legs, problem.entries.table.last_flows
    if len(legs.pay) == 2 * len(last):
        return positions
    # An interpolated swap pays on two months at once, the earlier of which may be known.
    is_split = (legs.owner[last - 1] == legs.owner[last]) & (legs.pay[last - 1] == legs.pay[last])
    for at in is_split.nonzero()[0]:
        if problem.entries.kinds[at] not in BOND_KINDS:
            earlier, later = legs.amount[last[at] - 1 : last[at] + 1]
            positions[at] -= earlier / (earlier + later)
    return positions


def _ascend(values: Floats) -> bool:
    return not np.count_nonzero(values[1:] <= values[:-1])


def _preference(entry: Entry) -> tuple[bool, int, float, str, float]:
    """Of quotes that collide, the first: a month's own quote, the newest issue, nearest to par."""
    quote = entry.quote
    issued = quote.issue_date.toordinal() if quote.issue_date else 0
    from_par = (
        0.0 if quote.coupon is None or entry.kind == "bill" else abs(quote.coupon - entry.rate)
    )
    is_monthly = entry.kind in FIXING_KINDS
    return not is_monthly, -issued, from_par, quote.label, entry.rate
