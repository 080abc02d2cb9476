"""The user's choices for a build, completed from the market's defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from curves.fits import choose_fit
from curves.fits.base import Method
from curves.fits.quoted_rates import NEEDS
from curves.interpolation import choose_interpolation
from curves.interpolation.own_schemes import OwnScheme
from curves.interpolation.protocol import Interpolator
from curves.screening.resolved_quotes import NOMINAL_KINDS, ResolvedQuotes
from curves.screening.selection import SOURCES
from curves.seasonality.estimators import ESTIMATORS, OwnEstimator, ShortHistory, own_estimator
from curves.seasonality.pattern import NO_SEASONALITY, Seasonality
from instruments.core.market import Market, MarketDay
from market_data.errors import InputError
from market_data.quotes.quote import BOND_KINDS
from market_data.time.tenors import Tenor

SeasonalityChoice: TypeAlias = str | Seasonality | Sequence[float] | OwnEstimator
#: Bumps rounded for a file may miss zero by this much; they are then centred.
_ROUNDING_SLACK = 1e-3
_ONLY_NOMINAL = "the quotes give only a nominal curve, to which it does not apply"


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None takes the market's default."""

    source: str | None = None
    fit: str | None = None
    interpolation: str | OwnScheme | None = None
    interpolate_on: str | None = None
    smoothing: float | None = None
    seasonality: SeasonalityChoice | None = None
    seasonality_years: int | None = None
    #: The nominal curve's own. Where one is None, that curve follows the choices above.
    nominal_fit: str | None = None
    nominal_interpolation: str | OwnScheme | None = None
    nominal_interpolate_on: str | None = None

    def __post_init__(self) -> None:
        """Refuses a choice that could not work on any day."""
        if self.source not in (None, *SOURCES):
            raise InputError(f"unknown source {self.source!r}; use bonds or swaps")
        if self.fit is not None:
            choose_fit(self.fit)
        shared = choose_interpolation(self.interpolation or "linear", self.interpolate_on)[0]
        if self._has_nominal:
            self._check_nominal(shared)
        if self.smoothing is not None and not 0 < self.smoothing < math.inf:
            raise InputError(f"smoothing must be a positive number, not {self.smoothing}")
        named = ("none", *ESTIMATORS, "market")
        if isinstance(self.seasonality, str) and self.seasonality not in named:
            raise InputError(
                f"unknown seasonality {self.seasonality!r}; use {', '.join(named)}, or twelve bumps"
            )

    def _check_nominal(self, shared: Interpolator) -> None:
        if self.nominal_fit is not None and choose_fit(self.nominal_fit).inflation_only:
            raise InputError(f"nominal_fit cannot be {self.nominal_fit}, a model of the real curve")
        if self.nominal_interpolate_on == "quote":
            raise InputError(f"nominal_interpolate_on cannot be quote: {NEEDS}")
        _, scheme, space = self._of_nominal_curve()
        nominal = choose_interpolation(scheme or "linear", space)[0]
        if nominal.name == shared.name and nominal != shared:  # saved curves keep only the name
            raise InputError(f"both curves' interpolators are named {shared.name!r}; rename one")

    def method(self, quotes: ResolvedQuotes, today: MarketDay) -> Method:
        """How to fit the curve of these quotes. Benchmarks and zero rates count as swaps do."""
        defaults = today.market.defaults
        name, scheme, space = self.fit, self.interpolation, self.interpolate_on
        if is_nominal := quotes.has_any(NOMINAL_KINDS):
            name, scheme, space = self._of_nominal_curve()
        fit = None if name is None else choose_fit(name)
        if fit is None or (fit.inflation_only and is_nominal):
            fit = choose_fit(defaults.bond_fit if _has_issued_bonds(quotes) else defaults.swap_fit)
        is_exact = fit.name == "exact"
        usual = defaults.exact_interpolation if is_exact else defaults.smooth_interpolation
        smoothing = defaults.smoothing if self.smoothing is None else self.smoothing
        if space == "quote" and quotes and fit.uses_interpolation and not is_exact:
            raise InputError(f"{NEEDS}, and the fit is {fit.name}")
        if space == "quote" and not is_exact:
            space = None
        return Method(fit, *choose_interpolation(scheme or usual, space), smoothing)

    @property
    def _has_nominal(self) -> bool:
        """Whether the nominal curve has any choice of its own."""
        own = self.nominal_fit, self.nominal_interpolation, self.nominal_interpolate_on
        return own != (None, None, None)

    def _of_nominal_curve(self) -> tuple[str | None, str | OwnScheme | None, str | None]:
        """Its fit, its scheme and its space. A scheme of its own comes with its own space."""
        fit, space = self.nominal_fit or self.fit, self.nominal_interpolate_on
        if self.nominal_interpolation is not None:
            return fit, self.nominal_interpolation, space
        shared = None if self.interpolate_on == "quote" else self.interpolate_on
        return fit, self.interpolation, space or shared

    def idle(
        self, nominal: Method | None, inflation: Method | None, market: Market
    ) -> dict[str, str]:
        """By name, why a choice that was made could not change curves fitted by these methods."""
        reasons: dict[str, str] = {}
        if self.smoothing is not None:
            fits = dict.fromkeys(method.fit.name for method in (nominal, inflation) if method)
            if "smooth" not in fits:
                fitted = f"the fit is {' and '.join(fits)}"
                reasons["smoothing"] = f"{fitted}; it applies to the smooth fit"
        reasons |= self._idle_methods(nominal, inflation)
        pattern = market.defaults.seasonality if self.seasonality is None else self.seasonality
        if inflation is None:
            nominal_only = "the quotes give only a nominal curve"
            reasons["seasonality_years"] = nominal_only
            if not (isinstance(pattern, str) and pattern == "none"):
                reasons["seasonality"] = nominal_only
            if self.fit is not None and choose_fit(self.fit).inflation_only:
                reasons["fit"] = f"{self.fit} models the real curve, and {nominal_only}"
        elif not (callable(pattern) or (isinstance(pattern, str) and pattern != "none")):
            reasons["seasonality_years"] = "the seasonality is not estimated from history"
        return {name: why for name, why in reasons.items() if getattr(self, name) is not None}

    def _idle_methods(self, nominal: Method | None, inflation: Method | None) -> dict[str, str]:
        """The choices of fit and interpolation that reach no curve, or only formulas."""
        if inflation is not None and inflation.fit.uses_interpolation and not self._has_nominal:
            return {}
        reaches_nominal = {
            "fit": self.nominal_fit is None,
            "interpolation": self.nominal_interpolation is None,
            "interpolate_on": self.interpolate_on != "quote"
            and not (self.nominal_interpolation or self.nominal_interpolate_on),
        }
        reasons = {}
        for shared, is_shared in reaches_nominal.items():
            for name, methods, lack in (
                (shared, (nominal if is_shared else None, inflation), _ONLY_NOMINAL),
                (f"nominal_{shared}", (nominal,), "the quotes give no nominal curve"),
            ):
                if getattr(self, name) is None:
                    continue
                fits = {method.fit.name: method.fit for method in methods if method is not None}
                if not fits:
                    reasons[name] = lack
                elif shared != "fit" and not any(fit.uses_interpolation for fit in fits.values()):
                    reasons[name] = f"the fit is {' and '.join(fits)}, a formula"
        return reasons

    def for_market(self, market: Market) -> "Choices":
        """With a custom market's defaults checked, and its wish for the quotes' own seasonality."""
        if market.spec is None:
            return self
        check_defaults(market)
        is_implied = self.seasonality is None and market.defaults.seasonality == "market"
        return replace(self, seasonality="market") if is_implied else self

    def window(self, today: MarketDay) -> int:
        years = self.seasonality_years
        return today.market.defaults.seasonality_years if years is None else years

    def pattern(self, today: MarketDay, warnings: list[str]) -> Seasonality:
        choice = today.market.defaults.seasonality if self.seasonality is None else self.seasonality
        if isinstance(choice, Seasonality):
            return choice
        if not (isinstance(choice, str) or callable(choice)):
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
            estimator = ESTIMATORS[choice] if isinstance(choice, str) else own_estimator(choice)
            return estimator(today.index, self.window(today))
        except ShortHistory as lack:
            if self.seasonality is not None:
                raise ShortHistory(
                    f"{lack}; pass more with --index, or --seasonality none"
                ) from None
            warnings.append(f"no seasonality is applied: {lack}")
            return NO_SEASONALITY


def check_defaults(market: Market) -> None:
    """Refuses a custom market whose defaults name a method that does not exist."""
    defaults = market.defaults
    for name, choice in (
        *(("bond_fit", "fit"), ("swap_fit", "fit"), ("seasonality", "seasonality")),
        *(("smooth_interpolation", "interpolation"), ("exact_interpolation", "interpolation")),
    ):
        try:
            Choices(**{choice: getattr(defaults, name)})
        except InputError as error:
            raise InputError(f"market {market.code}, defaults.{name}: {error}") from None


def _has_issued_bonds(quotes: ResolvedQuotes) -> bool:
    maturities = quotes.mids.maturity
    bonds = quotes.of_kinds(BOND_KINDS)
    return any(not isinstance(maturities[position], Tenor) for position in bonds.positions)
