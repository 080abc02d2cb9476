import numpy as np
import pandas as pd
import pytest

import inflation_curves as ic
from tests.pricers.models.parameters import JY
from tests.pricers.options.setting import NOMINAL, quotes

TENORS = np.array([2, 5, 10, 20])


@pytest.fixture(scope="module")
def history():
    """A century of month-end curves, and a seasonal index, from the model's own equations."""
    months = pd.date_range("1925-01-31", periods=1200, freq="ME")
    generator = np.random.default_rng(11)
    correlations = [[1, 0.5, 0.2], [0.5, 1, -0.3], [0.2, -0.3, 1]]
    shocks = generator.multivariate_normal(np.zeros(3), correlations, len(months)) / np.sqrt(12)
    curves, shorts = {}, []
    for name, level, reversion, vol, moves in [
        ("nominal", 0.04, JY.nominal_reversion, JY.nominal_vol, shocks[:, 0]),
        ("real", 0.015, JY.real_reversion, JY.real_vol, shocks[:, 1]),
    ]:
        gaps = [0.0]
        for move in moves[1:]:
            gaps.append(gaps[-1] * np.exp(-reversion / 12) + vol * move)
        loadings = (1 - np.exp(-reversion * TENORS)) / (reversion * TENORS)
        curves[name] = np.expm1(level + np.outer(gaps, loadings)).ravel()
        shorts.append(level + np.array(gaps))
    drift = np.append(0, (shorts[0] - shorts[1])[:-1]) / 12
    seasonal = 0.004 * np.sin(2 * np.pi * months.month.to_numpy() / 12)
    levels = 100 * np.exp(np.cumsum(drift + seasonal + JY.index_vol * shocks[:, 2]))
    index = pd.DataFrame({"date": months - pd.offsets.MonthBegin(), "value": levels})
    labels = {"date": months.repeat(4), "tenor": [f"{years}Y" for years in TENORS] * len(months)}
    return pd.DataFrame(labels | curves), ic.read_index(index, market="CA")


def test_a_simulated_history_gives_back_its_parameters(history):
    found = dict(ic.estimate_model(*history))
    for name, value in JY:
        # Three standard errors of 1,200 changes.
        tolerance = 3 / np.sqrt(1200) if "correlation" in name else 3 * value / np.sqrt(2400)
        assert found[name] == pytest.approx(value, abs=tolerance), name


def test_a_history_may_state_that_its_rates_are_continuous(history):
    annual, index = history
    stated = annual.assign(**np.log1p(annual[["nominal", "real"]]), compounding="continuous")
    mixed = pd.concat([stated[:200].reset_index(drop=True), annual[200:].reset_index(drop=True)])
    expected = ic.estimate_model(annual, index)
    in_attrs = stated.drop(columns="compounding")
    in_attrs.attrs["compounding"] = "continuous"
    capitalised = stated.rename(columns={"compounding": "Compounding"})
    for table in (stated, mixed, mixed.astype({"compounding": "category"}), in_attrs, capitalised):
        found = ic.estimate_model(table, index)
        assert found.nominal_vol == pytest.approx(expected.nominal_vol, rel=1e-6)
        assert found.real_vol == pytest.approx(expected.real_vol, rel=1e-6)


def test_built_curves_serve_as_a_history():
    generator, days = np.random.default_rng(1), []
    nominal, real = 0.002 * generator.standard_normal((2, 26)).cumsum(axis=1)
    for at, date in enumerate(pd.date_range("2017-01-01", periods=26, freq="WOM-2WED")):
        rates = quotes("zero", dict.fromkeys(NOMINAL, 0.04 + nominal[at]))
        rates += quotes("real_zero", dict.fromkeys(NOMINAL, 0.01 + real[at]))
        days.append(ic.build(rates, market="US", date=date, seasonality="none"))
    model = ic.estimate_model(days)
    assert model.nominal_reversion == pytest.approx(0, abs=1e-4)
    assert model.nominal_vol == pytest.approx(np.diff(nominal).std() * np.sqrt(12), rel=0.1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table[:40], "9 changes"),
        (lambda table: table.drop(columns="real"), "lacks real"),
        (lambda table: table[table["tenor"] == "5Y"], "two or more tenors"),
        (lambda table: pd.concat([table, table]), "repeats"),
        (lambda table: table.assign(nominal=100 * table["nominal"]), "not percent"),
        (lambda table: table.assign(real=0.01), "never moves"),
    ],
)
def test_a_history_that_cannot_serve_says_why(history, change, cause):
    with pytest.raises(ic.InputError, match=cause):
        ic.estimate_model(change(history[0]), history[1])
