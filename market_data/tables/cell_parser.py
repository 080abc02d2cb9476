"""Turns the cells of a table's columns into numbers, rates, dates and tenors.

Each column is read whole. Only the cells that this leaves unsettled are read one by one.
"""

import datetime as dt
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from market_data.tables.ambiguity import Judge, day_first_shown, decimal_mark_shown, stray_fraction
from market_data.tables.cells.date_text import DayOrMonthFirst, MonthStart, spell_date, spell_tenor
from market_data.tables.cells.distinct_values import Positions, Values
from market_data.tables.cells.number_text import SpelledColumn, spell_numbers
from market_data.tables.cells.spreadsheet_errors import NOT_AVAILABLE, error_cause
from market_data.tables.cells.text_columns import (
    are_plain_words,
    as_ascii,
    as_texts,
    iso_days,
    start_with,
)
from market_data.tables.columns import DATE_KINDS, NUMBER_KINDS, RATE_KINDS, Column, Heading
from market_data.tables.file_conventions import Reading
from market_data.tables.grid import Grid
from market_data.tables.records import Records
from market_data.time.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    YEARS_COVERED,
    Bools,
    Floats,
    to_datetime64,
)
from market_data.words import as_text, means_no_value, plain

_EXPECTED = {
    "date": "a date; write it as YYYY-MM-DD",
    "period": "a date or a month; write it as YYYY-MM-DD or YYYY-MM",
    "maturity": "a date or a tenor; write it as YYYY-MM-DD, or with its unit as in 18M or 10Y",
}
_LEVELS = ("value", "base_index")
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class Cells:
    """One column on its way from cells to values. Arrays run over its distinct cells."""

    column: Column
    heading: Heading
    raw: Values
    typed: list[Any] | NDArray[Any] = field(default_factory=list)
    causes: dict[int, str] = field(default_factory=dict)
    #: The codes of the cells that say `#N/A`.
    gaps: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        if blank := self.column.blank_word:
            self.raw = _without_word(self.raw, blank)

    @cached_property
    def spelled(self) -> SpelledColumn:
        return spell_numbers(self.raw, thirty_seconds=self.column.kind == "price")

    def cell(self, code: int) -> Any:
        return self.raw.kinds_at(np.array([code]))[0]

    def where(self, holds: Bools) -> dict[int, Any]:
        """The filled cells among these, by their codes."""
        codes = np.flatnonzero(holds)
        pairs = zip(codes.tolist(), self.raw.kinds_at(codes), strict=True)
        return {code: cell for code, cell in pairs if cell is not None}

    def refuse(self, cells: dict[int, Any], cause: str) -> None:
        for code, cell in cells.items():
            if not isinstance(cell, str) or not means_no_value(cell):
                self.causes[code] = error_cause(cell) or cause
            elif NOT_AVAILABLE.fullmatch(cell):
                self.gaps.append(code)

    def quoted(self, code: int) -> str:
        return f"column {self.heading.text!r}: {as_text(self.cell(code))[:60]!r}"


