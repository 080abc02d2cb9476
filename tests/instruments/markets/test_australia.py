import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import inflation_curves as ic
from instruments.bonds.schedule import Bonds, BondTerms
from instruments.core.market import MarketDay
from instruments.markets import built_in_market
from market_data.time.dates import days_of
from tests.instruments.market_cases import (
    bond,
    day,
    fixings,
    index_of,
    present_value,
    rows,
    swaps,
    worst_error_bp,
    zeros,
)

AU = built_in_market("AU")
CPI_2013 = {
    "2012-12": 102.0,
    "2013-03": 102.4,
    "2013-06": 102.8,
    "2013-09": 104.0,
    "2013-12": 104.8,
}
CPI_2020 = {"2019-12": 116.2, "2020-03": 116.6, "2020-06": 114.4, "2020-09": 116.2}
LINE_2035 = {"type": "TIB", "maturity": "2035-08-21", "coupon": 0.02}


@pytest.fixture(scope="module")
def cpi(data):
    return ic.read_index(data / "au/abs_640101.xlsx", "AU")


def test_the_147_tenders(data, cpi):
    tenders = rows(data / "au/tib_tenders.csv")
    assert len(tenders) == 147
    errors = []
    for row in tenders:
        terms = {"maturity": row["maturity"], "coupon": float(row["coupon_pct"]) / 100}
        rate = float(row["avg_yield_pct"]) / 100
        ours = bond("AU", row["settlement"], cpi, type="linker", rate=rate, **terms)
        errors.append(ours["price"] - float(row["aofm_price_per_100"]))
    assert np.abs(errors).max() < 0.002


def test_the_aofms_capital_values(data, cpi):
    today, published = MarketDay(AU, day("2018-01-02"), cpi), rows(data / "au/aofm_kt_factors.csv")
    assert len(published) == 20
    for row in published:
        terms = BondTerms(day(row["maturity"]), float(row["coupon_pct"]) / 100)
        [ours] = AU.product("TIB").capital_values(
            Bonds.of(terms), days_of([day(row["coupon_date"])]), today
        )
        assert float(ours) == float(row["Kt"]), row


@pytest.mark.parametrize("date", ["2020-10-27", "2020-10-28", "2020-10-29"])
def test_ores_swap_strips_reprice_around_a_release(data, cpi, date):
    curves = ic.build(data / f"derivatives/ore_aucpi_market_{date}.txt", cpi)
    assert worst_error_bp(curves) < 1e-6
    last = str(curves.fixings.query("not projected")["month"].iloc[-1])
    assert last == ("2020-06" if date == "2020-10-27" else "2020-09")


@pytest.mark.parametrize("terms", [{}, {"base_index": 102.15}])
def test_a_published_tender(terms):
    ours = bond("AU", "2014-04-11", index_of("AU", CPI_2013), rate=0.020712, **LINE_2035, **terms)
    assert (ours["kt"], ours["p"]) == (102.15, 0.97)
    assert ours["price"] == ours["dirty_price"] == pytest.approx(100.7399, abs=0.001)


def test_a_published_tender_seven_days_before_the_coupon_is_ex_interest():
    ours = bond("AU", "2014-02-14", index_of("AU", CPI_2013), rate=0.021635, **LINE_2035)
    assert ours["price"] == pytest.approx(98.233765, abs=0.001)
    assert ours["accrued"] < 0


def test_a_new_line_starts_from_100_a_quarter_before_its_first_coupon():
    terms = LINE_2035 | {"maturity": "2045-08-21", "rate": 0.02}
    index = index_of("AU", CPI_2013)
    assert bond("AU", "2014-04-11", index, issue_date="2013-09-26", **terms)["kt"] == 102.15
    assert "capital value is unknown" in bond("AU", "2014-04-11", index, **terms)["note"]


def test_a_nominal_bond_follows_the_aofms_formula_and_ends_as_a_bill():
    terms = {"type": "bond", "maturity": "2029-11-21", "coupon": 0.0275}
    v, n = 1 / 1.0055, 20
    expected = v ** (70 / 184) * (1.375 * (1 + (1 - v**n) / 0.0055) + 100 * v**n)
    assert bond("AU", "2019-09-12", rate=0.011, **terms)["price"] == round(expected, 3)
    last = bond("AU", "2029-09-12", rate=0.04, **terms)["price"]
    assert last == round(101.375 / (1 + 0.04 * 70 / 365), 3)


