"""Checked quotes as columns, which is how a build reads them."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter, ValidationError

from market_data.dates import Floats
from market_data.errors import InputError, report_faults
from market_data.quotes import Quote
from market_data.tenors import Tenor


class QuoteColumns(NamedTuple):
    """A column for each field of `Quote`, in the same order."""

    type: Sequence[str]
    maturity: Sequence[dt.date | Tenor]
    date: Sequence[dt.date | None]
    id: Sequence[str | None]
    coupon: Sequence[float | None]
    price: Sequence[float | None]
    rate: Sequence[float | None]
    issue_date: Sequence[dt.date | None]
    first_coupon: Sequence[dt.date | None]
    base_index: Sequence[float | None]
    settlement: Sequence[dt.date | None]
    amortisation: Sequence[tuple[tuple[dt.date, float], ...]]
    dealer: Sequence[str | None]
    unusable: Sequence[str | None]
    origin: Sequence[str | None]

    @classmethod
    def of(cls, quotes: Sequence[Quote]) -> "QuoteColumns":
        if not quotes:
            return cls._make([()] * len(cls._fields))
        columns = zip(*[quote.__dict__.values() for quote in quotes], strict=False)
        return cls._make(islice(columns, len(cls._fields)))  # a subclass's own fields come last

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> "QuoteColumns":
        """Holds each value to the rules of `Quote`. A single value stands for a whole column."""
        _check_names(given)
        lists = {name: _as_list(name, column) for name, column in given.items()}
        count = _count(lists)
        columns: dict[str, Any] = dict.fromkeys(cls._fields, (None,) * count)
        columns["amortisation"] = ((),) * count
        with suppress(ValidationError):
            for name, values in lists.items():
                check = _checker(name)
                columns[name] = check([given[name]]) * count if values is None else check(values)
            if (checked := cls._make(columns.values()))._has_values():
                return checked
        # Something is wrong, and `Quote` has the words for it.
        return cls.of(_one_by_one(given, lists, count))

    def take(self, rows: Sequence[int]) -> "QuoteColumns":
        """Those rows, which must be in ascending order."""
        if len(rows) == len(self.type):
            return self
        return QuoteColumns._make([[column[row] for row in rows] for column in self])

    def quotes(self) -> list[Quote]:
        rows = zip(*self, strict=True)
        return [Quote(**dict(zip(self._fields, row, strict=True))) for row in rows]

    def _has_values(self) -> bool:
        return (None, None, None) not in zip(self.price, self.rate, self.unusable, strict=True)


def numbers(column: Sequence[float | None]) -> Floats:
    """NaN where a value is missing."""
    return np.array(column, dtype=float)


_NAMES = frozenset(QuoteColumns._fields)


def _check_names(given: Mapping[str, object]) -> None:
    for name in sorted(given.keys() - _NAMES):
        raise InputError(
            f"{name} is not a field of Quote; use {', '.join(QuoteColumns._fields[:-2])}"
        )
    for name in ("type", "maturity"):
        if name not in given:
            raise InputError(f"the quotes need a {name}")


@cache
def _checker(name: str) -> Callable[[Sequence[Any]], list[Any]]:
    field = Quote.model_fields[name]
    item: Any = Annotated[field.annotation, *field.metadata, None]
    return TypeAdapter(list[item], config=Quote.model_config).validator.validate_python


def _as_list(name: str, column: object) -> Sequence[Any] | None:
    """None for a single value."""
    if type(column) is list or type(column) is tuple:
        return column
    if isinstance(column, (str, dt.date, Tenor)) or not isinstance(column, Iterable):
        return None
    if isinstance(column, Mapping | set | frozenset | bytes):
        raise InputError(f"{name} is a {type(column).__name__}; give a list, in the quotes' order")
    return list(column)


def _count(lists: Mapping[str, Sequence[Any] | None]) -> int:
    counts = {len(values) for values in lists.values() if values is not None}
    if len(counts) > 1:
        sizes = ", ".join(f"{name} has {len(v)}" for name, v in lists.items() if v is not None)
        raise InputError(f"the columns differ in length: {sizes}")
    return counts.pop() if counts else 1


def _one_by_one(
    given: Mapping[str, object], lists: Mapping[str, Sequence[Any] | None], count: int
) -> list[Quote]:
    quotes, faults = [], []
    for row in range(count):
        fields = {name: given[name] if v is None else v[row] for name, v in lists.items()}
        try:
            quotes.append(Quote(**fields))
        except InputError as error:
            faults.append(f"item {row} of the quotes: {str(error).removeprefix('Quote: ')}")
    report_faults(faults)
    return quotes
