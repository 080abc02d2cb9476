"""Rates are decimals in Python, and percent in files and on the command line."""

from collections.abc import Iterable, Mapping
from typing import Any

from market_data.errors import InputError


def in_percent(rows: Iterable[Mapping[str, Any]], names: Iterable[str]) -> list[dict[str, Any]]:
    """The rows with those columns turned from decimals to percent."""
    rates, converted = tuple(names), [dict(row) for row in rows]
    for row in converted:
        for name in rates:
            if row.get(name) is not None:
                # Fifteen digits, so that a coupon of 0.07 shows as 7.0.
                row[name] = float(f"{100 * row[name]:.15g}")
    return converted


def is_continuous(cell: object, table: object, source: str) -> bool:
    """Reads a `compounding` cell. If it is empty, a DataFrame's `attrs` decide, or it is annual."""
    stated = cell or getattr(table, "attrs", {}).get("compounding") or "annual"
    if (word := str(stated).strip().lower()) not in ("annual", "continuous"):
        raise InputError(f"{source}: unknown compounding {stated!r}; use annual or continuous")
    return word == "continuous"