class CellParser:
    """Types all the columns together, as one may settle what another leaves in doubt."""

    def __init__(self, grid: Grid, numbers: Positions, reading: Reading) -> None:
        self.grid, self.numbers, self.options = grid, numbers, reading.options
        self.judge = Judge(grid, reading, [])

    def records(self, columns: list[Cells]) -> Records:
        self._numbers([cells for cells in columns if cells.column.kind in NUMBER_KINDS])
        self._rates([cells for cells in columns if cells.column.kind in RATE_KINDS])
        self._dates([cells for cells in columns if cells.column.kind in DATE_KINDS])
        faults = defaultdict(list)
        for cells in columns:
            if cells.column.kind == "text":
                cells.typed = _texts(cells)
            self._gaps(cells)
            rows = np.flatnonzero(
                np.isin(cells.raw.codes, list(cells.causes)) if cells.causes else 0
            )
            for number, code in zip(
                self.numbers[rows].tolist(), cells.raw.codes[rows].tolist(), strict=True
            ):
                faults[number].append(
                    f"{self.grid.name}, row {number}, {cells.quoted(code)} {cells.causes[code]}"
                )
        values: dict[str, Values] = {}
        for name in dict.fromkeys(cells.column.name for cells in columns):
            values[name] = self._merged([c for c in columns if c.column.name == name], faults)
        return Records(self.grid.name, self.numbers, values, dict(faults), tuple(self.judge.notes))

    def _gaps(self, cells: Cells) -> None:
        if not self.judge.reading.has_gaps:
            cause = "is a failed look-up; give the value, or empty the cell to take its default"
            cells.causes.update(dict.fromkeys(cells.gaps, cause))
        elif cells.gaps and cells.column.kind in ("coupon", "date", "maturity"):
            # A missing price or level is reported anyway, but a missing term has a default.
            self.judge.notes.append(f"{self._example(cells, cells.gaps[0])} was read as empty")

    def _merged(self, synonyms: list[Cells], faults: dict[int, list[str]]) -> Values:
        """Each row's value from whichever heading it fills. Two different values are a fault."""
        typed = [Values(cells.typed, cells.raw.codes) for cells in synonyms]
        if len(typed) == 1:
            return typed[0]
        merged = []
        for row, values in enumerate(zip(*(column.tolist() for column in typed), strict=True)):
            given = {v: cells for v, cells in zip(values, synonyms, strict=True) if v is not None}
            is_clash = len(given) > 1 and not synonyms[0].column.may_differ
            merged.append(None if is_clash else next(iter(given), None))
            if is_clash:
                number = int(self.numbers[row])
                both = " and ".join(c.quoted(int(c.raw.codes[row])) for c in given.values())
                faults[number].append(
                    f"{self.grid.name}, row {number}, {both} clash, as both give the "
                    f"{synonyms[0].column.name}; rename one column, or empty one cell"
                )
        return Values.of(merged)

    def _example(self, cells: Cells, code: int) -> str:
        number = self.numbers[np.argmax(cells.raw.codes == code)]
        return f"{self.grid.name}, row {number}, {cells.quoted(code)}"

    def _numbers(self, columns: list[Cells]) -> None:
        for cells in columns:
            cells.typed = self._with_decimal_mark(cells, columns)

    def _with_decimal_mark(self, cells: Cells, columns: list[Cells]) -> Floats:
        values, marks, in_doubt, per = cells.spelled
        is_rate = cells.column.kind in RATE_KINDS
        mark = {"comma": ",", "point": ".", None: None}[self.options.decimal]
        mark = mark or decimal_mark_shown(marks[~in_doubt])
        for code, cell in cells.where(np.isnan(values)).items():
            cause = "is not a number; correct it or leave it empty"
            cells.refuse({code: cell}, "is not finite" if isinstance(cell, float) else cause)
        has_unit = (per > 0) & (not is_rate and cells.column.kind != "price")
        cells.refuse(cells.where(has_unit), "is a percentage, and this column takes plain numbers")
        in_doubt = in_doubt & (not is_rate)  # no rate runs to thousands of percent
        if mark is None and in_doubt.any():
            first = int(in_doubt.argmax())
            example, shown = self._example(cells, first), _mark_among(columns)
            is_level = cells.column.kind == "price" or cells.column.name in _LEVELS
            mark = self.judge.decimal_mark(example, chr(marks[first]), shown, is_level)
        values = np.where(has_unit, np.nan, values)
        if mark:
            has_other_mark = (marks > 0) & (marks != ord(mark)) & ~has_unit
            in_thousands, misfits = has_other_mark & in_doubt, has_other_mark & ~in_doubt
            values[in_thousands] = np.round(1000 * values[in_thousands])
            values[misfits] = np.nan
            cells.refuse(
                cells.where(misfits),
                f"does not fit the decimal {_MARK_NAMES[mark]} in use; "
                "correct it, or check --decimal",
            )
        return values

    def _rates(self, columns: list[Cells]) -> None:
        """A unit in the cell beats one in the heading, which beats the option."""
        chosen = {"percent": 100, "fraction": 1, None: None}[self.options.rate_unit]
        divisors, bare, shown = [], [], []
        for cells in columns:
            values = np.asarray(cells.typed)
            per = cells.spelled.per.copy()
            signed = bool((per == 100).any())
            per[per == 0] = cells.heading.per or chosen or 0
            open_ = (per == 0) & (np.abs(values) > 0)
            own = cells.heading.per or (100 if signed else None)
            if open_.any() and cells.column.kind != "spread":
                own = self.judge.unit_shown(values[open_], cells.column.kind == "coupon")
            divisors.append(per)
            bare.append(open_)
            shown.append(own if own in (1, 100) else None)
        others = max(filter(None, shown), default=None)
        # Rates are all of one sort, so one column of them speaks for the rest.
        rates = (per for c, per in zip(columns, shown, strict=True) if c.column.kind == "percent")
        among_rates = max(filter(None, rates), default=None)
        for cells, per, open_, own in zip(columns, divisors, bare, shown, strict=True):
            values = np.asarray(cells.typed)
            if open_.any():
                example = self._example(cells, int(np.argmax(np.where(open_, np.abs(values), 0))))
                is_rate = cells.column.kind == "percent"
                own = among_rates if is_rate else own
                per[open_] = self.judge.unit(example, own, others, is_rate)
                stray = stray_fraction(np.where(open_, values, 0)) if is_rate else None
                if stray is not None and per[stray] == 100:
                    self.judge.note_stray(self._example(cells, stray))
            # Rounding makes 2.3 percent the very number that 0.023 is.
            with np.errstate(over="ignore"):
                cells.typed = np.where(per > 1, np.round(values / np.maximum(per, 1), 14), values)

    def _dates(self, columns: list[Cells]) -> None:
        settled = [_settled_dates(cells.raw) for cells in columns]
        others = [cells.where(np.isnat(d)) for cells, d in zip(columns, settled, strict=True)]
        spelled = [
            {
                code: _spell_date_or_tenor(cell, cells, self.grid.from_1904)
                for code, cell in unsettled.items()
            }
            for cells, unsettled in zip(columns, others, strict=True)
        ]
        either = [d for dates in spelled for d in dates.values() if isinstance(d, DayOrMonthFirst)]
        shown = day_first_shown(either, any(cells.column.kind == "period" for cells in columns))
        day_first = {"dmy": True, "mdy": False, None: None}[self.options.date_order]
        if day_first is None and not all(map(all, either)):
            day_first = shown  # dates that show the order themselves need no note
        for cells, known, unsettled, dates in zip(columns, settled, others, spelled, strict=True):
            for code, date in dates.items():
                cause = f"is not {_EXPECTED[cells.column.kind]}"
                if isinstance(date, DayOrMonthFirst):
                    if day_first is None and date.day_first != date.month_first:
                        day_first = self.judge.day_first(self._example(cells, code), shown)
                    dates[code] = date.day_first if day_first else date.month_first
                    first = "day" if day_first else "month"
                    cause = f"is not a date with the {first} first; correct it, or --date-order"
                if dates[code] is None:
                    cells.refuse(
                        {code: unsettled[code]}, _beyond_calendars(unsettled[code]) or cause
                    )
            cells.typed = _with_dates(known, dates)


