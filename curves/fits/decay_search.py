"""Every local minimum of a Nelson-Siegel or Svensson fit.

Given the decay times, errors in yield are nearly linear in the other parameters, whose best values
then follow from least squares. That leaves a cost in one or two log decay times. It has several
minima, often nearly equal and in narrow valleys, so it is scanned on a fine grid and each dip is
followed to its bottom. All of that runs on one small matrix, without pricing a quote again.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from curves.fits.base import rough_zero_rates
from curves.fits.svensson_shape import EveryDecay, SvenssonShape
from curves.solving.problem import Problem
from market_data.time.dates import Floats

#: Loadings are priced at this many decay times. Interpolation gives the rest, to seven digits.
_TERMS = 26
_ANGLES = np.pi * (np.arange(_TERMS) + 0.5) / _TERMS
_ORDERS = np.arange(_TERMS)
#: From values at the Chebyshev points to the coefficients of their polynomial.
_TO_COEFFICIENTS = np.linalg.inv(np.cos(np.outer(_ANGLES, _ORDERS)))
#: A *place* is a log decay time, scaled so that its bounds are -1 and 1.
_REACH = 1.001  # the interpolation's own bounds, which leave room for differences
_SCAN = np.linspace(-1.0, 1.0, 81)
_MOST_DIPS, _MOST_STEPS = 16, 20
_DIFFERENCE, _LONGEST_STEP, _SETTLED, _SAME_PLACE = 1e-4, 0.1, 1e-3, 5e-3
_STEP_SHARES = np.array([0.0, 1.0, 0.4, 0.1, 0.02])


class Minimum(NamedTuple):
    """Both are approximate, as the search takes the errors for linear."""

    cost: float
    parameters: Floats


class DecaySearch:
    """The fit with its errors made linear around the best curve on a coarse grid."""

    def __init__(
        self, problem: Problem, shape: SvenssonShape, bounds: tuple[float, float], ridge: float
    ) -> None:
        """`bounds` are those of a log decay time. `ridge` weighs the slope and each hump."""
        self._humps, self._ridge = shape.humps, ridge
        self._middle, self._half = (bounds[1] + bounds[0]) / 2, (bounds[1] - bounds[0]) / 2
        decays = np.exp(self._middle + self._half * _REACH * np.cos(_ANGLES))
        self._price = problem.bind(EveryDecay(shape.humps, shape.last, True, None, decays))
        self._linearise(np.eye(1 + 2 * _TERMS)[0] * np.median(rough_zero_rates(problem)))
        self._linearise(self._every_decay(self._dips(_SCAN[::4])[0]))

    def minima(self) -> list[Minimum]:
        """Best first."""
        places, costs = self._descend(self._dips(_SCAN)[:_MOST_DIPS])
        distinct: list[int] = []
        for at in costs.argsort().tolist():
            if (np.abs(places[distinct] - places[at]).max(axis=1) > _SAME_PLACE).all():
                distinct.append(at)
        places = places[distinct]
        parameters = np.hstack((self._sizes(places), self._middle + self._half * places))
        return list(map(Minimum, costs[distinct].tolist(), parameters))

    def _linearise(self, around: Floats) -> None:
        # errors(b) = design @ b - target, with target = design @ around - errors(around)
        with np.errstate(all="ignore"):
            errors, design = self._price(around)
            columns = np.nan_to_num(np.column_stack((design, design @ around - errors)))
        if len(columns) > columns.shape[1]:  # the same sums of squares from fewer rows
            columns = np.asarray(np.linalg.qr(columns, mode="r"), dtype=float)
        # Three more rows, for the ridge on the slope and on each hump.
        rows = np.pad(columns.T, ((0, 0), (0, 3)))
        self._level, self._target = rows[0], rows[-1]
        self._slope, self._hump = rows[1:-1].reshape(2, _TERMS, -1)

    def _columns(self, first: Floats) -> Floats:
        """The level, slope and first hump at these places, shaped (*places, 3, rows)."""
        weights = _interpolation(first)
        columns = np.empty((*first.shape, 3, len(self._level)))
        columns[..., 0, :] = self._level
        columns[..., 1, :], columns[..., 2, :] = weights @ self._slope, weights @ self._hump
        columns[..., 1, -3] = columns[..., 2, -2] = self._ridge
        return columns

    def _second_hump(self, second: Floats) -> Floats:
        column: Floats = _interpolation(second) @ self._hump
        column[..., -1] = self._ridge
        return column

    def _costs(self, axes: Floats) -> Floats:
        """The cost on several grids. `axes` is shaped (grids, humps, places)."""
        # cost = |target - Q Q' target|^2 / 2, with Q an orthonormal basis of the columns
        basis = np.linalg.qr(self._columns(axes[:, 0]).swapaxes(-1, -2))[0]
        left = self._target - (basis @ (self._target @ basis)[..., None])[..., 0]
        costs: Floats = np.square(left).sum(axis=-1) / 2
        if self._humps == 1:
            return costs
        # A further column h takes (left . h)^2 / |h, less its part in the basis|^2 off the squares.
        hump = self._second_hump(axes[:, 1]).swapaxes(-1, -2)
        in_basis = np.square(basis.swapaxes(-1, -2) @ hump[:, None]).sum(axis=-2)
        fresh = np.square(hump).sum(axis=-2)[:, None] - in_basis
        gains: Floats = np.square(left @ hump) / np.maximum(fresh, self._ridge**2) / 2
        return costs[..., None] - gains

    def _sizes(self, places: Floats) -> Floats:
        """The best level, slope and humps at each row of places."""
        columns = self._columns(places[:, 0])
        if self._humps == 2:
            columns = np.concatenate((columns, self._second_hump(places[:, 1:])), axis=1)
        basis, triangle = np.linalg.qr(columns.swapaxes(-1, -2))
        return np.asarray(np.linalg.solve(triangle, (self._target @ basis)[..., None])[..., 0])

    def _every_decay(self, place: Floats) -> Floats:
        """The best curve at a place, as parameters of `EveryDecay`."""
        sizes, weights = self._sizes(place[None])[0], _interpolation(place)
        return np.concatenate((sizes[:1], sizes[1] * weights[0], sizes[2:] @ weights))

    def _dips(self, scan: Floats) -> Floats:
        """The grid's places that are no worse than their neighbours, best first."""
        costs = self._costs(np.tile(scan, (1, self._humps, 1)))[0].reshape(len(scan), -1)
        around = np.pad(costs, 1, constant_values=np.inf)
        around = np.minimum(np.minimum(around[:-2], around[1:-1]), around[2:])
        around = np.minimum(np.minimum(around[:, :-2], around[:, 1:-1]), around[:, 2:])
        is_dip = ~(costs > around)
        return scan[np.argwhere(is_dip)[costs[is_dip].argsort(), : self._humps]]

    def _descend(self, places: Floats) -> tuple[Floats, Floats]:
        """Newton steps from all the places at once; where they end, and the costs there."""
        places, costs = places.copy(), np.empty(len(places))
        moving = np.arange(len(places))
        for _ in range(_MOST_STEPS):
            steps = _STEP_SHARES[:, None] * self._newton_steps(places[moving])[:, None]
            trials = np.clip(places[moving, None] + steps, -1.0, 1.0)
            tried = self._costs(trials.reshape(-1, self._humps, 1)).reshape(len(moving), -1)
            best = trials[np.arange(len(moving)), tried.argmin(axis=1)]
            has_moved = np.abs(best - places[moving]).max(axis=1) > _SETTLED
            places[moving], costs[moving] = best, tried.min(axis=1)
            if not (moving := moving[has_moved]).size:
                break
        return places, costs

    def _newton_steps(self, places: Floats) -> Floats:
        count, humps = places.shape
        around = self._costs(places[..., None] + _DIFFERENCE * np.array([-1, 0, 1]))
        derivatives = around.reshape(count, -1) @ _differences(humps)
        gradient, hessian = derivatives[:, :humps], derivatives[:, humps:].reshape(-1, humps, humps)
        free = places * np.sign(gradient) > -1.0  # not pressed against a bound
        bends, axes = np.linalg.eigh(hessian * free[:, None] * free[..., None])
        slopes = ((gradient * free)[:, None] @ axes)[:, 0]
        # Downhill along each axis, also where the cost bends the wrong way or hardly at all.
        bends = np.maximum(np.abs(bends), np.abs(slopes) / _LONGEST_STEP) + 1e-300
        steps: Floats = (axes @ (-slopes / bends)[..., None])[..., 0]
        return steps


def _interpolation(places: Floats) -> Floats:
    """Weights on the Chebyshev points that give the value at each place."""
    weights: Floats = np.cos(np.arccos(places / _REACH)[..., None] * _ORDERS) @ _TO_COEFFICIENTS
    return weights


@cache
def _differences(humps: int) -> Floats:
    """Takes the costs at three places on each axis to the gradient, then the Hessian's rows."""
    by_order = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]]) / _DIFFERENCE ** np.c_[:3]
    axes = np.eye(humps, dtype=int)
    orders = [*axes, *(one + other for one, other in product(axes, axes))]
    stencils = [np.outer(*by_order[order]) if humps == 2 else by_order[order] for order in orders]
    return np.column_stack([stencil.ravel() for stencil in stencils])
