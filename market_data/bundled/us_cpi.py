"""The US CPI-U and the days it was released.

Source: U.S. Bureau of Labor Statistics (BLS), series CUUR0000SA0: all items, U.S. city average,
not seasonally adjusted, 1982-84 = 100. The figures are in the public domain. The levels are the
series as BLS gives it now, revisions included; `scripts/refresh_us_cpi.py` updates them.

The release dates are BLS's too, taken from public copies of its release calendar and of its
archive of news releases. Those for September to November 2026 are the scheduled days.
"""

import datetime as dt
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from market_data.index_history import IndexHistory


@cache
def history() -> IndexHistory:
    """Monthly levels from January 1913. October 2025 was never published and is absent."""
    return IndexHistory(
        levels={month: float(level) for month, level in _by_month("us_cpi_u.csv")},
        source="the bundled CPI-U history",
        series="CUUR0000SA0",
    )


@cache
def release_dates() -> Mapping[int, int]:
    """Release day by month, from December 1996.

    October 2025, never published, has November's day: its fallback is known from then.
    """
    published = _by_month("us_cpi_releases.csv")
    return {month: dt.date.fromisoformat(day).toordinal() for month, day in published}


def _by_month(name: str) -> Iterator[tuple[int, str]]:
    """The rows of a file of two columns, the first a month."""
    cells = Path(__file__).with_name(name).read_text("utf-8").replace(",", " ").split()[2:]
    months = np.array(cells[::2], dtype="datetime64[M]").astype(np.int64) + 12 * 1970
    return zip(months.tolist(), cells[1::2], strict=True)
