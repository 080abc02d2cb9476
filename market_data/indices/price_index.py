"""A price index as it was known on a day, with the definition and daily rule that it follows.

The three lean on each other: an index asks its rule for a day's value, and the rule asks the
index for months.
"""

import datetime as dt
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias

import numpy as np

from market_data.errors import InputError, MissingFixingError
from market_data.indices.chained_levels import with_chained_levels
from market_data.indices.history import IndexHistory, combine
from market_data.indices.series import IndexSeries
from market_data.lazy import cached_property
from market_data.rounding import rounded
from market_data.time.dates import (
    Floats,
    Ints,
    as_date,
    at_each,
    date_of,
    month_label,
    month_of,
    month_start,
    month_starts,
    to_datetime64,
)

if TYPE_CHECKING:
    import pandas as pd

#: For a month never published. `trend` grows the month before at its twelve-month rate (US
#: Treasury); `year-on-year` applies that rate to the same month a year earlier (swaps).
Fallback: TypeAlias = Literal["trend", "year-on-year", "none"]


class IndexRule(ABC):
    """The official daily value, and where each day sits among the CPI months.

    The reference index takes up month m in full on `anchor_days(m)`, and moves from one
    anchor to the next in a straight line, or at a constant rate if `geometric`.
    """

    geometric: ClassVar[bool] = False

    @abstractmethod
    def anchor_days(self, months: Ints) -> Ints:
        """The day on which the reference index stands at each CPI month's level."""

    @abstractmethod
    def positions(self, days: Ints) -> Floats:
        """The CPI month each day has reached: `m + w`, with weight w on month m + 1."""

    @abstractmethod
    def value(self, index: "PriceIndex", day: int) -> float:
        """The official value of a day with no published one, or `MissingFixingError`."""

    def anchor_day(self, month: int) -> int:
        return int(self.anchor_days(np.array([month]))[0])

    def known_until(self, index: "PriceIndex") -> int:
        """The last day that the releases due by the cutoff determine."""
        return self.anchor_day(index.last_due_month)

    def last_fixed_day(self, index: "PriceIndex") -> int | None:
        """The last day whose value follows from what is published."""
        ends = [] if index.last_month is None else [self.anchor_day(index.last_month)]
        if index.last_published_day is not None:
            ends.append(index.last_published_day)
        return max(ends, default=None)

    def notes(self, index: "PriceIndex", first_day: int, last_day: int) -> list[str]:
        """What a user should know about the values of those days, such as a fallback."""
        skipped = index.definition.never_published | index.history.blank_months
        touched = [
            month
            for month in skipped
            if self.anchor_day(month - 1) < last_day and first_day < self.anchor_day(month + 1)
        ]
        return index.fallback_notes(min(touched), max(touched)) if touched else []


class LaggedRule(IndexRule, ABC):
    """A rule that takes up CPI month m in full on `day_of_month` of month m + `lag`."""

    lag: int
    day_of_month: int

    def anchor_days(self, months: Ints) -> Ints:
        firsts = month_starts(months, self.lag)
        return firsts if self.day_of_month == 1 else firsts + (self.day_of_month - 1)

    def anchor_day(self, month: int) -> int:
        return month_start(month + self.lag) + self.day_of_month - 1


@dataclass(frozen=True, eq=False)
class IndexDefinition:
    """An index's daily rule, release calendar and departures from today's published series.

    A subclass may override `prepare`, for instance to link two bases.
    """

    name: str
    rule: IndexRule
    #: With no release date on record, a month counts as known from this day of the next month.
    #: It is set late, so that a build never looks ahead.
    release_day: int = 24
    #: The first day of that month on which it may be out. None is a week before the assumed day.
    earliest_release_day: int | None = None
    #: Release day by month, where it is on record.
    release_dates: Callable[[], Mapping[int, int]] = dict
    #: Month -> (first release, which contracts keep; the revised figure of today's series).
    first_releases: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    never_published: frozenset[int] = frozenset()
    fallback: Fallback = "none"
    #: The rounding of a level that is worked out: a fallback, or a link of a chain.
    level_decimals: int | None = None
    #: For an index that is chained from monthly changes: its issuer's known levels, by month.
    chained_from: Mapping[int, float] = field(default_factory=dict)
    #: Months between releases: 3 for a quarterly index.
    months_per_period: int = 1
    #: True where no contract still running can be on another base than today's series.
    keeps_base: bool = False
    #: Loads the history that ships with the library, if any.
    bundled: Callable[[], IndexHistory] | None = None
    #: The names and rough levels by which its files are checked.
    series: IndexSeries = field(default_factory=IndexSeries)

    def usual_release(self, month: int) -> int:
        return month_start(month + 1) + self.release_day - 1

    def earliest_release(self, month: int) -> int:
        if self.earliest_release_day is None:
            return self.usual_release(month) - 7
        return month_start(month + 1) + self.earliest_release_day - 1

    def prepare(self, histories: list[IndexHistory]) -> list[IndexHistory]:
        """Checks or converts the histories of several files before they are combined."""
        return histories

    def assemble(self, histories: list[IndexHistory], market: str | None) -> "PriceIndex":
        return PriceIndex(self, combine(self.prepare(histories)), market)


