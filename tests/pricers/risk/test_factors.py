import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pytest

import inflation_curves as ic
from tests.pricers.days import DATE, build
from tests.pricers.flat_curves import TENORS, business_days, zero_curves

# The textbook's bond pays 5 for five half-years, on these semi-annual spot rates.
SPOTS = np.array([0.10, 0.11, 0.12, 0.13, 0.14])
SHORT, LONG = np.array([1, 0.8, 0.4, 0.1, 0.05]), np.array([0, 0.05, 0.1, 0.15, 0.2])
START = dt.date(2023, 2, 15)
COUPON_DATES = [dt.date(2023 + n // 2, 8 if n % 2 else 2, 15) for n in range(1, 6)]
BOND = ic.Bond(maturity=COUPON_DATES[-1], coupon=0.10)


def textbook_curves(spots):
    """The discount factors of those spot rates, on the days the coupons are paid."""
    paid = [dt.date(2025, 2, 18) if d == dt.date(2025, 2, 15) else d for d in COUPON_DATES]
    quotes = [
        ic.Quote(type="zero", maturity=d, rate=(1 + spot / 2) ** (n * 365 / (d - START).days) - 1)
        for n, (d, spot) in enumerate(zip(paid, spots, strict=True), 1)
    ]
    return build(quotes, date=START, fit="exact")


@pytest.mark.parametrize(
    ("move", "price"), [(0, "92.202"), (1, "90.2817"), (SHORT, "92.028"), (LONG, "91.835")]
)
def test_textbook_prices_on_shifted_spot_curves(move, price):
    value = ic.price(BOND, textbook_curves(SPOTS + 0.01 * move)).pv
    assert f"{value:.{len(price) - 3}f}" == price


def test_textbook_factor_durations():
    # A semi-annual rate that rises by one raises the continuous one by 1 / (1 + r/2).
    loadings = np.array([np.ones(5), SHORT, LONG]) / (1 + SPOTS / 2)
    table = pd.DataFrame(
        {
            "factor": np.repeat(["parallel", "short", "long"], 5),
            "tenor": ["6M", "1Y", "18M", "2Y", "30M"] * 3,
            "nominal": loadings.ravel(),
        }
    )
    found = ic.risk(BOND, textbook_curves(SPOTS), factors=table).factors.duration
    assert [round(found[0], 1), round(found[1], 2), round(found[2], 2)] == [2.1, 0.19, 0.40]


def test_factor_risk_is_the_change_in_value_when_the_curves_are_built_that_way():
    def curves(size):
        nominal, real = (lambda y: 0.04 + size * y / 30), (lambda y: 0.015 + size * (y / 30 - 1))
        return zero_curves(nominal, real, index=True)

    years = np.array([int(tenor[:-1]) for tenor in TENORS])
    twist = ic.Factors(("twist",), TENORS, [years / 30], [years / 30 - 1])
    book = [
        ic.Payment(type="zero", maturity="15Y"),
        ic.Payment(type="real_zero", maturity="10Y", notional=-70),
    ]
    expected = (ic.price(book, curves(1e-4)).pv - ic.price(book, curves(-1e-4)).pv) / 2
    # The index is known for six weeks, over which a shift cannot move the real rate.
    assert ic.risk(book, curves(0), factors=twist).factors.dv01[0] == pytest.approx(expected, 0.015)


@pytest.fixture(scope="module")
def history():
    """A level that moves real rates by half, and a smaller slope in nominal rates alone."""
    steps = 1e-4 * np.array([[5, 1], [5, -1], [-5, 1], [-5, -1]] * 2)
    path = np.vstack(([0, 0], steps.cumsum(axis=0)))
    return [
        zero_curves(
            lambda y, a=level, b=slope: 0.04 + a + b * (y - 11.5) / 18.5,
            0.015 + level / 2,
            date=date,
        )
        for date, (level, slope) in zip(business_days(DATE, len(path)), path, strict=True)
    ]


def test_estimated_factors_are_those_that_made_the_history(history):
    factors = ic.Factors.estimate(reversed(history), 2)
    years = np.array([int(tenor[:-1]) for tenor in factors.tenors])
    assert factors.tenors == TENORS[1:]
    assert factors.nominal == pytest.approx(np.array([years * 0 + 1, (years - 11.5) / 18.5]))
    assert factors.real == pytest.approx(np.array([[0.5] * 8, [0] * 8]), abs=1e-7)
    assert factors.volatility == pytest.approx(np.array([5e-4, 1e-4]) * np.sqrt(8 / 7))
    assert sum(factors.explained) == pytest.approx(1)
    assert "PC1 (99%)" in repr(pickle.loads(pickle.dumps(factors)))


def test_a_table_of_the_history_gives_the_same_factors(history, tmp_path):
    table = as_table(history)
    expected = ic.Factors.estimate(history, 2)
    assert ic.Factors.estimate(table, 2).nominal == pytest.approx(expected.nominal)
    table[["nominal", "real", "breakeven"]] *= 100
    table.to_csv(tmp_path / "export.csv", index=False)
    found = ic.Factors.estimate(tmp_path / "export.csv", 2)
    assert found.volatility == pytest.approx(expected.volatility)


def test_a_table_states_its_compounding_row_by_row(history):
    days = zip(history, ["continuous", "annual"] * len(history), strict=False)
    table = pd.concat(c.table(TENORS, how).assign(date=c.date, compounding=how) for c, how in days)
    expected = ic.Factors.estimate(history, 2)
    for given in (table, table.drop(columns="real")):
        assert ic.Factors.estimate(given, 2).volatility == pytest.approx(expected.volatility)
    with pytest.raises(ic.InputError, match="unknown compounding 'semi-annual'"):
        ic.Factors.estimate(table.assign(compounding="semi-annual"))


def test_continuous_tables_of_the_curves_give_their_factors(history):
    table = pd.concat(c.table(TENORS, "continuous").assign(date=c.date) for c in history)
    expected = ic.Factors.estimate(history, 2).volatility
    assert ic.Factors.estimate(table, 2).volatility == pytest.approx(expected)


def as_table(history):
    return pd.concat(curves.table(TENORS).assign(date=curves.date) for curves in history)


@pytest.mark.parametrize("form", [list, as_table])
def test_a_day_with_no_real_curve_does_not_hold_real_rates_still(history, form):
    lacking = [zero_curves(0.04, date=date) for date in business_days(DATE, 12)[9:]]
    factors = ic.Factors.regress(form([*history, lacking[0]]), ["2Y", "30Y"])
    assert factors.real.sum(axis=0) == pytest.approx(0.5)
    assert (
        f"1 of 10 days ({lacking[0].date})"
        in ic.risk(ic.Payment(type="zero", maturity="5Y"), history[0], factors=factors).warnings[0]
    )
    with pytest.raises(ic.InputError, match="on 3 of 5 days"):
        ic.Factors.estimate(form([*history[:2], *lacking]), 1)


@pytest.mark.parametrize("absent", ["nominal", "real"])
def test_a_historys_breakeven_stands_in_for_either_curve(history, absent):
    factors = ic.Factors.regress(as_table(history).drop(columns=absent), ["2Y", "30Y"])
    assert factors.nominal.sum(axis=0) == pytest.approx(1)
    assert factors.real.sum(axis=0) == pytest.approx(0.5)


def test_a_curve_that_the_history_never_had_is_named(history):
    table = as_table(history).drop(columns=["real", "breakeven"])
    given = {"factors": table, "regress_on": ["10Y"]}
    zero = ic.Payment(type="zero", maturity="5Y")
    assert "no moves of real rates" in ic.risk(zero, history[0], **given).warnings[0]
    assert not ic.risk(zero, zero_curves(0.04), **given).warnings


def test_loadings_survive_a_file(history, tmp_path):
    factors = ic.Factors.estimate(history, 2)
    factors.table().to_csv(tmp_path / "factors.csv", index=False)
    again = ic.Factors._of(tmp_path / "factors.csv")
    assert (again.names, again.tenors) == (factors.names, factors.tenors)
    assert again.real == pytest.approx(factors.real)


@pytest.mark.parametrize(
    ("given", "nominal", "real"),
    [
        ({"nominal": 1.0}, 1, 0),
        ({"breakeven": 1.0}, 0, -1),
        ({"nominal": 1.0, "breakeven": 0.25}, 1, 0.75),
        ({"real": 1.0, "breakeven": 0.25}, 1.25, 1),
    ],
)
def test_any_two_curves_set_the_third(given, nominal, real):
    factors = ic.Factors._of(pd.DataFrame([{"factor": "f", "tenor": "5Y", **given}]))
    assert (factors.nominal.item(), factors.real.item()) == (nominal, real)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("factor,tenor,nominal\na,2Y,1\na,5Y,1\nb,2Y,1", "factor b has no row for 5Y"),
        ("factor,tenor,nominal\na,2Y,1\na,24M,2", "row 3: a has 2Y twice"),
        ("factor,tenor,nominal\na,2030-01-01,1", "row 2: .* a tenor such as 10Y"),
        ("factor,tenor,nominal,real,breakeven\na,2Y,1,1,1", "not nominal less real"),
        ("factor,tenor\na,2Y", "no figures"),
    ],
)
def test_bad_loadings_are_named(text, message, tmp_path):
    (tmp_path / "f.csv").write_text(text)
    with pytest.raises(ic.InputError, match=message):
        ic.Factors._of(tmp_path / "f.csv")


def test_a_history_that_cannot_give_the_factors_is_refused(history):
    with pytest.raises(ic.InputError, match="from 3 days"):
        ic.Factors.estimate(history[:3])
    with pytest.raises(ic.InputError, match="only 2 ways"):
        ic.Factors.estimate(history)
    with pytest.raises(ic.InputError, match="one curve set a day"):
        ic.Factors.estimate(history * 2)
    with pytest.raises(ic.InputError, match="list of curve sets"):
        ic.Factors.estimate(3)
