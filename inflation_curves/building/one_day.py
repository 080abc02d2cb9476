"""One day's curves from gathered inputs, with a warning for each choice that changed nothing."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from curves.build import build_curves
from curves.calibration.choices import Choices, SeasonalityChoice
from curves.fits import choose_fit
from curves.fits.vasicek import VasicekFit
from curves.result.curve_set import CurveSet
from curves.seasonality.pattern import Seasonality
from inflation_curves.building.choice_warnings import (
    default_fit_warnings,
    idle_choices,
    idle_model,
    seasonal_slips,
)
from inflation_curves.building.period_floors import period_floor_warnings
from inflation_curves.inputs.day_inputs import DateLike, File, Inputs
from inflation_curves.inputs.models import ModelLike
from market_data.errors import unused_warning
from market_data.quotes.quote_set import QuoteSet

if TYPE_CHECKING:
    from pricers.model_fitting.curve_adjustment import ModelAdjustment, Rebuild
    from pricers.models.jarrow_yildirim import JarrowYildirim


def build_day(inputs: Inputs, date: DateLike | None, **choices: Any) -> CurveSet:
    curves, idle = build_with_idle_choices(inputs, date, **choices)
    if not idle:
        return curves
    unused = (unused_warning(name, reason) for name, reason in idle.items())
    return replace(curves, warnings=(*curves.warnings, *unused))


def build_with_idle_choices(
    inputs: Inputs,
    date: DateLike | None,
    *,
    model: ModelLike = None,
    remove_floor: bool = False,
    seasonality: SeasonalityChoice | File | None = None,
    **others: Any,
) -> tuple[CurveSet, dict[str, str]]:
    """The curves, and by name why a choice could not change them."""
    quotes, today = inputs.on(date)
    if notes := inputs.notes:
        of_other_days = set(inputs.quotes.notes) - set(quotes.notes)
        notes = [note for note in notes if note not in of_other_days]
    notes += inputs.projection_notes(today)
    if quotes.seasonal_factors:
        given = "are used" if seasonality is None else "give way to the seasonality that is chosen"
        notes.append(f"the seasonal factors in the quote file {given}")
    choices = Choices(seasonality=seasonality_choice(seasonality, quotes), **others)
    notes += seasonal_slips(choices.seasonality)
    rebuild = rebuilding(inputs, date, remove_floor, seasonality=seasonality, **others)
    adjustment = quote_adjustment(model, remove_floor, choices.fit, rebuild)
    if adjustment is not None and model is not None:
        notes += adjustment.models.warnings
    curves = build_curves(
        quotes,
        today,
        choices.for_market(today.market),
        notes=notes,
        adjustment=adjustment,
    )
    doubts = default_fit_warnings(curves, quotes) if choices.fit is None else []
    if not remove_floor:
        doubts += period_floor_warnings(curves, quotes)
    if doubts:
        curves = replace(curves, warnings=(*curves.warnings, *doubts))
    return curves, idle_choices(curves, choices) | idle_model(curves, model, remove_floor)


def seasonality_choice(
    choice: SeasonalityChoice | File | None, quotes: QuoteSet | None = None
) -> SeasonalityChoice | None:
    """Reads a file of bumps. With no choice, factors in the quote file come before the default."""
    if isinstance(choice, os.PathLike) or (
        isinstance(choice, str) and "." in choice and os.path.splitext(choice)[1]
    ):
        from inflation_curves.inputs.seasonal_patterns import read_seasonality

        return read_seasonality(choice)
    if choice is None and quotes is not None and quotes.seasonal_factors:
        return Seasonality.from_factors(quotes.seasonal_factors)
    return choice


def rebuilding(
    inputs: Inputs, date: DateLike | None, remove_floor: bool, **choices: Any
) -> "Rebuild":
    """Builds the curves on which a model file's option quotes are read."""
    return lambda models: build_day(
        inputs, date, model=models, remove_floor=remove_floor and models is not None, **choices
    )


def quote_adjustment(
    model: ModelLike, remove_floor: bool, fit: str | None, rebuild: "Rebuild | None" = None
) -> "ModelAdjustment | None":
    if model is None and not remove_floor:
        return None
    from pricers.model_fitting.curve_adjustment import model_adjustment

    return model_adjustment(_floor_model(fit) if model is None else model, remove_floor, rebuild)


def _floor_model(fit: str | None) -> "JarrowYildirim | None":
    """A `vasicek` fit's own dynamics, under fixed nominal rates. None for any other fit."""
    from pricers.models.jarrow_yildirim import JarrowYildirim

    chosen = None if fit is None else choose_fit(fit)
    if not isinstance(chosen, VasicekFit):
        return None
    return JarrowYildirim(
        real_reversion=chosen.reversion, real_vol=chosen.vol, index_vol=chosen.index_vol
    )
