"""Leave-one-out: each quote priced off the curve that a build without it gives."""

from dataclasses import dataclass

import numpy as np

from curves.calibration import (
    Adjustment,
    Stage,
    inflation_layer,
    solve_inflation,
    solve_problem,
)
from curves.choices import Choices
from curves.entries import Entries
from curves.model import CurveModel
from curves.problem import Problem
from curves.projection import IndexLayer, InflationLayer
from curves.quote_book import QuoteBook
from curves.seasonality import Seasonality
from curves.shapes import Fitted
from market_data.dates import Floats, Ints
from market_data.errors import SolveError


@dataclass(frozen=True, eq=False)
class Holdout:
    """One choice's inflation curve, ready to be solved again with a quote missing."""

    #: Every quote on offer. One that the fit left out may get in once its rival has gone.
    offered: Problem
    layer: InflationLayer
    #: As it stood before any quote was seen.
    pattern: Seasonality
    full: Stage
    choices: Choices
    adjustment: Adjustment | None = None

    def errors(self, scored: Ints) -> Floats:
        """For each of these quotes, its rate on the curve built without it, less its own."""
        entries = self.offered.entries.take(scored.tolist())
        levels = np.array([self._level_without(at) for at in scored.tolist()])
        errors: Floats = entries.formulas.rates(levels, entries.rates) - entries.rates
        if not np.isfinite(errors).all():
            lost = entries[int(np.isfinite(errors).argmin())]
            raise SolveError(f"{lost.quote.label} has no value on the curve built without it")
        return errors

    def _level_without(self, at: int) -> float:
        rest = self.offered.subset(np.delete(np.arange(len(self.offered.entries)), at))
        nominal = CurveModel(self.layer.today, self.layer.nominal)
        layer = inflation_layer(nominal, self.pattern, rest.entries)
        try:
            with np.errstate(all="ignore"):
                if not self._depends_on_every_quote and _is_same_layer(layer, self.layer):
                    return float(self.offered.model_levels(self._refit(rest))[at])
                return self._rebuild(self.offered.entries.take([at]), rest.entries, layer)
        except SolveError as error:
            raise SolveError(f"without {self.offered.entries[at].quote.label}, {error}") from None

    @property
    def _depends_on_every_quote(self) -> bool:
        """Whether there are adjustments, or seasonal bumps that the quotes implied."""
        return self.adjustment is not None or self.layer.seasonality is not self.pattern

    def _refit(self, rest: Problem) -> Fitted:
        method = self.choices.method(rest.entries, self.layer.today)
        near = self.full.fitted if method == self.full.method else None
        return solve_problem(QuoteBook(), rest, method, near).fitted

    def _rebuild(self, alone: Entries, rest: Entries, layer: InflationLayer) -> float:
        """The long way, for when the quote also shaped the layer or the others' adjustments."""
        fitted = solve_inflation(QuoteBook(), layer, rest, self.choices, self.adjustment).fitted
        level = float(Problem.of(layer, alone).model_levels(fitted)[0])
        if self.adjustment is None:
            return level
        model = CurveModel(layer.today, layer.nominal, layer, fitted)
        return level + self.adjustment(model, alone).get(alone.positions[0], 0.0)


def _is_same_layer(one: InflationLayer, other: InflationLayer) -> bool:
    if isinstance(one, IndexLayer) and isinstance(other, IndexLayer):
        return one.pinned_month == other.pinned_month
    return type(one) is type(other)
