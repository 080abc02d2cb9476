"""Values, Greeks and implied volatilities of caps, floors and asset-swap options."""

import math

import numpy as np

from curves.result.curve_set import CurveSet
from curves.solving.curve_model import CurveModel
from instruments.core.columns import TradeColumns, joined_notes, notes_where
from instruments.core.ragged_arrays import sum_by
from instruments.derivatives.options import AssetSwapOption, CapFloor, OptionContract, Swaption
from market_data.errors import InputError
from market_data.time.dates import Floats, distinct_days
from pricers.models.formulas import solve_vol
from pricers.models.model_set import ModelChoice, ModelSet
from pricers.notionals import conversion
from pricers.options import strips
from pricers.options.dynamics import idle_vol_note
from pricers.options.greeks import greeks
from pricers.options.result import EXPIRED, OptionValues
from pricers.options.strips import UNIT_SHIFT, BlackInputs, Strip, shift_of
from pricers.options.swaptions import forward_swaps


def value_caps(
    options: TradeColumns[CapFloor], curves: CurveModel, models: ModelSet
) -> OptionValues:
    if (strip := strips.cap_strips(options, curves)) is None:
        return OptionValues.stack([EXPIRED] * len(options))
    first, vols = options.row(0), _own_vols(options)
    shift = shift_of(strip.underlying, first.vol_type, first.shift)
    inputs = strips.black_inputs(strip, curves, models, vols, shift)
    return value_strips(strip, inputs, options.floats("notional"), vols is not None, curves)


def value_asset_swap_options(
    options: TradeColumns[AssetSwapOption], curves: CurveModel, models: ModelSet
) -> OptionValues:
    if (strip := strips.asset_swap_strips(options, curves)) is None:
        return OptionValues.stack([EXPIRED] * len(options))
    vols = _own_vols(options)
    inputs = strips.black_inputs(strip, curves, models, vols, UNIT_SHIFT)
    values = value_strips(strip, inputs, options.floats("notional"), vols is not None, curves)
    payments = sum_by(strip.owner, (strip.weights > 0).astype(float), len(options))
    idle = notes_where(
        options["coupon_strike"].filled() & (payments == 1),
        "its coupon_strike is not used, as no coupon is left before maturity",
    )
    return values._replace(notes=joined_notes(values.notes, idle))


def _own_vols(options: TradeColumns[OptionContract]) -> Floats | None:
    return options.floats("vol") if options["vol"].filled().all() else None


def value_strips(
    strip: Strip, inputs: BlackInputs, notionals: Floats, has_own_vol: bool, curves: CurveModel
) -> OptionValues:
    """`notionals` has one for each contract, and so for any that has no period left."""
    periods, count = strip.periods, len(notionals)
    units = notionals[strip.owner] * strip.annuities * inputs.scale
    prices = inputs.optionlets(strip.sign)
    values = units * prices.value
    # Raising the continuous breakeven rate by h multiplies a ratio by exp(h x its open years).
    exposure = strip.spans.end - strip.spans.start
    slope = (1 + inputs.forwards) * exposure
    pay_days, places = distinct_days(periods.pay)
    by_period = {
        "intrinsic": units * np.maximum(strip.sign * (inputs.forwards - inputs.strikes), 0.0),
        **greeks(prices, units, inputs.vols, inputs.years, slope, slope * exposure),
        # rho = -1 bp * sum(PV * years to payment)
        "rho": -1e-4 * values * curves.today.years(pay_days)[places],
    }
    is_expired = np.bincount(strip.owner, minlength=count) == 0
    figures = {
        name: np.where(is_expired, np.nan, sum_by(strip.owner, column, count))
        for name, column in by_period.items()
    }
    is_fixed = (sum_by(strip.owner, inputs.years, count) == 0) & ~is_expired
    return OptionValues(
        sum_by(strip.owner, values, count),
        figures,
        strip.owner,
        periods.pay,
        values,
        joined_notes(periods.notes, notes_where(is_fixed & has_own_vol, idle_vol_note())),
        is_expired,
        periods.ratios.convexity_sources | ({inputs.source} if inputs.source else set()),
    )


def implied_vol(
    option: CapFloor | Swaption, curves: CurveSet, pv: float, *, model: ModelChoice = None
) -> float:
    """The flat `vol`, in the option's own `vol_type`, at which it is worth `pv` in currency.

    `model` supplies the convexity of year-on-year forward rates, as it does in `price`.
    """
    if not isinstance(option, CapFloor | Swaption):
        raise InputError(f"a CapFloor or a Swaption has an implied volatility, not {option!r:.60}")
    if not option.notional or not math.isfinite(pv):
        raise InputError("an implied volatility needs a finite pv and a notional that is not zero")
    converted = conversion(option, curves._model.today)
    if converted.unfixed_day:
        raise converted.not_fixed()
    premium, models = pv / (option.notional * converted.factor), ModelSet.of(model)
    if isinstance(option, Swaption):
        swaps = forward_swaps(TradeColumns.of([option]), curves._model, models)
        return swaps.options.implied_vol(premium)
    strip = strips.cap_strip(option, curves._model)
    if strip is None or not strip.quoted_years.any():
        raise InputError("every fixing of the option is known, so no volatility moves its value")
    shift = shift_of(strip.underlying, option.vol_type, option.shift)
    inputs = strips.black_inputs(strip, curves._model, models, 1.0, shift)
    return solve_vol(
        lambda vol: strips.present_value(strip, inputs._replace(vols=vol * inputs.vols)), premium
    )
