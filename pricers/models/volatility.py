"""Quoted volatilities by strike and time: of caps and floors, and of swaptions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from instruments.derivatives.options import VolType
from market_data.errors import InputError
from market_data.time.dates import Floats
from market_data.validation import Frozen
from pricers.models.base import InflationModel

if TYPE_CHECKING:
    import pandas as pd

Underlying = Literal["zc", "yoy"]


class Smile(NamedTuple):
    """Volatilities of one expiry, at rising strikes."""

    years: float
    strikes: tuple[float, ...]
    vols: tuple[float, ...]

    def at(self, strikes: Floats) -> Floats:
        """A monotone cubic between the strikes, which cannot overshoot, and flat outside."""
        from scipy.interpolate import PchipInterpolator

        inside = np.clip(strikes, self.strikes[0], self.strikes[-1])
        if np.isin(inside, self.strikes).all():
            return np.array(self.vols)[np.searchsorted(self.strikes, inside)]
        return np.asarray(PchipInterpolator(self.strikes, self.vols)(inside), dtype=float)


def linear_vols(smiles: Sequence[Smile], years: Floats, strikes: Floats) -> Floats:
    """Linear between expiries and flat outside.

    The variance of a price index grows faster than time, so a line in variance would overshoot.
    """
    times, vols = [smile.years for smile in smiles], np.zeros(years.shape)
    for smile, unit in zip(smiles, np.eye(len(smiles)), strict=True):
        if (share := np.interp(years, times, unit)).any():
            vols += share * smile.at(strikes)
    return vols


def stepped_vols(smiles: Sequence[Smile], years: Floats, strikes: Floats) -> Floats:
    """Each smile holds from the expiry before it up to its own, and the last one beyond."""
    # A few days' grace keeps a trade dated just past a quoted anniversary in that year's step.
    steps = np.searchsorted([smile.years + 0.02 for smile in smiles[:-1]], years)
    vols = np.empty(years.shape)
    for step in np.unique(steps).tolist():
        vols[steps == step] = smiles[step].at(strikes[steps == step])
    return vols


@dataclass(frozen=True, eq=False, repr=False)
class VolSurface:
    """Volatilities of zero-coupon options or year-on-year caplets, from `strip_surface`."""

    #: `zc` or `yoy`.
    underlying: Underlying
    vol_type: VolType
    #: Added to the rate under shifted Black.
    shift: float | None
    _smiles: tuple[Smile, ...]
    _quotes: tuple[dict[str, Any], ...] = field(default=())
    _findings: tuple[dict[str, Any], ...] = field(default=())
    _parity: tuple[dict[str, Any], ...] = field(default=())
    #: What it was stripped on: its premiums reprice only on the same forward rates.
    _market: str | None = None
    _dynamics: InflationModel | None = None
    #: What stripping had to say about the premiums' file and the model.
    warnings: tuple[str, ...] = ()

    def vol(self, years: float | Floats, strike: float | Floats) -> Floats:
        """The volatility for an expiry in years and a strike as a yearly rate."""
        times, strikes = np.broadcast_arrays(np.asarray(years, float), np.asarray(strike, float))
        if not (np.isfinite(times).all() and np.isfinite(strikes).all() and (times >= 0).all()):
            raise InputError("give an expiry in years from now, and a finite strike")
        read = linear_vols if self.underlying == "zc" else stepped_vols
        return read(self._smiles, times.ravel(), strikes.ravel()).reshape(times.shape)

    def table(self) -> "pd.DataFrame":
        """The stripped volatilities: a row for each expiry in years, a column for each strike."""
        import pandas as pd

        rows = {smile.years: dict(zip(*smile[1:], strict=True)) for smile in self._smiles}
        table = pd.DataFrame.from_dict(rows, orient="index").sort_index().sort_index(axis="columns")
        return table.rename_axis(index="years", columns="strike")

    @property
    def residuals(self) -> "pd.DataFrame":
        """Every premium: whether it was used or why not, and the surface's error in bp."""
        return _frame(self._quotes, "type maturity rate premium_bp used error_bp reason")

    @property
    def arbitrage(self) -> "pd.DataFrame":
        """Each arbitrage in the premiums, with its size in bp. Empty where there is none."""
        return _frame(self._findings, "kind type maturity rate size_bp detail")

    @property
    def parity(self) -> "pd.DataFrame":
        """The annuity and swap rate that caps less floors imply, beside the curves' own.

        A maturity appears where two strikes have both a cap and a floor.
        """
        return _frame(self._parity, "maturity annuity curve_annuity swap_rate curve_swap_rate")

    def __repr__(self) -> str:
        return (
            f"VolSurface({self.underlying}, {self.vol_type}: {len(self._smiles)} expiries from "
            f"{len(self._quotes)} premiums, {len(self._findings)} arbitrages in them)"
        )


class SwaptionSmile(Frozen):
    """Swaption volatilities as decimals: a row for each expiry in years, a column for each strike.

    Strikes are either `moneyness`, the strike over the forward swap rate (0.9, 1.0, 1.1), or
    `offsets`, the strike less that rate, which also suits rates at or below zero.
    """

    expiries: tuple[Annotated[float, Field(gt=0)], ...] = Field(min_length=1)
    moneyness: tuple[float, ...] = ()
    offsets: tuple[float, ...] = ()
    vols: tuple[tuple[Annotated[float, Field(ge=0, le=5)], ...], ...]
    vol_type: VolType = "black"
    shift: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        if bool(self.moneyness) == bool(self.offsets):
            raise ValueError("give the strikes as either moneyness or offsets")
        strikes = self.moneyness or self.offsets
        if (np.diff(self.expiries) <= 0).any() or (np.diff(strikes) <= 0).any():
            raise ValueError("expiries and strikes must rise")
        if [len(row) for row in self.vols] != [len(strikes)] * len(self.expiries):
            raise ValueError(f"vols needs {len(self.expiries)} rows of {len(strikes)} values")
        if self.shift is not None and self.vol_type != "shifted-black":
            raise ValueError("a shift needs vol_type shifted-black")
        if self.moneyness and self.vol_type != "black":
            raise ValueError(f"a {self.vol_type} smile takes its strikes as offsets")
        return self

    def _vols(self, years: Floats, strikes: Floats, forwards: Floats) -> Floats:
        # A forward at or below zero is refused by Black's formula, with the remedy.
        is_ratio = bool(self.moneyness) & (forwards > 0)
        relative = np.divide(strikes, forwards, out=strikes - forwards, where=is_ratio)
        smiles = [
            Smile(expiry, self.moneyness or self.offsets, row)
            for expiry, row in zip(self.expiries, self.vols, strict=True)
        ]
        return linear_vols(smiles, years, relative)


def _frame(rows: Sequence[dict[str, Any]], columns: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns.split())
