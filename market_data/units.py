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


def is_continuous(compounding: object, source: str) -> bool:
    """Reads a cell of a table's `compounding` column. An empty one means annual."""
    word = str(compounding or "annual").strip().lower()
    if word not in ("annual", "continuous"):
        raise InputError(f"{source}: unknown compounding {compounding!r}; use annual or continuous")
    return word == "continuous"
