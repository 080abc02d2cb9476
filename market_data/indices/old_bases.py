"""Puts a level that a contract or a quote states on the base of the index history.

A level carries no label, so its base is told from where the index stood, or is heading, that day.
"""

import math
from contextlib import suppress
from decimal import Decimal
from statistics import fmean
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from market_data.errors import InputError, MissingFixingError
from market_data.indices.daily_units import GeometricRule
from market_data.indices.history import BASE_TOLERANCE
from market_data.indices.price_index import PriceIndex
from market_data.indices.rebasing import RebasedDefinition, stated_base
from market_data.rounding import decimal, rounded
from market_data.time.dates import date_of, month_of

#: A `fixing` is the index of its day. A `strike` was agreed for that day, and may lie off it.
#: A `quote` is today's market for that day, and is refused where a strike would be converted.
Role: TypeAlias = Literal["fixing", "strike", "quote"]

#: No linker has come near so low an index ratio; a change of base gives one at once.
_LOWEST_RATIO = 0.88
#: How far a base index may lie from the rough level of the year before issue.
_ROUGH_SLACK = 0.035
_USUAL_INFLATION, _LEAST_INFLATION = 0.02, 0.005
#: A base is in everyday use from this many months before its link to this many after its end.
_MONTHS_BEFORE, _MONTHS_AFTER = 3, 36


class Restated(NamedTuple):
    level: float
    #: The level on the history's base over the level as given.
    key: float = 1.0
    note: str | None = None
    #: The base that the level was converted from, if it was.
    source: int | None = None

    @property
    def notes(self) -> list[str]:
        return [self.note] if self.note else []


class _Range(NamedTuple):
    low: float
    high: float

    def holds(self, level: float) -> bool:
        return self.low <= level <= self.high


def restate(
    index: PriceIndex | None,
    level: float,
    term: str,
    day: int | None,
    role: Role = "fixing",
    *,
    in_cpi: bool = False,
    issued: int | None = None,
    decimals: int | None = None,
    base_year: int | None = None,
) -> Restated:
    """A level as it is, converted by the official key with a note, or an `InputError`.

    `term` names it in messages. `day` is the day of the reference index that it stands for, or
    None for some past day. With `in_cpi` it is a level of the CPI itself, not of a daily unit
    such as the UF. `issued` is a bond's issue day, within a year of which its base was set.
    `base_year` is the level's base where the contract states it, and then nothing is guessed.
    An index that has only ever had one base gives a note in place of the error.
    """
    if index is None or index.last_fixed_day is None:
        return Restated(level)
    given = _GivenLevel(index, level, term, role, in_cpi, decimals)
    if base_year is not None:
        return given.on_stated_base(base_year)
    with suppress(MissingFixingError):  # whatever needs the missing figure says so
        if day is not None and day > index.last_fixed_day:
            return given.ahead((day - index.last_fixed_day) / 365.25)
        return given.past(day, issued)
    return Restated(level)


def restate_base_index(
    index: PriceIndex | None, level: float, day: int | None, issued: int | None = None
) -> Restated:
    """A linker's base index, rounded as issuers round it."""
    decimals = converted_decimals(index) if index else None
    return restate(index, level, "base_index", day, issued=issued, decimals=decimals)


def converted_decimals(index: PriceIndex) -> int | None:
    """A converted base index has five, unless that would spoil a finer reference index."""
    decimals = getattr(index.definition.rule, "decimals", None)
    return 5 if decimals is not None and decimals <= 5 else None


def named_base(index: PriceIndex) -> int | None:
    """The base year of the history, where it is one of several that keys connect."""
    definition = index.definition
    if not isinstance(definition, RebasedDefinition):
        return None
    return definition.named_base(index.history)


def base_taken(index: PriceIndex | None, restated: Restated) -> int | None:
    """The base year that a level was read on, where keys connect several."""
    return restated.source or (named_base(index) if index else None)


