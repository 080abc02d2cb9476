"""One day's curves."""

import os
from typing import TYPE_CHECKING, Any, TypeAlias

from curves.build import build_curves
from curves.calibration import Adjustment
from curves.choices import Choices, SeasonalityChoice
from curves.curve import Compounding
from curves.curve_set import CurveSet
from curves.interpolation.protocol import Interpolator
from curves.records import basis_records
from curves.seasonality import Seasonality
from curves.when import Many, One
from inflation_curves.inputs import DateLike, File, IndexLike, Inputs, QuotesLike
from instruments.find_market import MarketLike
from market_data.quote_set import QuoteSet

if TYPE_CHECKING:
    import pandas as pd

    from pricers.models.model_set import ModelChoice

ModelLike: TypeAlias = "ModelChoice | File"


def build(
    quotes: QuotesLike,
    index: "IndexLike | None" = None,
    *,
    market: MarketLike | None = None,
    date: DateLike | None = None,
    projection: float | None = None,
    source: str | None = None,
    fit: str | None = None,
    interpolation: str | Interpolator | None = None,
    interpolate_on: str | None = None,
    smoothing: float | None = None,
    seasonality: SeasonalityChoice | File | None = None,
    seasonality_years: int | None = None,
    model: ModelLike = None,
    remove_floor: bool = False,
) -> CurveSet:
    """Builds one day's nominal, real and breakeven curves.

    A choice left as None takes the market's default; `CurveSet.settings` states what was used.

    Args:
        quotes: From `read_quotes`, or anything it reads.
        index: From `read_index`, or anything it reads. Only what was published by the date is
            used. The US needs none.
        market: A code such as `US`, or your own market. Needed unless the inputs name it.
        date: The valuation date. Needed unless the quotes carry exactly one.
        projection: Brazil: the change expected for the CPI month that is not out yet.
        source: `bonds` or `swaps`, where the day has both.
        fit: `exact`, `smooth`, `svensson`, `nelson-siegel` or `vasicek`.
        interpolation: `linear`, `quadratic`, `constrained-cubic`, `natural-cubic`,
            `flat-forward`, `monotone-convex`, or your own `Interpolator`.
        interpolate_on: `zero-rate` or `log-discount`.
        smoothing: Scales the roughness penalty of the `smooth` fit.
        seasonality: `none`, `average`, `smoothed`, `trend`, `robust`, `market`, twelve log
            bumps from January on, a `Seasonality`, or a file of bumps.
        seasonality_years: The years of history that an estimator looks at.
        model: An inflation model, or its file, for the convexity of year-on-year quotes.
        remove_floor: Takes the model's value of the deflation floor out of linkers' prices.
    """
    return build_day(
        Inputs.gather(quotes, index, market, date, projection=projection),
        date,
        source=source,
        fit=fit,
        interpolation=interpolation,
        interpolate_on=interpolate_on,
        smoothing=smoothing,
        seasonality=seasonality,
        seasonality_years=seasonality_years,
        model=model,
        remove_floor=remove_floor,
    )


def basis(
    quotes: QuotesLike,
    index: "IndexLike | None" = None,
    *,
    market: MarketLike | None = None,
    date: DateLike | None = None,
    tenors: One | Many | None = None,
    compounding: Compounding = "annual",
    **choices: Any,
) -> "pd.DataFrame":
    """Breakeven rates from bonds and from swaps, and `basis_bp`: swaps less bonds.

    The other arguments are those of `build`. By default the tenors are those both curves reach.
    """
    import pandas as pd

    inputs = Inputs.gather(quotes, index, market, date)
    bonds, swaps = (build_day(inputs, date, source=s, **choices) for s in ("bonds", "swaps"))
    return pd.DataFrame(basis_records(bonds, swaps, tenors, compounding))


def build_day(
    inputs: Inputs,
    date: DateLike | None,
    *,
    model: ModelLike = None,
    remove_floor: bool = False,
    seasonality: SeasonalityChoice | File | None = None,
    **choices: Any,
) -> CurveSet:
    quotes, today = inputs.on(date)
    notes = inputs.notes
    if seasonality is None and quotes.seasonal_factors:
        notes.append("the seasonal factors in the quote file are used")
    return build_curves(
        quotes,
        today,
        Choices(seasonality=seasonality_choice(seasonality, quotes), **choices),
        notes=notes,
        adjustment=quote_adjustment(model, remove_floor, choices.get("fit")),
    )


def seasonality_choice(
    choice: SeasonalityChoice | File | None, quotes: QuoteSet | None = None
) -> SeasonalityChoice | None:
    """Reads a file of bumps. With no choice, factors in the quote file come before the default."""
    if isinstance(choice, os.PathLike) or (isinstance(choice, str) and os.path.splitext(choice)[1]):
        from inflation_curves.seasonal_file import read_seasonality

        return read_seasonality(choice)
    if choice is None and quotes is not None and quotes.seasonal_factors:
        return Seasonality.from_factors(quotes.seasonal_factors)
    return choice


def quote_adjustment(model: ModelLike, remove_floor: bool, fit: str | None) -> Adjustment | None:
    if model is None and not remove_floor:
        return None
    from inflation_curves.vasicek import floor_model
    from pricers.options.curve_adjustment import model_adjustment

    return model_adjustment(floor_model(fit) if model is None else model, remove_floor)
