import datetime as dt

import numpy as np
import pytest

import inflation_curves as ic
from market_data.time.dates import month_label, parse_month
from tests.instruments.market_cases import bond, day, index_of, rows, steady, swaps, zeros

ISSUED = {
    "IT0005496994": ("2022-06-28", "2030-06-28"),
    "IT0005217762": ("2016-10-24", "2024-10-24"),
    "IT0005532715": ("2023-03-14", "2028-03-14"),
    "IT0005388167": ("2019-10-28", "2027-10-28"),
}
TERMS = {"type": "BTP Italia", "maturity": "2026-06-01", "coupon": 0.02, "issue_date": "2022-06-01"}


def curves_on(date, index, quotes=()):
    quotes = [*zeros(), *(quotes or swaps(Y1=0.02, Y10=0.02))]
    return ic.build(quotes, index, market="IT", date=date, seasonality="none", fit="exact")


def next_payment(index, paid_on, **terms):
    """Per 1,000, seen from the Wednesday of the week before."""
    date = day(paid_on) - dt.timedelta(day(paid_on).weekday() + 5)
    flows = ic.price(ic.Bond(notional=1000, **terms), curves_on(date, index)).cash_flows
    first = flows[flows["date"] == flows["date"].min()]
    paid = first["official_amount"].fillna(first["amount"]).sum()  # the principal is not indexed
    assert first["amount"].sum() == pytest.approx(paid)
    return paid


def with_references(*levels):
    """An index whose reference on each coupon date from June 2022 is one of these."""
    first = parse_month("2022-03")
    months = np.arange(6 * len(levels) - 5)
    between = np.interp(months, months[::6], levels)
    return index_of("IT", {month_label(first + at): level for at, level in enumerate(between)})


def test_the_published_payments(data):
    index = ic.read_index(data / "it/foi_ex_tobacco_2015base.transcribed.csv", "IT")
    payments = rows(data / "it/btp_italia_payments.transcribed.csv")
    assert len(payments) == 5
    for row in payments:
        issued, maturity = ISSUED[row["isin"]]
        terms = {"maturity": maturity, "issue_date": issued, "coupon": float(row["coupon"]) / 100}
        published = float(row["interest_per_1000"]) + float(row["revaluation_per_1000"])
        ours = next_payment(index, row["payment_date"], type="linker", **terms)
        assert ours == pytest.approx(published, abs=1e-9)


def test_a_published_payment_and_a_published_redemption_of_november_2023(data):
    index = ic.read_index(data / "it/foi_ex_tobacco_2015base.transcribed.csv", "IT")
    for issued, maturity, coupon, paid_on, published in (
        ("2022-11-22", "2028-11-22", 0.016, "2023-11-22", 8.07304 + 9.13),
        ("2017-11-20", "2023-11-20", 0.0025, "2023-11-20", 1.260925 + 8.74 + 1000),
    ):
        terms = {"type": "linker", "issue_date": issued, "maturity": maturity, "coupon": coupon}
        assert next_payment(index, paid_on, **terms) == pytest.approx(published, abs=1e-9)


@pytest.mark.parametrize(
    ("paid_on", "ratio"),
    [
        ("2022-12-01", 114 / 110),
        ("2023-06-01", 1.0),  # deflation
        ("2023-12-01", 1.0),  # a rise that stays below the high
        ("2024-06-01", 116 / 114),
        ("2024-12-01", 117 / 116),
    ],
)
def test_deflation_is_made_up_before_revaluation_is_paid_again(paid_on, ratio):
    index = with_references(110, 114, 112, 113, 116, 117)
    expected = 10 * round(ratio, 5) + 1000 * (round(ratio, 5) - 1)
    assert next_payment(index, paid_on, **TERMS) == pytest.approx(expected, abs=1e-9)


def test_a_base_index_stands_for_the_high_where_there_is_no_issue_date():
    index = with_references(110, 114, 112, 113, 116, 117)
    for more in ({}, {"issue_date": None, "base_index": 114.0}):
        ours = bond("IT", "2024-03-01", index, price=99.0, **TERMS | more)
        assert ours["index_ratio"] == round(114.5 / 114, 5)
        assert "below an earlier high" in " ".join(ours["warnings"])
    bare = bond("IT", "2024-03-01", index, price=99.0, **TERMS | {"issue_date": None})
    assert bare["index_ratio"] == round(114.5 / 113, 5)
    assert "no issue_date or base_index" in " ".join(bare["warnings"])


def paid_on_paths(references, curves, dates):
    """The contract, on paths shaped (paths, coupon dates) that start from the high so far."""
    highs = np.maximum.accumulate(references, axis=1)
    discounts = curves.nominal.discount(np.busday_offset(dates, 0, roll="forward"))
    return (101 * highs[:, 1:] / highs[:, :-1] - 100) @ discounts + 100 * discounts[-1]


