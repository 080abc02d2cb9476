"""The result of a build."""

import datetime as dt
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from curves.calibration.settings import Settings
from curves.offshore.model import OffshoreModel
from curves.result import records
from curves.result.curve import Compounding, Curve
from curves.result.offshore_curves import OffshoreCurves
from curves.result.seasonal_adjustment import AdjustedModel
from curves.screening.quote_status import QuoteResult
from curves.seasonality.pattern import NO_SEASONALITY, Seasonality
from curves.solving.curve_model import CurveModel
from market_data.errors import InputError, unused_warning
from market_data.files.atomic_writes import write_atomically
from market_data.lazy import cached_property
from market_data.time.dates import Floats
from market_data.time.horizons import Many, One, shaped, to_days
from market_data.time.tenors import date_or_tenor

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class CurveSet:
    """One day's nominal, real and breakeven curves, and how well they meet their quotes.

    Asking for a curve that the quotes did not determine raises `MissingCurveError`;
    `available` names those that exist. `warnings` holds what the build had to say.
    """

    # The underscored members are for the library's own pricers, and are not public.
    _model: CurveModel
    _settings: Settings
    _results: Sequence[QuoteResult]
    warnings: tuple[str, ...] = field(default=())
    #: The quotes in two currencies, which `_results` leaves out.
    _offshore_results: Sequence[QuoteResult] = ()

    @property
    def _all_results(self) -> Sequence[QuoteResult]:
        offshore = self._offshore_results
        return (*self._results, *offshore) if offshore else self._results

    @cached_property
    def _shown(self) -> CurveModel:
        """What rates and tables are read from. Prices always come from `_model`."""
        is_adjusted = self._settings.is_seasonally_adjusted
        return AdjustedModel.of(self._model) if is_adjusted else self._model

    def _require_unadjusted(self) -> None:
        if self._settings.is_seasonally_adjusted:
            raise InputError(
                "these curves are seasonally adjusted, but contracts pay on the index as it is "
                "published; use the curves from which seasonally_adjusted() was called"
            )

    @property
    def date(self) -> dt.date:
        """The valuation date."""
        return self._model.today.date

    @property
    def market(self) -> str:
        """The market's code."""
        return self._model.today.market.code

    @property
    def available(self) -> tuple[str, ...]:
        """The names of the curves that the quotes determined."""
        return self._model.available

    @property
    def nominal(self) -> Curve:
        """Discounts amounts in currency."""
        return self._curve("nominal")

    @property
    def real(self) -> Curve:
        """Discounts amounts that grow with the index."""
        return self._curve("real")

    @property
    def breakeven(self) -> Curve:
        """The growth of the index that the other two imply."""
        return self._curve("breakeven")

    @property
    def offshore(self) -> OffshoreCurves:
        """The curves under foreign collateral, the foreign curve and the forward exchange rates."""
        if self._settings.is_seasonally_adjusted:
            raise InputError("offshore curves are not seasonally adjusted; use the original curves")
        return OffshoreCurves(OffshoreModel.of(self._model))

    @property
    def seasonality(self) -> Seasonality:
        """The seasonal pattern in the curves, or the one that adjusted curves leave out."""
        return (
            self._model.term_structure.seasonality if self._model.term_structure else NO_SEASONALITY
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The choices behind the curves, defaults included.

        `fit` and `interpolation` are the inflation curve's; the `nominal_` ones appear where
        that curve's differ.
        """
        return self._settings.describe(self.seasonality)

    @overload
    def index(self, when: One) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def index(self, when: Many) -> Floats: ...
    def index(self, when: One | Many) -> float | Floats:
        """The daily reference index: the official value where it is known, projected beyond."""
        days = to_days(when, self.date)
        return shaped(self._shown.index(days.ravel()), days.shape)

    def table(
        self, tenors: One | Many | None = None, compounding: Compounding = "annual"
    ) -> "pd.DataFrame":
        """Zero rates as decimals, discount factors and the index, a row for each tenor or date.

        Columns that the quotes did not determine are absent. The table's `attrs` state its
        compounding.
        """
        table = _frame(records.curve_records(self._shown, self._results, tenors, compounding))
        table.attrs["compounding"] = compounding  # a column of text would stop sums on the table
        return table.dropna(axis="columns", how="all")

    @property
    def residuals(self) -> "pd.DataFrame":
        """Every input quote: whether it was used or why not, and its error in bp.

        `error_bp` is the curve's rate less the quoted one, so it is positive for a rich bond.
        """
        return _frame(records.quote_records(self._all_results))

    @property
    def fixings(self) -> "pd.DataFrame":
        """The index by CPI month, from a year back to the longest quote, known or projected."""
        return _frame(
            records.fixing_records(self._shown, self._results), ["month", "value", "projected"]
        )

    @property
    def bonds(self) -> "pd.DataFrame":
        """A row for each linker: its real yield and breakeven, plain and seasonally adjusted.

        `error_bp` is positive for a rich bond. `floor_value` is per 100 of real price, and needs
        the build's `model`.
        """
        from curves.result import linkers

        rows = linkers.linker_records(self._model, self._results, self._settings.adjustment)
        figures = (*linkers.RATE_COLUMNS, "error_bp", "floor_value")
        return _frame(rows, [*(rows[0] if rows else linkers.COLUMNS)]).astype(
            dict.fromkeys(figures, float)
        )

    def seasonally_adjusted(self) -> "CurveSet":
        """The same curves and tables, with the seasonal pattern divided out of the index.

        They are for reading rates. `price`, `risk` and the like refuse them.
        """
        warnings = self.warnings
        if not any(self.seasonality.bumps):
            idle = unused_warning("seasonal adjustment", "the curves have no seasonal pattern")
            warnings = tuple(dict.fromkeys((*warnings, idle)))
        settings = self._settings._replace(is_seasonally_adjusted=True)
        return replace(self, _settings=settings, warnings=warnings)

    @overload
    def swap_rate(self, when: One, type: str = ...) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def swap_rate(self, when: Many, type: str = ...) -> Floats: ...
    def swap_rate(self, when: One | Many, type: str = "zc_swap") -> float | Floats:
        """The par rate of the market's own swap from spot, with its lag and conventions.

        `type` is `zc_swap`, `real_swap` or `ois`, or the market's name for one of them.
        """
        from curves.result.swap_rates import swap_rates

        self._require_unadjusted()
        given = np.asarray(list(when) if isinstance(when, Iterator) else when)
        shape = to_days(given, self.date).shape
        maturities = [date_or_tenor(item) for item in given.ravel()]  # a tenor runs from spot
        return shaped(swap_rates(self._model, type, maturities), shape)

    def plot(self) -> "Figure":
        """A plotly figure of zero rates, forward rates, quote errors and the projected index."""
        from curves.result.plotting import plot_curves

        return plot_curves(self._shown, self._results)

    def save(
        self,
        path: str | PathLike[str],
        tenors: One | Many | None = None,
        compounding: Compounding = "annual",
    ) -> None:
        """Writes the curves as versioned JSON, which `load` reads back the same.

        A `.csv` or `.xlsx` path gets `table(tenors, compounding)` instead, in percent, by default
        for every month up to the longest quote. A workbook also has sheets of the fixings, the
        quotes and the settings. `curves_from_table` reads both.
        """
        suffix = Path(path).suffix.lower()
        if suffix in (".csv", ".xlsx"):
            from curves.result.writing.exports import write_table

            write_table(
                Path(path),
                self._shown,
                self._results,
                self.settings,
                self.warnings,
                tenors,
                compounding,
                self._offshore_results,
            )
        elif suffix in (".xls", ".parquet"):
            raise InputError(f"{path}: name a .json file to load later, or a .csv or .xlsx file")
        else:
            write_atomically(path, json.dumps(self._document(), allow_nan=False).encode())

    def _document(self, *, with_index: bool = True) -> dict[str, Any]:
        from curves.result.writing.saving import to_document

        results = self._results, self.warnings, self._offshore_results
        return to_document(self._model, self._settings, *results, with_index=with_index)

    def _settings_line(self) -> str:
        settings = self.settings.items()
        named = (f"{name.replace('_', ' ')} {v}" for name, v in settings if v is not None)
        return ", ".join(named).removesuffix(" True")

    def _curve(self, name: str) -> Curve:
        self._model.require(name)
        return Curve(name, self._shown)

    def __repr__(self) -> str:
        results = self._all_results
        used = sum(result.reason is None for result in results)
        rows = records.curve_records(self._shown, self._results, None, "annual")
        return "\n".join(
            [
                f"{self.market} curves on {self.date}, from {used} of {len(results)} quotes",
                self._settings_line(),
                "tenor" + "".join(f"{name:>11}" for name in self.available),
                *(
                    f"{row['tenor']:>5}" + "".join(f"{row[name]:>11.3%}" for name in self.available)
                    for row in rows
                ),
                *(f"warning: {warning}" for warning in self.warnings),
            ]
        )


def _frame(rows: list[dict[str, Any]], columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)
