"""Jarrow-Yildirim parameters from a history of curves and of the index."""

import datetime as dt
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from curves.result.curve_set import CurveSet
from market_data.errors import InputError
from market_data.indices.price_index import PriceIndex
from market_data.time.dates import Floats, as_date, month_of
from market_data.time.tenors import Tenor
from market_data.units import is_continuous
from pricers.models.jarrow_yildirim import MOST_REVERSION, JarrowYildirim, decay_integral

if TYPE_CHECKING:
    import pandas as pd

#: Shorter real rates move with seasonality and the latest fixing, not with one factor.
_TENORS = ("2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y")
_SHORTEST_YEARS = 2.0
_FEWEST_CHANGES = 24


def estimate_model(
    history: "pd.DataFrame | Iterable[CurveSet]", index: PriceIndex | None = None
) -> JarrowYildirim:
    """Historical volatilities, mean reversions and correlations, from month-end changes.

    `history` is many days' curves, or a DataFrame of date, tenor, nominal and real, with zero
    rates as decimals. They are annually compounded, unless a `compounding` column or the
    `attrs` of `CurveSet.table` say `continuous`. A DataFrame needs the `index` too. Tenors under
    two years are not used.
    """
    import pandas as pd

    if not isinstance(history, pd.DataFrame):
        days = sorted(history, key=lambda curves: curves.date)
        if not days or len({curves.market for curves in days}) > 1:
            raise InputError("the history must hold the curves of one market")
        index = index or days[-1]._model.today.index
        month_ends = {month_of(curves.date): curves for curves in days}.values()
        history = pd.concat(curves.table(_TENORS).assign(date=curves.date) for curves in month_ends)
    if index is None:
        raise InputError("the index's volatility needs its history; pass index=read_index(...)")
    step = index.definition.months_per_period
    dates, years, nominal, real = _period_ends(history, step)
    changes = index.log_changes()
    months = np.array([month_of(date) for date in dates])
    usable = np.flatnonzero((np.diff(months) == step) & np.isin(months[1:], list(changes)))
    if len(usable) < _FEWEST_CHANGES:
        raise InputError(
            f"the history gives {len(usable)} changes from one index period to the next, and "
            f"{_FEWEST_CHANGES} are needed"
        )
    lengths = np.diff([date.toordinal() for date in dates])[usable] / 365
    nominal_moves, real_moves = (
        np.diff(rates, axis=0)[usable] / np.sqrt(lengths)[:, None] for rates in (nominal, real)
    )

    # The index's surprise: its change less the breakeven drift and that calendar month's mean.
    inflation = np.array([changes[month] for month in months[usable + 1].tolist()])
    surprises = inflation - (nominal - real)[usable, 0] * step / 12
    _, seasons, counts = np.unique(months[usable + 1] % 12, return_inverse=True, return_counts=True)
    surprises -= (np.bincount(seasons, surprises) / counts)[seasons]
    index_variance = surprises @ surprises / (len(usable) - len(counts)) * 12 / step

    nominal_reversion, nominal_vol, nominal_shocks = _one_factor(years, nominal_moves)
    real_reversion, real_vol, real_shocks = _one_factor(years, real_moves)
    shocks = np.array([nominal_shocks, real_shocks, surprises])
    if not (shocks.std(axis=1) > 1e-12).all():
        raise InputError("a curve or the index never moves in this history")
    correlations = np.corrcoef(shocks)
    return JarrowYildirim(
        nominal_reversion=nominal_reversion,
        real_reversion=real_reversion,
        nominal_vol=nominal_vol,
        real_vol=real_vol,
        index_vol=float(np.sqrt(index_variance)),
        nominal_real_correlation=float(correlations[0, 1]),
        nominal_index_correlation=float(correlations[0, 2]),
        real_index_correlation=float(correlations[1, 2]),
    )


def _period_ends(
    history: "pd.DataFrame", step: int
) -> tuple[list[dt.date], Floats, Floats, Floats]:
    """Each index period's last full day: dates, tenors in years, and continuous zero rates."""
    if missing := [name for name in ("date", "tenor", "nominal", "real") if name not in history]:
        raise InputError(f"the history lacks {', '.join(missing)}; both curves are needed")
    tenors = [Tenor.parse(str(tenor)) for tenor in history["tenor"]]
    table = (
        history[["nominal", "real"]]
        .astype(float)
        .assign(
            date=[as_date(date) for date in history["date"]],
            years=[tenor.months / 12 + tenor.days / 365 for tenor in tenors],
        )
    )
    rows = _continuous_rows(history)
    table.loc[rows, ["nominal", "real"]] = np.expm1(table.loc[rows, ["nominal", "real"]].values)
    if table.duplicated(["date", "years"]).any():
        raise InputError("the history repeats a date and tenor; pass one market's rows")
    wide = table[table["years"] >= _SHORTEST_YEARS].pivot(index="date", columns="years")
    wide = wide.sort_index().dropna()
    if wide.shape[1] < 4 or wide.empty:
        raise InputError("the history needs both curves at two or more tenors of 2Y and over")
    if not (wide.to_numpy() > -1).all() or wide.abs().to_numpy().mean() > 1:
        raise InputError("the history's rates must be decimals, not percent")
    last = {
        month_of(date) // step: date for date in wide.index if month_of(date) % step == step - 1
    }
    wide = wide.loc[list(last.values())]
    nominal, real = (np.log1p(wide[name].to_numpy()) for name in ("nominal", "real"))
    return list(last.values()), np.array(wide["real"].columns, dtype=float), nominal, real


def _continuous_rows(history: "pd.DataFrame") -> list[bool]:
    heading = next((name for name in history if str(name).strip().lower() == "compounding"), None)
    cells = history[heading].to_numpy(object, na_value="") if heading else [""] * len(history)
    return [is_continuous(cell, history, "the history") for cell in cells]


def _one_factor(years: Floats, moves: Floats) -> tuple[float, float, Floats]:
    """A zero rate's volatility is vol x B(reversion, years) / years. Also gives the shocks."""
    from scipy.optimize import minimize_scalar

    vols = moves.std(axis=0, ddof=1)

    def fit(reversion: float) -> tuple[float, Floats]:
        # least squares of observed vol = vol * loading, with loading = B(reversion, T) / T
        loadings = decay_integral(reversion, years) / years
        return float(loadings @ vols / (loadings @ loadings)), loadings

    def misfit(reversion: float) -> float:
        vol, loadings = fit(reversion)
        return float(((vol * loadings - vols) ** 2).sum())

    found = minimize_scalar(misfit, bounds=(0.0, MOST_REVERSION), method="bounded")
    reversion = min(0.0, float(found.x), key=misfit)
    vol, loadings = fit(reversion)
    return reversion, vol, moves @ loadings