@dataclass(frozen=True, eq=False, repr=False)
class PriceIndex:
    """A market's price index: monthly fixings and the official daily reference index.

    It never projects. A value that was not published is a `MissingFixingError`.
    """

    definition: IndexDefinition
    history: IndexHistory
    #: The code of the market it was read for.
    market: str | None = None
    #: Releases after this day are hidden. None hides nothing.
    cutoff: int | None = None
    #: What does not depend on the cutoff, shared by every `as_of` view. Rules may add to it.
    shared: dict[str, Any] = field(default_factory=dict)
    #: A custom market that it was read for, which its code alone would not find again.
    custom_market: Any = field(default=None, kw_only=True)
    _worked_out: dict[int, float] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls,
        definition: IndexDefinition,
        histories: Iterable[IndexHistory],
        market: str | None = None,
    ) -> "PriceIndex":
        if definition.chained_from:
            official, decimals = definition.chained_from, definition.level_decimals
            histories = [with_chained_levels(combine(histories), official, decimals)]
        return definition.assemble(list(histories), market)

    @property
    def name(self) -> str:
        return self.definition.name

    def as_of(self, date: dt.date | str) -> "PriceIndex":
        """The index without anything released after that date."""
        day = as_date(date).toordinal()
        cutoff = day if self.cutoff is None else min(day, self.cutoff)
        same = self.definition, self.history, self.market
        return PriceIndex(*same, cutoff, self.shared, custom_market=self.custom_market)

    def value(self, date: dt.date | str) -> float:
        """The official reference index of one day."""
        return self.reference(as_date(date).toordinal())

    def daily(self, start: dt.date | str, end: dt.date | str) -> "pd.DataFrame":
        """The official reference index from `start` to `end`, as `date` and `value` columns."""
        import pandas as pd

        first, last = as_date(start), as_date(end)
        if last < first:
            raise InputError(f"the range ends on {last}, before it starts on {first}")
        days = np.arange(first.toordinal(), last.toordinal() + 1)
        return pd.DataFrame({"date": to_datetime64(days), "value": self.references(days)})

    def reference(self, day: int) -> float:
        value = self._worked_out.get(day) or self.published_value(day)
        if value is not None:
            return value
        try:
            self._worked_out[day] = value = self.definition.rule.value(self, day)
            return value
        except MissingFixingError as error:
            raise MissingFixingError(f"no reference index for {date_of(day)}: {error}") from None

    def references(self, days: Ints) -> Floats:
        return at_each(self.reference, days)

    def published_value(self, day: int) -> float | None:
        """The daily value that a file gives, if it was out by the cutoff."""
        last = self.last_published_day
        return self.history.daily.get(day) if last is not None and day <= last else None

    def level(self, month: int, fallback: Fallback | None = None) -> float:
        """A month's level as first released. `fallback` overrides the issuer's own."""
        if month < (first_month := self.first_month_on_base):
            raise MissingFixingError(
                f"{self.name} for {month_label(month)} is on an earlier base, as "
                f"{self.history.source} sets the level back in {month_label(first_month)}; give "
                "the whole history on one base"
            )
        if self.last_month is not None and month <= self.last_month:
            level = self.history.levels.get(month)
            if level is not None and not self.is_substituted(month):
                first, revised = self.definition.first_releases.get(month, (level, level))
                return first if level == revised else level
            if self._was_skipped(month):
                return self._substitute(month, fallback or self.definition.fallback)
        raise self.missing(month)

    def missing(self, month: int) -> MissingFixingError:
        subject = f"{self.name} for {month_label(month)}"
        if self.cutoff is not None and month > self.last_due_month:
            return MissingFixingError(f"{subject} was not yet published on {date_of(self.cutoff)}")
        last = self.last_month
        ends = f", which ends in {month_label(last)}" if last is not None and month > last else ""
        return MissingFixingError(
            f"{subject} is not in {self.history.source}{ends}; pass an index file that has it "
            f"(--index FILE){', or fetch the latest (--download)' if ends else ''}"
        )

    def release_day(self, month: int) -> int:
        """The day the month was released: from the file, the record, or the usual calendar."""
        definition = self.definition
        day = (
            self.history.published.get(month)
            or self._release_dates.get(month)
            or definition.usual_release(month)
        )
        if month in definition.never_published:
            # Whatever date a file gives it, the substitute was out by the first day that needs it.
            return min(day, definition.rule.anchor_day(month - 1) + 1)
        return day

    def is_release_on_record(self, month: int) -> bool:
        return month in self.history.published or month in self._release_dates

    @property
    def is_release_in_doubt(self) -> bool:
        """Whether the next month may be out by the cutoff, though it is assumed not to be."""
        month = self.last_due_month + self.definition.months_per_period
        return (
            self.cutoff is not None
            and not self.is_release_on_record(month)
            and self.definition.earliest_release(month) <= self.cutoff
        )

    def release_notes(self) -> list[str]:
        """A note where figures are held back only because their release date is assumed."""
        if not self.is_release_in_doubt:
            return []
        history, month = self.history, self.last_due_month + self.definition.months_per_period
        first_hidden_day = max(self.definition.rule.known_until(self), self.cutoff or 0) + 1
        if month in history.levels or month in history.changes or first_hidden_day in history.daily:
            return [
                f"{self.name} for {month_label(month)} is not used, as it may not have been out "
                f"yet ({date_of(self.release_day(month))} is assumed); give its release date in a "
                "published column"
            ]
        return []

    @cached_property
    def cpi_per_unit(self) -> float:
        """The CPI level per point of the reference index: 1, but for a daily unit like the UF."""
        rule, month = self.definition.rule, self.last_due_month
        return self.level(month) / self.reference(rule.anchor_day(month)) if rule.geometric else 1.0

    @cached_property
    def last_due_month(self) -> int:
        """The last month released by the cutoff, whether the history holds it or not."""
        if self.cutoff is None:
            return month_of(dt.date(2200, 1, 1))
        step = self.definition.months_per_period
        month = (month_of(date_of(self.cutoff)) + 1) // step * step - 1
        while self.release_day(month) > self.cutoff:
            month -= step
        return month

    @cached_property
    def last_month(self) -> int | None:
        """The last month with a level or a change that was out by the cutoff."""
        history = self.history
        if self.last_due_month in history.levels:
            return self.last_due_month
        if "months" not in self.shared:
            months = {*history.levels, *history.changes}
            skipped = self.definition.never_published | history.blank_months
            # Blanks at the end of a file are months still to come, not months skipped.
            after = self.definition.never_published
            end = max(months, default=0)
            months |= {m for m in skipped if m - 1 in months and (m < end or m in after)}
            self.shared["months"] = sorted(months)
        return _last_up_to(self.shared["months"], self.last_due_month)

    @cached_property
    def first_month_on_base(self) -> int:
        """Where a file splices two bases, the first month on the one of the cutoff; otherwise 0.

        A daily unit runs on through its CPI's changes of base.
        """
        if self.cutoff is None or self.definition.rule.geometric:
            return 0
        if "changes_of_base" not in self.shared:
            self.shared["changes_of_base"] = self.history.changes_of_base()
        return _last_up_to(self.shared["changes_of_base"], self.last_due_month) or 0

    @cached_property
    def first_official_day(self) -> int:
        """For a chain of changes that was set right by a later official level: its day. Else 0."""
        official, history = self.definition.chained_from, self.history
        met = [m for m, level in official.items() if history.levels.get(m) == level]
        later = [month for month in met if month > min(official) and month in history.changes]
        return self.definition.rule.anchor_day(min(later)) if later else 0

    @cached_property
    def last_published_day(self) -> int | None:
        """The last day with a published daily value that was out by the cutoff."""
        if not self.history.daily:
            return None
        if "days" not in self.shared:
            self.shared["days"] = sorted(self.history.daily)
        horizon = self.definition.rule.known_until(self)
        return _last_up_to(self.shared["days"], max(horizon, self.cutoff or 0))

    @cached_property
    def last_fixed_day(self) -> int | None:
        """The last day whose reference index is already determined."""
        return self.definition.rule.last_fixed_day(self)

    def log_changes(self, first_month: int = 0) -> dict[int, float]:
        """Log change on the period before, by month, from published figures only.

        Levels come first, then published changes, then the daily unit between its anchors.
        """
        if "log_changes" not in self.shared:
            self.shared["log_changes"] = self._all_log_changes()
        changes: dict[int, float] = self.shared["log_changes"]
        months = range(max(first_month, min(changes, default=0)), self.last_due_month + 1)
        return {month: changes[month] for month in months if month in changes}

    def fallback_notes(self, first_month: int, last_month: int) -> list[str]:
        skipped = self.definition.never_published | self.history.blank_months
        notes = []
        for month in sorted(skipped):
            if not first_month <= month <= min(last_month, self.last_month or 0):
                continue
            subject = f"{self.name} for {month_label(month)} was not published"
            if self.is_substituted(month):
                notes.append(f"{subject}; the issuer's fallback gives {self.level(month)}")
            elif self.definition.fallback != "none" and (own := self._official_substitute(month)):
                notes.append(
                    f"{subject}, yet {self.history.source} gives {self.level(month)}, which is "
                    f"used; remove it to get the issuer's fallback, {own}"
                )
        return notes

    @cached_property
    def substituted_months(self) -> list[int]:
        """The months up to the last one out that take a fallback."""
        skipped = sorted(self.definition.never_published | self.history.blank_months)
        return [m for m in skipped if m <= (self.last_month or 0) and self.is_substituted(m)]

    def is_substituted(self, month: int) -> bool:
        """Whether a month takes a fallback. A file may hold the issuer's own in its place."""
        fallback = self.definition.fallback
        if fallback == "none" or not self._was_skipped(month):
            return False
        given = self.history.levels.get(month)
        return given is None or given == self._official_substitute(month)

    def _official_substitute(self, month: int) -> float | None:
        with suppress(MissingFixingError):
            return self._substitute(month, self.definition.fallback)
        return None

    def visible_history(self) -> IndexHistory:
        """The history without what the cutoff hides."""
        history, month, day = self.history, self.last_due_month, self.last_published_day or 0
        return replace(
            history,
            levels=_up_to(history.levels, month),
            changes=_up_to(history.changes, month),
            first_half_levels=_up_to(history.first_half_levels, self.last_due_half()),
            projections=_up_to(history.projections, month + 2),
            published={m: d for m, d in history.published.items() if m <= month + 1},
            daily=_up_to(history.daily, day),
            blank_months=frozenset(m for m in history.blank_months if m <= month),
        )

    def last_due_half(self) -> int:
        month = self.last_due_month
        # A first half comes out about fifteen days after the full month before it.
        is_out = self.cutoff is None or self.release_day(month) + 15 <= self.cutoff
        return month + is_out

    @cached_property
    def _release_dates(self) -> Mapping[int, int]:
        return self.definition.release_dates()

    def _was_skipped(self, month: int) -> bool:
        return month in self.definition.never_published or month in self.history.blank_months

    def _substitute(self, month: int, fallback: Fallback) -> float:
        if fallback == "none":
            raise self.missing(month)
        last = month - 1
        while last not in self.history.levels and self._was_skipped(last):
            last -= 1
        growth = self.level(last) / self._year_before(last, last)
        if fallback == "trend":
            level = self.level(last) * growth ** ((month - last) / 12)
        else:
            level = self._year_before(month, last) * growth
        return rounded(level, self.definition.level_decimals)

    def _year_before(self, month: int, last: int) -> float:
        """A short file borrows it from the bundled history, if the two agree on month `last`."""
        levels, load = self.history.levels, self.definition.bundled
        if month - 12 not in levels and load is not None:
            bundled = load().levels
            if month - 12 in bundled and bundled.get(last) == levels.get(last):
                return bundled[month - 12]
        return self.level(month - 12)

    def _all_log_changes(self) -> dict[int, float]:
        history, rule = self.history, self.definition.rule
        anchored: dict[int, float] = {}
        if history.daily:
            low, high = rule.positions(np.array([min(history.daily), max(history.daily)]))
            months = np.arange(int(low), int(high) + 1)
            pairs = zip(months.tolist(), rule.anchor_days(months).tolist(), strict=True)
            anchored = {month: history.daily[day] for month, day in pairs if day in history.daily}
        first_released = {
            month: first
            for month, (first, revised) in self.definition.first_releases.items()
            if history.levels.get(month) == revised
        }
        step = self.definition.months_per_period
        of_levels = _log_ratios({**history.levels, **first_released}, step)
        # A chain steps where it meets an official level, and that step is no inflation.
        chained = history.changes if self.definition.chained_from else ()
        for month in (*history.changes_of_base(), *chained):
            of_levels.pop(month, None)
        return (
            _log_ratios(anchored, step)
            | {month: float(np.log1p(change)) for month, change in history.changes.items()}
            | of_levels
        )

    def __repr__(self) -> str:
        last = self.last_fixed_day
        return f"PriceIndex({self.name}, fixed to {date_of(last) if last else 'no day'})"


def _last_up_to(ordered: list[int], limit: int) -> int | None:
    count = bisect_right(ordered, limit)
    return ordered[count - 1] if count else None


def _up_to(values: Mapping[int, float], limit: int) -> dict[int, float]:
    return {key: value for key, value in values.items() if key <= limit}


def _log_ratios(levels: Mapping[int, float], step: int) -> dict[int, float]:
    months = [month for month in levels if month - step in levels]
    ratios = np.log([levels[month] / levels[month - step] for month in months])
    return dict(zip(months, ratios.tolist(), strict=True))
