"""Each contract's pricer."""

from collections.abc import Callable
from typing import Any, TypeAlias

from curves.solving.curve_model import CurveModel
from instruments.core.columns import TradeColumns
from instruments.derivatives import options
from market_data.errors import InputError
from pricers.models.model_set import ModelSet
from pricers.options.caps import value_asset_swap_options, value_caps
from pricers.options.deflation_floor import value_deflation_floors
from pricers.options.path_dependent import value_asian, value_lpi_swap
from pricers.options.result import OptionValue, OptionValues
from pricers.options.spreads import value_spread
from pricers.options.swaptions import value_swaptions
from pricers.options.term_swap import value_term_swap

_Pricer: TypeAlias = Callable[[TradeColumns[Any], CurveModel, ModelSet], OptionValues]
#: Options are valued together only if they agree in these fields, and all or none have a `vol`.
ALIKE = ("type", "vol_type", "shift")


def _in_turn(value: Callable[[Any, CurveModel, ModelSet], OptionValue]) -> _Pricer:
    """For contracts that are simulated, or solved for, one by one."""
    return lambda trades, curves, models: OptionValues.stack(
        [value(contract, curves, models) for contract in trades]
    )


_PRICERS: dict[type, _Pricer] = {
    options.CapFloor: value_caps,
    options.AssetSwapOption: value_asset_swap_options,
    options.Swaption: value_swaptions,
    options.TermOnTermSwap: _in_turn(value_term_swap),
    options.LpiSwap: _in_turn(value_lpi_swap),
    options.AsianOption: _in_turn(value_asian),
    options.SpreadOption: _in_turn(value_spread),
    options.DeflationFloor: value_deflation_floors,
}


def value_options(
    trades: TradeColumns[options.OptionContract], curves: CurveModel, models: ModelSet
) -> OptionValues:
    for kind, pricer in _PRICERS.items():
        if issubclass(trades.contract, kind):
            return pricer(trades, curves, models)
    raise InputError(f"no pricer knows a {trades.contract.__name__}")
