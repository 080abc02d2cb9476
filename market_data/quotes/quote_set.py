"""The quotes as given, of one day or of many."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar, overload

import numpy as np

from market_data.errors import InputError, report_faults
from market_data.lazy import cached_property
from market_data.quotes.bond_terms import Terms
from market_data.quotes.cash_flow import CashFlow
from market_data.quotes.column_checks import FIELDS, checked_columns
from market_data.quotes.quote import Quote
from market_data.quotes.row_checks import checked_rows
from market_data.short_arrays import filled
from market_data.tables.records import Records
from market_data.time.dates import Floats, as_date
from market_data.time.tenors import Tenor

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
#: Checked quotes: a column for each field of `Quote`, and under "quote" each row's object, which
#: is None until the row is first read.
_Columns: TypeAlias = dict[str, Any]
#: One source's quotes: checked, or a file's rows as read and the terms that will complete them.
_Part: TypeAlias = _Columns | tuple[Records, Terms | None]
#: How many of a file's rows are made into objects at a time, when all are asked for.
_CHUNK = 10_000
#: A day's curves and bond figures are worked out whole, so their memory grows with its quotes.
MOST_QUOTES_A_DAY = 50_000


class _Column(Generic[T]):
    """An attribute of `QuoteSet` that gives one field of every quote."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, quotes: "QuoteSet | None", owner: type) -> Sequence[T]:
        if quotes is None:
            return self  # type: ignore[return-value]
        # From here on every column is found on the object itself, with no call.
        own = vars(quotes)
        own.update(quotes._columns)
        del own["date"], own["quote"]
        column: Sequence[T] = quotes._columns[self.name]
        return column


