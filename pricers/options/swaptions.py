"""Options on zero-coupon and year-on-year swaps, from a quoted volatility or a model."""

from typing import NamedTuple

import numpy as np

from curves.solving.curve_model import CurveModel
from instruments.core.columns import TradeColumns, first_row, joined_notes, notes_where
from instruments.core.ragged_arrays import sum_by
from instruments.derivatives.fixings import IndexPeriods
from instruments.derivatives.inflation_swaps import check_order, swap_convention
from instruments.derivatives.options import Swaption
from market_data.errors import InputError
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Bools, Floats, Ints, date_of
from pricers.models.formulas import Optionlets, optionlets, solve_vol
from pricers.models.jarrow_yildirim import JarrowYildirim
from pricers.models.lognormal_sums import option_on_sum
from pricers.models.model_set import ModelSet
from pricers.options import periods as schedule
from pricers.options.dynamics import idle_vol_note
from pricers.options.greeks import greeks
from pricers.options.periods import Periods
from pricers.options.result import OptionValues
from pricers.options.strips import shift_of

_NO_SMILE = "its volatility is the Jarrow-Yildirim one, without the model's smile"
_OWN_CONVEXITY = (
    "its convexity is bond-yield, so its forward rate is not the forward swap's, which takes the "
    "convexity of the model or of the year-on-year quotes"
)


def bond_slopes(rates: Floats, payments: Ints, frequency: int = 1) -> tuple[Floats, Floats]:
    """G' and G'' at par, where G prices a bond with this coupon from its yield."""
    coupons, last = np.expand_dims(rates / frequency, -1), np.expand_dims(payments, -1)
    counts = np.arange(1, last.max() + 1)
    values = (coupons * (counts <= last) + (counts == last)) / (1 + coupons) ** counts
    # G' = -sum(k PV_k) / (m + y);  G'' = sum(k (k + 1) PV_k) / (m + y)^2, with m payments a year
    slopes = -(values @ counts) / (frequency + rates)
    return slopes, values @ (counts * (counts + 1)) / (frequency + rates) ** 2


def yield_adjustment(
    rates: Floats, payments: Ints, variances: Floats, frequency: int = 1
) -> Floats:
    """How far a par yield of this variance is expected to lie above its forward value."""
    slopes, curvatures = bond_slopes(rates, payments, frequency)
    # E[y] - y0 = -Var(y) G''(y0) / (2 G'(y0))
    return -variances * curvatures / slopes / 2


class RateOptions(NamedTuple):
    """Each swaption as one option on its swap rate, per unit of notional."""

    forward: Floats
    strike: Floats
    annuity: Floats
    years: Floats
    sign: Floats
    #: The payments of the bond whose yield adjusts the forward rate; 0 for no adjustment.
    payments: Ints
    #: None is Bachelier.
    shift: float | None
    frequency: int

    def take(self, rows: slice) -> "RateOptions":
        return RateOptions._make(x[rows] if isinstance(x, np.ndarray) else x for x in self)

    def adjustments(self, vols: Floats | float) -> Floats:
        adjustments, rows = np.zeros(len(self.forward)), self.payments > 0
        if rows.any():
            levels = 1.0 if self.shift is None else self.forward + self.shift
            variances = (levels * vols) ** 2 * self.years
            own = self.forward[rows], self.payments[rows], variances[rows]
            adjustments[rows] = yield_adjustment(*own, self.frequency)
        return adjustments

    def optionlets(self, vols: Floats | float, adjustments: Floats) -> Optionlets:
        forward, deviations = self.forward + adjustments, vols * np.sqrt(self.years)
        return optionlets(forward, self.strike, deviations, self.sign, self.shift)

    def implied_vol(self, premium: float) -> float:
        """For a column of one."""
        if not self.years.item():
            raise InputError("the swaption expires today, so no volatility moves its value")
        return solve_vol(
            lambda vol: float(self.annuity @ self.optionlets(vol, self.adjustments(vol)).value),
            premium,
        )


class ForwardSwaps(NamedTuple):
    """The swaps that swaptions of one type, frequency and kind of volatility would enter."""

    options: RateOptions
    periods: Periods
    #: The swaption of each period.
    owner: Ints
    #: What each fixed leg sets against each of its index ratios.
    fixed_ratios: Floats
    #: Whether a model or the year-on-year quotes give the swap's convexity.
    has_convexity: Bools


def forward_swaps(
    trades: TradeColumns[Swaption], curves: CurveModel, models: ModelSet
) -> ForwardSwaps:
    today, first, count = curves.today, trades.row(0), len(trades)
    expiries, yearly = trades.maturities("start").after(today.day), first._is_yearly
    if (at := first_row(expiries < today.day)) is not None:
        raise InputError(
            f"it expired on {date_of(expiries[at])}; if it was exercised, book the swap instead"
        )
    convention = swap_convention(today, yearly=yearly)
    ends, frequency = trades.maturities("maturity").after(expiries), 1
    check_order(expiries, ends)
    if yearly:
        windows = IndexPeriods.yearly(expiries, ends, frequency := first.frequency)
    else:
        windows = IndexPeriods.whole(expiries, ends)
    periods, owner = schedule.resolve(curves, convention, windows), windows.owner

    is_quoted = sum_by(owner, periods.ratios.is_quoted.astype(float), count) > 0
    has_convexity, method = is_quoted | (models.dynamics is not None), trades["convexity"]
    like_yields = yearly & np.where(
        method.filled(), method.test("bond-yield".__eq__), ~has_convexity
    )
    ratios, is_convex = periods.ratios.spans.forward.copy(), ~like_yields[owner]
    ratios[is_convex] = periods.ratios.take(is_convex).expected(models.dynamics)
    strikes, annuities = trades.floats("rate"), sum_by(owner, periods.discount, count)
    if yearly:
        # swap rate = sum(df * E[ratio]) / sum(df) - 1
        forwards = sum_by(owner, periods.discount * ratios, count) / annuities - 1
        fixed_ratios = 1 + strikes
    else:
        # swap rate = E[ratio]^(1 / tenor) - 1
        tenors = convention.years(expiries, ends, today)
        forwards, fixed_ratios = ratios ** (1 / tenors) - 1, (1 + strikes) ** tenors
        annuities *= _compounding_slopes(forwards, strikes, tenors)

    vol_type = first.vol_type or ("black" if first.shift is None else "shifted-black")
    options = RateOptions(
        forwards,
        strikes,
        annuities / frequency,
        (expiries - today.day) / 365,
        np.where(trades["side"].test("payer".__eq__), 1.0, -1.0),
        np.bincount(owner) * like_yields,
        shift_of("rate", vol_type, first.shift),
        frequency,
    )
    return ForwardSwaps(options, periods, owner, fixed_ratios, has_convexity)


