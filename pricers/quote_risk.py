"""Risk to each input quote and each seasonal bump, with the curves solved again."""

import calendar
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from curves.batch import rebuild
from curves.curve_set import CurveSet
from curves.entries import NOMINAL_KINDS
from curves.sensitivity import MONTHS, Sensitivity
from curves.shifts import BASIS_POINT
from market_data.dates import Floats
from market_data.errors import InputError, SolveError
from pricers.book import Book, sum_by
from pricers.exposures import Exposures

#: The largest risks are tried with a whole basis point, and may miss by this share of the first.
_TRIED, _MOST_MISS = 3, 0.02


class QuoteRisk:
    """The inputs are the quotes in use, those of a separate discount curve last, then the bumps."""

    def __init__(self, book: Book, exposures: Exposures) -> None:
        self._book, self._exposures, self._count = book, exposures, len(book.instruments)
        own = Sensitivity(book.curves)
        discounting = own if book.discount is None else Sensitivity(book.discount)
        self.quotes = _used(book.curves, discounts=False)
        self._positions = [row.pop("position") for row in self.quotes]
        to_index = own.response[:, self._positions]
        to_discount = to_index
        seasonal = own.response[:, -MONTHS:]
        if book.discount is not None:
            others = _used(book.discount, discounts=True)
            theirs = discounting.response[:, [row.pop("position") for row in others]]
            to_discount = np.pad(theirs, ((0, 0), (len(self.quotes), 0)))
            to_index = np.pad(to_index, ((0, 0), (0, len(others))))
            self.quotes += others
        self._on_days = (
            discounting.log_nominal(exposures.nominal.days),
            own.log_growth(exposures.growth.days),
        )
        self._responses = (
            BASIS_POINT * np.pad(to_discount, ((0, 0), (0, MONTHS))),
            BASIS_POINT * np.hstack((to_index, seasonal)),
        )

    def total(self) -> Floats:
        """The book's change in value for a rise of 1 bp in each input."""
        held = sum_by(self._exposures.holds, self._exposures.units, self._count)
        ladders = self._exposures.nominal, self._exposures.growth
        nominal, growth = (
            (ladder.weights.T @ held) @ on_days @ response
            for ladder, on_days, response in zip(
                ladders, self._on_days, self._responses, strict=True
            )
        )
        return np.asarray(nominal + growth + 0.0)

    def by_trade(self) -> Floats:
        """Shaped (trades, quotes)."""
        exposures = self._exposures
        on_nominal, on_growth = self._on_days
        states = np.hstack(
            (exposures.nominal.weights @ on_nominal, exposures.growth.weights @ on_growth)
        )
        return exposures.by_trade(states) @ np.vstack(self._responses)[:, :-MONTHS]

    def rows(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The book's risk by quote, and by the month of a seasonal bump."""
        total = self.total().tolist()
        months = zip(calendar.month_abbr[1:], total[-MONTHS:], strict=True)
        return (
            [quote | {"dv01": value} for quote, value in zip(self.quotes, total, strict=False)],
            [{"month": month, "dv01": value} for month, value in months],
        )

    def worst_miss(self) -> tuple[str, float, float] | None:
        """A quote, its dv01 and what 1 bp either way really does, where the two disagree."""
        book, risks = self._book, self.total()[: len(self._positions)]
        tried = np.argsort(-np.abs(risks))[:_TRIED]
        shocks = BASIS_POINT * np.eye(len(book.curves._results))[np.take(self._positions, tried)]
        with suppress(InputError, SolveError):  # a bump with no solution leaves nothing to compare
            models = [
                curves._model for curves in rebuild(book.curves, np.vstack((shocks, -shocks)))
            ]
            if book.discount is not None:
                models = [replace(model, nominal=book.model.nominal) for model in models]
            up, down = np.array([book.values(model).sum() for model in models]).reshape(2, -1)
            bumped = (up - down) / 2
            misses = np.abs(bumped - risks[tried])
            noise = 1e-9 * np.abs(book.units).sum()
            if misses.max() > _MOST_MISS * abs(risks[tried[0]]) + noise:
                at = int(misses.argmax())
                return self.quotes[tried[at]]["id"], float(risks[tried[at]]), float(bumped[at])
        return None


def _used(curves: CurveSet, *, discounts: bool) -> list[dict[str, Any]]:
    return [
        {
            "position": position,
            "id": result.quote.label,
            "type": result.kind,
            "maturity": result.maturity,
            "curve": "discount" if discounts else "nominal" if is_nominal else "inflation",
            "rate": result.rate,
        }
        for position, result in enumerate(curves._results)
        if result.reason is None and ((is_nominal := result.kind in NOMINAL_KINDS) or not discounts)
    ]
