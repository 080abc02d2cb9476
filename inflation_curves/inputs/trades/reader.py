"""The rows of a trades file as columns of contracts."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from curves.result.curve_set import CurveSet
from inflation_curves.inputs.day_inputs import Tables
from inflation_curves.inputs.reading_options import WatchedOptions
from inflation_curves.inputs.trades.dates import read_frequency_and_lag, use_trade_dates
from inflation_curves.inputs.trades.labels import check_labels
from inflation_curves.inputs.trades.levels import (
    drop_filler_limits,
    set_forward_strikes,
    set_future_prices,
    set_fx_prices,
    set_rates_from_prices,
)
from inflation_curves.inputs.trades.rows import TradeRows
from inflation_curves.inputs.trades.table import TradeTable
from inflation_curves.inputs.trades.terms import with_reference_terms
from inflation_curves.inputs.trades.units import in_named_units
from inflation_curves.inputs.trades.validation import validated
from instruments.checks.unread_terms import SPOT_DAYS, check_trade_columns
from instruments.core.columns import apart_from_faults, distinct_rows, first_row, rows_by_place
from instruments.core.contracts import Contract
from instruments.currencies.fx_forwards import FxForward
from instruments.derivatives.forwards import InflationForward
from instruments.derivatives.futures import CpiFuture
from instruments.derivatives.inflation_swaps import YearOnYearSwap
from instruments.derivatives.limits import LimitedSwap
from instruments.derivatives.rate_swaps import RateSwap
from instruments.trade_types import contract_type
from market_data.errors import InputError, listing
from market_data.quotes.quote import BOND_KINDS
from market_data.quotes.row_checks import parse_amortisation
from market_data.readers.vocabulary import type_name
from market_data.tables import Records
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Ints, date_of
from pricers.books.trade import TradeGroup, Trades


def read_trades(
    source: Any, curves: CurveSet, terms: "Tables | None", options: Mapping[str, Any]
) -> tuple[Trades, list[str]]:
    """Every row, with its fault in place of its contract where it has one, and the warnings."""
    reading = WatchedOptions(**options)
    table = TradeTable(source, curves._model.today.market, reading)
    reader, records = _TradeReader(table, curves), table.records
    trades = reader.trades()
    notes = reader.notes()
    if terms is not None:
        trades, about_terms = with_reference_terms(trades, curves, terms, reading)
        notes += about_terms
    if len(set(trades.ids)) < len(trades):
        repeated = [name for name, count in Counter(trades.ids).items() if count > 1]
        notes.append(
            f"{records.source}: ids on several rows, all valued: {', '.join(repeated[:5])}"
        )
    return trades, [*records.notes, *notes, *reading.unused()]


class _Read(NamedTuple):
    """Rows of one type, as contracts."""

    group: TradeGroup
    type: str
    #: The columns that some of the rows fill to no effect.
    unused: list[str]
    #: The start that each row takes from its trade date, or 0.
    started: Ints


class _TradeReader:
    def __init__(self, table: TradeTable, curves: CurveSet) -> None:
        self._table, self._today = table, curves._model.today
        self._records = _with_quoted_terms(table.records, curves)
        self._read: list[_Read] = []

    def trades(self) -> Trades:
        records, faults = self._records, _faults_in_cells(self._records)
        for rows in self._alike(np.delete(np.arange(len(records)), list(faults))):
            work = partial(self._contracts, rows)
            _, read, own = apart_from_faults(work, len(rows))
            faults |= {rows.places.item(row): fault for row, fault in own.items()}
            self._read += [read] if read else []
        names = records["id"].tolist()
        ids = names if all(names) else [name or str(at) for at, name in enumerate(names, 1)]
        where = partial(_where, replace(records, values={}), names)
        return Trades([read.group for read in self._read], faults, ids, where)

    def notes(self) -> list[str]:
        source, unused = self._records.source, defaultdict(set)
        started: dict[int, int] = {}
        for read in self._read:
            for column in read.unused:
                unused[column].add(read.type)
            rows = np.flatnonzero(read.started)
            numbers = self._records.numbers[read.group.places[rows]]
            started |= dict(zip(numbers.tolist(), read.started[rows].tolist(), strict=True))
        notes = [
            f"{source}: column {self._table.heading(column)!r} is not used by "
            + ", ".join(sorted(types))
            for column, types in unused.items()
        ]
        if started:
            starts = [f"row {row} starts on {date_of(started[row])}" for row in sorted(started)]
            notes.append(
                f"{source}: with no start given, the trade date sets it: {listing(starts)}"
            )
        return notes

    def _alike(self, places: Ints) -> Iterator[TradeRows]:
        """Those rows, parted by their type and by the columns that they fill."""
        columns = self._records.values
        filled = {name: column.filled()[places] for name, column in columns.items()}
        keys = [Values.choice(mask, True) for mask in filled.values() if not mask.all()]
        keys.append(self._records["type"][places])
        for rows in rows_by_place(distinct_rows(keys, len(places))[1]):
            own = {name: column for name, column in columns.items() if filled[name][rows[0]]}
            yield TradeRows(np.arange(len(self._records)), own).take(places[rows])

    def _contracts(self, alike: TradeRows, some: Ints) -> _Read:
        rows = alike.take(some)
        cells, today = rows.cells, self._today
        needed = ("type", "maturity", *{"notional"} & self._records.values.keys())
        if missing := [name for name in needed if name not in cells]:
            raise InputError("; ".join(f"column {name!r} needs a value" for name in missing))
        kind, name = contract_type(type_name(cells["type"].cell(0)), today.market)
        cells["type"], fields = Values.constant(name, len(rows)), kind.model_fields
        self._place_start(rows, name, fields)
        started, unused = use_trade_dates(rows, kind, self._table, today)
        if "amortisation" in cells:
            cells["amortisation"] = cells["amortisation"].map(parse_amortisation)
        read_frequency_and_lag(rows)
        self._place_level(rows, kind)
        if issubclass(kind, LimitedSwap):
            unused += drop_filler_limits(rows)
        if "side" in cells and "side" not in fields:
            raise InputError(
                "column 'side' would be ignored; give the direction by the notional's sign, "
                "positive for long or receiving inflation, and remove the column"
            )
        if missing := [n for n, field in fields.items() if field.is_required() and n not in cells]:
            raise InputError(f"a {name} needs a value in column {', '.join(map(repr, missing))}")
        terms = validated(kind, cells, len(rows))
        if "notional_unit" in cells:
            terms = in_named_units(terms, cells["notional_unit"], today)
        unused += check_labels(terms, cells, today)
        cells.pop("notional_unit", None)
        others = {column: cells[column] for column in cells if column not in (*fields, "type")}
        unused += check_trade_columns(terms, name, others, today)
        return _Read(TradeGroup(rows.places, terms), name, unused, started)

    def _place_start(self, rows: TradeRows, name: str, fields: Container[str]) -> None:
        if "start" in fields:
            rows.rename("settlement", "start")
            return
        if "start" not in rows:
            return
        starts = rows.cells["start"]
        is_tenor = starts.tenors()[0]
        if "issue_date" in fields:
            if (at := first_row(is_tenor)) is not None:
                raise InputError(
                    f"column 'start' of a {name} is its issue date; write a date in place "
                    f"of {starts.cell(at)}, or leave it empty"
                )
            rows.rename("start", "issue_date")
            return
        is_not_spot = is_tenor | (np.abs(starts.days() - self._today.day) > SPOT_DAYS)
        if (at := first_row(rows.cells["maturity"].tenors()[0] & is_not_spot)) is not None:
            raise InputError(
                f"the tenor of a {name} runs from today, not from its start of "
                f"{starts.cell(at)}; give column 'maturity' as a date"
            )

    def _place_level(self, rows: TradeRows, kind: type[Contract]) -> None:
        if kind is InflationForward:
            set_forward_strikes(rows, self._table, self._today)
        elif kind is FxForward:
            set_fx_prices(rows, self._table)
        elif kind is CpiFuture:
            set_future_prices(rows, self._table, self._today)
        elif kind is RateSwap and "price" in rows:
            set_rates_from_prices(rows, self._today)
        elif "rate" in kind.model_fields:
            rows.rename("strike", "rate")
            # An asset swap's rate is a spread, and some blotters head any fixed rate so.
            is_only_rate = kind is YearOnYearSwap and "rate" not in self._records.values
            if "spread" not in kind.model_fields or is_only_rate:
                rows.rename("spread", "rate")


def _with_quoted_terms(records: Records, curves: CurveSet) -> Records:
    """A row that has the id of a quoted bond may leave out its type and its maturity."""
    for name in ("type", "maturity"):
        if not records[name].filled().all():
            quotes = (result.quote for result in curves._results if result.kind in BOND_KINDS)
            quoted = {quote.id: getattr(quote, name) for quote in quotes if quote.id}
            cells = zip(records[name].tolist(), records["id"].tolist(), strict=True)
            column = Values.of([quoted.get(key) if own is None else own for own, key in cells])
            records = records.with_values(**{name: column})
    return records


def _faults_in_cells(records: Records) -> dict[int, InputError]:
    faults = {}
    for place in np.flatnonzero(np.isin(records.numbers, list(records.faults))).tolist():
        number = records.numbers.item(place)
        causes = (cause.removeprefix(records.where(number)) for cause in records.faults[number])
        faults[place] = InputError("; ".join(cause.lstrip(", ") for cause in causes))
    return faults


def _where(records: Records, names: list[str | None], place: int) -> str:
    row = records.where(records.numbers.item(place))
    return f"{row} ({names[place]})" if names[place] else row
