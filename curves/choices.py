"""The user's choices for a build, completed from the market's defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from curves.entries import NOMINAL_KINDS, Entries
from curves.fits import choose_fit
from curves.fits.base import Method
from curves.interpolation import choose_interpolation
from curves.interpolation.protocol import Interpolator
from curves.seasonal_estimators import ESTIMATORS, ShortHistory
from curves.seasonality import NO_SEASONALITY, Seasonality
from curves.selection import SOURCES
from instruments.market import MarketDay
from market_data.errors import InputError
from market_data.quotes import BOND_KINDS
from market_data.tenors import Tenor

SeasonalityChoice: TypeAlias = str | Seasonality | Sequence[float]
#: Bumps rounded for a file may miss zero by this much; they are then centred.
_ROUNDING_SLACK = 1e-3


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None takes the market's default."""

    source: str | None = None
    fit: str | None = None
    interpolation: str | Interpolator | None = None
    interpolate_on: str | None = None
    smoothing: float | None = None
    seasonality: SeasonalityChoice | None = None
    seasonality_years: int | None = None

    def __post_init__(self) -> None:
        """Refuses a choice that could not work on any day."""
        if self.source not in (None, *SOURCES):
            raise InputError(f"unknown source {self.source!r}; use bonds or swaps")
        if self.fit is not None:
            choose_fit(self.fit)
        choose_interpolation(self.interpolation or "linear", self.interpolate_on)
        if self.smoothing is not None and not 0 < self.smoothing < math.inf:
            raise InputError(f"smoothing must be a positive number, not {self.smoothing}")
        named = ("none", *ESTIMATORS, "market")
        if isinstance(self.seasonality, str) and self.seasonality not in named:
            raise InputError(
                f"unknown seasonality {self.seasonality!r}; use {', '.join(named)}, or twelve bumps"
            )

    def method(self, entries: Entries, today: MarketDay) -> Method:
        """How to fit the curve of these quotes. Benchmarks and zero rates count as swaps do."""
        defaults = today.market.defaults
        fit = None if self.fit is None else choose_fit(self.fit)
        if fit is None or (fit.inflation_only and entries.has_any(NOMINAL_KINDS)):
            fit = choose_fit(defaults.bond_fit if _has_issued_bonds(entries) else defaults.swap_fit)
        is_exact = fit.name == "exact"
        usual = defaults.exact_interpolation if is_exact else defaults.smooth_interpolation
        smoothing = defaults.smoothing if self.smoothing is None else self.smoothing
        scheme = choose_interpolation(self.interpolation or usual, self.interpolate_on)
        return Method(fit, *scheme, smoothing)

    def window(self, today: MarketDay) -> int:
        years = self.seasonality_years
        return today.market.defaults.seasonality_years if years is None else years

    def pattern(self, today: MarketDay, warnings: list[str]) -> Seasonality:
        choice = today.market.defaults.seasonality if self.seasonality is None else self.seasonality
        if isinstance(choice, Seasonality):
            return choice
        if not isinstance(choice, str):
            total = math.fsum(choice)
            if len(choice) != 12 or not abs(total) <= _ROUNDING_SLACK:
                return Seasonality(bumps=tuple(choice))
            if abs(total) > 1e-9:
                warnings.append(f"the seasonal bumps sum to {total:.4%}; their mean is taken off")
            return Seasonality.centred(choice)
        if choice in ("none", "market"):  # the market's bumps are fitted later, to the quotes
            return NO_SEASONALITY
        try:
            if today.index is None:
                raise ShortHistory(f"seasonality needs the history of {today.market.index.name}")
            return ESTIMATORS[choice](today.index, self.window(today))
        except ShortHistory as lack:
            if self.seasonality is not None:
                raise ShortHistory(
                    f"{lack}; pass more with --index, or --seasonality none"
                ) from None
            warnings.append(f"no seasonality is applied: {lack}")
            return NO_SEASONALITY


def _has_issued_bonds(entries: Entries) -> bool:
    maturities = entries.quotes.columns.maturity
    bonds = entries.of_kinds(BOND_KINDS)
    return any(not isinstance(maturities[position], Tenor) for position in bonds.positions)
