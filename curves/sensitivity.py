"""How the curves move with each quote and each seasonal bump, by the implicit function theorem.

An exact fit keeps its errors at zero. A least-squares fit keeps the gradient of its objective at
zero, which brings in second derivatives of the errors. Leaving those out, as Gauss-Newton does,
would misplace much of a parametric fit's risk.
"""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from curves.calibration import Stage
from curves.curve_set import CurveSet
from curves.model import CurveModel
from curves.projection import NominalLayer
from curves.stages import QuoteRows, stages_of
from market_data.dates import Floats, Ints

#: For central differences of analytic first derivatives.
_STEP = 1e-6
MONTHS = 12
#: A stage's parameters -> its errors' derivatives in what is given to it from outside.
Outer: TypeAlias = Callable[[Floats], Floats]


class Sensitivity:
    """Derivatives of the curves in their *state*, and of the state in the inputs.

    The state is the nominal parameters, the twelve seasonal bumps, then the inflation parameters.
    The inputs are each quote's rate, in the order given, then the twelve bumps.
    """

    def __init__(self, curves: CurveSet) -> None:
        self._model = model = curves._model
        quotes = len(curves._results)
        nominal, inflation = stages_of(curves)
        self._nominal_size = model.nominal.shape.size if model.nominal else 0
        outer = self._nominal_size + MONTHS
        size = outer + (model.inflation.shape.size if model.inflation else 0)
        #: Shaped (state, inputs).
        self.response = np.zeros((size, quotes + MONTHS))
        self.response[self._nominal_size : outer, quotes:] = np.eye(MONTHS)
        if nominal is not None:
            self.response[: self._nominal_size, _positions(nominal)] = _respond(nominal, None)[0]
        if inflation is not None:
            to_quotes, to_outer = _respond(inflation, self._outer(inflation))
            self.response[outer:] = to_outer @ self.response[:outer]
            self.response[outer:, _positions(inflation)] = to_quotes

    def log_nominal(self, days: Ints) -> Floats:
        """Shaped (days, state)."""
        jacobian, model = np.zeros((len(days), len(self.response))), self._model
        if model.nominal is not None and len(days):
            read = NominalLayer(model.today).bind(model.nominal.shape, days)
            jacobian[:, : self._nominal_size] = read(model.nominal.parameters)[1]
        return jacobian

    def log_growth(self, days: Ints) -> Floats:
        """Shaped (days, state)."""
        layer, fitted = self._model.layer, self._model.inflation
        if layer is None or fitted is None or not len(days):
            return np.zeros((len(days), len(self.response)))
        own = layer.bind(fitted.shape, days)(fitted.parameters)[1]
        return np.hstack((self._growth_by_outer(days), own))

    def _growth_by_outer(self, days: Ints) -> Floats:
        layer, fitted = self._model.layer, self._model.inflation
        assert layer is not None
        assert fitted is not None
        nominal = layer.nominal_jacobian(fitted.shape, days)
        if nominal is None:
            nominal = np.zeros((len(days), self._nominal_size))
        seasonal = [
            _bumped(self._model, month, _STEP, days) - _bumped(self._model, month, -_STEP, days)
            for month in range(MONTHS)
        ]
        return np.hstack((nominal, np.column_stack(seasonal) / (2 * _STEP)))

    def _outer(self, stage: Stage) -> Outer:
        problem, count = stage.problem, len(stage.problem.entries)
        owner, pay, amounts, days, observed, base = QuoteRows.of(problem)
        amounts = amounts * np.exp(self._model._log_nominal(pay))
        growth = self._growth_by_outer(days)
        by_row = self.log_nominal(pay)[:, : growth.shape[1]] + growth[observed] - growth[base]
        read = problem.layer.bind(stage.fitted.shape, days)
        firsts = owner.searchsorted(np.arange(2 * count))

        def evaluate(parameters: Floats) -> Floats:
            logs = read(parameters)[0]
            values = amounts * np.exp(logs[observed] - logs[base])
            legs = np.add.reduceat(values[:, None] * by_row, firsts)
            legs /= np.add.reduceat(values, firsts)[:, None]
            slopes: Floats = (legs[:count] - legs[count:]) / problem.slopes[:, None]
            return slopes

        return evaluate


def _bumped(model: CurveModel, month: int, size: float, days: Ints) -> Floats:
    """The log growth with one bump raised, and all twelve lowered to keep their sum at zero."""
    layer = copy.copy(model.layer)
    assert layer is not None
    bumps = np.array(layer.seasonality.bumps) + size * (np.eye(MONTHS)[month] - 1 / MONTHS)
    layer.seasonality = layer.seasonality.model_copy(update={"bumps": tuple(bumps.tolist())})
    return replace(model, layer=layer)._projected(days)


def _positions(stage: Stage) -> list[int]:
    return list(stage.problem.entries.positions)


def _respond(stage: Stage, outer: Outer | None) -> tuple[Floats, Floats]:
    """The derivatives of a stage's parameters in its quotes' rates, and in the outer state."""
    problem, method, (shape, parameters) = stage
    evaluate, objective = problem.bind(shape), method.fit.objective(problem, shape, method)
    errors, jacobian = evaluate(parameters)
    by_outer = np.empty((len(errors), 0)) if outer is None else outer(parameters)
    # An error is a log level over a slope, and both move with the quote.
    rates, formulas = problem.entries.rates, problem.entries.formulas
    bend = formulas.levels(rates + _STEP)[1] - formulas.levels(rates - _STEP)[1]
    bend /= 2 * _STEP * problem.slopes
    by_quote = -problem.entries.levels / problem.levels - errors * bend
    if objective.weights is None:
        system, forcing = jacobian, np.hstack((np.diag(by_quote), by_outer))
    else:
        secant, curvature = objective.derivatives(errors)
        pull = secant * errors

        def pulled(point: Floats) -> Floats:
            own = pull @ evaluate(point)[1]
            return own if outer is None else np.append(own, pull @ outer(point))

        steps = _STEP * np.eye(shape.size)
        second = np.array([pulled(parameters + h) - pulled(parameters - h) for h in steps])
        second /= 2 * _STEP
        system = objective.hessian(jacobian, curvature) + second[:, : shape.size]
        forcing = np.hstack(
            (
                jacobian.T * (curvature * by_quote - pull * bend),
                jacobian.T @ (curvature[:, None] * by_outer) + second[:, shape.size :],
            )
        )
    free = np.ones(shape.size, dtype=bool)
    if objective.lower is not None and objective.upper is not None:
        free = (parameters > objective.lower) & (parameters < objective.upper)
    moves = np.zeros((shape.size, forcing.shape[1]))
    moves[free] = -np.linalg.solve(system[np.ix_(free, free)], forcing[free])
    return moves[:, : len(errors)], moves[:, len(errors) :]
