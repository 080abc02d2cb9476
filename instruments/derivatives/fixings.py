"""The index ratios that swaps and options pay: their periods, and the fixings at each end."""

from typing import NamedTuple

import numpy as np

from instruments.core.columns import first_row
from instruments.core.flows import FlowTable
from instruments.core.ragged_arrays import run_counts, run_owners
from market_data.errors import InputError
from market_data.time.dates import Bools, Floats, Ints, date_of, months_later


class IndexPeriods(NamedTuple):
    """The periods of many contracts, end to end. All are days, before any lag or holiday."""

    #: The row of each period's contract, and the day on which that contract starts.
    owner: Ints
    start: Ints
    begin: Ints
    end: Ints

    @classmethod
    def whole(cls, starts: Ints, ends: Ints) -> "IndexPeriods":
        """One period for each contract."""
        return cls(np.arange(len(starts)), starts, starts, ends)

    @classmethod
    def in_steps(cls, starts: Ints, counts: Ints, months: int) -> "IndexPeriods":
        """`counts` periods of so many months from each start."""
        owner, elapsed = run_owners(counts), months * run_counts(counts)
        start = starts[owner]
        return cls(
            owner, start, months_later(start, elapsed), months_later(start, elapsed + months)
        )

    @classmethod
    def yearly(cls, starts: Ints, ends: Ints, frequency: int = 1) -> "IndexPeriods":
        """The year before each of the days that follow a start, `frequency` times a year."""
        counts, months = (
            np.rint((ends - starts) / 365.25 * frequency).astype(np.int64),
            12 // frequency,
        )
        is_broken = (counts < 1) | (np.abs(months_later(starts, months * counts) - ends) > 5)
        if (at := first_row(is_broken)) is not None:
            unit = "years" if frequency == 1 else f"{months}-month periods"
            raise InputError(
                f"{date_of(starts[at])} to {date_of(ends[at])} is not a whole number of {unit}; "
                "give the start and the maturity as agreed, or a tenor as its maturity"
            )
        periods = cls.in_steps(starts, counts, months)
        if frequency == 1:
            return periods
        elapsed = months * (run_counts(counts) + 1)
        return periods._replace(begin=months_later(periods.start, elapsed - 12))

    def by_year(self) -> "IndexPeriods":
        """The years of contracts that have one period each."""
        return self.yearly(self.start, self.end)

    def take(self, rows: Ints | Bools | slice) -> "IndexPeriods":
        return IndexPeriods._make(column[rows] for column in self)


class Fixings(NamedTuple):
    """Index fixings, each `known + sum(weights * I(pending_days))`, I being the reference index."""

    #: The part that is already published, in index points.
    known: Floats
    #: Shaped (fixings, parts). A part that is published, or has no share, has day and weight 0.
    pending_days: Ints
    weights: Floats
    #: The single day of the reference index that each stands for.
    days: Ints

    @property
    def is_pending(self) -> Bools:
        pending: Bools = self.pending_days[:, 0] + self.pending_days[:, -1] > 0
        return pending


def ratio_flows(base: Fixings, final: Fixings, pay: Ints) -> FlowTable:
    """The rows that pay final / base on the days `pay`. Each owner is the place of a ratio."""
    # With a known base:   known / base + sum(weight / base * I(day))
    # With a future one:   I(final day) / I(base day)
    shape = len(pay), 1 + final.weights.shape[1]
    amounts, observed = np.zeros(shape), np.zeros(shape, dtype=np.int64)
    amounts[:, 0], amounts[:, 1:], observed[:, 1:] = final.known, final.weights, final.pending_days
    levels, base_days = base.known, None
    if np.count_nonzero(base.pending_days):
        is_forward = base.is_pending
        base_days = np.where(is_forward, base.days, 0)
        levels = np.where(is_forward, 1.0, levels)
        amounts[:, 0] = np.where(is_forward, 1.0, final.known)
        amounts[:, 1:] *= ~is_forward[:, None]
        observed[:, 0] = np.where(is_forward, final.days, 0)
    rows = (amounts.ravel() != 0).nonzero()[0]
    owner = rows // shape[1]
    paid = amounts.take(rows) / levels[owner]
    bases = 0 if base_days is None else base_days[owner]
    return FlowTable.of(owner, pay[owner], paid, observed.take(rows), bases)
