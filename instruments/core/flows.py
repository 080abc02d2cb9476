"""Dated cash flows, in the one form that calibration and pricing share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instruments.core.ragged_arrays import run_owners, run_places
from market_data.time.dates import Bools, Floats, Ints

#: Below so many rows, sorting an empty column is quicker than finding that it is empty.
_SHORT = 500


class Flows(NamedTuple):
    """Rows that each pay, on day `pay`,

        amount * I(observed) / I(base) * N(floating_start) / N(floating_end)

    where I is the reference index and N the nominal discount factor. Day 0 stands for a factor
    of one, so a plain nominal flow sets only `pay` and `amount`. A column may be one day for all.
    """

    pay: Ints
    amount: Floats
    observed: Ints | int = 0
    base: Ints | int = 0
    floating_start: Ints | int = 0
    floating_end: Ints | int = 0

    @classmethod
    def single(cls, pay: int, amount: float, observed: int = 0, base: int = 0) -> "Flows":
        return cls(np.array([pay]), np.array([amount], dtype=float), observed, base)

    def times(self, factor: float | Floats) -> "Flows":
        return self._replace(amount=self.amount * factor)


class FlowTable(NamedTuple):
    """Many `Flows` end to end. `owner` is the position of the one each row came from."""

    pay: Ints
    amount: Floats
    observed: Ints
    base: Ints
    floating_start: Ints
    floating_end: Ints
    owner: Ints

    @classmethod
    def of(
        cls, owner: Ints, pay: Ints, amount: Floats, observed: Ints | int = 0, base: Ints | int = 0
    ) -> "FlowTable":
        """Rows with no floating rate, in the order of their owners."""
        none = np.zeros(len(owner), dtype=np.int64)
        if not isinstance(observed, np.ndarray):
            observed = none + observed if observed else none
        if not isinstance(base, np.ndarray):
            base = none + base if base else none
        return cls(pay, amount, observed, base, none, none, owner)

    @classmethod
    def concat(cls, tables: Sequence["FlowTable"]) -> "FlowTable":
        """One table after another, with the owners as they are."""
        if len(tables) == 1:
            return tables[0]
        return cls._make(map(np.concatenate, zip(*(tables or [cls.stack([])]), strict=True)))

    @classmethod
    def merge(cls, *tables: "FlowTable") -> "FlowTable":
        """Each owner's rows from all the tables together."""
        tables = tables or (cls.stack([]),)
        *columns, owners = zip(*tables, strict=True)
        owner = np.concatenate(owners)
        order, is_short = owner.argsort(kind="stable"), len(owner) < _SHORT
        # Most products leave several columns empty, and those need no sorting.
        merged = [
            np.concatenate(parts)[order]
            if is_short or any(map(np.count_nonzero, parts))
            else np.zeros(len(order), parts[0].dtype)
            for parts in columns
        ]
        return cls._make([*merged, owner[order]])

    @classmethod
    def stack(cls, parts: Sequence[Flows]) -> "FlowTable":
        pay, amount, observed, base, floating_start, floating_end = zip(
            *(parts or [NO_FLOWS]), strict=True
        )
        sizes = np.array(list(map(len, pay)))
        return cls(
            np.concatenate(pay),
            np.concatenate(amount),
            _column(observed, sizes),
            _column(base, sizes),
            _column(floating_start, sizes),
            _column(floating_end, sizes),
            run_owners(sizes),
        )

    @property
    def in_index_points(self) -> Bools:
        """The rows that are multiplied by an index level and divided by none."""
        rows: Bools = (self.observed > 0) & (self.base == 0)
        return rows

    def flows(self, rows: slice = slice(None)) -> Flows:
        return Flows._make(column[rows] for column in self[:-1])

    def where(self, rows: Bools | Ints | slice) -> "FlowTable":
        """Those rows, with their owners as they are."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        return FlowTable._make(column[rows] for column in self)

    def times(self, factors: float | Floats) -> "FlowTable":
        """By one factor, or by one for each owner."""
        by_row = factors[self.owner] if isinstance(factors, np.ndarray) else factors
        return self._replace(amount=self.amount * by_row)

    def with_owner(self, owner: Ints) -> "FlowTable":
        """With a new owner for each row."""
        return FlowTable(*self[:-1], owner)

    def owned_by(self, owners: Ints) -> "FlowTable":
        """With owner `i` renamed `owners[i]`."""
        return self.with_owner(owners[self.owner])

    def take(self, owners: Ints) -> "FlowTable":
        """The rows of those owners, which are numbered anew in the order given."""
        starts = self.owner.searchsorted(owners)
        sizes = self.owner.searchsorted(owners, side="right") - starts
        rows = run_places(starts, sizes)
        columns = [column[rows] for column in self[:-1]]
        return FlowTable._make([*columns, run_owners(sizes)])


class PackedFlows:
    """A `FlowTable` at rest, in half the memory or less, so that a million trades fit."""

    def __init__(self, flows: FlowTable) -> None:
        self._amounts = flows.amount
        self._whole_numbers = {
            name: column.astype(np.int32)
            for name, column in flows._asdict().items()
            if name != "amount" and np.count_nonzero(column)
        }

    def unpacked(self) -> FlowTable:
        columns = dict.fromkeys(FlowTable._fields, np.zeros(len(self._amounts), dtype=np.int64))
        columns |= {name: kept.astype(np.int64) for name, kept in self._whole_numbers.items()}
        return FlowTable(**columns)._replace(amount=self._amounts)  # type: ignore[arg-type]


NO_FLOWS = Flows(np.empty(0, dtype=np.int64), np.empty(0))


def join(*parts: Flows) -> Flows:
    return FlowTable.stack(parts).flows()


def after(flows: Flows, day: int) -> Flows:
    """The rows paid after that day."""
    keep = flows.pay > day
    days = (column[keep] if isinstance(column, np.ndarray) else column for column in flows[2:])
    return Flows(flows.pay[keep], flows.amount[keep], *days)


def _column(parts: Sequence[Ints | int], sizes: Ints) -> Ints:
    """The parts end to end, with a single day repeated for each row of its part."""
    if np.ndarray not in map(type, parts):
        return np.array(parts).repeat(sizes)
    arrays = [part for part in parts if isinstance(part, np.ndarray)]
    if len(arrays) == len(parts):
        return np.concatenate(arrays)
    single_days = [-1 if isinstance(part, np.ndarray) else part for part in parts]
    column = np.array(single_days).repeat(sizes)
    column[column < 0] = np.concatenate(arrays)
    return column