class _GivenLevel:
    def __init__(
        self,
        index: PriceIndex,
        level: float,
        term: str,
        role: Role,
        in_cpi: bool,
        decimals: int | None,
    ) -> None:
        self.index, self.level, self.role, self.decimals = index, level, role, decimals
        self.in_cpi, self._last_fixed_day = in_cpi, index.last_fixed_day or 0
        self.subject = f"{term} {level}"
        self.base = named_base(index)
        definition = index.definition
        self.linked = definition if isinstance(definition, RebasedDefinition) else None
        #: The key from each base to the history's.
        self.keys: dict[int, Decimal] = {}
        if self.linked and self.base:
            self.keys = {base: self.linked.key(base, self.base) for base in self.linked.bases}
        self.is_unit = definition.rule.geometric and not in_cpi

    def on_stated_base(self, base: int) -> Restated:
        if base == self.base or base == stated_base(self.index.history):
            return Restated(self.level)
        if base in self.keys:
            return self._converted(base)
        known = f"the bases known are {', '.join(map(str, self.keys))}"
        raise InputError(
            f"its base_year is {base}, but no key leads from that base to the base of "
            f"{self.index.history.source}; "
            + (known if self.keys else "give the level on the history's base, with no base_year")
        )

    def past(self, day: int | None, issued: int | None) -> Restated:
        known = None
        with suppress(MissingFixingError):
            known = None if day is None else self._level_on(day)
        if known is not None and self.role != "fixing":
            return self._against_trend(known, 0.0)
        bases: list[int] = []
        if known is not None:
            near = _Range(known * math.exp(-BASE_TOLERANCE), known * math.exp(BASE_TOLERANCE))
            bases = self._nearest(self._bases_within(near), known, day or 0)
            if not bases and near.holds(self.level):
                return Restated(self.level)
        if self.linked and self.base and not bases and (known is None or issued):
            bases = self._bases_within(self._rough_range(self.linked, self.base, day, issued))
            bases = [base for base in bases if self._was_reached(self.linked, base)]
        if bases == [self.base]:
            return Restated(self.level)
        if len(bases) == 1:
            return self._converted(bases[0])
        if known is not None and self.base not in bases:
            return self._off_base(f"is far from the {known:g} of {date_of(day or 1)}")
        if self.base and self.base not in bases:
            return self._off_base("lies off the history, and its own base cannot be told")
        return self._below_later_levels(day)

    def _nearest(self, bases: list[int], known: float, day: int) -> list[int]:
        """Bases may lie only 2% apart, so several can bring a level near the history's.

        A level is on the base of its own day, or was restated to a later one.
        """
        if not (self.linked and bases):
            return bases
        then = self.linked.base_in_force(day)
        usual = [one for one in bases if one == self.base or (one >= then and self._has_begun(one))]
        gaps = {base: abs(self.level * float(self.keys[base]) - known) for base in usual}
        return [min(gaps, key=gaps.__getitem__)] if gaps else bases

    def ahead(self, years: float) -> Restated:
        if self.is_unit:
            return Restated(self.level)
        return self._against_trend(self._level_on(self._last_fixed_day), years)

    def _against_trend(self, latest: float, years: float) -> Restated:
        """Judges a level by the inflation that it implies from the latest fixing."""
        pace = _past_year_inflation(self.index)
        slow, fast = sorted((pace, _USUAL_INFLATION))

        def growing(fall: float, lowest: float, rise: float, highest: float) -> _Range:
            low, high = lowest * years - fall, min(highest * years + rise, 700.0)
            return _Range(latest * math.exp(low), latest * math.exp(high))

        spread = 0.01 if self.base else 0.025
        likely = growing(BASE_TOLERANCE, slow - spread, BASE_TOLERANCE, fast + spread)
        # Inflation that is already high can treble.
        possible = growing(0.25, min(slow, -0.05), 0.18, fast + 0.025 + 3 * max(pace - 0.05, 0))
        is_possible = possible.holds(self.level)
        if self.role == "quote":
            quoted = growing(0.05, -0.05, 0.05, 0.1 + 3 * max(pace, 0.0))
            is_possible = quoted.holds(self.level) and (is_possible or self._has_one_base)
        if is_possible and likely.holds(self.level):
            usual = latest * math.exp(_USUAL_INFLATION * years)
            bases = self._bases_within(possible)
            return self._on_own_base([base for base in bases if self._is_rival(base, usual, years)])
        others = [base for base in self._bases_within(likely) if base != self.base]
        bases = [base for base in others if self._is_in_use(base)]
        if is_possible and self.role == "strike" and not all(map(self._has_begun, bases)):
            return self._on_own_base(bases)
        if not (bases or is_possible):
            bases = others
        if len(bases) == 1:
            converted = self._converted(bases[0])
            if is_possible and self.role == "strike":
                return converted._replace(note=f"{converted.note}. {self._or_on(self.base)}")
            return converted
        far = f"is far from the latest {self._name}, {latest:g}"
        if not is_possible:
            return self._off_base(far)
        if self.role == "quote" or self._has_one_base:
            return Restated(self.level)
        note = f"{self.subject} {far}, but is taken to be on the same base"
        if self.base and self.role == "strike":
            return Restated(self.level, note=f"{note}, {self.base}=100; base_year would settle it")
        return Restated(self.level, note=f"{note}; restate it if it is not")

    def _is_rival(self, base: int, usual: float, years: float) -> bool:
        """Whether a level that suits the history's base may well have been agreed on that one."""
        if self.base is None or base == self.base:
            return False
        gap, key = math.log(self.level / usual), math.log(self.keys[base])
        if abs(gap + key) < abs(gap):  # the key brings it nearer to the usual forward
            return self._has_begun(base) or self._is_in_use(base)
        # A strike agreed years ago may lie far below today's market. But its index stood at 100
        # in the base year, and was expected to rise.
        since_base_year = date_of(self._last_fixed_day).year + years - base
        is_reached = self.level > 100 * math.exp(_LEAST_INFLATION * since_base_year)
        return self.role == "strike" and base < self.base and is_reached and self._is_in_use(base)

    def _on_own_base(self, rivals: list[int]) -> Restated:
        """The level as it is, with a note if it could be on one of those other bases too."""
        if not rivals or self.role == "quote":
            return Restated(self.level)
        taken = f"{self.subject} is taken to be on base {self.base}=100, as the history is"
        return Restated(self.level, note=f"{taken}. {self._or_on(max(rivals))}")

    def _or_on(self, base: int | None) -> str:
        remedy = "base_year would settle it" if self.role == "strike" else "restate it if it is"
        return f"It could also be on {base}=100; {remedy}"

    def _has_begun(self, base: int) -> bool:
        """Whether contracts have moved to that base by the valuation date."""
        day = self.index.cutoff or self._last_fixed_day
        return self.linked is not None and base <= self.linked.base_in_force(day)

    def _below_later_levels(self, day: int | None) -> Restated:
        """With no fixing to compare, a past level must still not lie far above a later one."""
        index, month = self.index, self.index.last_month or 0
        levels = index.history.levels
        if day is not None:
            position = max(self._position(day), index.first_month_on_base)
            month = min((m for m in levels if position <= m <= month), default=month)
        is_later = day is not None or month == index.last_due_month
        later = levels.get(month)
        if later and is_later and not self.is_unit and later / self.level < _LOWEST_RATIO:
            return self._off_base(f"is far above a later {index.name}, {later:g}")
        if not self.base:
            return Restated(self.level)
        taken = f"is taken to be on base {self.base}=100, as the history is"
        remedy = "issue_date" if day is None else f"the index of {date_of(day)}"
        return Restated(self.level, note=f"{self.subject} {taken}; {remedy} would settle it")

    def _rough_range(
        self, linked: RebasedDefinition, base: int, day: int | None, issued: int | None
    ) -> _Range:
        """Where the index stood around that day, or at any time, by the landmarks."""
        first: float = min(linked.landmarks)
        last: float = month_of(date_of(issued or self.index.cutoff or self._last_fixed_day)) - 1
        if issued:  # interest may run from a coupon date up to a year before the first issue
            first = last - 15
        elif day is not None:
            first, last = self._position(day) - 13, self._position(day) + 2
        low, high = (linked.usual_level(month, base) for month in (first, last))
        if day is None and not issued:  # a custom market's landmarks start only at its first link
            levels, since = self.index.history.levels, self.index.first_month_on_base
            low = min([low, *(level for month, level in levels.items() if month >= since)])
        return _Range(low * (1 - _ROUGH_SLACK), high * (1 + _ROUGH_SLACK))

    def _was_reached(self, linked: RebasedDefinition, base: int) -> bool:
        """Whether the index rose to the level before an earlier base was given up."""
        ends = [link.month for link in linked.links if link.old_base == base != self.base]
        return all(self.level <= linked.usual_level(end, base) * (1 + _ROUGH_SLACK) for end in ends)

    def _bases_within(self, levels: _Range) -> list[int]:
        """The bases from which the key takes the level into that range."""
        return [base for base, key in self.keys.items() if levels.holds(self.level * float(key))]

    def _is_in_use(self, base: int) -> bool:
        month = self.index.last_month or 0
        return self.linked is not None and any(
            -_MONTHS_BEFORE <= month - link.month <= _MONTHS_AFTER
            for link in self.linked.links
            if base in (link.old_base, link.new_base)
            and self.base in (link.old_base, link.new_base)
        )

    def _converted(self, source: int) -> Restated:
        key = self.keys[source]
        level = rounded(decimal(self.level) * key, self.decimals)
        doubt = self.linked.doubt(source, self.base) if self.linked and self.base else ""
        note = (
            f"{self.subject} is on base {source}=100; the {'' if doubt else 'official '}key makes "
            f"it {round(level, 5)} on {self.base}=100{doubt}"
        )
        if self.role == "quote":
            raise InputError(f"{note}. Quote it on that base, as the index history is")
        return Restated(level, float(key), note, source)

    def _off_base(self, reason: str) -> Restated:
        source = self.index.history.source
        if self._has_one_base and self.role != "quote":
            return Restated(self.level, note=f"{self.subject} {reason}, but is used as given")
        base = f" ({self.base}=100)" if self.base else ""
        raise InputError(
            f"{self.subject} {reason}, so it is not on the base of {source}{base}. Levels on "
            "different bases cannot be mixed; restate it as an index level on that base"
        )

    @property
    def _has_one_base(self) -> bool:
        return self.is_unit or self.index.definition.keeps_base

    @property
    def _name(self) -> str:
        rule = self.index.definition.rule
        return rule.unit if self.is_unit and isinstance(rule, GeometricRule) else self.index.name

    def _level_on(self, day: int) -> float:
        return self.index.reference(day) * (self.index.cpi_per_unit if self.in_cpi else 1.0)

    def _position(self, day: int) -> float:
        return float(self.index.definition.rule.positions(np.array([day]))[0])


def _past_year_inflation(index: PriceIndex) -> float:
    if (key := f"log changes to {index.last_due_month}") not in index.shared:  # each level asks
        index.shared[key] = list(index.log_changes(index.last_due_month - 11).values())
    recent: list[float] = index.shared[key]
    return fmean(recent) * 12 / index.definition.months_per_period if recent else _USUAL_INFLATION
