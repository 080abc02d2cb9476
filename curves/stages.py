"""The problems that built or loaded curves solve, set up again from their quotes."""

from typing import NamedTuple

import numpy as np

from curves.calibration import Stage
from curves.curve_set import CurveSet
from curves.entries import INFLATION_KINDS, NOMINAL_KINDS
from curves.problem import Problem
from curves.projection import Layer, NominalLayer
from curves.quote_book import resolve
from market_data.dates import Floats, Ints
from market_data.errors import InputError


def stages_of(curves: CurveSet) -> tuple[Stage | None, Stage | None]:
    """The nominal stage and the inflation stage, at the rates that the curves were fitted to."""
    model, results, settings = curves._model, curves._results, curves._settings
    book = resolve([result.quote for result in results], model.today)
    used = {at: result for at, result in enumerate(results) if result.reason is None}
    entries = book.entries.where(lambda position: position in used)
    if len(entries) != len(used):
        raise InputError("the curves' saved quotes no longer resolve as they did; build them again")
    entries = entries.adjusted({at: result.adjustment for at, result in used.items()})
    entries = entries.at_rates(np.array([used[at].rate or 0.0 for at in entries.positions]))
    stages: list[Stage | None] = []
    layers: tuple[Layer | None, ...] = (NominalLayer(model.today), model.layer)
    for layer, method, fitted in zip(
        layers,
        (settings.nominal, settings.inflation),
        (model.nominal, model.inflation),
        strict=True,
    ):
        own = entries.of_kinds(
            NOMINAL_KINDS if isinstance(layer, NominalLayer) else INFLATION_KINDS
        )
        stages.append(
            Stage(Problem.of(layer, own), method, fitted) if layer and method and fitted else None
        )
    return stages[0], stages[1]


class QuoteRows(NamedTuple):
    """A problem's flows with their payment days kept, so that the nominal curve may move too.

    Owners are the value legs, then the unit legs. `observed` and `base` are places in `days`.
    """

    owner: Ints
    pay: Ints
    amount: Floats
    days: Ints
    observed: Ints
    base: Ints

    @classmethod
    def of(cls, problem: Problem) -> "QuoteRows":
        today, flows = problem.layer.today, problem.entries.table.values_then_units()
        fixings = np.concatenate((flows.observed, flows.base))
        days, places = np.unique(np.where(fixings > 0, fixings, today.day), return_inverse=True)
        in_index_points = flows.in_index_points
        if in_index_points.any():
            flows.amount[in_index_points] *= today.required_index().reference(today.day)
        return cls(flows.owner, flows.pay, flows.amount, days, *places.reshape(2, -1))
