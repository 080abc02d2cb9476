"""Linkers and swaps on an index that changes base: a contract's base is converted or refused."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from instruments.bond_convention import BondConvention
from instruments.bond_schedule import BondTerms
from instruments.inflation_swaps import InflationSwapConvention, Observation
from instruments.market import MarketDay
from market_data.dates import date_of, month_of
from market_data.errors import InputError, MissingFixingError
from market_data.linked_index import LinkedIndex
from market_data.price_index import PriceIndex
from market_data.rebasing import BASE_TOLERANCE, RebasedDefinition
from market_data.rounding import decimal, rounded

#: No linker of these markets has come near so low a ratio; a change of base gives one at once.
_LOWEST_RATIO = 0.88
#: How far a base index may lie from the rough level of the year before issue.
_SLACK = 0.035


class _Base(NamedTuple):
    level: float
    note: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class RebasedLinker(BondConvention):
    """A linker whose `base_index` may be on another base than the index history."""

    #: Bonds indexed from their issue date: roughly when that was, by maturity and coupon.
    known_issues: Mapping[tuple[dt.date, float], dt.date] = field(default_factory=dict)

    def base_index(self, terms: BondTerms, today: MarketDay) -> float:
        return self._base(terms, self._index(today), today).level

    def index_ratio(self, terms: BondTerms, date: dt.date, today: MarketDay) -> float:
        index = self._index(today, date)
        base = self._base(terms, index, today).level
        return self._official_ratio(index.reference(date.toordinal()), base)

    def notes(self, terms: BondTerms, today: MarketDay) -> list[str]:
        try:
            note = self._base(terms, self._index(today, self.start(None, today)), today).note
        except MissingFixingError:
            return []
        return [note] if note else []

    def dated_date(self, terms: BondTerms, issue_date: dt.date) -> dt.date:
        """The day whose reference index is the base index."""
        is_regular = not (self.odd_first_coupons or terms.first_coupon or self._known_issue(terms))
        if is_regular and self.frequency:
            return date_of(self.cycle(terms, issue_date)[0])
        return issue_date

    def _known_issue(self, terms: BondTerms) -> dt.date | None:
        return self.known_issues.get((terms.maturity, round(terms.coupon, 8)))

    def _index(self, today: MarketDay, date: dt.date | None = None) -> PriceIndex:
        """The history on the base of that date, or on the one that the curves use."""
        if self.other_market:
            raise MissingFixingError(f"it follows another index; use market {self.other_market}")
        index = today.required_index()
        if date is not None and isinstance(index, LinkedIndex):
            return index.on_base_of(date.toordinal())
        return index

    def _base(self, terms: BondTerms, index: PriceIndex, today: MarketDay) -> _Base:
        """The base index on the base of that history."""
        level = terms.base_index
        if level is None:
            return _Base(self._base_at_issue(terms, index, today))
        try:
            expected = self._base_at_issue(terms, index, today)
        except MissingFixingError:
            expected = None
        if expected is not None and abs(math.log(level / expected)) < BASE_TOLERANCE:
            return _Base(level)
        definition, target = index.definition, _named_base(index)
        if target is not None and isinstance(definition, RebasedDefinition):
            issued = terms.issue_date or self._known_issue(terms)
            return _restated(level, _possible_bases(level, issued, definition, today), index)
        if expected is not None:
            raise InputError(
                f"base_index {level} is far from the {expected:g} that {index.history.source} "
                f"gives for issue_date {terms.issue_date}, so the two are on different bases; "
                "restate it, or leave it out"
            )
        return _Base(_plausible(level, index))

    def _base_at_issue(self, terms: BondTerms, index: PriceIndex, today: MarketDay) -> float:
        if terms.issue_date is None:
            raise MissingFixingError(
                "the base index is unknown; give base_index or issue_date, or pass --terms FILE"
            )
        dated = self.dated_date(terms, terms.issue_date)
        source = self._index(today, dated)
        return _converted(source.reference(dated.toordinal()), _named_base(source), index)


@dataclass(frozen=True, kw_only=True)
class RebasedSwap(InflationSwapConvention):
    """Refuses a `base_index` that is not on the base of the history."""

    def base(self, level: float | None, start: dt.date, today: MarketDay) -> Observation:
        if level is not None and today.index is not None:
            index, month = today.index, self.observed_month(start, start, today)
            expected, base = index.history.levels.get(month), _named_base(index)
            if expected is None and base and isinstance(index.definition, RebasedDefinition):
                expected = index.definition.usual_level(month, base)
            if expected is not None and abs(math.log(level / expected)) > BASE_TOLERANCE:
                raise InputError(
                    f"base_index {level} is not on the base of {index.history.source}, which "
                    f"stood near {expected:.0f} at the start; restate it, or leave it out"
                )
        return super().base(level, start, today)


def _named_base(index: PriceIndex) -> int | None:
    definition = index.definition
    return (
        definition.named_base(index.history) if isinstance(definition, RebasedDefinition) else None
    )


def _possible_bases(
    level: float, issued: dt.date | None, definition: RebasedDefinition, today: MarketDay
) -> list[int]:
    """The bases on which the index stood at that level around the issue, or at any time."""
    last = month_of(issued or today.date) - 1
    # Interest may run from a coupon date up to a year before the first issue.
    first = last - 15 if issued else min(definition.landmarks)
    return [
        base
        for base in definition.bases
        if definition.usual_level(first, base) * (1 - _SLACK)
        <= level
        <= definition.usual_level(last, base) * (1 + _SLACK)
    ]


def _restated(level: float, possible: list[int], index: PriceIndex) -> _Base:
    target = _named_base(index)
    if possible == [target]:
        return _Base(level)
    if target in possible:
        note = f"is taken to be on base {target}=100, as the history is; issue_date would settle it"
        return _Base(_plausible(level, index), f"base_index {level} {note}")
    if len(possible) != 1:
        raise InputError(
            f"base_index {level} is not on base {target}=100, as {index.history.source} is, and "
            f"its own base cannot be told; check issue_date, or restate it on {target}=100"
        )
    converted = _converted(level, possible[0], index)
    return _Base(
        converted,
        f"base_index {level} is on base {possible[0]}=100; the official key makes it "
        f"{converted} on {target}=100",
    )


def _converted(level: float, source: int | None, index: PriceIndex) -> float:
    definition, target = index.definition, _named_base(index)
    if source and target and source != target and isinstance(definition, RebasedDefinition):
        return rounded(decimal(level) * definition.key(source, target), 5)
    return level


def _plausible(base: float, index: PriceIndex) -> float:
    latest = index.history.levels.get(index.last_month or 0)
    is_current = index.last_month == index.last_due_month
    if latest is not None and is_current and latest / base < _LOWEST_RATIO:
        raise InputError(
            f"base_index {base} is far above the latest {index.name}, {latest:g}, so the two "
            f"are on different bases; restate it on the base of {index.history.source}"
        )
    return base
