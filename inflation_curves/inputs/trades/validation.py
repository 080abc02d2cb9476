"""A contract's own validation, applied to whole columns of its terms."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from instruments.core.columns import TradeColumns, distinct_rows
from instruments.core.contracts import Contract
from market_data.errors import InputError
from market_data.tables.cells.distinct_values import Values
from market_data.validation import explain


def validated(
    kind: type[Contract], cells: Mapping[str, Values], count: int
) -> TradeColumns[Contract]:
    """Raises `InputError` if `kind(...)` would for any row, and in its words for a single row."""
    given = {name: column for name, column in cells.items() if name in kind.model_fields}
    together = [given[name] for name in kind._checked_together if name in given]
    for row in distinct_rows(together, count)[0].tolist():
        fields = {name: column.cell(row) for name, column in given.items()}
        try:
            kind(**fields)
        except InputError as error:
            subject = fields.get("id") or kind.__name__
            raise InputError(str(error).removeprefix(f"{subject}: ")) from None
    try:
        checked = {name: _column(kind, name, column) for name, column in given.items()}
    except ValidationError as error:
        raise InputError(explain(error)) from None
    return TradeColumns(kind, checked, count)


def _column(kind: type[Contract], name: str, column: Values) -> Values:
    if name == "id":
        return column
    check, cells = _validator(kind, name).validate_python, column.distinct
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "S":
        # Numbers and dates are bound by a range, so the two ends speak for all.
        order = cells.view(np.int64) if cells.dtype.kind == "M" else cells
        ends = column.kinds_at(np.array([order.argmin(), order.argmax()]))
        if type(check(ends)[0]) is type(ends[0]):
            return column
    return Values(check(column.kinds()), column.codes)


@cache
def _validator(kind: type[Contract], name: str) -> TypeAdapter[list[Any]]:
    field = kind.model_fields[name]
    cell: Any = Annotated[field.annotation, *field.metadata, name]
    return TypeAdapter(list[cell], config=kind.model_config)
