"""What a model takes out of the quotes while a curve is built."""

from dataclasses import dataclass
from os import PathLike

import numpy as np

from curves.entries import Entries
from curves.model import CurveModel
from instruments.bond_convention import BondConvention
from instruments.flows import FlowTable
from instruments.market import MarketDay
from market_data.dates import Floats
from market_data.errors import InputError, report_faults
from market_data.quotes import Quote
from market_data.tenors import Tenor
from pricers.models.convexity import convexity_factors
from pricers.models.model_set import ModelChoice, ModelSet
from pricers.options import strips
from pricers.options.deflation_floor import Principal, floor_strip


@dataclass(frozen=True)
class ModelAdjustment:
    """The convexity in year-on-year swap rates and, if asked, the floor in linkers' prices."""

    models: ModelSet
    remove_floor: bool

    def __call__(self, curves: CurveModel, entries: Entries) -> dict[int, float]:
        amounts = self._convexities(curves, entries)
        if self.remove_floor:
            amounts += self._floors(curves, entries)
        if not amounts.any():
            return {}
        units = FlowTable.stack([entry.equation.unit for entry in entries])
        levels = amounts / np.bincount(units.owner, curves.present_values(units))
        return dict(zip(entries.positions, levels.tolist(), strict=True))

    def _convexities(self, curves: CurveModel, entries: Entries) -> Floats:
        amounts = np.zeros(len(entries))
        # A zero-coupon swap has convexity too, if it starts in the future.
        swaps = [at for at, kind in enumerate(entries.kinds) if kind in ("yoy_swap", "zc_swap")]
        flows = FlowTable.stack([entries[at].equation.value for at in swaps])
        if (gains := convexity_factors(self.models, curves, flows) - 1).any():
            amounts[swaps] = np.bincount(flows.owner, curves.present_values(flows) * gains)
        return amounts

    def _floors(self, curves: CurveModel, entries: Entries) -> Floats:
        """In the bonds' own unit: per 100 of principal, in terms of today's index."""
        amounts, principals, faults = np.zeros(len(entries)), {}, []
        for at, entry in enumerate(entries):
            try:
                if principal := _floored_principal(entry.quote, curves.today):
                    principals[at] = principal
            except InputError as error:
                faults.append(f"{entry.quote.where}: its floor cannot be valued: {error}")
        report_faults(faults)
        if principals:
            curves.require("nominal")
            strip = floor_strip(list(principals.values()), curves)
            quoting = strips.quote(strip, curves, self.models, None, None)
            values = strip.annuities * quoting.scale * quoting.optionlets(strip.sign).value
            bases = np.array([principal.base for principal in principals.values()])
            amounts[list(principals)] = 100 * values * bases / curves.index_level
        return amounts


def _floored_principal(quote: Quote, today: MarketDay) -> Principal | None:
    convention = today.market.product(quote.type)
    if not (isinstance(convention, BondConvention) and convention.floored):
        return None
    if quote.coupon is None and isinstance(quote.maturity, Tenor):
        raise InputError("a par benchmark has no base index")
    settlement = convention.settlement(quote.settlement, quote.issue_date, today)
    return Principal.of(convention, convention.terms(quote, settlement), today)


def model_adjustment(
    model: ModelChoice | str | PathLike[str], remove_floor: bool = False
) -> ModelAdjustment:
    """The builder's `adjustment` for a model, or for the file that holds one."""
    if isinstance(model, str | PathLike):
        from pricers.options.model_file import read_model

        model = read_model(model)
    models = ModelSet.of(model)
    if remove_floor and models.dynamics is None and models.zc_surface is None:
        raise InputError(
            "removing the deflation floor needs a model of the index (--model FILE.toml), such as "
            "JarrowYildirim(index_vol=0.02)"
        )
    return ModelAdjustment(models, remove_floor)
