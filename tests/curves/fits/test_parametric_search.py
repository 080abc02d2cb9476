"""Svensson's search against a search that shares nothing with it, and the doubts it reports."""

import datetime as dt
import json

import numpy as np
import pytest
from scipy.optimize import minimize

import inflation_curves as ic
from curves.fits import parametric
from curves.shocks.shocked_builds import ShockedBuilds

DATE = dt.date(2024, 3, 19)
DAYS = np.rint(365 * np.array([0.25, 0.5, 1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30]))
YEARS = DAYS / 365


def loadings(first, second, years=YEARS):
    slopes = [-np.expm1(-years / decay) * decay / years for decay in (first, second)]
    humps = [slopes[0] - np.exp(-years / first), slopes[1] - np.exp(-years / second)]
    return np.column_stack((np.ones(len(years)), slopes[0], *humps))


def fitted(zeros, days=DAYS):
    """From continuously compounded zero rates."""
    quotes = [
        ic.Quote(type="zero", maturity=DATE + dt.timedelta(day), rate=rate)
        for day, rate in zip(days, np.expm1(zeros), strict=True)
    ]
    return ic.build(quotes, market="EU", date=DATE, fit="svensson")


def rates(curves, days=DAYS):
    return curves.nominal.zero_rate([DATE + dt.timedelta(day) for day in days], "continuous")


def doubts(curves):
    problem, method, curve = ShockedBuilds(curves).calibration.nominal
    return method.fit.warnings(problem, method, curve)


def noisy(seed):
    truth = loadings(1.5, 9.0) @ [0.04, -0.01, 0.015, 0.01]
    return truth + np.random.default_rng(seed).normal(0, 2e-4, len(YEARS))


def best_by_brute_force(zeros):
    """Least squares in annual yields, with the manual's ridge and bounds."""

    def fit(logs):
        design = loadings(*np.exp(logs))
        rows = np.vstack((design * np.exp(zeros)[:, None], 1e-3 * np.eye(4)[1:]))
        sizes, squares = np.linalg.lstsq(rows, np.append(zeros * np.exp(zeros), [0] * 3))[:2]
        return 1e8 * squares[0], design @ sizes

    bounds = [np.log([0.2, 30.0])] * 2
    starts = np.linspace(-1.2, 3.0, 5)
    tries = [
        minimize(lambda logs: fit(logs)[0], (one, other), bounds=bounds)
        for one in starts
        for other in starts
    ]
    return fit(min(tries, key=lambda tried: tried.fun).x)[1]


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_best_minimum(seed):
    zeros = noisy(seed)
    assert rates(fitted(zeros)) == pytest.approx(best_by_brute_force(zeros), abs=2e-6)


def test_a_svensson_curve_is_recovered_to_fifty_years():
    days = np.append(DAYS, [40 * 365, 50 * 365])
    zeros = loadings(2.0, 14.0, days / 365) @ [0.02, 0.01, -0.01, 0.04]
    assert rates(fitted(zeros, days), days) == pytest.approx(zeros, abs=2e-5)


def test_a_tie_between_two_minima_is_reported():
    """Between two days that rest in different minima lies one on which the curve jumps."""
    low, high = noisy(0), noisy(3)
    assert not doubts(fitted(low))
    for _ in range(12):
        middle = (low + high) / 2
        left, centre, right = (rates(fitted(zeros)) for zeros in (low, middle, high))
        is_left = np.abs(centre - left).max() > np.abs(centre - right).max()
        low, high = (low, middle) if is_left else (middle, high)
    assert np.abs(high - low).max() < 1e-6
    assert np.abs(rates(fitted(high)) - rates(fitted(low))).max() > 1e-4
    assert "has a rival that fits about as well" in doubts(fitted(low))[0]


def test_a_formula_that_runs_away_past_the_quotes_is_reported():
    days = DAYS[YEARS <= 15]
    curves = fitted(0.02 + 0.0015 * days / 365, days)
    # The forward rate climbs 30 bp a year. Flat from 15 years, the 30-year rate would be 5.375%.
    assert curves.nominal.zero_rate("30Y", "continuous") > 0.05375 + 50e-4
    assert "runs away past its last quote, at 15.0 years" in doubts(curves)[-1]


def real_curve(years, zeros):
    days = np.rint(365 * years)
    quotes = [
        ic.Quote(type="real_zero", maturity=DATE + dt.timedelta(day), rate=rate)
        for day, rate in zip(days, np.expm1(zeros), strict=True)
    ]
    return ic.build(quotes, market="EU", date=DATE, fit="svensson", seasonality="none")


def test_a_real_curve_may_turn_within_months_where_quotes_say_so():
    years = np.append([0.1, 0.25], YEARS[1:])
    curves = real_curve(years, loadings(0.25, 5.0, years) @ [0.055, 0.05, -0.02, 0.01])
    assert curves.residuals.error_bp.abs().max() < 1


def test_the_penalty_damps_noise_before_a_real_curves_first_quote():
    """The manual's figure. With the nominal curve's penalty it is several times as large."""
    years, swings = YEARS[YEARS >= 2], []
    for seed in range(60):
        curves = real_curve(years, 0.01 + np.random.default_rng(seed).normal(0, 2e-4, len(years)))
        swings.append(curves.real.zero_rate("3M", "continuous") - 0.01)
    assert np.sqrt(np.mean(np.square(swings))) < 60e-4


@pytest.mark.parametrize("date", [dt.date(2011, 5, 4), dt.date(2022, 7, 19)])
def test_a_real_curve_follows_an_ntn_b_in_its_last_month(data, date):
    quotes = ic.read_quotes(data / "br/anbima_tpf.parquet", "BR").on(date)
    residuals = ic.build(quotes, data / "br/ipca.csv", fit="svensson").residuals
    assert residuals.error_bp[(residuals.type == "linker") & residuals.used].abs().max() < 20


@pytest.mark.parametrize("states_them", [True, False])
def test_a_curve_saved_under_other_restraints_stays_still(monkeypatch, tmp_path, states_them):
    """A file that states none was fitted with a ridge of 0.001 and decay times from 0.45 years."""
    years, path = np.append([0.1, 0.25], YEARS[1:]), tmp_path / "curves.json"
    with monkeypatch.context() as earlier:
        earlier.setattr(parametric, "_INFLATION_RIDGE", 2e-2 if states_them else 1e-3)
        earlier.setattr(parametric, "_SHORTEST_DECAY", 0.6 if states_them else 0.45)
        real_curve(years, loadings(0.25, 5.0, years) @ [0.055, 0.05, -0.02, 0.01]).save(path)
    if not states_them:
        document = json.loads(path.read_text())
        shape = document["inflation"]["shape"]
        del shape["ridge"], shape["shortest_decay"]
        path.write_text(json.dumps(document))
    curves, tenors = ic.load(path), ["1M", "1Y", "10Y"]
    [still] = ic.rebuild(curves, np.zeros((1, len(years)))).zero_rate("real", tenors)
    assert still == pytest.approx(curves.real.zero_rate(tenors), abs=1e-7)
