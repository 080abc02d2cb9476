"""Hedges of a book, and their back-test."""

import datetime as dt
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, get_args

from curves.curve_set import CurveSet
from inflation_curves.portfolios import Rows, frame, stored_history
from inflation_curves.pricing import TradesLike, open_book
from instruments.convention import LinearContract
from market_data.dates import as_date
from market_data.errors import InputError, listing
from market_data.tenors import Tenor, date_or_tenor
from pricers.book import Book
from pricers.carry.holding import checked_rate
from pricers.hedging.backtest import start_replay
from pricers.hedging.instruments import Menu
from pricers.hedging.solve import Method, Strategy
from pricers.valuation import book_warnings, describe

if TYPE_CHECKING:
    import pandas as pd

    from inflation_curves.building import ModelLike
    from inflation_curves.inputs import DateLike, File, Tables


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Profit and loss from one date of a history to the next, in currency.

    It counts the change in value, what was paid out, and interest on the money borrowed.
    """

    #: Sample variances of a step's profit and loss.
    variance_unhedged: float
    variance_hedged: float
    _steps: Rows
    warnings: tuple[str, ...]

    @property
    def variance_reduction(self) -> float:
        """The share of the variance that the hedge removed; negative where it added to it."""
        return 1 - self.variance_hedged / self.variance_unhedged if self.variance_unhedged else 0.0

    def table(self) -> "pd.DataFrame":
        """Each step's value, cash, financing and profit, for the book and the hedge."""
        return frame(self._steps, list(self._steps[0]))

    @property
    def summary(self) -> "pd.DataFrame":
        """Total, variance, standard deviation and worst step, without and with the hedge."""
        rows = self._summary()
        return frame(rows, list(rows[0]))

    def _summary(self) -> list[dict[str, Any]]:
        return [
            {
                "position": name,
                "total": sum(step[column] for step in self._steps),
                "variance": variance,
                "deviation": variance**0.5,
                "worst": min(step[column] for step in self._steps),
            }
            for name, column, variance in (
                ("unhedged", "book_pnl", self.variance_unhedged),
                ("hedged", "net_pnl", self.variance_hedged),
            )
        ]

    def __repr__(self) -> str:
        return (
            f"Backtest of {len(self._steps)} steps to {self._steps[-1]['date']}: variance "
            f"{self.variance_unhedged:.4g} unhedged, {self.variance_hedged:.4g} hedged "
            f"({self.variance_reduction:.1%} removed)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Hedge:
    """The trades that offset a book's risk. `contracts` can go straight to `price` or `risk`."""

    contracts: tuple[LinearContract, ...]
    _trades: Rows
    _risk: Rows
    _book: Book
    _strategy: Strategy
    warnings: tuple[str, ...]

    @property
    def trades(self) -> "pd.DataFrame":
        """What to trade: a negative notional is sold, or pays inflation. `pv` is on the curves."""
        return frame(self._trades, ("id", "type", "maturity", "rate", "notional", "pv"))

    @property
    def risk(self) -> "pd.DataFrame":
        """The book's risk, the hedge's and what is left, in currency for a rise of 1 bp."""
        return frame(self._risk, ("shift", "measure", "book", "hedge", "net"))

    def backtest(
        self,
        history: "Iterable[CurveSet] | File",
        *,
        rebalance: str | None = None,
        repo: float | None = None,
        end: "DateLike | None" = None,
    ) -> Backtest:
        """Holds the book and this hedge from the curves' date through later days.

        Bonds are marked at their market prices, and swaps on each day's curves. Nothing on a day
        uses later data, and there are no trading costs.

        Args:
            history: Curve sets in order of date, a `History`, or the folder of a store. Days
                up to the hedge's own are passed over.
            rebalance: A tenor such as `1M`: hedge afresh, in the same way, once that has passed.
                By default the first hedge is kept.
            repo: The rate paid and earned on cash. By default each day's nominal curve sets it.
            end: The last day.
        """
        curves = self._book.curves
        last = dt.date.max if end is None else as_date(end)
        if isinstance(history, str | PathLike):
            history = stored_history(history, curves, start=curves.date, end=end)
        every = None if rebalance is None else Tenor.parse(str(rebalance))
        rate = None if repo is None else checked_rate(repo, "repo")
        replay = start_replay(self._book, self.contracts, self._strategy, every, rate)
        steps = tuple(replay.run(_later_days(history, curves, last)))
        if len(steps) < 2:
            raise InputError(
                f"a variance needs two days of {curves.market} curves after {curves.date} while "
                f"the book lasts, and the history has {len(steps)}"
            )
        warnings = []
        if replay.unquoted:
            counts = [f"{name} ({days})" for name, days in replay.unquoted.most_common()]
            warnings.append(f"marked on the curves for lack of a quote (days): {listing(counts)}")
        if replay.kept:
            first = next(iter(replay.kept.values()))
            warnings.append(f"the old hedge was kept on {listing(list(replay.kept))}: {first}")
        unhedged, hedged = (
            statistics.variance(step[name] for step in steps) for name in ("book_pnl", "net_pnl")
        )
        return Backtest(unhedged, hedged, steps, tuple(warnings))

    def __repr__(self) -> str:
        head = f"Hedge by {self._strategy.method} on {self._book.curves.date}"
        return "\n".join([head, *(f"{t['notional']:>+20,.0f}  {t['id']}" for t in self._trades)])


def hedge(
    trades: TradesLike,
    curves: CurveSet,
    *,
    by: Method = "duration",
    using: "str | LinearContract | Sequence[str | LinearContract] | None" = None,
    tenors: Sequence[str] | None = None,
    model: "ModelLike" = None,
    terms: "Tables | None" = None,
    **options: str,
) -> Hedge:
    """Finds the bonds and swaps that offset a book's risk to nominal rates and to inflation.

    Nominal instruments hedge the nominal shift, with inflation held. Inflation swaps or linkers
    hedge the inflation shift, with nominal rates held.

    Args:
        trades: A contract or a book, as `price` takes them.
        curves: Built or loaded.
        by: `duration` takes one instrument for each shift, `convexity` two, and `buckets` one for
            each key tenor.
        using: Types to choose from (`bond`, `zc_swap`), and ids of quotes or contracts that must
            be used. By default the nominal instruments and inflation swaps that the curves were
            built from. A type with no quotes is struck at par on the curves.
        tenors: The key tenors of `buckets`. By default the standard ones that cover the book.

    The other arguments are those of `price`.
    """
    if by not in get_args(Method):
        raise InputError(f"cannot hedge by {by!r}; use duration, convexity or buckets")
    if tenors is not None and by != "buckets":
        raise InputError("key tenors apply only to a hedge by buckets (--by buckets)")
    book = open_book(trades, curves, model=model, terms=terms, options=options)
    items = [using] if isinstance(using, str | LinearContract) else using
    keys = [tenors] if isinstance(tenors, str) else tenors or ()
    strategy = Strategy(by, Menu.of(items, curves), tuple(str(date_or_tenor(t)) for t in keys))
    solution = strategy.solve(book)
    contracts = tuple(trade.contract for trade in solution.trades)
    legs = Book.of(contracts, curves, book.models)
    rows = tuple(
        {"id": name}
        | {key: describe(legs, held)[key] for key in ("type", "maturity")}
        | {"rate": trade.instrument.rate, "notional": trade.notional, "pv": value}
        for trade, name, held, value in zip(
            solution.trades, legs.ids, legs.holds.tolist(), legs.values().tolist(), strict=True
        )
    )
    warnings = (*book_warnings(book), *solution.warnings)
    return Hedge(contracts, rows, tuple(solution.risk), book, strategy, warnings)


def _later_days(history: Iterable[CurveSet], start: CurveSet, last: dt.date) -> Iterator[CurveSet]:
    previous = dt.date.min
    for curves in history if isinstance(history, Iterable) else [history]:
        if not isinstance(curves, CurveSet):
            raise InputError(f"a history holds curve sets, not {curves!r:.60}")
        if curves.market != start.market:
            raise InputError(
                f"the history has {curves.market} curves, but the book is {start.market}"
            )
        if curves.date <= previous:
            raise InputError(
                f"the history must have one curve set a day, in order, but {curves.date} follows "
                f"{previous}"
            )
        previous = curves.date
        if curves.date > last:
            return
        if curves.date > start.date:
            yield curves
