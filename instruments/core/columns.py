"""The terms of many trades of one product, held as columns. One trade is a column of one."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar, cast

import numpy as np

from market_data.errors import InputError
from market_data.short_arrays import any_true
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Bools, Floats, Ints
from market_data.time.tenors import Maturities
from market_data.validation import Frozen

C = TypeVar("C", bound=Frozen, covariant=True)
T = TypeVar("T")
#: What there is to say about some of the rows, by row.
Notes: TypeAlias = dict[int, list[str]]
#: Into how many parts a faulty column is split, to find the rows at fault.
_PARTS = 8


@dataclass(frozen=True, eq=False)
class TradeColumns(Generic[C]):
    """A column for each field of `contract` that was given. The others take their defaults."""

    contract: type[C]
    given: Mapping[str, Values]
    count: int

    @classmethod
    def of(cls, contracts: Sequence[C]) -> "TradeColumns[C]":
        """From contracts of one class."""
        names = sorted(set[str]().union(*(contract.model_fields_set for contract in contracts)))
        given = {name: Values.of([vars(one)[name] for one in contracts]) for name in names}
        return cls(type(contracts[0]), given, len(contracts))

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, name: str) -> Values:
        """A field that the contract lacks is an empty column."""
        if name in self.given:
            return self.given[name]
        field = self.contract.model_fields.get(name)
        return Values.constant(field.default if field else None, self.count)

    def __iter__(self) -> Iterator[C]:
        for _, *cells in zip(
            range(self.count), *map(Values.tolist, self.given.values()), strict=True
        ):
            yield self._made(dict(zip(self.given, cells, strict=True)))

    def row(self, at: int) -> C:
        return self._made({name: column.cell(at) for name, column in self.given.items()})

    def _made(self, cells: dict[str, Any]) -> C:
        return cast(C, self.contract.model_construct(**cells))

    def take(self, rows: Ints) -> "TradeColumns[C]":
        """`rows` are ascending, and none repeats."""
        if len(rows) == self.count:
            return self
        given = {name: column[rows].compact() for name, column in self.given.items()}
        return TradeColumns(self.contract, given, len(rows))

    def with_columns(self, **columns: Values) -> "TradeColumns[C]":
        return TradeColumns(self.contract, {**self.given, **columns}, self.count)

    def with_terms(self, **terms: object) -> "TradeColumns[C]":
        """With each of those terms the same for every trade."""
        count = len(self)
        return self.with_columns(**{name: Values.constant(v, count) for name, v in terms.items()})

    def without(self, *names: str) -> "TradeColumns[C]":
        given = {name: column for name, column in self.given.items() if name not in names}
        return TradeColumns(self.contract, given, self.count)

    def floats(self, name: str) -> Floats:
        """NaN where the field is None."""
        return self[name].floats()

    def maturities(self, name: str) -> Maturities:
        """A column of dates and tenors."""
        column = self[name]
        return Maturities(column.days(), *column.tenors())

    def days(self, name: str) -> Ints:
        """A column of dates as days, with 0 where the field is None."""
        return self[name].days()

    def distinct(self, names: Sequence[str]) -> tuple[Ints, Ints]:
        """The first row with each combination of those fields, and each row's place among them."""
        return distinct_rows([self[name] for name in names], self.count)

    def split(self, names: Sequence[str]) -> list[tuple[Ints, "TradeColumns[C]"]]:
        """The rows with each combination of those fields, and their columns."""
        groups = rows_by_place(self.distinct(names)[1])
        return [(rows, self.take(rows)) for rows in groups]

    def only(self, name: str) -> Any:
        """The value of a field that all the rows share."""
        return self[name].cell(0)

    def is_set(self, name: str) -> Bools:
        """The rows in which a field is neither None nor its default."""
        if name not in self.given:
            return np.zeros(self.count, dtype=bool)
        default = self.contract.model_fields[name].default
        return self[name].filled() if default is None else self[name].test(lambda v: v != default)

    def each(self, names: Sequence[str], work: Callable[[C], T]) -> Values:
        """What `work` gives for each row, worked out once for each combination of those fields."""
        firsts, places = self.distinct(names)
        return Values([work(contract) for contract in self.take(firsts)], places)


