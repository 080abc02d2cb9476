import numpy as np
import pandas as pd
import pytest

import inflation_curves as ic
from tests.synthetic import INTERPOLATIONS, worst_error

TENORS = ["5Y", "10Y", "20Y"]


def fedinvest(data, date):
    return ic.read_quotes(data / f"us/fedinvest/{date}.csv", "US", date=date)


def test_every_day_builds_but_the_holiday(data):
    dates = [path.stem for path in sorted((data / "us/fedinvest").iterdir())]
    assert len(dates) == 123
    dates.remove("2010-05-31")
    with pytest.raises(ic.InputError, match="Memorial Day"):
        ic.build(fedinvest(data, "2010-05-31"))
    for date in dates:
        curves = ic.build(fedinvest(data, date))
        assert np.isfinite(curves.table().select_dtypes("number")).all(axis=None)
        assert 0.01 < curves.breakeven.zero_rate("10Y") < 0.03
        assert curves.residuals.error_bp.abs().median() < 4


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("seasonality", ["none", "average"])
def test_exact_reprices_real_days(data, interpolation, seasonality):
    for date in ("2010-01-04", "2013-07-22", "2016-02-24"):
        choices = {"interpolation": interpolation, "seasonality": seasonality}
        assert worst_error(ic.build(fedinvest(data, date), fit="exact", **choices)) < 1e-6


def test_svensson_meets_the_feds_zero_yields(data):
    gaps = []
    for _, fed in pd.read_csv(data / "us/fed_zero_yields_2013.csv").iterrows():
        curves = ic.build(fedinvest(data, fed.Date), fit="svensson", seasonality="none")
        gaps.append(
            [
                100 * curve.zero_rate(TENORS, "continuous")
                - fed[[f"{series}{n:02d}" for n in (5, 10, 20)]]
                for curve, series in ((curves.nominal, "SVENY"), (curves.real, "TIPSY"))
            ]
        )
    gaps = 100 * np.abs(np.array(gaps, dtype=float))
    assert np.median(gaps, axis=(0, 2)).max() < 1.5
    assert gaps.max() < 10


@pytest.mark.parametrize("date", ["2012-01-31", "2013-01-31"])
def test_svensson_stays_near_the_short_tips_that_it_leaves_out(data, date):
    """On these days a curve that misses them by 2% fits the other TIPS about as well."""
    residuals = ic.build(fedinvest(data, date), fit="svensson").residuals
    errors = residuals.error_bp[(residuals.type == "linker") & ~residuals.used].abs()
    assert len(errors) > 3
    assert errors.max() < 50
    assert errors.median() < 10


def test_svensson_meets_the_feds_curves_of_2026(data):
    quotes = ic.read_quotes(data / "us/quotes_2026-03-24.csv", "US")
    curves = ic.build(quotes, fit="svensson", seasonality="none")
    fed = pd.read_csv(data / "us/gsw_params_transcribed.csv").set_index(["Date", "curve"])
    for curve, name in ((curves.nominal, "nominal"), (curves.real, "tips")):
        published = fed.loc[("2026-03-24", name), ["Y05", "Y10", "Y20"]].to_list()
        assert 100 * curve.zero_rate(TENORS, "continuous") == pytest.approx(published, abs=0.10)