def _without_word(cells: Values, word: str) -> Values:
    """Text that opens with a digit is never the word, which spares a column of dates."""
    codes = np.flatnonzero(~start_with(as_texts(cells.distinct), "12"))
    found = [
        code
        for code, cell in zip(codes.tolist(), cells.kinds_at(codes), strict=True)
        if isinstance(cell, str) and plain(cell) == word
    ]
    if not found:
        return cells
    distinct = cells.distinct.copy()
    for code in found:
        distinct[code] = None if isinstance(distinct, list) else b""
    return Values(distinct, cells.codes)


def _settled_dates(cells: Values) -> NDArray[np.datetime64]:
    """NaT for a cell that needs a closer look."""
    if isinstance(cells.distinct, np.ndarray) and cells.distinct.dtype.kind == "M":
        dates = cells.distinct
    else:
        dates = to_datetime64(iso_days(as_texts(cells.distinct)))
    is_covered = (dates >= np.datetime64(str(FIRST_YEAR))) & (dates < np.datetime64(str(LAST_YEAR)))
    return np.where(is_covered, dates, np.datetime64("NaT", "D"))


def _with_dates(dates: NDArray[np.datetime64], others: dict[int, Any]) -> list[Any] | NDArray[Any]:
    """An array, unless it would have to hold a tenor or a month."""
    is_array = all(value is None or type(value) is dt.date for value in others.values())
    typed: Any = dates if is_array else dates.tolist()
    for code, value in others.items():
        typed[code] = value
    return typed  # type: ignore[no-any-return]


def _beyond_calendars(cell: object) -> str | None:
    year = re.search(r"^\d{4}(?=[-/.]\d)|(?<=\w[-/. ])\d{4}$", as_text(cell))
    if year and not FIRST_YEAR <= int(year[0]) < LAST_YEAR:
        return f"is not a date within {YEARS_COVERED}"
    return None


def _mark_among(columns: list[Cells]) -> str | None:
    marks = [c.spelled.marks[~c.spelled.in_doubt | (c.column.kind in RATE_KINDS)] for c in columns]
    return decimal_mark_shown(np.concatenate(marks))


def _texts(cells: Cells) -> list[Any]:
    texts = as_texts(cells.raw.distinct)
    is_plain = are_plain_words(texts)
    typed: list[Any] = as_ascii(texts)
    others = np.flatnonzero(~is_plain)
    for code, cell in zip(others.tolist(), cells.raw.kinds_at(others), strict=True):
        typed[code] = None if cell is None or error_cause(cell) else _text(cell)
        if typed[code] is None and (error_cause(cell) or NOT_AVAILABLE.fullmatch(str(cell))):
            cells.refuse({code: cell}, "is no text")
    return typed


def _text(cell: object) -> str | None:
    text = " ".join(as_text(cell).split())
    if not (text.isascii() and text.isprintable()):
        text = "".join(filter(str.isprintable, unicodedata.normalize("NFC", text)))
    return None if not text or means_no_value(text) else text


def _spell_date_or_tenor(cell: object, cells: Cells, from_1904: bool) -> object:
    kind = cells.column.kind
    if kind == "maturity" and not isinstance(cell, dt.date):
        tenor = spell_tenor(cell, cells.heading.tenor_unit)
        if tenor:
            return tenor
    date = spell_date(cell, future=kind == "maturity", from_1904=from_1904)
    return None if kind == "date" and isinstance(date, MonthStart) else date
