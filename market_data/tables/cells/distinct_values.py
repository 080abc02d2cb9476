"""A column held as its distinct values and a code per row, so that each is parsed once."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_data.time.dates import Bools, Floats, Ints, from_datetime64
from market_data.time.tenors import Tenor

Positions: TypeAlias = NDArray[np.integer[Any]]
#: Up to this many cells, a loop takes less time than a test of the whole column.
_FEW = 100


@dataclass(frozen=True, eq=False)
class Values:
    """`floats`, `days`, `tenors` and `labels` give whole columns, and `tolist` Python objects."""

    #: A list, with None for an empty cell; or an array of floats, dates or UTF-8 text, with NaN,
    #: NaT or no bytes. One value may stand in it twice, if the file spelled it in two ways.
    distinct: list[Any] | NDArray[Any]
    codes: Positions

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Values":
        seen: dict[Any, int] = {}
        codes = [seen.setdefault(cell, len(seen)) for cell in cells]
        return cls(list(seen), np.array(codes, dtype=np.int32))

    @classmethod
    def of_floats(cls, numbers: Floats) -> "Values":
        return cls(numbers, np.arange(len(numbers), dtype=np.int32))

    @classmethod
    def choice(cls, mask: Bools, chosen: Any, otherwise: Any = None) -> "Values":
        return cls([otherwise, chosen], mask.astype(np.int8))

    @classmethod
    def constant(cls, value: Any, count: int) -> "Values":
        return cls([value], np.zeros(count, dtype=np.int8))

    @classmethod
    def concat(cls, parts: Sequence["Values"]) -> "Values":
        kinds: list[Any] = []
        codes = [np.empty(0, dtype=np.int64)]
        for part in parts:
            codes.append(part.codes + np.int64(len(kinds)))
            kinds += part.kinds()
        return cls(kinds, np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Positions | Bools | slice) -> "Values":
        return Values(self.distinct, self.codes[rows])

    def compact(self) -> "Values":
        """Without the distinct values that no row holds."""
        codes: Positions
        if 10 * len(self) < len(self.distinct):  # one day of a history must not scan the rest
            used, codes = np.unique(self.codes, return_inverse=True)
        else:
            is_used = np.zeros(len(self.distinct), dtype=bool)
            is_used[self.codes] = True
            used = np.flatnonzero(is_used)
            if len(used) == len(is_used):
                return self
            if (first := len(is_used) - len(used)) == used[0]:  # only the headings go
                return Values(self.distinct[first:], self.codes - first)
            codes = (np.cumsum(is_used, dtype=np.int32) - 1)[self.codes]
        if isinstance(self.distinct, np.ndarray):
            return Values(self.distinct[used], codes)
        return Values([self.distinct[at] for at in used.tolist()], codes)

    def merged(self) -> "Values":
        """With one code for each value."""
        return Values.of(self.kinds())[self.codes]

    def codes_by_value(self) -> Positions:
        """Equal where an array holds one value twice, as a DataFrame's numbers may."""
        if not isinstance(cells := self.distinct, np.ndarray):
            return self.codes
        # A sort shows that none repeats far sooner than ranking them does.
        ordered = np.sort(cells.view(np.int64) if cells.dtype.kind == "M" else cells)
        if (ordered[1:] > ordered[:-1]).all():
            return self.codes
        return np.unique(cells, return_inverse=True)[1][self.codes]

    def replaced(self, rows: Positions, cells: "Values") -> "Values":
        """With those cells in those rows."""
        codes = self.codes.astype(np.int64)
        codes[rows] = len(self.distinct) + cells.codes.astype(np.int64)
        return Values(self.kinds() + cells.kinds(), codes).merged().compact()

    def kinds(self) -> list[Any]:
        """The distinct values as Python objects, with None for an empty cell."""
        if isinstance(self.distinct, np.ndarray):
            return _as_objects(self.distinct)
        return self.distinct

    @cached_property
    def rows_by_value(self) -> dict[Any, Positions]:
        order = np.argsort(self.codes, kind="stable").astype(np.int32)
        ends = np.cumsum(np.bincount(self.codes, minlength=len(self.distinct)))
        found: dict[Any, Positions] = {}
        for value, rows in zip(self.kinds(), np.split(order, ends[:-1]), strict=True):
            if len(rows):  # one value may have been spelled in two ways
                found[value] = np.union1d(found[value], rows) if value in found else rows
        return found

    def cell(self, row: int) -> Any:
        code = self.codes[row]
        if isinstance(self.distinct, np.ndarray):
            return _as_objects(self.distinct[[code]])[0]
        return self.distinct[code]

    def tolist(self) -> list[Any]:
        if isinstance(self.distinct, np.ndarray) and len(self) <= len(self.distinct):
            return _as_objects(self.distinct[self.codes])
        kinds = self.kinds()
        if len(self) == len(kinds) > _FEW and (self.codes[1:] > self.codes[:-1]).all():
            return list(kinds)  # as of ids, where each row has its own
        return [kinds[code] for code in self.codes.tolist()]

    def objects(self) -> NDArray[Any]:
        """The cells as an array of Python objects."""
        kinds = self.kinds()
        return np.fromiter(kinds, object, len(kinds)).take(self.codes)

    def kinds_at(self, codes: Positions) -> list[Any]:
        return Values(self.distinct, codes).tolist()

    def floats(self) -> Floats:
        """NaN for an empty cell."""
        is_floats = isinstance(self.distinct, np.ndarray) and self.distinct.dtype.kind == "f"
        return np.asarray(self.distinct if is_floats else self.kinds(), dtype=float)[self.codes]

    def days(self) -> Ints:
        """Day numbers, and 0 for a cell that is empty or holds a tenor."""
        if isinstance(self.distinct, np.ndarray) and self.distinct.dtype.kind == "M":
            return np.where(np.isnat(self.distinct), 0, from_datetime64(self.distinct))[self.codes]
        days = [value.toordinal() if isinstance(value, dt.date) else 0 for value in self.kinds()]
        return np.array(days, dtype=np.int64)[self.codes]

    def tenors(self) -> tuple[Bools, Ints, Ints]:
        """Which cells hold a tenor, and its months and days, which are 0 in the other cells."""
        parts = np.zeros((3, len(self.distinct)), dtype=np.int64)
        for code, value in enumerate(self.distinct if isinstance(self.distinct, list) else ()):
            if isinstance(value, Tenor):
                parts[:, code] = 1, *value
        return (parts[0] > 0)[self.codes], parts[1][self.codes], parts[2][self.codes]

    def labels(self) -> tuple[list[Any], Positions]:
        """Each value that some row holds, once, and each row's position among them."""
        used = self.compact()
        merged = Values.of(used.kinds())
        return merged.kinds(), merged.codes[used.codes]

    def map(self, convert: Callable[[Any], Any]) -> "Values":
        """Empty cells stay empty."""
        return Values([None if v is None else convert(v) for v in self.kinds()], self.codes)

    def test(self, holds: Callable[[Any], object]) -> Bools:
        """False for an empty cell."""
        passed = [value is not None and bool(holds(value)) for value in self.kinds()]
        return np.array(passed, dtype=bool)[self.codes]

    def filled(self) -> Bools:
        if isinstance(self.distinct, list):
            if len(self.distinct) > _FEW and type(self.distinct[0]) is str and all(self.distinct):
                return np.ones(len(self), dtype=bool)
            return np.array([value is not None for value in self.distinct], dtype=bool)[self.codes]
        if self.distinct.dtype.kind == "S":
            return np.asarray(self.distinct != b"")[self.codes]
        return np.asarray(~np.isnan(self.distinct))[self.codes]


def _as_objects(cells: NDArray[Any]) -> list[Any]:
    if cells.dtype.kind == "S":
        return [cell.decode() or None for cell in cells.tolist()]
    if cells.dtype.kind == "M" or not np.isnan(cells).any():
        return list(cells.tolist())
    return [None if cell != cell else cell for cell in cells.tolist()]
