"""Curves solved again for many sets of shocked quotes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from curves.batch_shapes import values_of_many
from curves.batch_solver import rate_offsets, solve_many, with_nominal
from curves.calibration import model_rates
from curves.curve import Compounding, Curve
from curves.curve_set import CurveSet
from curves.entries import NO_ENTRIES, Entries
from curves.model import CURVE_NAMES, CurveModel
from curves.problem import Problem
from curves.projection import NominalLayer
from curves.results import QuoteResult
from curves.shapes import Fitted
from curves.stages import stages_of
from curves.when import Many, One
from market_data.dates import Floats, Ints
from market_data.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Shocks: TypeAlias = Union[ArrayLike, Mapping[str, ArrayLike], "pd.DataFrame"]


def rebuild(curves: CurveSet, shocks: Shocks) -> "CurveBatch":
    """Solves the curves again for each set of shocks to the quotes' rates or yields.

    `shocks` are decimals, with a row for each set. An array has a column for each row of
    `curves.residuals`. A DataFrame or a mapping names its columns by a quote's id or type, and
    leaves the other quotes alone. The choices, nodes, seasonal bumps and quotes in use stay as
    they are in `curves`.
    """
    moves = _shock_table(curves, shocks)
    stages, solved = stages_of(curves), list[Floats | None]()
    for stage in stages:
        nominal = solved[0] if solved else None
        solved.append(None)
        if stage is not None:
            entries = stage.problem.entries
            own = moves[:, entries.positions]
            if own.any() or nominal is not None:
                solved[-1] = solve_many(stage, own + entries.rates, nominal)
    used = tuple(stage.problem.entries if stage else NO_ENTRIES for stage in stages)
    return CurveBatch(curves, moves, used, *solved)


@dataclass(frozen=True, eq=False, repr=False)
class CurveBatch:
    """What `rebuild` returns: a sequence of `CurveSet`s that can also be read all at once.

    `curve` is `nominal`, `real` or `breakeven`. Results have a row for each set and, given
    several tenors or dates, a column for each.
    """

    _base: CurveSet
    _shocks: Floats
    #: The quotes in use, of the nominal curve and of the inflation curve.
    _entries: tuple[Entries, ...]
    #: Each set's parameters; None for a curve that no shock moves.
    _nominal: Floats | None
    _inflation: Floats | None

    def discount(self, curve: str, when: One | Many) -> Floats:
        """Every set's discount factors."""
        return np.exp(self._logs(curve, self._days(when)))

    def zero_rate(
        self, curve: str, when: One | Many, compounding: Compounding = "annual"
    ) -> Floats:
        """Every set's zero rates, as decimals."""
        if compounding not in ("annual", "continuous"):
            raise InputError(f"unknown compounding {compounding!r}; use annual or continuous")
        days = self._days(when)
        years = self._base._model.today.years(days.ravel()).reshape(days.shape)
        if (years <= 0).any():
            raise InputError(f"a zero rate needs a date after {self._base.date}")
        rates = -self._logs(curve, days) / years
        return np.expm1(rates) if compounding == "annual" else rates

    def __len__(self) -> int:
        return len(self._shocks)

    def __iter__(self) -> Iterator[CurveSet]:
        return (self[at] for at in range(len(self)))

    def __getitem__(self, at: int) -> CurveSet:
        model, shocks = self._model(at), self._shocks[at].tolist()
        on_curve: dict[int, float] = {}
        for entries, layer, fitted in zip(
            self._entries,
            (NominalLayer(model.today), model.layer),
            (model.nominal, model.inflation),
            strict=True,
        ):
            if layer and fitted:
                rates = model_rates(Problem.of(layer, entries), fitted).tolist()
                on_curve |= zip(entries.positions, rates, strict=True)
        results = tuple(
            _shocked(result, shock, on_curve.get(position))
            for position, (result, shock) in enumerate(
                zip(self._base._results, shocks, strict=True)
            )
        )
        return replace(self._base, _model=model, _results=results)

    def _model(self, at: int) -> CurveModel:
        model = self._base._model
        nominal, layer, inflation = model.nominal, model.layer, model.inflation
        if nominal and self._nominal is not None:
            nominal = Fitted(nominal.shape, self._nominal[at])
            layer = layer and with_nominal(layer, nominal.parameters)
        if inflation and self._inflation is not None:
            inflation = Fitted(inflation.shape, self._inflation[at])
        return CurveModel(model.today, nominal, layer, inflation)

    def _days(self, when: One | Many) -> Ints:
        return Curve("", self._base._model)._days(when)

    def _logs(self, curve: str, shaped_days: Ints) -> Floats:
        if curve not in CURVE_NAMES:
            raise InputError(f"unknown curve {curve!r}; use {', '.join(CURVE_NAMES)}")
        model, days = self._base._model, shaped_days.ravel()
        model.require(curve)
        logs = np.zeros((len(self), len(days)))
        if curve != "breakeven" and model.nominal and len(days):
            logs -= _values(model.nominal, self._nominal, model.today.years(days))
        if curve != "nominal" and model.layer and model.inflation and len(days):
            plan = model.layer.plan(model.inflation.shape, days)
            rates = _values(model.inflation, self._inflation, plan.times)
            growth = plan.values(rates + rate_offsets(model.layer, self._nominal, days))
            logs += growth if curve == "real" else -growth
        return logs.reshape(len(self), *shaped_days.shape)

    def __repr__(self) -> str:
        return f"CurveBatch({len(self)} sets of {self._base.market} curves on {self._base.date})"


def _values(fitted: Fitted, parameters: Floats | None, times: Floats) -> Floats:
    return values_of_many(
        fitted, fitted.parameters[None] if parameters is None else parameters, times
    )


def _shocked(result: QuoteResult, shock: float, model_rate: float | None) -> QuoteResult:
    rate = None if result.rate is None else result.rate + shock
    return result._replace(rate=rate, model_rate=model_rate)


def _shock_table(curves: CurveSet, shocks: Any) -> Floats:
    """Shaped (sets, quotes)."""
    count = len(curves._results)
    try:
        if hasattr(shocks, "keys"):
            columns = [(name, np.asarray(column, dtype=float)) for name, column in shocks.items()]
            table = np.zeros((max((column.size for _, column in columns), default=1), count))
            for name, column in columns:
                table[:, quote_positions(curves, str(name))] += column.reshape(-1, 1)
        else:
            table = np.array(shocks, dtype=float, ndmin=2)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("shocks must be numbers, in columns of one length") from None
    if table.ndim != 2 or table.shape[1] != count or not len(table):
        raise InputError(
            f"shocks need a row for each set and {count} columns, one for each row of "
            f"curves.residuals; these are shaped {table.shape}"
        )
    if not np.isfinite(table).all():
        raise InputError(f"set {np.argwhere(~np.isfinite(table))[0, 0]} has a missing shock")
    return table


def quote_positions(curves: CurveSet, name: str) -> list[int]:
    """The quotes with that id, or else all those of that type."""
    results = curves._results
    found = [at for at, result in enumerate(results) if result.quote.label == name] or [
        at
        for at, result in enumerate(results)
        if name.casefold() in (result.kind, result.quote.type.casefold())
    ]
    if not found:
        kinds = ", ".join(dict.fromkeys(result.kind for result in results))
        raise InputError(
            f"no quote has the id or type {name!r}; use an id such as {results[0].quote.label!r}, "
            f"or one of {kinds}"
        )
    return found
