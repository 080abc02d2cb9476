"""Instruments of one product, resolved into flows and options that are valued together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from curves.offshore.model import OffshoreModel
from curves.screening.quote_status import QuoteResult
from curves.solving.curve_model import CurveModel
from instruments.bonds.positions import Positions
from instruments.core.columns import Notes, TradeColumns, joined_notes, notes_where
from instruments.core.contracts import Contract
from instruments.core.flows import Flows, FlowTable, PackedFlows
from instruments.core.ragged_arrays import sum_by
from instruments.core.rate_formulas import FormulaColumns
from instruments.currencies.pair import FOREIGN
from instruments.derivatives.futures import CpiFuture
from market_data.errors import InputError
from market_data.tables.cells.distinct_values import Values
from market_data.time.dates import Bools, Floats, Ints
from pricers.books.present_values import present_values
from pricers.books.trade import Product, product_at
from pricers.models.convexity import convexity_sources
from pricers.models.model_set import ModelSet
from pricers.options.result import OptionValues

#: A leg of puts, two rows to each, which count only while they are worth more than nothing.
FLOOR = "floor"
ENDED = "it has no payment left, so it is worth nothing"
#: Values some rows of a block, which are given in ascending order, on any state of the curves.
OptionPricer: TypeAlias = Callable[[Ints, CurveModel], OptionValues]


class Options(NamedTuple):
    """The part of a block's instruments that is not linear in the curves."""

    rows: Ints
    price: OptionPricer


class FixedLegs(NamedTuple):
    """What the par rates of swaps and forwards follow from: see `Breakdowns`."""

    annuities: Floats
    levels: Floats
    formulas: FormulaColumns | None


@dataclass(eq=False)
class Resolved:
    """What the resolver makes of instruments of one type. Each owner and key is a row."""

    terms: TradeColumns[Contract]
    #: The curves' own quote of each bond, or None.
    quotes: Values
    #: What each notional counts, such as `CLP` or `UF`. A user's own product has None.
    notional_units: Values
    #: How many of the product's usual units of notional one of those is.
    scale: Floats
    legs: dict[str, FlowTable] = field(default_factory=dict)
    fixed_legs: FixedLegs | None = None
    options: Options | None = None
    #: The terms of a block of bonds.
    positions: Positions | None = None
    #: Why a row has no value in currency, although its other figures are known.
    why_no_value: dict[int, InputError] = field(default_factory=dict)
    notes: Notes = field(default_factory=dict)
    #: Whether the legs are valued on the offshore curves.
    is_offshore: bool = False

    @property
    def has_flows(self) -> Bools:
        rows = np.zeros(len(self.terms), dtype=bool)
        for leg in self.legs.values():
            rows[leg.owner] = True
        return rows

    def add_notes(self, *notes: Notes) -> None:
        self.notes = joined_notes(self.notes, *notes)


