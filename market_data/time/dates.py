"""Dates as whole numbers, so that schedules and curves work on arrays.

A *day* is `date.toordinal()`. A *month* is `12 * year + month - 1`. A *slot* counts days as if
every month had 31, and a short month's last day fills its spare slots, so months are equal steps.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_data.errors import InputError

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

FIRST_YEAR, LAST_YEAR = 1900, 2250
#: How a refusal names them.
YEARS_COVERED = f"the years {FIRST_YEAR} to {LAST_YEAR - 1}, the calendars' limit"
_EPOCH = dt.date(1970, 1, 1).toordinal()
# A margin on both sides keeps index lags and coupon periods inside the table.
_FIRST_MONTH = 12 * (FIRST_YEAR - 10)
_MONTH_STARTS: Ints = (
    np.arange(f"{FIRST_YEAR - 10}-01", f"{LAST_YEAR + 11}-01", dtype="datetime64[M]")
    .astype("datetime64[D]")
    .astype(np.int64)
    + _EPOCH
)
_MONTH_STARTS.flags.writeable = False
_MONTH_START_LIST: list[int] = _MONTH_STARTS.tolist()
#: An array, as numpy would otherwise make one of it at every use.
_FIRST_DAY: Ints = np.array(_MONTH_START_LIST[0])
SLOTS = 31
#: The day in each slot.
SLOT_DAYS: Ints = np.minimum(
    _MONTH_STARTS[:-1, None] + np.arange(SLOTS), _MONTH_STARTS[1:, None] - 1
).ravel()
SLOT_DAYS.flags.writeable = False
#: The first slot of each day, from the first day of the table on.
_DAY_SLOTS: Ints = np.flatnonzero(np.diff(SLOT_DAYS, prepend=0))
#: The month of each of the same days, and their `month_positions`.
_DAY_MONTHS: Ints = _DAY_SLOTS // SLOTS + _FIRST_MONTH
_DAY_POSITIONS: Floats = np.interp(
    np.arange(_MONTH_STARTS[0], _MONTH_STARTS[-1] + 1),
    _MONTH_STARTS,
    _FIRST_MONTH + np.arange(len(_MONTH_STARTS)),
)
#: So many days are marked on a calendar, which takes linear time, where sorting them does not.
_MANY_DAYS = 2000
#: Up to so many numbers, Python's sets and dictionaries are quicker than arrays.
_FEW = 50
#: `SLOT_DAYS`, with 0 where adding months may not lead.
_COVERED_DAYS: Ints = SLOT_DAYS.copy()
_COVERED_DAYS[: SLOTS * (12 * (FIRST_YEAR - 5) - _FIRST_MONTH)] = 0
_COVERED_DAYS[SLOTS * (12 * LAST_YEAR - _FIRST_MONTH) :] = 0


def as_date(value: object) -> dt.date:
    """A date from a date, a timestamp or ISO text."""
    if type(value) is dt.date and FIRST_YEAR <= value.year < LAST_YEAR:
        return value
    parsed: Any = value
    try:
        if isinstance(value, np.datetime64):
            parsed = value.astype("datetime64[D]").item()
        elif isinstance(value, str):
            parsed = dt.datetime.fromisoformat(value.strip())
        if isinstance(parsed, dt.datetime):
            parsed = dt.date(parsed.year, parsed.month, parsed.day)
    except (ValueError, TypeError):
        parsed = None
    if not isinstance(parsed, dt.date):
        raise InputError(f"{value!r} is not a date; write it as YYYY-MM-DD")
    if not FIRST_YEAR <= parsed.year < LAST_YEAR:
        raise InputError(f"{parsed} is outside {YEARS_COVERED}")
    return parsed


def date_of(day: int | np.integer[Any]) -> dt.date:
    return dt.date.fromordinal(int(day))


def days_of(dates: Sequence[Any]) -> Ints:
    return np.fromiter(map(dt.date.toordinal, dates), np.int64, len(dates))


def to_datetime64(days: Ints) -> NDArray[np.datetime64]:
    return (days - _EPOCH).astype("datetime64[D]")


def from_datetime64(dates: NDArray[np.datetime64]) -> Ints:
    return dates.astype("datetime64[D]").astype(np.int64) + _EPOCH


def month_of(date: dt.date) -> int:
    return 12 * date.year + date.month - 1


def slots_of(days: Ints) -> Ints:
    return _DAY_SLOTS.take(days - _FIRST_DAY, mode="clip")


def last_slots_of(days: Ints) -> Ints:
    """The same, but for a short month's last day, which gets the month's last slot."""
    return _DAY_SLOTS.take(days - (_MONTH_START_LIST[0] - 1), mode="clip") - 1


def months_of(days: Ints) -> Ints:
    return _DAY_MONTHS.take(days - _FIRST_DAY, mode="clip")


def month_start(month: int) -> int:
    return _MONTH_START_LIST[month - _FIRST_MONTH]


def month_starts(months: Ints, later: int = 0) -> Ints:
    """The first day of each month, or of the month so many later."""
    return _MONTH_STARTS[months - (_FIRST_MONTH - later)]


def month_label(month: int) -> str:
    """`2026-03`."""
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def parse_month(label: str) -> int:
    """The inverse of `month_label`."""
    return month_of(as_date(f"{label}-01"))


def is_month_end(date: dt.date) -> bool:
    return date.day >= 28 and (date + dt.timedelta(1)).day == 1


def add_months(date: dt.date, months: int) -> dt.date:
    """The same day of another month, or that month's last day where it is shorter."""
    month = month_of(date) + months
    if not FIRST_YEAR - 5 <= month // 12 < LAST_YEAR:
        raise InputError(f"{months} months from {date} is outside {YEARS_COVERED}")
    if date.day <= 28:
        return dt.date(month // 12, month % 12 + 1, date.day)
    return date_of(min(month_start(month) + date.day, month_start(month + 1)) - 1)


def months_later(days: Ints, months: Ints | int) -> Ints:
    """`add_months` for many days."""
    later = np.asarray(_COVERED_DAYS.take(slots_of(days) + SLOTS * months, mode="clip"))
    if np.count_nonzero(later) < later.size:
        day, count = (np.broadcast_to(x, later.shape)[later == 0][0] for x in (days, months))
        raise InputError(f"{count} months from {date_of(day)} is outside {YEARS_COVERED}")
    return later


def months_between(starts: Ints, ends: Ints) -> tuple[Ints, Bools]:
    """From each start's month to its end's, and whether `months_later` then gives that very end."""
    months = months_of(ends) - months_of(starts)
    return months, SLOT_DAYS[slots_of(starts) + SLOTS * months] == ends


def distinct(keys: Ints) -> Ints:
    """What `np.unique` gives, in a fraction of its time."""
    if len(keys) <= _FEW:
        return np.array(sorted(set(keys.tolist())), dtype=keys.dtype)
    keys = keys.copy()
    keys.sort()
    is_new = np.empty(len(keys), dtype=bool)
    is_new[:1], is_new[1:] = True, keys[1:] != keys[:-1]
    return keys[is_new]


def distinct_days(days: Ints) -> tuple[Ints, Ints]:
    """The days that occur, in order, and each day's place among them. Day 0 may be one."""
    found = _occurring([days])
    return found, _looked_up(found, np.arange(len(found)), [days])[0]


def at_days(function: Callable[[Ints], Floats], *columns: Ints) -> list[Floats]:
    """The function at each column's days. It is called once, with each day that occurs."""
    found = _occurring(columns)
    return _looked_up(found, function(found), columns)


def at_each(function: Callable[[int], float], days: Ints) -> Floats:
    """A function of one day or month at each of many. It is called once for each, in order."""
    if len(days) > _FEW:
        found, places = distinct_days(days)
        return np.array(list(map(function, found.tolist())), dtype=float)[places]
    wanted = days.tolist()
    values = {day: function(day) for day in sorted(set(wanted))}
    return np.array(list(map(values.get, wanted)), dtype=float)


def _occurring(columns: Sequence[Ints]) -> Ints:
    if len(columns[0]) < _MANY_DAYS:
        return distinct(np.concatenate(columns))
    occurs = np.zeros(max(int(days.max()) for days in columns) + 1, dtype=bool)
    for days in columns:
        occurs[days] = True
    return np.flatnonzero(occurs)


def _looked_up(found: Ints, values: NDArray[Any], columns: Sequence[Ints]) -> list[NDArray[Any]]:
    """For each column's days, the values that go with them among those `found`."""
    if len(columns[0]) < _MANY_DAYS:
        return [values[found.searchsorted(days)] for days in columns]
    by_day = np.empty(found[-1] + 1, values.dtype)
    by_day[found] = values
    return [by_day.take(days) for days in columns]


def month_positions(days: Ints, first_day: int = 1) -> Floats:
    """Each day's month, plus the share of it that has gone by. Months begin on `first_day`."""
    return _DAY_POSITIONS.take(days - (_MONTH_START_LIST[0] + first_day - 1), mode="clip")
