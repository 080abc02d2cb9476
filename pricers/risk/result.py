"""What `risk` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from curves.shocks.shifts import BASIS_POINT, SHIFTS, available_shifts
from instruments.bonds.positions import Bond
from market_data.errors import unused_warning
from market_data.time.dates import Floats
from pricers.books.book import Book
from pricers.risk.duration_models.parameters import DurationModels
from pricers.risk.durations import durations, model_durations
from pricers.risk.exposures import Exposures, key_times
from pricers.risk.factors import Factors
from pricers.risk.linearity_check import linearity_warnings
from pricers.risk.quote_risk import QuoteRisk
from pricers.risk.scenarios import Scenarios, parallel_risk, scenario_values
from pricers.valuation.result import as_frame, book_warnings, describe

if TYPE_CHECKING:
    import pandas as pd

KEY_TENORS = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y")
_SECOND_INDEX = (
    "the second index's curves are held still, so risk and scenarios leave out that side of a "
    "spread option"
)


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """The risk of one trade or of a book. Each table is computed when it is first read.

    A `dv01` is the change in value, in currency, when a rate *rises* by one basis point, so a
    long bond's is negative. Shifts are to continuously compounded zero rates.
    """

    _book: Book
    _tenors: tuple[str, ...]
    _factors: Factors | None
    _scenario_names: tuple[str, ...]
    _scenario_values: Floats
    _notes: tuple[str, ...]
    _duration_models: DurationModels

    @classmethod
    def _of(
        cls,
        book: Book,
        tenors: Sequence[str],
        factors: Factors | None,
        scenarios: Scenarios,
        duration_models: DurationModels | None = None,
    ) -> "Risk":
        book.require_values()
        key_times(book.model, tenors)  # so that a slip shows now
        values, notes = scenario_values(book, scenarios)
        if duration_models and not any(block.holds(Bond) for block in book.blocks):
            notes = [*notes, unused_warning("duration_models", "the book holds no bond")]
        if factors is not None:
            notes = [*notes, *factors._warnings_on(book.curves)]
        models = duration_models or DurationModels()
        return cls(book, tuple(tenors), factors, tuple(scenarios), values, tuple(notes), models)

    @property
    def pv(self) -> float:
        """The book's value."""
        return float(self._book.values().sum())

    @property
    def quotes(self) -> "pd.DataFrame":
        """The `dv01` to the rate or yield of each quote in use, with the curves solved again."""
        return _frame(self._quote_risk.rows()[0])

    @property
    def quotes_by_trade(self) -> "pd.DataFrame":
        """The same risk with a row for each trade, and a column for each row of `quotes`."""
        import pandas as pd

        risk, ids = self._quote_risk, pd.Index(self._book.ids, name="id")
        return pd.DataFrame(risk.by_trade(), ids, risk.names, copy=False)

    @property
    def seasonal(self) -> "pd.DataFrame":
        """The `dv01` to each month's bump, with the quotes held.

        All twelve bumps fall by a twelfth of the rise, so that they still sum to zero.
        """
        return _frame(self._quote_risk.rows()[1])

    @property
    def shifts(self) -> "pd.DataFrame":
        """Parallel shifts, each with what is held fixed: dv01, gamma, duration and convexity."""
        rows = []
        for shift, (dv01, gamma) in self._parallel.items():
            first, second = float(dv01.sum()), float(gamma.sum())
            relative = {"duration": self._duration(first), "convexity": self._relative(second, 2)}
            rows.append({**self._label(shift), "dv01": first, "gamma": second, **relative})
        return _frame(rows).astype({"duration": float, "convexity": float})

    @property
    def key_rates(self) -> "pd.DataFrame":
        """The same shifts, one tenor at a time. Each fades out by the neighbouring tenors."""
        rows = [
            {**self._label(shift), "tenor": tenor, "dv01": dv01, "duration": self._duration(dv01)}
            for shift in available_shifts(self._book.model)
            for tenor, dv01 in zip(
                self._tenors,
                self._exposures.key_rates(shift, self._tenors).sum(axis=0).tolist(),
                strict=True,
            )
        ]
        return _frame(rows).astype({"duration": float})

    @property
    def factors(self) -> "pd.DataFrame":
        """The `dv01` and duration to each factor that was given."""
        rows = []
        if self._factors is not None:
            nominal, inflation = (
                self._exposures.key_rates(shift, self._factors.tenors)
                for shift in ("nominal", "inflation")
            )
            totals = self._factors._risk(nominal, inflation).sum(axis=0).tolist()
            rows = [
                {"factor": name, "dv01": dv01, "duration": self._duration(dv01)}
                for name, dv01 in zip(self._factors.names, totals, strict=True)
            ]
        return _frame(rows, ["factor", "dv01", "duration"]).astype({"duration": float})

    @property
    def scenarios(self) -> "pd.DataFrame":
        """The book's value under each scenario that was given, and its change."""
        totals = zip(self._scenario_names, self._scenario_values.sum(axis=0).tolist(), strict=True)
        rows = [{"scenario": name, "pv": pv, "change": pv - self.pv} for name, pv in totals]
        return _frame(rows, ["scenario", "pv", "change"])

    @property
    def trades(self) -> "pd.DataFrame":
        """Each trade's risk to the parallel shifts and its change under each scenario.

        A bond also has the durations that follow from its own flows and yield.
        """
        book = self._book
        values, columns = book.values(), describe(book)
        sizes = {name: columns.pop(name) for name in ("notional", "notional_unit")}
        columns["pv"] = values
        size = np.where(self._is_funded & (values != 0), values, np.nan)
        for shift, (dv01, gamma) in self._parallel.items():
            columns[f"{shift}_dv01"] = dv01
            columns[f"{shift}_duration"] = 0.0 - dv01 / size / BASIS_POINT
            columns[f"{shift}_convexity"] = gamma / size / BASIS_POINT**2
        if any(block.holds(Bond) for block in book.blocks):
            columns |= {name: own[book.instrument_of] for name, own in self._durations.items()}
        for name, moved in zip(self._scenario_names, self._scenario_values.T, strict=True):
            columns[f"change: {name}"] = moved - values
        return as_frame(columns | sizes)

    @property
    def durations(self) -> "pd.DataFrame":
        """Each bond's durations: those of `trades`, and those that assume `duration_models`.

        Where a model does not apply, its columns are NaN and `note` says why.
        """
        book = self._book
        rows = np.flatnonzero(
            ~np.isnan(self._durations["fisher_weil_duration"])[book.instrument_of]
        )
        columns = self._durations | model_durations(book, self._duration_models)
        own = {name: column[book.instrument_of[rows]] for name, column in columns.items()}
        return _frame({"id": np.array(book.ids, dtype=object)[rows]} | own)

    @cached_property
    def _durations(self) -> dict[str, Floats]:
        return durations(self._book, self._duration_models.khang_alpha)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What there is to say about the trades, and about how far their risk can be trusted."""
        return (*book_warnings(self._book), *self._notes, *self._risk_warnings)

    @cached_property
    def _risk_warnings(self) -> list[str]:
        has_second_index = "second_index" in self._book.models_read
        return [_SECOND_INDEX] * has_second_index + linearity_warnings(self._book, self._quote_risk)

    @cached_property
    def _exposures(self) -> Exposures:
        return Exposures(self._book)

    @cached_property
    def _quote_risk(self) -> QuoteRisk:
        return QuoteRisk(self._book, self._exposures)

    @cached_property
    def _parallel(self) -> dict[str, tuple[Floats, Floats]]:
        return {
            shift: parallel_risk(self._book, shift) for shift in available_shifts(self._book.model)
        }

    @cached_property
    def _is_funded(self) -> Any:
        """By trade. A swap is worth about nothing, so a share of its value means nothing."""
        funded = self._book.by_instrument(lambda block: block.has_flows & (not block.fixed_legs))
        return funded.astype(bool)[self._book.instrument_of]

    @cached_property
    def _size(self) -> float | None:
        """The value that durations are a share of, unless it is all swaps or nets to nothing."""
        gross = float(np.abs(self._book.values()[self._is_funded]).sum())
        return self.pv if gross and abs(self.pv) > 1e-6 * gross else None

    def _relative(self, change: float, order: int) -> float | None:
        # duration = -dv01 / (value * 1 bp);  convexity = gamma / (value * 1 bp^2)
        return None if self._size is None else change / self._size / BASIS_POINT**order + 0.0

    def _duration(self, dv01: float) -> float | None:
        return self._relative(-dv01, 1)

    def _label(self, shift: str) -> dict[str, str | None]:
        moves, holds, *_ = SHIFTS[shift]
        return {
            "shift": moves,
            "held_fixed": holds if len(self._book.model.available) > 1 else None,
        }

    def __repr__(self) -> str:
        lines = [
            f"{SHIFTS[shift].moves} +1 bp, {SHIFTS[shift].holds} held: {dv01.sum():,.2f}"
            for shift, (dv01, _) in self._parallel.items()
        ]
        count = len(self._book.trades)
        head = f"Risk of {count} trade{'s' * (count != 1)} on {self._book.curves.date}"
        return "\n".join([f"{head}, pv {self.pv:,.2f}", *lines])


def _frame(rows: Any, columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)
