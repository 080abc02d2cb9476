"""Tenors, dates, or arrays of either, as days."""

import datetime as dt
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_data.errors import InputError
from market_data.short_arrays import all_true
from market_data.time.dates import Floats, Ints, as_date, days_of, from_datetime64
from market_data.time.tenors import Tenor, date_or_tenor, end_date

One: TypeAlias = str | dt.date | np.datetime64
Many: TypeAlias = Iterable[One] | NDArray[Any]


def to_days(when: One | Many, today: dt.date) -> Ints:
    """Shaped like the input: no axes for a single tenor or date. A tenor runs from today."""
    if isinstance(when, list):
        return _each(when, today)
    if isinstance(when, (str, dt.date, Tenor)) or not isinstance(when, Iterable):
        return np.array(_day(when, today))
    if hasattr(when, "__array__"):
        array = np.asarray(when)
        if array.dtype.kind == "M":
            if array.size:  # refuses NaT and far-off years
                as_date(array.min()), as_date(array.max())
            return from_datetime64(array)
        return _each(array.ravel().tolist(), today).reshape(array.shape)
    return _each(list(when), today)


def shaped(values: Floats, shape: tuple[int, ...]) -> float | Floats:
    if not all_true(np.isfinite(values)):
        raise InputError("that date is too far beyond the quotes for the curve to have a value")
    return values.reshape(shape) if shape else values.item(0)


def _each(items: list[Any], today: dt.date) -> Ints:
    if set(map(type, items)) == {dt.date}:
        days = days_of(items)
        as_date(items[days.argmin()]), as_date(items[days.argmax()])
        return days
    return np.array([_day(item, today) for item in items], dtype=np.int64)


def _day(item: object, today: dt.date) -> int:
    if isinstance(item, (int, float, np.number)):
        raise InputError(f"{item!r} could be years or days; give a tenor such as '5Y', or a date")
    return end_date(date_or_tenor(item), today).toordinal()
