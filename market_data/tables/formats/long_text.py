"""Splits long delimited text with Arrow, which makes no Python object for a cell."""

import csv
from typing import Any

import numpy as np

from market_data.tables import limits
from market_data.tables.cells.distinct_values import Positions, Values
from market_data.tables.cells.text_columns import WIDEST, Texts, are_tidy
from market_data.tables.grid import tidy

#: Shorter text is split by the `csv` module in less time than importing Arrow takes.
LONG_BYTES = 256 * 1024
_BLOCK_BYTES = 16 * limits.MEGABYTE
#: Titles, remarks and faulty rows, which are not as wide as the others.
_MOST_ODD_ROWS = 1000


def split_long_text(
    name: str, content: bytes, delimiter: str, width: int, lines: int
) -> tuple[list[Values], Positions] | None:
    """Columns and row widths. None unless each line is a row, and nearly all have this width."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    odd_lines: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd_lines[row.number - 1] = row.text
        return "skip" if len(odd_lines) <= _MOST_ODD_ROWS else "error"

    names = [str(at) for at in range(width)]
    encoded = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.binary()))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(use_threads=False, column_names=names, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(column_types=encoded),
        )
    except pa.ArrowInvalid:
        return None
    if not table.num_rows or table.num_rows + len(odd_lines) != lines:
        return None
    odd_rows = list(csv.reader(odd_lines.values(), delimiter=delimiter))
    widths = np.full(lines, width, dtype=np.int32)
    widths[list(odd_lines)] = [len(row) for row in odd_rows]
    limits.check_shape(name, lines, int(widths.max()))
    is_odd = widths != width
    columns = []
    for at in range(widths.max()):
        distinct, usual = _distinct_cells(table.column(at)) if at < width else ([None], 0)
        codes = np.empty(lines, dtype=np.int32)
        codes[~is_odd] = usual
        codes[is_odd] = len(distinct) + np.arange(len(odd_rows))
        extra = [tidy(row[at]) if at < len(row) else None for row in odd_rows]
        columns.append(Values(_extended(distinct, extra), codes))
    del table
    if len(content) > _BLOCK_BYTES:
        pa.default_memory_pool().release_unused()
    return columns, widths


def _distinct_cells(column: Any) -> tuple[Texts | list[Any], Positions]:
    """Taken from Arrow's buffers, as its `to_numpy` would import pandas."""
    chunks = column.unify_dictionaries().chunks
    codes = np.concatenate(
        [np.frombuffer(c.indices.buffers()[1], np.int32, len(c)) for c in chunks]
    )
    cells = chunks[0].dictionary
    _, offset_buffer, letter_buffer = cells.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(cells) + 1)
    lengths = np.diff(offsets)
    width = max(int(lengths.max()), 1)
    if width > WIDEST:
        return [tidy(cell.decode()) for cell in cells.to_pylist()], codes
    letters = bytes(letter_buffer or b"") + bytes(width)
    # Take `width` bytes from each cell's start, and blank those beyond its end.
    texts = np.ndarray(len(letters) - width + 1, f"S{width}", letters, strides=1)[offsets[:-1]]
    texts.view(np.uint8)[:] *= np.tri(width + 1, width, -1, np.uint8).take(lengths, 0).ravel()
    untidy = np.flatnonzero(~are_tidy(texts))
    texts[untidy] = [(tidy(cell.decode()) or "").encode() for cell in texts[untidy].tolist()]
    return texts, codes


def _extended(distinct: Texts | list[Any], extra: list[Any]) -> Texts | list[Any]:
    if isinstance(distinct, list):
        return distinct + extra
    more = np.array([(cell or "").encode() for cell in extra], dtype="S")
    if more.dtype.itemsize > WIDEST:
        return [cell.decode() or None for cell in distinct.tolist()] + extra
    return np.concatenate([distinct, more])