class Block:
    """Resolved instruments, valued on a book's curves. Raises `InputError` if any has no value.

    A linear instrument is one unit of notional. An option is of its own size.
    """

    def __init__(self, resolved: Resolved, curves: CurveModel, models: ModelSet) -> None:
        self.terms, self.quotes, self.scale = resolved.terms, resolved.quotes, resolved.scale
        self.notional_units, self.fixed_legs = resolved.notional_units, resolved.fixed_legs
        self.options, self.why_no_value = resolved.options, resolved.why_no_value
        self.notes, self.has_flows = resolved.notes, resolved.has_flows
        self.positions, self.curves, self.models = resolved.positions, curves, models
        self.is_offshore = resolved.is_offshore
        #: A future is margined daily, so it settles on the forward index itself.
        self.is_convex = not (self.holds(CpiFuture) or self.is_offshore)
        flows = FlowTable.concat(list(resolved.legs.values()))
        self._flows = PackedFlows(flows)
        #: Where each leg is among the `flows`. Within a leg the rows are in their owners' order.
        self.leg_rows = _slices({name: len(leg.pay) for name, leg in resolved.legs.items()})
        self.option_values = self._option_values(curves)
        row_values = self.row_values(flows)
        #: Each instrument's value, which means nothing where `why_no_value` is set.
        self.values = self._sum(flows, row_values, self.option_values)
        #: For floored bonds, the part of the value that is the floor. NaN for the rest.
        self.floor_values = self._floor_values(flows, row_values)
        #: The last day on which each instrument pays, or 0.
        self.last_days = np.zeros(len(self), dtype=np.int64)
        np.maximum.at(self.last_days, *self.payment_days(flows))
        #: What the values read of the models: see `OptionValues.models_read`.
        self.models_read = convexity_sources(curves, flows) if self.is_convex else frozenset()
        if self.options and (valued := self.option_values):
            self.models_read |= valued.models_read
            own = joined_notes(valued.notes, notes_where(valued.is_expired, ENDED))
            self.add_notes({self.options.rows.item(at): notes for at, notes in own.items()})

    def __len__(self) -> int:
        return len(self.terms)

    def holds(self, kind: type) -> bool:
        return issubclass(self.terms.contract, kind)

    def add_notes(self, notes: Mapping[int, list[str]]) -> None:
        for row, more in notes.items():
            self.notes.setdefault(row, []).extend(more)

    def flows(self) -> FlowTable:
        """One leg after another. Each owner is a row of the block."""
        return self._flows.unpacked()

    @property
    def foreign_rows(self) -> Bools:
        """Which of the `flows` are paid in the foreign currency."""
        sizes = [rows.stop - rows.start for rows in self.leg_rows.values()]
        return np.array([name.startswith(FOREIGN) for name in self.leg_rows], bool).repeat(sizes)

    def row_values(self, flows: FlowTable, curves: CurveModel | None = None) -> Floats:
        """The present values of the block's `flows`, with zero for floors out of the money."""
        if self.is_offshore:
            return OffshoreModel.of(curves or self.curves).row_values(flows, self.foreign_rows)
        values = present_values(flows, curves or self.curves, self.models, is_convex=self.is_convex)
        if FLOOR in self.leg_rows:
            # floor = max(PV(par) - PV(indexed principal), 0), and each term is a row
            puts = values[self.leg_rows[FLOOR]].reshape(-1, 2)
            puts[puts.sum(axis=1) <= 0] = 0.0
        return values

    def values_on(self, curves: CurveModel) -> Floats:
        """Each instrument's value on moved curves."""
        flows = self.flows()
        return self._sum(flows, self.row_values(flows, curves), self._option_values(curves))

    def payment_days(self, flows: FlowTable) -> tuple[Ints, Ints]:
        """The row and the day of each payment of the block's `flows` and of its options."""
        if not (self.options and (valued := self.option_values)):
            return flows.owner, flows.pay
        owners = np.append(flows.owner, self.options.rows[valued.owner])
        return owners, np.append(flows.pay, valued.pay)

    def _option_values(self, curves: CurveModel) -> OptionValues | None:
        return self.options.price(self.options.rows, curves) if self.options else None

    def _sum(self, flows: FlowTable, row_values: Floats, options: OptionValues | None) -> Floats:
        values = sum_by(flows.owner, row_values, len(self))
        if self.options and options:
            values[self.options.rows] += options.pv
        return values

    def _floor_values(self, flows: FlowTable, row_values: Floats) -> Floats:
        floors = np.full(len(self), np.nan)
        if rows := self.leg_rows.get(FLOOR):
            owners = flows.owner[rows]
            floors[owners] = sum_by(owners, row_values[rows], len(self))[owners]
        if self.options and self.option_values and self.leg_rows:
            floors[self.options.rows] = self.option_values.pv
        return floors


def _slices(sizes: Mapping[str, int]) -> dict[str, slice]:
    slices, start = {}, 0
    for name, size in sizes.items():
        if size:
            slices[name] = slice(start, start := start + size)
    return slices


@dataclass(frozen=True, eq=False)
class Instrument:
    """One row of a block, for the tools that take a book's instruments in turn."""

    block: Block
    row: int

    @cached_property
    def product(self) -> Product:
        return product_at(self.block.terms, self.row)

    @property
    def quote(self) -> QuoteResult | None:
        found: QuoteResult | None = self.block.quotes.cell(self.row)
        return found

    @property
    def notional_unit(self) -> str | None:
        unit: str | None = self.block.notional_units.cell(self.row)
        return unit

    @property
    def scale(self) -> float:
        return self.block.scale.item(self.row)

    @property
    def why_no_value(self) -> InputError | None:
        return self.block.why_no_value.get(self.row)

    @property
    def has_flows(self) -> bool:
        return self.block.has_flows.item(self.row)

    def leg(self, name: str) -> Flows:
        rows = self.block.flows().where(self.block.leg_rows.get(name, slice(0)))
        return rows.take(np.array([self.row])).flows()

    def add_notes(self, *notes: str) -> None:
        self.block.add_notes({self.row: list(notes)} if notes else {})