@pytest.mark.parametrize(
    ("date", "month", "base"), [("2020-10-27", "2021-06", 114.4), ("2020-10-28", "2021-09", 116.2)]
)
def test_the_swap_base_rolls_on_release_day(date, month, base):
    curves = ic.build(swaps(Y1=0.016, Y5=0.02), index_of("AU", CPI_2020), date=date)
    assert fixings(curves)[month] == pytest.approx(base * 1.016)


def test_the_reference_index_reaches_each_quarter_in_a_straight_line():
    index = index_of("AU", CPI_2020)
    assert index.value("2020-10-06") == 116.6
    assert index.value("2020-11-21") == pytest.approx((116.6 + 114.4) / 2)
    with pytest.raises(ic.MissingFixingError, match="2020-12"):
        index.value("2021-04-07")


def test_a_linker_on_its_own_curve_is_worth_its_price_and_pays_the_capital_values():
    index, date = index_of("AU", CPI_2013), "2014-04-11"
    quote = ic.Quote(rate=0.020712, settlement=date, **LINE_2035)
    curves = ic.build([quote, *zeros(0.045)], index, date=date, fit="exact")
    price = bond("AU", date, index, rate=0.020712, **LINE_2035)["price"]
    assert present_value(ic.Bond(**LINE_2035), curves) == pytest.approx(price, abs=5e-4)

    # The AOFM's recursion on the projected quarters, without its rounding.
    levels, capital, value = list(fixings(curves).values()), 102.15, 0.0
    dates = [dt.date(year, month, 21) for year in range(2014, 2036) for month in (2, 5, 8, 11)][
        1:-1
    ]
    first = list(fixings(curves)).index("2013-12")
    for at, paid in enumerate(dates):
        if at:
            capital *= 1 + (levels[first + at] / levels[first + at - 2] - 1) / 2
        amount = capital * (0.005 + (paid == dates[-1]))
        value += amount * curves.nominal.discount(AU.calendar.adjust(paid))
    # Halving a change, where the curve compounds it, is worth under 1 bp a year.
    assert value == pytest.approx(price, rel=1e-4 * 21)


def test_swaps_build_from_their_base_quarter_alone_with_a_warning():
    index = index_of("AU", {"2020-09": 116.2})
    curves = ic.build(swaps(Y1=0.016, Y5=0.02), index, date="2020-10-28")
    assert fixings(curves)["2025-09"] == pytest.approx(116.2 * 1.02**5)
    assert any("stands in" in warning for warning in curves.warnings)
    with pytest.raises(ic.MissingFixingError, match="2020-03"):
        index.value("2020-10-28")


def test_a_capital_value_at_odds_with_the_cpi_is_noted():
    ours = bond(
        "AU", "2014-04-11", index_of("AU", CPI_2013), rate=0.02, base_index=104, **LINE_2035
    )
    assert "gives 102.15" in ours["warnings"][0]


def test_a_line_with_no_issue_date_is_valued_under_a_model_too(data):
    quoted = {"type": "TIB", "maturity": "2035-08-21", "coupon": 0.02}
    quotes = [ic.Quote(type="ois", maturity="20Y", rate=0.04), ic.Quote(rate=0.016, **quoted)]
    curves = ic.build(quotes, data / "au/abs_640101.xlsx", market="AU", date="2023-06-14")
    plain, modelled = (
        ic.price(ic.Bond(**quoted), curves, model=model).pv
        for model in (None, ic.JarrowYildirim(index_vol=0.02))
    )
    # Its capital value is far above par, so the floor is worth next to nothing.
    assert plain <= modelled < plain + 0.01


def test_the_calendar_is_quantlibs_but_for_two_mondays_after_anzac_day():
    """New South Wales declared them for 2026 and 2027 only, and AFMA's business day follows it."""
    theirs = ql.Australia()
    days = [dt.date(2023, 1, 1) + dt.timedelta(count) for count in range(12 * 365)]
    differing = [
        date
        for date in days
        if AU.calendar.is_business_day(date) != theirs.isBusinessDay(ql.Date.from_date(date))
    ]
    assert differing == [dt.date(2026, 4, 27), dt.date(2027, 4, 26)]
    assert AU.calendar.advance(dt.date(2026, 4, 23), 2) == dt.date(2026, 4, 28)