@dataclass(frozen=True, eq=False, repr=False)
class QuoteSet(Sequence[Quote]):
    """An immutable sequence of `Quote`, in the order of its files. `+` joins two sets.

    A file of many days is held as columns, and its rows are checked when they are asked for, so
    a fault in one day's rows fails only that day.
    """

    _parts: tuple[_Part, ...] = ()
    #: The market asked for, or else the one whose publisher wrote the file.
    market: str | None = None
    #: What the readers assumed.
    notes: tuple[str, ...] = ()
    #: Twelve multiplicative factors from January on, where the file gives them.
    seasonal_factors: tuple[float, ...] | None = None
    #: Those of `notes` that hold for some days only, and are dropped when another is chosen.
    _dated_notes: tuple[tuple[frozenset[dt.date], str], ...] = ()

    # A build reads a day by column. Reading one checks every row, so choose the day first.
    type = _Column[str]()
    maturity = _Column[dt.date | Tenor]()
    id = _Column[str | None]()
    coupon = _Column[float | None]()
    price = _Column[float | None]()
    rate = _Column[float | None]()
    issue_date = _Column[dt.date | None]()
    first_coupon = _Column[dt.date | None]()
    base_index = _Column[float | None]()
    settlement = _Column[dt.date | None]()
    amortisation = _Column[tuple[tuple[dt.date, float], ...]]()
    dealer = _Column[str | None]()
    unusable = _Column[str | None]()
    origin = _Column[str | None]()
    accrued = _Column[float | None]()
    dirty_price = _Column[float | None]()
    index_ratio = _Column[float | None]()
    listed_type = _Column[str | None]()
    terms_note = _Column[str | None]()
    price_spread = _Column[float | None]()
    last_quoted = _Column[dt.date | None]()
    cash_flows = _Column[tuple[CashFlow, ...] | None]()
    annuity = _Column[tuple[CashFlow, ...] | None]()

    @classmethod
    def of(cls, quotes: Iterable[Quote], market: str | None = None) -> "QuoteSet":
        """From `Quote` objects."""
        if isinstance(quotes, QuoteSet):
            is_plain = not (quotes.notes or quotes.seasonal_factors) and quotes.market == market
            if is_plain and quotes._parts and quotes._parts[0] is quotes._columns:
                return quotes
            return cls((quotes._columns,), market)
        items = list(quotes)
        report_faults(
            [
                f"item {at} of the quotes is a {type(item).__name__}, not a Quote"
                for at, item in enumerate(items)
                if not isinstance(item, Quote)
            ]
        )
        return cls((_columns_of(items),), market)

    @classmethod
    def from_columns(cls, **columns: object) -> "QuoteSet":
        """From a list or array for each field of `Quote`; a single value serves every quote.

        Values are checked as `Quote` checks them, and None is a missing one. This is quicker
        than making a `Quote` of each row.
        """
        checked = checked_columns(columns)
        checked["quote"] = [None] * len(checked["type"])
        return cls((checked,))

    @classmethod
    def from_records(cls, records: Records, terms: Terms | None, **facts: Any) -> "QuoteSet":
        """From a file's rows, still unchecked. `facts` are the market, notes and factors."""
        return cls(((records, terms),), **facts)

    @classmethod
    def concat(cls, sets: Iterable["QuoteSet"]) -> "QuoteSet":
        """Several sets as one. They must be of one market."""
        sets = list(sets)
        if len(sets) == 1:
            return sets[0]
        return cls(
            tuple(piece for part in sets for piece in part._parts),
            _shared([part.market for part in sets], "markets"),
            tuple(dict.fromkeys(note for part in sets for note in part.notes)),
            _shared([part.seasonal_factors for part in sets], "seasonal factors"),
        )

    @cached_property
    def dates(self) -> tuple[dt.date, ...]:
        """The quote dates, in order."""
        return tuple(sorted(filter(None, self._by_date)))

    def on(self, date: dt.date | str) -> "QuoteSet":
        """One day's quotes. Undated quotes take that date."""
        day = as_date(date)
        self._check_size(day)
        is_checked = all(isinstance(part, dict) for part in self._parts)
        if self._by_date.keys() == {day} and is_checked and not self._dated_notes:
            return self
        parts = (_checked(_extract(part, rows), day) for part, rows in self._rows_on(day))
        return self._of_day(day, parts)

    def unchecked_on(self, date: dt.date | str) -> "QuoteSet":
        """One day's rows, cheap to send to another process. Their faults show in `on`."""
        day = as_date(date)
        return self._of_day(day, (_extract(part, rows) for part, rows in self._rows_on(day)))

    def _of_day(self, day: dt.date, parts: Iterable[_Part]) -> "QuoteSet":
        foreign = {note for days, note in self._dated_notes if day not in days}
        notes = tuple(note for note in self.notes if note not in foreign)
        return replace(self, _parts=tuple(parts), notes=notes, _dated_notes=())

    def checked(self) -> "QuoteSet":
        """The same quotes with every row checked now, rather than when its day is asked for."""
        for day in self.dates:
            self._check_size(day)
        return replace(self, _parts=(self._columns,))

    def take(self, rows: Sequence[int]) -> "QuoteSet":
        """Those rows, which must be in ascending order."""
        if len(rows) == len(self):
            return self
        return replace(self, _parts=(_extract(self._columns, rows),))

    def table(self) -> "pd.DataFrame":
        """A row per quote, with rates as decimals. `read_quotes` reads it back."""
        import pandas as pd

        names = [name for name in FIELDS if name not in ("date", "origin", "price_spread")]
        rows = [
            {name: getattr(quote, name) for name in ("date", *names)}
            | {"amortisation": quote.amortisation or None}
            | ({} if isinstance(quote.maturity, dt.date) else {"maturity": str(quote.maturity)})
            for quote in self
        ]
        return pd.DataFrame(rows).dropna(axis="columns", how="all")

    @cached_property
    def _columns(self) -> _Columns:
        parts = list(map(_checked, self._parts))
        if len(parts) == 1:
            return parts[0]
        return {name: [v for part in parts for v in part[name]] for name in (*FIELDS, "quote")}

    @cached_property
    def _by_date(self) -> dict[dt.date | None, dict[int, Sequence[int]]]:
        """Each date's rows, by the place of their part."""
        found: dict[dt.date | None, dict[int, Sequence[int]]] = {}
        for at, part in enumerate(self._parts):
            for date, rows in _rows_by_date(part).items():
                found.setdefault(date, {})[at] = rows
        return found

    def _check_size(self, day: dt.date) -> None:
        dated, undated = self._by_date.get(day, {}), self._by_date.get(None, {})
        count = sum(map(len, (*dated.values(), *undated.values())))
        if count > MOST_QUOTES_A_DAY:
            raise InputError(
                f"{day} has {count:,} quotes, over the limit of {MOST_QUOTES_A_DAY:,} bonds and "
                "other quotes on a day; check the dates, or give fewer"
            )

    def _rows_on(self, day: dt.date) -> Iterator[tuple[_Part, Sequence[int]]]:
        """Each part's rows that have that date or none."""
        if self.dates and day not in self._by_date:
            at = bisect_left(self.dates, day)
            nearest = " and ".join(map(str, self.dates[max(at - 1, 0) : at + 1]))
            raise InputError(f"there are no quotes for {day}; nearest: {nearest} (--date)")
        dated, undated = self._by_date.get(day, {}), self._by_date.get(None, {})
        for at in sorted({*dated, *undated}):
            yield self._parts[at], sorted([*dated.get(at, ()), *undated.get(at, ())])

    def __len__(self) -> int:
        return sum(map(_length, self._parts))

    def __iter__(self) -> Iterator[Quote]:
        for part in self._parts:
            rows = range(_length(part))
            for start in rows[::_CHUNK]:
                yield from _objects(part, rows[start : start + _CHUNK])

    @overload
    def __getitem__(self, at: int) -> Quote: ...
    @overload
    def __getitem__(self, at: slice) -> "QuoteSet": ...
    def __getitem__(self, at: int | slice) -> "Quote | QuoteSet":
        if isinstance(at, slice):
            chosen = [self[row] for row in range(len(self))[at]]
            return replace(self, _parts=(_columns_of(chosen),))
        row = range(len(self))[at]
        for part in self._parts:
            if row < _length(part):
                break
            row -= _length(part)
        return _objects(part, [row])[0]

    def __add__(self, other: Iterable[Quote]) -> "QuoteSet":
        return self.concat([self, other if isinstance(other, QuoteSet) else self.of(other)])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QuoteSet):
            return NotImplemented
        return self.market == other.market and list(self) == list(other)

    def __repr__(self) -> str:
        dates = self.dates
        span = (
            f"{len(dates)} dates, {dates[0]} to {dates[-1]}"
            if dates[1:]
            else "".join(map(str, dates))
        )
        return f"QuoteSet({len(self)} quotes, {self.market or 'no market'}, {span or 'undated'})"

    def _repr_html_(self) -> str:
        return f"<p>{len(self)} quotes</p>{self[:60].table().to_html()}"