def value_swaptions(
    trades: TradeColumns[Swaption], curves: CurveModel, models: ModelSet
) -> OptionValues:
    count, read, lacks_smile = len(trades), set[str](), False
    if has_vols := trades["vol"].filled().all():
        swaps = forward_swaps(trades, curves, models)
        vols = at_the_money = trades.floats("vol")
    elif (smile := models.swaption_smile) is not None:
        quoted = trades.with_terms(vol_type=smile.vol_type, shift=smile.shift)
        swaps, read = forward_swaps(quoted, curves, models), {"swaption_smile"}
        years, forwards = swaps.options.years, swaps.options.forward
        vols = smile._vols(years, swaps.options.strike, forwards)
        at_the_money = smile._vols(years, forwards, forwards)
    elif isinstance(model := models.dynamics, JarrowYildirim):
        normal = trades.with_terms(vol_type="bachelier", shift=None)
        swaps, read = forward_swaps(normal, curves, models), {"dynamics"}
        vols = _model_vols(normal, curves, models, model)
        at_the_money, lacks_smile = vols.copy(), not model._is_lognormal
        if len(rows := np.flatnonzero(swaps.options.payments)):
            struck = normal.with_columns(rate=Values.of_floats(swaps.options.forward))
            at_the_money[rows] = _model_vols(struck.take(rows), curves, models, model)
    else:
        raise InputError(
            "it needs a volatility: give vol, a swaption smile or the Jarrow-Yildirim model "
            "(--model FILE.toml)"
        )
    options, periods = swaps.options, swaps.periods
    # One forward rate serves every strike, so the smile adjusts it at the money.
    adjustments = options.adjustments(at_the_money)
    prices = options.optionlets(vols, adjustments)
    # PV = notional * annuity * Black(forward + adjustment, strike, vol * sqrt(expiry))
    units = trades.floats("notional") * options.annuity
    values = units * prices.value + 0.0
    figures = {
        "forward_rate": options.forward,
        "convexity_bp": 1e4 * adjustments,
        "used_vol": vols,
        "annuity": options.annuity,
        **greeks(prices, units, vols, options.years, np.ones(count), np.zeros(count)),
    }
    overrides_convexity = (options.payments > 0) & swaps.has_convexity
    notes = joined_notes(
        periods.notes,
        notes_where(np.full(count, lacks_smile), _NO_SMILE),
        notes_where(has_vols & (options.years == 0), idle_vol_note("it expires today")),
        notes_where(overrides_convexity, _OWN_CONVEXITY),
    )
    sources = periods.ratios.take(~overrides_convexity[swaps.owner]).convexity_sources
    last_pay, none = periods.pay[np.bincount(swaps.owner).cumsum() - 1], np.zeros(count, bool)
    return OptionValues(
        values, figures, np.arange(count), last_pay, values, notes, none, sources | read
    )


def _model_vols(
    trades: TradeColumns[Swaption], curves: CurveModel, models: ModelSet, model: JarrowYildirim
) -> Floats:
    """The normal volatility of each swap rate that gives its swaption the model's value.

    Each is an integral of its own, so these go one by one.
    """
    options, periods, owner, fixed_ratios, _ = forward_swaps(
        trades.with_terms(convexity="model"), curves, models
    )
    # Each is solved out of the money.
    options = options._replace(sign=np.where(options.forward < options.strike, 1.0, -1.0))
    units = options.sign[owner] * periods.discount / options.frequency
    floating, fixed = units * periods.ratios.expected(model), -units * fixed_ratios[owner]
    vols, edges = np.zeros(len(trades)), owner.searchsorted(np.arange(len(trades) + 1))
    for at in np.flatnonzero(options.years).tolist():
        own = np.arange(*edges[at : at + 2])
        # premium = E[max(sign * sum(value at expiry of each ratio less its fixed one), 0)]
        covariance = model._value_covariance(periods.ratios.spans.take(own), options.years[at])
        premium = option_on_sum(np.append(floating[own], fixed[own]), covariance)
        vols[at] = options.take(slice(at, at + 1)).implied_vol(premium)
    return vols


def _compounding_slopes(forwards: Floats, strikes: Floats, years: Floats) -> Floats:
    """The chord of (1 + rate) ** years from the strike to the forward, which keeps parity exact."""
    # ((1 + F)^T - (1 + K)^T) / (F - K), in a form that keeps its digits as F nears K
    gaps = (forwards - strikes) / (1 + strikes)
    chords = np.divide(np.expm1(years * np.log1p(gaps)), gaps, out=years.copy(), where=gaps != 0)
    slopes: Floats = (1 + strikes) ** (years - 1) * chords
    return slopes