def distinct_rows(columns: Sequence[Values], count: int) -> tuple[Ints, Ints]:
    """The first row with each combination of cells, in order, and each row's place among them."""
    keys, size = np.zeros(count, dtype=np.int64), 1
    for column in columns:
        if len(column.distinct) == 1 or count == 1:
            continue
        codes = column.codes_by_value()
        if size * len(column.distinct) >= 2**62:
            keys, size = np.unique(keys, return_inverse=True)[1], count
        keys, size = keys * len(column.distinct) + codes, size * len(column.distinct)
    if size == 1:
        return np.zeros(min(count, 1), dtype=np.int64), keys
    places = np.unique(keys, return_inverse=True)[1]
    firsts = np.full(places.max() + 1, count)
    np.minimum.at(firsts, places, np.arange(count))
    order = firsts.argsort()
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    return firsts[order], ranks[places]


def each_distinct(
    work: Callable[..., object],
    *columns: Ints | Floats | Bools,
    known: dict[Any, Any] | None = None,
) -> Values:
    """What `work` gives for each row's cells, for a rule that must go one by one.

    It is worked out once for each combination of cells, and kept in `known`.
    """
    rows = Values.of(list(zip(*(column.tolist() for column in columns), strict=True)))
    known = {} if known is None else known
    for cells in rows.kinds():
        if cells not in known:
            known[cells] = work(*cells)
    return rows.map(known.__getitem__)


def rows_by_place(places: Ints) -> list[Ints]:
    """The rows of each group that `distinct_rows` found."""
    if not places.any():
        return [np.arange(len(places))] if len(places) else []
    return np.split(places.argsort(kind="stable"), np.bincount(places).cumsum()[:-1])


def notes_of(column: Values) -> Notes:
    """From a column whose cells are lists of notes."""
    return {row: list(column.cell(row)) for row in np.flatnonzero(column.test(bool)).tolist()}


def notes_where(rows: Bools, note: str | Callable[[int], str]) -> Notes:
    """The same note on each of those rows, or the one that a function gives for each."""
    return {at: [note(at) if callable(note) else note] for at in np.flatnonzero(rows).tolist()}


def joined_notes(*parts: Mapping[int, Sequence[str]]) -> Notes:
    notes: Notes = {}
    for part in parts:
        for row, more in part.items():
            if more:
                notes.setdefault(row, []).extend(more)
    return notes


def first_row(is_faulty: Bools) -> int | None:
    """For column code to raise about: it names one fault, and `apart_from_faults` finds all."""
    return int(is_faulty.argmax()) if any_true(is_faulty) else None


def apart_from_faults(
    work: Callable[[Ints], T], count: int
) -> tuple[Ints, T | None, dict[int, InputError]]:
    """The sound rows, what `work` gives for them together, and the fault of each other row.

    `work` takes row numbers, and raises `InputError` if any of those rows is at fault. They are
    then tried in ever smaller parts, so each faulty row gets the message that it would get alone.
    """
    rows = np.arange(count)
    try:
        return rows, work(rows), {}
    except InputError as error:
        faults = _faults_among(work, rows, error)
        if not faults:
            raise
    sound = np.delete(rows, list(faults))
    return sound, work(sound) if len(sound) else None, faults


def _faults_among(
    work: Callable[[Ints], object], rows: Ints, error: InputError
) -> dict[int, InputError]:
    if len(rows) == 1:
        return {int(rows[0]): error.with_traceback(None)}
    faults: dict[int, InputError] = {}
    for part in np.array_split(rows, min(_PARTS, len(rows))):
        try:
            work(part)
        except InputError as own:
            faults |= _faults_among(work, part, own)
    return faults


def dates_of(days: Ints) -> list[dt.date | None]:
    """None for day 0."""
    return [dt.date.fromordinal(day) if day else None for day in days.tolist()]