def numbers(column: Sequence[float | None]) -> Floats:
    """NaN where a value is missing."""
    is_empty = not len(column) or (column[0] is None and column.count(None) == len(column))
    return filled(len(column), np.nan) if is_empty else np.array(column, dtype=float)


def _columns_of(quotes: list[Quote]) -> _Columns:
    # Pydantic keeps the fields in their declared order, and a subclass's own come last.
    columns = zip(*[vars(quote).values() for quote in quotes], strict=False)
    return dict.fromkeys(FIELDS, ()) | dict(zip(FIELDS, columns, strict=False), quote=quotes)


def _length(part: _Part) -> int:
    return len(part["type"] if isinstance(part, dict) else part[0])


def _rows_by_date(part: _Part) -> Mapping[dt.date | None, Any]:
    if not isinstance(part, dict):
        return part[0]["date"].rows_by_value
    if len(set(dates := part["date"])) == 1:
        return {dates[0]: range(len(dates))}
    rows: dict[dt.date | None, list[int]] = {}
    for row, date in enumerate(dates):
        rows.setdefault(date, []).append(row)
    return rows


def _extract(part: _Part, rows: Sequence[int]) -> _Part:
    """Those rows alone, given in ascending order."""
    if not isinstance(part, dict):
        records, terms = part
        return records.extract(np.array(rows)), terms
    if len(rows) == _length(part):
        return part
    return {name: [column[row] for row in rows] for name, column in part.items()}


def _checked(part: _Part, date: dt.date | None = None) -> _Columns:
    """Raises one error for all its faulty rows. Undated rows take `date`."""
    if not isinstance(part, dict):
        return _columns_of(checked_rows(*part, date))
    if date is None or None not in part["date"]:
        return part
    objects = [quote and quote.model_copy(update={"date": date}) for quote in part["quote"]]
    return part | {"date": (date,) * len(objects), "quote": objects}


def _objects(part: _Part, rows: Sequence[int]) -> list[Quote]:
    if not isinstance(part, dict):
        records, terms = part
        return checked_rows(records.select(np.array(rows)), terms)
    made = part["quote"]
    for row in rows:
        if made[row] is None:
            made[row] = Quote(**{name: part[name][row] for name in FIELDS})
    return [made[row] for row in rows]


def _shared(values: list[T | None], what: str) -> T | None:
    distinct = list(dict.fromkeys(value for value in values if value is not None))
    if len(distinct) > 1:
        raise InputError(f"the quote files give different {what}: {distinct[0]} and {distinct[1]}")
    return distinct[0] if distinct else None
