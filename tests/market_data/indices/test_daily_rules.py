import calendar
import datetime as dt
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import inflation_curves as ic


@pytest.mark.parametrize("decimals", [1, 3, 5])
def test_every_day_rounds_as_exact_fractions_do_even_on_a_tie(decimals):
    months = pd.period_range("2001-01", "2012-12", freq="M")
    growth = np.random.default_rng(decimals).normal(0.002, 0.003, len(months))
    written = [f"{level:.{decimals}f}" for level in 175 * np.exp(growth.cumsum())]
    history = pd.DataFrame({"date": months.astype(str), "value": list(map(float, written))})
    index, levels, expected, ties = (
        ic.read_index(history, "US"),
        list(map(Fraction, written)),
        [],
        0,
    )
    for month, first, second in zip(months + 3, levels, levels[1:], strict=False):
        length = calendar.monthrange(month.year, month.month)[1]
        for elapsed in range(length):
            scaled = (first + (second - first) * elapsed / length) * 10**5
            ties += scaled.denominator == 2
            expected.append(math.floor(scaled + Fraction(1, 2)) / 10**5)
    assert list(index.daily(dt.date(2001, 4, 1), dt.date(2013, 2, 28)).value) == expected
    assert ties > 20 or decimals < 5
