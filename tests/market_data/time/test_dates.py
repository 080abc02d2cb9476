import datetime as dt

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from market_data.errors import InputError
from market_data.rounding import rounded, truncate
from market_data.time.calendars import Calendar
from market_data.time.dates import (
    at_days,
    at_each,
    date_of,
    distinct,
    month_of,
    month_positions,
    months_between,
    months_later,
)
from market_data.time.day_counts import year_fraction
from market_data.time.tenors import Tenor

dates = st.dates(dt.date(2005, 1, 1), dt.date(2060, 1, 1))
month_ends = st.sampled_from([dt.date(2024, 2, 29), dt.date(2023, 2, 28), dt.date(2030, 3, 31)])
TARGET = Calendar("ECB")


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("act/365", ql.Actual365Fixed()),
        ("act/360", ql.Actual360()),
        ("nl/365", ql.Actual365Fixed(ql.Actual365Fixed.NoLeap)),
        ("30/360", ql.Thirty360(ql.Thirty360.BondBasis)),
        ("30e/360", ql.Thirty360(ql.Thirty360.European)),
        ("bus/252", ql.Business252(ql.TARGET())),
    ],
)
@given(pair=st.lists(dates | month_ends, min_size=2, max_size=2).map(sorted))
def test_day_counts_agree_with_quantlib(name, theirs, pair):
    expected = theirs.yearFraction(*map(ql.Date.from_date, pair))
    assert year_fraction(name, *(day.toordinal() for day in pair), TARGET) == pytest.approx(
        expected
    )


@given(dates, st.integers(-9, 9).filter(bool))
def test_rolling_agrees_with_quantlib(date, count):
    theirs, day = ql.TARGET(), ql.Date.from_date(date)
    assert TARGET.advance(date, count) == theirs.advance(day, count, ql.Days).to_date()
    assert (
        TARGET.adjust(date, "modified-following")
        == theirs.adjust(day, ql.ModifiedFollowing).to_date()
    )
    assert (
        TARGET.following(np.array([date.toordinal()])) == theirs.adjust(day).to_date().toordinal()
    )


def test_the_us_calendar_is_the_bond_markets():
    ours, theirs = Calendar("USGS"), ql.UnitedStates(ql.UnitedStates.GovernmentBond)
    for day in range(dt.date(2010, 1, 1).toordinal(), dt.date(2027, 1, 1).toordinal()):
        date = dt.date.fromordinal(day)
        assert ours.is_business_day(date) == theirs.isBusinessDay(ql.Date.from_date(date)), date


@pytest.mark.parametrize(
    ("text", "end"),
    [("1m", "2024-02-29"), ("1Y6M", "2025-07-31"), ("2.5Y", "2026-07-31"), ("2W", "2024-02-14")],
)
def test_tenors(text, end):
    tenor = Tenor.parse(text)
    assert str(tenor.after(dt.date(2024, 1, 31))) == end
    assert Tenor.parse(str(tenor)) == tenor


@pytest.mark.parametrize("text", ["", "Y", "10", "1.3Y", "5y5y"])
def test_what_is_not_a_tenor(text):
    with pytest.raises(InputError, match="not a tenor"):
        Tenor.parse(text)


def test_binary_noise_does_not_move_a_last_digit():
    assert rounded(1.005, 2) == 1.01
    assert float(truncate(0.7 + 0.1, 1)) == 0.8


@given(dates | month_ends, st.sampled_from([1, 3, 6, 12]))
def test_monthly_steps_agree_with_quantlib(date, step):
    theirs = [ql.Date.from_date(date) + ql.Period(n * step, ql.Months) for n in range(9)]
    ours = months_later(np.full(9, date.toordinal()), step * np.arange(9))
    assert [date_of(day) for day in ours] == [day.to_date() for day in theirs]


@given(dates | month_ends)
def test_a_days_position_counts_the_share_of_its_month_gone_by(date):
    length = ql.Date.endOfMonth(ql.Date.from_date(date)).dayOfMonth()
    share = month_positions(np.array([date.toordinal()]))[0] - month_of(date)
    assert share == pytest.approx((date.day - 1) / length, abs=1e-11 if date.day > 1 else 0)


def test_the_last_supported_year_has_business_days():
    saturday = dt.date(2249, 12, 15)
    assert date_of(Calendar().following(np.array([saturday.toordinal()]))[0]).day == 17


@given(dates | month_ends, st.integers(0, 600), st.integers(-3, 3))
def test_whole_months_between_two_days_agree_with_quantlib(start, count, slip):
    theirs = ql.Date.from_date(start)
    end = (theirs + ql.Period(count, ql.Months) + slip).to_date()
    months, is_whole = months_between(np.array([start.toordinal()]), np.array([end.toordinal()]))
    assert months.item() == 12 * (end.year - start.year) + end.month - start.month
    assert is_whole.item() == ((theirs + ql.Period(months.item(), ql.Months)).to_date() == end)


@given(st.lists(st.integers(0, 9)))
def test_distinct_keys_come_in_order(keys):
    assert distinct(np.array(keys, dtype=np.int64)).tolist() == sorted(set(keys))


@pytest.mark.parametrize("count", [0, 1, 50, 51, 2500])
def test_a_function_of_one_day_is_called_once_for_each_in_order(count):
    days, asked = np.random.default_rng(count).integers(738_000, 738_040, count), []
    values = at_each(lambda day: asked.append(day) or day / 7, days)
    assert values.tolist() == (days / 7).tolist()
    assert asked == np.unique(days).tolist()


@pytest.mark.parametrize(
    "choices", [[0], [738_000], [0, 738_000], [0, 1, 2], [5, 738_000, 738_001]]
)
def test_a_function_of_many_days_is_looked_up_for_each(choices):
    columns = np.random.default_rng(0).choice(choices, (2, 2500))
    assert np.array_equal(at_days(lambda days: days / 7, *columns), columns / 7)
