"""Holds columns of Python values to the rules of `Quote`, without making an object per row."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from market_data.errors import InputError, report_faults
from market_data.quotes.quote import Quote
from market_data.time.tenors import Tenor
from market_data.validation import cause_of

#: The fields of `Quote`, in its order.
FIELDS = tuple(Quote.model_fields)
_FIELD_SET = frozenset(FIELDS)
_SET_BY_READERS = ("unusable", "origin", "listed_type", "terms_note", "price_spread", "last_quoted")


def checked_columns(given: Mapping[str, object]) -> dict[str, Any]:
    """A column for every field of `Quote`. A single value stands for a whole column."""
    _check_names(given)
    singles, lists = _singles_and_lists(given)
    count = _count(lists)
    columns: dict[str, Any] = dict.fromkeys(FIELDS, (None,) * count)
    columns["amortisation"] = ((),) * count
    for name, value in singles.items():
        try:
            columns[name] = _checker(name)([value]) * count
        except ValidationError as error:
            raise InputError(_fault(name, value, error.errors()[0])) from None
    faults = []
    for name, values in lists.items():
        try:
            columns[name] = _checker(name)(values)
        except ValidationError as error:
            by_row = {int(fault["loc"][0]): fault for fault in error.errors()}
            faults += [_fault(f"{name}[{at}]", values[at], by_row[at]) for at in by_row]
    report_faults(faults)
    if None in columns["price"] and None in columns["rate"]:
        figures = zip(columns["price"], columns["rate"], columns["unusable"], strict=True)
        empty = [row for row, values in enumerate(figures) if values == (None, None, None)]
        report_faults([f"quote {row} needs a price or a rate" for row in empty])
    return columns


def _check_names(given: Mapping[str, object]) -> None:
    for name in sorted(set(given) - _FIELD_SET):
        usual = (field for field in FIELDS if field not in _SET_BY_READERS)
        raise InputError(f"{name} is not a field of Quote; use {', '.join(usual)}")
    for name in ("type", "maturity"):
        if name not in given:
            raise InputError(f"the quotes need a {name}")


@cache
def _checker(name: str) -> Callable[[Sequence[Any]], list[Any]]:
    field = Quote.model_fields[name]
    item: Any = Annotated[field.annotation, *field.metadata, None]
    return TypeAdapter(list[item], config=Quote.model_config).validator.validate_python


def _singles_and_lists(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Sequence[Any]]]:
    singles, lists = {}, dict[str, Sequence[Any]]()
    for name, column in given.items():
        if name == "amortisation" and (column is None or (type(column) is tuple and not column)):
            continue
        if type(column) is list or type(column) is tuple:
            lists[name] = column
        elif isinstance(column, (str, dt.date, Tenor)) or not isinstance(column, Iterable):
            singles[name] = column
        elif isinstance(column, np.ndarray) and not column.ndim:
            singles[name] = column[()]
        elif isinstance(column, (Mapping, Set, bytes)) or getattr(column, "ndim", 1) > 1:
            kind = type(column).__name__
            raise InputError(f"{name} is a {kind}; give a list with one value for each quote")
        else:
            lists[name] = list(column)
    if "amortisation" in lists:
        lists["amortisation"] = [() if own is None else own for own in lists["amortisation"]]
    return singles, lists


def _count(lists: Mapping[str, Sequence[Any]]) -> int:
    counts = set(map(len, lists.values()))
    if len(counts) > 1:
        sizes = ", ".join(f"{name} has {len(values)}" for name, values in lists.items())
        raise InputError(f"the columns differ in length: {sizes}")
    return counts.pop() if counts else 1


def _fault(where: str, value: object, fault: Mapping[str, Any]) -> str:
    if str(value) in ("nan", "NaT", "<NA>"):
        return (
            f"{where} is {value}; write None for a missing value, or pass read_quotes a DataFrame"
        )
    return f"{where}: {cause_of(fault)}"
