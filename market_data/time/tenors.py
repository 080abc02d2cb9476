"""Lengths of time such as `18M` and `10Y`, and the dates they lead to."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import chain
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from market_data.errors import InputError
from market_data.short_arrays import any_true
from market_data.time.dates import (
    LAST_YEAR,
    YEARS_COVERED,
    Bools,
    Ints,
    add_months,
    as_date,
    date_of,
    month_start,
    months_later,
)

_PATTERN = re.compile(r"(?:(\d{1,3}(?:\.\d+)?)Y)?(?:(\d{1,4})M)?(?:(\d{1,4})W)?(?:(\d{1,5})D)?")

#: A count of 28-day periods, as Mexico's swaps are quoted: 13x1 is 364 days.
PERIOD_COUNT = re.compile(r"([1-9]\d{0,3})[xX]1", re.ASCII)


class Tenor(NamedTuple):
    """Whole months, then calendar days."""

    months: int = 0
    days: int = 0

    @classmethod
    def parse(cls, text: str) -> "Tenor":
        """`10Y`, `18M`, `1Y6M`, `2.5Y`, `2W`, `91D` or `13x1`, in any letter case."""
        if count := PERIOD_COUNT.fullmatch(text.strip()):
            return cls(days=28 * int(count[1]))
        match = _PATTERN.fullmatch(text.strip().upper())
        if match and any(match.groups()):
            years, months, weeks, days = match.groups("0")
            whole_months = 12 * float(years) + int(months)
            if whole_months.is_integer():
                return cls(int(whole_months), 7 * int(weeks) + int(days))
        raise InputError(f"{text!r} is not a tenor such as 18M or 10Y, or a date as YYYY-MM-DD")

    def after(self, start: dt.date) -> dt.date:
        end = add_months(start, self.months)
        if self.days:
            end += dt.timedelta(self.days)
        if end.year >= LAST_YEAR:
            raise InputError(f"{self} from {start} is outside {YEARS_COVERED}")
        return end

    def __str__(self) -> str:
        months = f"{self.months}M" if self.months % 12 else f"{self.months // 12}Y"
        days = f"{self.days // 7}W" if self.days and self.days % 7 == 0 else f"{self.days}D"
        return (months if self.months else "") + (days if self.days or not self.months else "")


#: Most tenors are whole years, which need no parsing.
_YEARS = {f"{years}Y": Tenor(12 * years) for years in range(101)}


def date_or_tenor(value: object) -> dt.date | Tenor:
    if type(value) is str and value in _YEARS:
        return _YEARS[value]
    if isinstance(value, dt.date):
        return as_date(value)
    if isinstance(value, Tenor):
        return value
    if isinstance(value, str) and (
        not value.strip()[-1:].isdigit() or PERIOD_COUNT.fullmatch(value.strip())
    ):
        return Tenor.parse(value)
    if isinstance(value, str) and len(value) == 7 and value[4] == "-":
        return as_date(f"{value}-01")  # a CPI month
    return as_date(value)


def end_date(maturity: dt.date | Tenor, start: dt.date) -> dt.date:
    return maturity.after(start) if isinstance(maturity, Tenor) else maturity


class Maturities(NamedTuple):
    """A column in which each cell is a date, a tenor or empty."""

    #: The day of each date, and 0 for the others.
    dates: Ints
    is_tenor: Bools
    #: The two parts of each tenor.
    months: Ints
    days: Ints

    @classmethod
    def of(cls, cells: Sequence[dt.date | Tenor | None]) -> "Maturities":
        if not any(cells):
            return cls.of_days(np.zeros(len(cells), dtype=np.int64))
        if Tenor not in map(type, cells):
            days = [cell.toordinal() if isinstance(cell, dt.date) else 0 for cell in cells]
            return cls.of_days(np.array(days, dtype=np.int64))
        rows = [
            (0, 1, *cell) if isinstance(cell, Tenor) else (cell.toordinal() if cell else 0, 0, 0, 0)
            for cell in cells
        ]
        flat = np.fromiter(chain.from_iterable(rows), np.int64, 4 * len(rows))
        return cls(flat[::4], flat[1::4].astype(bool), flat[2::4], flat[3::4])

    @classmethod
    def of_days(cls, days: Ints) -> "Maturities":
        none = np.zeros(len(days), dtype=np.int64)
        return cls(days, np.zeros(len(days), dtype=bool), none, none)

    @property
    def in_months(self) -> Bools:
        """The tenors that are whole months."""
        rows: Bools = self.is_tenor & (self.days == 0)
        return rows

    def take(self, rows: Any) -> "Maturities":
        return Maturities._make(column[rows] for column in self)

    def after(self, starts: Ints | int) -> Ints:
        """Each date as it is, each tenor counted from its start, and the start where empty."""
        if (dated := np.count_nonzero(self.dates)) == len(self.dates):
            return self.dates
        ends = months_later(np.asarray(starts), self.months)
        if np.count_nonzero(self.days):
            ends += self.days
            if any_true(ends >= month_start(12 * LAST_YEAR)):
                at = ends.argmax()
                start = date_of(np.broadcast_to(starts, ends.shape)[at])
                tenor = Tenor(self.months.item(at), self.days.item(at))
                raise InputError(f"{tenor} from {start} is outside {YEARS_COVERED}")
        return np.where(self.dates, self.dates, ends) if dated else ends


#: Field types for validated models.
Date: TypeAlias = Annotated[
    dt.date, PlainValidator(as_date), PlainSerializer(str, when_used="json")
]
Maturity: TypeAlias = Annotated[
    dt.date | Tenor, PlainValidator(date_or_tenor), PlainSerializer(str, when_used="json")
]