@pytest.mark.parametrize("vol", [None, 0.02])
def test_projected_payments_keep_the_high_water_mark(vol):
    index = with_references(110, 114, 112)
    curves = curves_on("2023-06-05", steady_after(index), swaps(Y1=0.015, Y2=-0.005, Y3=0.02))
    dates = np.arange("2023-12", "2026-07", 6, dtype="datetime64[M]").astype("datetime64[D]")
    forwards = np.append(114.0, curves.index(dates))[None, :]
    assert (np.diff(forwards) < 0).sum() > 1 < (np.diff(forwards) > 0).sum()
    if vol is None:
        expected = paid_on_paths(forwards, curves, dates).item()
        assert ic.price(ic.Bond(**TERMS), curves).pv == pytest.approx(expected, abs=1e-9)
        return
    years = np.diff(dates, prepend=np.datetime64("2023-07-01")).astype(float) / 365
    shocks = np.random.default_rng(1).standard_normal((200_000, len(dates))) * vol * years**0.5
    logs = np.vstack((shocks, -shocks)) - vol**2 * years / 2
    paths = forwards * np.exp(np.insert(logs.cumsum(axis=1), 0, 0.0, axis=1))
    ours = ic.price(ic.Bond(**TERMS), curves, model=ic.JarrowYildirim(index_vol=vol)).pv
    assert ours == pytest.approx(paid_on_paths(paths, curves, dates).mean(), abs=0.005)


def steady_after(index):
    levels = {month_label(month): level for month, level in index.history.levels.items()}
    return index_of("IT", levels | {"2023-04": 112.0})


def bonds_at_two_percent(level, years):
    """Quotes that are fair at 2% inflation, once the index has gone from 114 to that level."""
    levels = with_references(110, 114, level).history.levels
    index = index_of("IT", {month_label(m): v for m, v in levels.items()} | {"2023-04": level})
    fair, each = curves_on("2023-06-05", index), [TERMS | {"maturity": f"{y}-06-01"} for y in years]
    return index, [ic.Quote(price=ic.price(ic.Bond(**t), fair).price, **t) for t in each]


def test_a_build_warns_where_it_reads_floors_as_inflation():
    curves = curves_on("2023-06-05", *bonds_at_two_percent(108, (2024, 2030)))
    assert curves.index("2024-06-01") == pytest.approx(114, abs=0.1)  # at 2% it would be 110
    (warning,) = curves.warnings
    assert "read as inflation" in warning
    assert "2024-06-01" in warning
    assert "2030-06-01" not in warning


@pytest.mark.parametrize(("level", "years"), [(116, (2024, 2030)), (108, (2030,))])
def test_a_build_is_right_and_silent_while_the_floors_are_far(level, years):
    index, quotes = bonds_at_two_percent(level, years)
    curves, fair = curves_on("2023-06-05", index, quotes), curves_on("2023-06-05", index)
    assert curves.breakeven.zero_rate("7Y") == pytest.approx(
        fair.breakeven.zero_rate("7Y"), abs=2e-4
    )
    assert not curves.warnings


def test_a_build_that_removes_the_floors_does_not_warn_of_them():
    index, quotes = bonds_at_two_percent(112, (2025, 2030))
    day = {"market": "IT", "date": "2023-06-05", "model": ic.JarrowYildirim(index_vol=0.01)}
    for removed in (False, True):
        curves = ic.build([*zeros(), *quotes], index, remove_floor=removed, **day)
        assert any("read as inflation" in text for text in curves.warnings) != removed


def test_a_half_year_that_spans_the_change_of_base():
    old, new = steady("2024-01", "2025-12", 121.5), {"2026-01": 100.4, "2026-02": 100.9}
    index = index_of("IT", old, new)
    terms = TERMS | {"maturity": "2030-05-01", "issue_date": "2024-05-01"}
    ratio = round(100.9 * 1.214 / old.levels[parse_month("2025-08")], 5)
    assert next_payment(index, "2026-05-01", **terms) == pytest.approx(1010 * ratio - 1000)


def test_a_base_index_of_2015_is_converted_for_a_history_on_the_base_of_2025():
    index = index_of("IT", steady("2025-01", "2026-02", 101.0))
    terms = {"type": "BTP Italia", "maturity": "2032-01-01", "issue_date": "2026-01-01"}
    base = index.value("2026-01-01")
    ours = bond("IT", "2026-05-01", index, coupon=0.02, price=99, base_index=1.214 * base, **terms)
    assert ours["index_ratio"] == round(101.0 / base, 5)
