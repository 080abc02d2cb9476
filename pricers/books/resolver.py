"""From the terms of trades to blocks of instruments, which the curves value."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from curves.offshore.model import OffshoreModel
from curves.result.curve_set import CurveSet
from curves.solving.curve_model import CurveModel
from instruments.bonds.positions import Bond, may_be_benchmarks
from instruments.checks.percent_slips import PercentSlips
from instruments.checks.unread_terms import check_contracts
from instruments.core.columns import (
    TradeColumns,
    apart_from_faults,
    distinct_rows,
    first_row,
    notes_of,
    notes_where,
    rows_by_place,
)
from instruments.core.contracts import Contract, LinearContract
from instruments.core.fixed_rate_contracts import FixedRateContract
from instruments.core.flows import FlowTable
from instruments.core.ragged_arrays import sum_by
from instruments.core.rate_formulas import YIELD_RANGE
from instruments.currencies.fx_forwards import FxForward
from instruments.derivatives.bond_forwards import BondForward, delivered_floors
from instruments.derivatives.futures import CpiFuture
from instruments.derivatives.inflation_swaps import SHARED_TERMS, IndexSwap
from market_data.errors import InputError, MissingCurveError
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Floats, Ints
from pricers.books import offshore_trades
from pricers.books.block import ENDED, Block, FixedLegs, Options, Resolved
from pricers.books.bond_positions import add_bonds, add_floors
from pricers.books.present_values import present_values
from pricers.books.quoted_bonds import Completed, QuotedBonds
from pricers.books.swap_limits import add_limits
from pricers.books.trade import OwnProduct, Priceable, TradeGroup
from pricers.models.model_set import ModelSet
from pricers.notionals import Conversion, Conversions, notional_units
from pricers.options.dispatch import ALIKE, value_options
from pricers.options.result import OptionValue, OptionValues

#: On a real curve alone, a start or a payment may lag by this many days without discounting.
_SPOT_DAYS = 7
_LARGEST_NOTIONAL = 1e18
_NO_DISCOUNTING = "the curves have no nominal curve to discount on; build them with nominal quotes"
#: The most instruments in a block, which keeps working memory flat however large the book.
_BLOCK_SIZE = 2**14


class Holdings(NamedTuple):
    """The trades at `places` hold `units` of the instruments at `rows` of the block."""

    block: Block
    places: Ints
    rows: Ints
    units: Floats


class Resolver:
    """Resolves each set of terms once, and keeps the fault of each trade that has one.

    A linker issued before the index history begins has no base index. With `needs_base` it is
    refused. Without, it only lacks a value in currency.
    """

    def __init__(self, curves: CurveSet, models: ModelSet, *, needs_base: bool = True) -> None:
        #: By the trade's place in the book.
        self.faults: dict[int, InputError] = {}
        self._curves, self._models, self._needs_base = curves, models, needs_base
        self._model, self._today = curves._model, curves._model.today
        self._quoted = QuotedBonds(curves)
        rates = [result.rate for result in curves._results]
        coupons = (result.quote.coupon for result in curves._results)
        self._slips = PercentSlips(self._today, rates, coupons)
        self._highest_rate = max(1.0, *(4 * (rate or 0) for rate in rates))

    def resolve(self, group: TradeGroup) -> Iterator[Holdings]:
        sound, completed, faults = apart_from_faults(
            lambda rows: self._completed(group.terms.take(rows)), len(group.places)
        )
        self.faults |= {group.places.item(row): fault for row, fault in faults.items()}
        if completed is None:
            return
        shared = (name for name in SHARED_TERMS if name in completed.terms.given)
        kinds = completed.terms.distinct(("bond_type", *shared, *ALIKE))[1]
        if issubclass(completed.terms.contract, Bond):
            kinds = 2 * kinds + may_be_benchmarks(completed.terms)
        for rows in rows_by_place(kinds):
            for first in range(0, len(rows), _BLOCK_SIZE):
                some = rows[first : first + _BLOCK_SIZE]
                yield from self._holdings(completed.take(some), group.places[sound[some]])

    def _completed(self, trades: TradeColumns[Contract]) -> Completed:
        self._refuse_absurd_terms(trades)
        return self._quoted.complete(trades)

    def _refuse_absurd_terms(self, trades: TradeColumns[Contract]) -> None:
        notionals = trades.floats("notional")
        if (at := first_row(np.abs(notionals) > _LARGEST_NOTIONAL)) is not None:
            raise InputError(f"its notional of {notionals[at]:g} is absurd")
        for name in ("rate", "coupon"):
            values = trades.floats(name)
            is_absurd = (values <= YIELD_RANGE[0]) | (values >= self._highest_rate)
            if (at := first_row(is_absurd)) is not None:
                raise InputError(
                    f"its {name} of {values[at]:.1%} is absurd; rates are percent in files, and "
                    "decimals in Python (0.025 is 2.5%)"
                )

    def _holdings(self, trades: Completed, places: Ints) -> Iterator[Holdings]:
        """Trades of one type, of which those with the same terms share an instrument."""
        terms, units = trades.terms.without("id"), np.ones(len(places))
        if issubclass(terms.contract, LinearContract):
            units = terms.floats("notional")
            terms = terms.with_terms(notional=1.0)
        columns = [*terms.given.values(), trades.quotes, trades.doubts]
        firsts, rows = distinct_rows(columns, len(places))
        instruments = trades._replace(terms=terms).take(firsts)
        _, block, faults = apart_from_faults(
            lambda some: self._block(instruments.take(some)), len(firsts)
        )
        if faults:
            held = zip(places.tolist(), rows.tolist(), strict=True)
            self.faults |= {place: faults[row] for place, row in held if row in faults}
        elif block is not None:
            yield Holdings(block, places, rows, units)

    def _block(self, instruments: Completed) -> Block:
        terms, count = instruments.terms, len(instruments.terms)
        resolved = Resolved(terms, instruments.quotes, Values.constant(None, count), np.ones(count))
        if terms.contract is OwnProduct:
            pricer = partial(_own_values, terms["product"], self._curves)
            resolved.options = Options(np.arange(count), pricer)
            return Block(resolved, self._model, self._models)
        resolved.notional_units = notional_units(terms, self._today)
        if offshore_trades.is_offshore(terms, self._model):
            self._add_offshore_legs(resolved, OffshoreModel.of(self._model))
        elif issubclass(terms.contract, LinearContract):
            self._add_legs(resolved, terms)
            if offshore_trades.settles_offshore(terms, self._today):
                resolved.add_notes(notes_where(resolved.has_flows, offshore_trades.AS_ONSHORE))
        else:
            self._add_options(resolved, terms)
        resolved.add_notes(
            notes_of(instruments.doubts),
            check_contracts(terms, self._today),
            self._slips.in_contracts(terms),
        )
        return Block(resolved, self._model, self._models)

    def _add_options(self, resolved: Resolved, terms: TradeColumns[Any]) -> None:
        converted = Conversions.of(terms, np.ones(len(terms), dtype=bool), self._today)
        if day := int(converted.unfixed_days.max()):
            raise Conversion(unfixed_day=day).not_fixed()
        resolved.scale = converted.factors
        sizes = Values.of_floats(terms.floats("notional") * converted.factors)
        sized = terms.with_columns(notional=sizes)
        pricer = partial(_option_values, sized, self._models)
        resolved.options = Options(np.arange(len(terms)), pricer)

    def _add_offshore_legs(self, resolved: Resolved, model: OffshoreModel) -> None:
        resolved.is_offshore = True
        resolved.terms = offshore_trades.with_exchange_rates(resolved.terms, model)
        self._add_legs(resolved, resolved.terms)
        count = len(resolved.terms)
        resolved.add_notes(offshore_trades.extrapolation_notes(resolved.legs, count, model))

    def _add_legs(self, resolved: Resolved, terms: TradeColumns[Any]) -> None:
        today, parts, positions, floors = self._today, None, None, None
        if issubclass(terms.contract, Bond):
            floors = add_bonds(resolved, self._model, self._quoted, needs_base=self._needs_base)
            positions = resolved.positions
        elif issubclass(terms.contract, FixedRateContract | CpiFuture | FxForward):
            parts = terms.contract.breakdowns(terms, today).unpaid(today)
            resolved.legs = parts.legs
            resolved.add_notes({row: list(notes) for row, notes in parts.notes.items()})
            if issubclass(terms.contract, BondForward):
                positions, floors = delivered_floors(terms, today)
        else:
            resolved.legs = terms.contract.legs_of(terms, today)
        is_live = resolved.has_flows
        converted = Conversions.of(terms, is_live, today)
        resolved.scale = converted.factors
        resolved.legs = {name: converted.applied(leg) for name, leg in resolved.legs.items()}
        if positions is not None and floors is not None:
            add_floors(resolved, positions, floors, self._model, self._models)
        is_ended = ~is_live
        is_ended[list(resolved.why_no_value)] = False
        resolved.add_notes(notes_where(is_ended, ENDED))
        if self._model.nominal is None:
            self._mark_lack_of_discounting(resolved, has_par_rate=parts is not None)
        if parts is not None:
            annuity = converted.applied(parts.annuity)
            if resolved.is_offshore:
                values = OffshoreModel.of(self._model).row_values(
                    annuity, np.zeros(len(annuity.pay), dtype=bool)
                )
            else:
                values = present_values(annuity, self._model, self._models)
            annuities = sum_by(annuity.owner, values, len(terms)) * is_live
            resolved.fixed_legs = FixedLegs(annuities, parts.levels, parts.formulas)
        if issubclass(terms.contract, IndexSwap):
            add_limits(resolved, converted, self._models)

    def _mark_lack_of_discounting(self, resolved: Resolved, *, has_par_rate: bool) -> None:
        """Marks what has no value without a nominal curve. Raises if it has no par rate either."""
        lack = MissingCurveError(_NO_DISCOUNTING)
        flows = FlowTable.merge(*resolved.legs.values())
        if self._model.is_index_first:
            pays_twice = (np.diff(flows.owner) == 0) & (np.diff(flows.pay) != 0)
            if len(flows.pay) and (pays_twice.any() or not has_par_rate):
                raise lack
            owners = flows.owner
        else:
            if not flows.observed.all():
                raise lack
            waits = (flows.pay - flows.observed) * (flows.floating_end == 0)
            owners = flows.owner[np.maximum(flows.base - self._today.day, waits) > _SPOT_DAYS]
        resolved.why_no_value = dict.fromkeys(owners.tolist(), lack) | resolved.why_no_value


def _option_values(
    options: TradeColumns[Any], models: ModelSet, rows: Ints, curves: CurveModel
) -> OptionValues:
    return value_options(options.take(rows), curves, models)


def _own_values(products: Values, curves: CurveSet, rows: Ints, model: CurveModel) -> OptionValues:
    """Values users' own products as options are valued."""
    values, moved = [], replace(curves, _model=model)
    for product in products[rows].tolist():
        if not isinstance(product, Priceable):
            raise InputError(
                f"{product!r:.60} is not a contract such as Bond(...), and has no "
                "present_value(curves)"
            )
        value: object = product.present_value(moved)
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"its present_value gave {value!r:.40}, not a finite number")
        values.append(OptionValue(float(value)))
    return OptionValues.stack(values)
