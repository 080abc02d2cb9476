"""Rows of a trades file that have one type and fill the same columns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from instruments.core.columns import distinct_rows
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Ints

#: The cells of one row, by column.
Row: TypeAlias = dict[str, Any]


@dataclass
class TradeRows:
    """The columns, which are renamed and filled in until they are a contract's fields."""

    #: Each row's place in the book.
    places: Ints
    cells: dict[str, Values]

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def take(self, rows: Ints) -> "TradeRows":
        """`rows` are ascending, and none repeats."""
        if len(rows) == len(self):
            return TradeRows(self.places, dict(self.cells))
        cells = {name: column[rows].compact() for name, column in self.cells.items()}
        return TradeRows(self.places[rows], cells)

    def rename(self, old: str, new: str) -> None:
        if old in self and new not in self:
            self.cells[new] = self.cells.pop(old)

    def each(self, names: Iterable[str], work: Callable[[Row], Any], **more: Values) -> Values:
        """What `work` gives for each row, worked out once for each combination of those cells."""
        columns = {name: self.cells[name] for name in names if name in self} | more
        firsts, places = distinct_rows(list(columns.values()), len(self))
        rows = zip(*(column[firsts].tolist() for column in columns.values()), strict=True)
        return Values([work(dict(zip(columns, row, strict=True))) for row in rows], places)
