"""A table of discount factors or index levels, as the quotes whose exact curves run through it."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from curves.result.curve_set import CurveSet
from inflation_curves.inputs.day_inputs import DateLike, Table
from inflation_curves.inputs.reading_options import WatchedOptions
from instruments.core.market import Market, MarketDay
from market_data.errors import InputError, listing, report_faults
from market_data.quotes.quote import Quote
from market_data.tables import Column, read_table
from market_data.time.dates import Bools, Floats, Ints, add_months, as_date, date_of, days_of
from market_data.time.tenors import Tenor, date_or_tenor, end_date

_FIGURES = ("nominal_df", "real_df", "index")
#: Our export has these too. They are checked against the figures, and set nothing.
_RATES = ("nominal", "real", "breakeven")
_COLUMNS = (
    Column("date", "maturity"),
    Column("tenor", "maturity"),
    Column("nominal_df", "number", fallbacks="discount factor, df"),
    Column("real_df", "number"),
    Column("index", "number", fallbacks="index level, reference index"),
    *(Column(name, "number") for name in _RATES),
)
#: Relative. It allows for discount factors with six decimals and levels with three.
_ROUNDING = 2e-5
#: Of the index from today. No curve projects a fall this deep, but another base shows as one.
_LEAST_GROWTH = 0.6


@dataclass(frozen=True)
class CurveTable:
    date: dt.date
    #: Each row's place, for messages.
    places: list[str]
    days: Ints
    #: NaN stands for an empty cell.
    columns: Mapping[str, Floats]
    notes: list[str]

    @classmethod
    def read(
        cls, source: Table, market: Market, date: DateLike | None, options: WatchedOptions
    ) -> "CurveTable":
        how: dict[str, Any] = {"market": market.code, "file_conventions": market.file_conventions}
        records = read_table(source, _COLUMNS, options=options, fewest=2, **how)
        rows, notes = records.checked().rows(), [*records.notes, *options.unused()]
        if records.ignored:
            notes.append(f"{records.source}: columns not used: {', '.join(records.ignored)}")
        columns = {
            name: np.array([cells.get(name, np.nan) for _, cells in rows], dtype=float)
            for name in (*_FIGURES, *_RATES)
        }
        if all(np.isnan(columns[name]).all() for name in _FIGURES):
            raise InputError(
                f"{records.source} has none of the columns {', '.join(_FIGURES)}; for zero rates, "
                "build from quotes of type zero and real_zero"
            )
        report_faults(
            [f"{at}: give a date or a tenor" for at, c in rows if not c.keys() & {"date", "tenor"}]
        )
        today = _valuation_date([cells for _, cells in rows], date)
        ends = [end_date(date_or_tenor(c.get("date") or c["tenor"]), today) for _, c in rows]
        table = cls(today, [where for where, _ in rows], days_of(ends), columns, notes)
        table._refuse(table.days < today.toordinal(), f"it is before the curves' date, {today}")
        for name in _FIGURES:
            table._refuse(columns[name] <= 0, f"{name} must be positive")
        for name in ("nominal_df", "real_df"):
            table._refuse(columns[name] > 20, f"{name} is per 1, not per 100")
        return table

    def quotes(self, today: MarketDay) -> list[Quote]:
        nominal, real, levels = (self.columns[name] for name in _FIGURES)
        years, is_later = today.years(self.days), self.days > today.day
        for factors in (nominal, real):
            self._refuse((years == 0) & _differ(factors, 1.0), "a discount factor for today is 1")
        quotes = []
        if np.isnan(real).all() and np.isnan(nominal).all():
            quotes = self._quotes("inflation_forward", "price", levels, is_later)
        elif np.isnan(real).all() and not np.isnan(levels).all():
            self._refuse(
                np.isnan(nominal) & (levels > 0) & is_later, "the index needs a nominal_df"
            )
            # real discount(T) = nominal discount(T) * I(T) / I(today)
            growth = levels / self._level_today(today)
            self._refuse(
                growth < _LEAST_GROWTH,
                f"the index is far below today's {self._level_today(today):g}; give it on the base "
                "of the market's reference index",
            )
            real = nominal * growth
        for kind, factors in (("zero", nominal), ("real_zero", real)):
            rates = np.expm1(-np.log(factors) / np.where(years > 0, years, np.nan))
            quotes += self._quotes(kind, "rate", rates, is_later)
        return quotes

    def check(self, curves: CurveSet) -> list[str]:
        """Refuses a figure that the curves contradict. Returns warnings."""
        today, levels, warnings = curves._model.today, self.columns["index"], []
        if (has := levels > 0).any() and today.index is not None:
            own = np.full(len(levels), np.nan)
            own[has] = curves._model.index(self.days[has])
            self._refuse(
                _differ(levels, own),
                "the index is not the one that the published fixings and the other figures give; "
                "check the date and the base, and that the table is not seasonally adjusted",
            )
        elif has.any() and not np.isnan(self.columns["real_df"]).all():
            warnings.append("the index column is not used, as no history of the index was given")
        years = today.years(self.days)
        for name in curves.available:
            logs = curves._model.log_discount(name, self.days)
            given = self.columns.get(f"{name}_df", np.full(len(logs), np.nan))
            if (missed := _differ(given, np.exp(logs))).any():
                dates = listing([str(date_of(day)) for day in self.days[missed]], 5)
                warnings.append(
                    f"{name}_df is not used on {dates}, where the index is already published"
                )
            # A rate may be in percent or a decimal, and annual or continuous.
            rates = self.columns[name] / np.array([[1], [100]])
            with np.errstate(invalid="ignore"):
                gaps = np.abs(np.vstack((rates, np.log1p(rates))) * years + logs)
            self._refuse(
                (np.fmin.reduce(gaps) > _ROUNDING * (1 + years)) & ~missed,
                f"the {name} rate does not match the row's other figures on {today.date} in "
                f"market {today.market.code}; check both, or leave the column out",
            )
        return warnings

    def _level_today(self, today: MarketDay) -> float:
        given = self.columns["index"][(self.days == today.day) & (self.columns["index"] > 0)]
        return float(given[0]) if given.size else today.required_index().reference(today.day)

    def _quotes(self, kind: str, field: str, figures: Floats, is_wanted: Bools) -> list[Quote]:
        return [
            Quote(
                type=kind,
                maturity=date_of(self.days[at]),
                date=self.date,
                origin=self.places[at],
                **{field: figures.item(at)},
            )
            for at in np.flatnonzero(is_wanted & ~np.isnan(figures)).tolist()
        ]

    def _refuse(self, is_faulty: Bools, cause: str) -> None:
        if rows := np.flatnonzero(is_faulty).tolist():
            more = f" and {len(rows) - 1} more" if rows[1:] else ""
            raise InputError(f"{self.places[rows[0]]}{more}: {cause}")


def _differ(given: Floats, own: Floats | float) -> Bools:
    return np.abs(given / own - 1) > _ROUNDING


def _valuation_date(rows: list[dict[str, Any]], date: DateLike | None) -> dt.date:
    """The date given, or the only one from which each row's tenor leads to its date."""
    pairs = [(date_or_tenor(c["tenor"]), c["date"]) for c in rows if c.keys() >= {"tenor", "date"}]
    pairs = [(tenor, end) for tenor, end in pairs if isinstance(end, dt.date)]
    starts = [] if date is None else [as_date(date)]
    if date is None and (tenors := [pair for pair in pairs if isinstance(pair[0], Tenor)]):
        tenor, end = tenors[0]
        assert isinstance(tenor, Tenor)
        first = add_months(end - dt.timedelta(tenor.days), -tenor.months)
        starts = [first + dt.timedelta(days) for days in range(4)]  # a month's end may be cut short
    fitting = [day for day in starts if all(end_date(tenor, day) == end for tenor, end in pairs)]
    if date is not None and not fitting:
        raise InputError(f"the table's tenors do not lead from {as_date(date)} to its dates")
    if len(fitting) != 1:
        raise InputError("the table does not show the curves' date; give it as date=")
    return fitting[0]
