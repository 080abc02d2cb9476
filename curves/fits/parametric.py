"""Nelson-Siegel and Svensson curves, as central banks publish them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from curves.fits.base import Fit, Method, failure, rough_zero_rates
from curves.interpolation.protocol import Bound
from curves.problem import Problem
from curves.projection import InflationLayer
from curves.shapes import Fitted, Shape
from curves.solver import Objective, solve
from market_data.dates import Floats
from market_data.errors import SolveError

#: The search for each decay time starts from a grid of this size, and refines the best few.
_GRID_SIZE, _STARTS = 24, 3
_LONGEST_DECAY = 30.0
#: Too small to move a yield visibly; it stops two humps from growing without end as they cancel.
_RIDGE = 1e-3


def _loadings(times: Floats, decays: Floats, last: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Accumulated slope and hump loadings for each decay, and their derivatives in its log."""
    inside = np.minimum(times, last)[:, None]
    beyond = times[:, None] - inside
    x = inside / decays
    fall = np.exp(-x)
    slope = -decays * np.expm1(-x)
    hump = slope - inside * fall
    tail = beyond * fall
    hump_by_decay = hump - inside * x * fall + tail * x * (x - 1)
    return slope + tail, hump + tail * x, hump + tail * x, hump_by_decay


@dataclass(frozen=True, eq=False)
class SvenssonShape(Shape):
    """Parameters: level, slope, the size of each hump, then the log of each decay time.

    Past `last`, the longest quote, the forward rate is flat.
    """

    humps: int
    last: float
    starts_today: ClassVar[bool] = True

    @property
    def size(self) -> int:
        return 2 + 2 * self.humps

    def describe(self) -> dict[str, Any]:
        return {"last": self.last}

    def bind(self, times: Floats) -> Bound:
        split = 2 + self.humps

        def evaluate(parameters: Floats) -> tuple[Floats, Floats]:
            slope, hump, slope_move, hump_move = _loadings(
                times, np.exp(parameters[split:]), self.last
            )
            jacobian = np.column_stack((times, slope[:, 0], hump, hump_move * parameters[2:split]))
            jacobian[:, split] += parameters[1] * slope_move[:, 0]
            return jacobian[:, :split] @ parameters[:split], jacobian

        return evaluate


@dataclass(frozen=True, eq=False)
class _EveryDecay(SvenssonShape):
    """The level, then a slope and a hump for every starting decay. Linear, so quick to search."""

    decays: Floats

    def bind(self, times: Floats) -> Bound:
        loadings = np.column_stack((times, *_loadings(times, self.decays, self.last)[:2]))
        return lambda parameters: (loadings @ parameters, loadings)


@dataclass(frozen=True)
class ParametricFit(Fit):
    humps: int
    uses_interpolation: ClassVar[bool] = False

    def reject(self, problem: Problem) -> dict[int, str]:
        shortest, reasons = _shortest(problem), {}
        uses_bills = problem.layer.today.market.defaults.parametric_uses_bills
        years = problem.layer.today.years(problem.last_days)
        for at, kind in enumerate(problem.entries.kinds):
            if kind == "bill" and not uses_bills:
                reasons[at] = f"the {self.name} fit leaves out bills in this market"
            elif kind in ("bond", "linker") and years[at] <= shortest:
                reasons[at] = f"the {self.name} fit leaves out maturities under {shortest:g} years"
        return reasons

    def restore(self, description: Mapping[str, Any], method: Method) -> Shape:
        if not float(description["last"]) > 0:
            raise ValueError("the last maturity must be positive")
        return SvenssonShape(self.humps, float(description["last"]))

    def objective(self, problem: Problem, shape: Shape, method: Method) -> Objective:
        sizes, decays = 2 + self.humps, np.log(_decay_grid(problem))
        return Objective(
            weights=np.ones(len(problem.entries)),
            penalty=_RIDGE * np.eye(sizes, shape.size)[1:],
            lower=np.array([-np.inf] * sizes + [decays[0]] * self.humps),
            upper=np.array([np.inf] * sizes + [decays[-1]] * self.humps),
        )

    def run(self, problem: Problem, method: Method) -> Fitted:
        shape = SvenssonShape(self.humps, float(problem.layer.today.years(problem.last_days).max()))
        if len(problem.entries) < shape.size:
            curve = "inflation" if isinstance(problem.layer, InflationLayer) else "nominal"
            raise SolveError(
                f"the {self.name} fit needs {shape.size} {curve} quotes and has "
                f"{len(problem.entries)}; use the exact or the smooth fit"
            )
        evaluate, objective = problem.bind(shape), self.objective(problem, shape, method)
        tries = [solve(evaluate, start, objective, 6) for start in self._starts(problem, shape)]
        best = solve(evaluate, min(tries, key=lambda tried: tried.cost).parameters, objective)
        if best.cost == np.inf:
            raise failure(problem, best.errors, self.name)
        return Fitted(shape, best.parameters)

    def _starts(self, problem: Problem, shape: SvenssonShape) -> list[Floats]:
        """The best local minima over a grid of decay times, where the rest is linear."""
        grid, count = _decay_grid(problem), _GRID_SIZE
        evaluate = problem.bind(_EveryDecay(self.humps, shape.last, grid))
        first, second = np.divmod(np.arange(count**self.humps), count ** (self.humps - 1))
        columns = np.column_stack((0 * first, 1 + first, 1 + count + first, 1 + count + second))
        columns = columns[:, : 2 + self.humps]
        ridge = _RIDGE**2 * np.eye(2 + self.humps)
        around: Floats = np.zeros(1 + 2 * count)
        around[0] = np.median(rough_zero_rates(problem))
        for _ in range(2):  # the second pass linearises around a curve that already fits
            errors, design = evaluate(around)
            target = design @ around - errors
            normal = design.T @ design
            moments = (design.T @ target)[columns]
            systems = normal[columns[:, :, None], columns[:, None, :]] + ridge
            sizes = np.linalg.solve(systems, moments[:, :, None])[:, :, 0]
            costs = -(sizes * moments).sum(axis=1)
            around = np.zeros(len(around))
            np.add.at(around, columns[costs.argmin()], sizes[costs.argmin()])
        decays = np.log(grid[np.column_stack((first, second))[:, : self.humps]])
        chosen = _local_minima(costs.reshape(count, -1))[:_STARTS]
        return [np.concatenate((sizes[at], decays[at])) for at in chosen]


def _decay_grid(problem: Problem) -> Floats:
    """A factor that has died out before the shortest quote is not pinned down by any."""
    shortest = float(problem.layer.today.years(problem.last_days).min())
    return np.geomspace(min(max(0.45 * shortest, 0.2), 1.0), _LONGEST_DECAY, _GRID_SIZE)


def _local_minima(costs: Floats) -> list[int]:
    """Flat positions of the cells no worse than their neighbours, best first."""
    padded = np.pad(costs, 1, constant_values=np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).min(axis=(2, 3))
    return sorted(np.flatnonzero(~(costs > around)).tolist(), key=lambda at: costs.flat[at])


def _shortest(problem: Problem) -> float:
    defaults = problem.layer.today.market.defaults
    if isinstance(problem.layer, InflationLayer):
        return defaults.parametric_min_years_real
    return defaults.parametric_min_years_nominal
