"""The equations of many quotes, as columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from instruments.core.equations import Equation
from instruments.core.flows import FlowTable
from instruments.core.rate_formulas import FormulaColumns
from market_data.short_arrays import filled
from market_data.time.dates import Floats, Ints, date_of, days_of


@dataclass(slots=True, eq=False)
class EquationTable:
    """A row for each equation. A rate or level that the quote does not give is NaN."""

    #: Owner `2 * row` is that row's unit leg, and the next owner its value leg.
    legs: FlowTable
    formulas: FormulaColumns
    maturities: Ints
    rates: Floats
    levels: Floats
    #: Where each owner's flows begin in `legs`, and where the last one's end.
    _edges: Ints = field(init=False)

    def __post_init__(self) -> None:
        self._edges = self.legs.owner.searchsorted(np.arange(2 * len(self.rates) + 1))

    @classmethod
    def of(cls, equations: Sequence[Equation]) -> "EquationTable":
        values, units, formulas, maturities, rates, levels = zip(*equations, strict=True)
        return cls(
            FlowTable.stack([leg for pair in zip(units, values, strict=True) for leg in pair]),
            FormulaColumns.of(formulas),
            days_of(maturities),
            np.array(rates, dtype=float),
            np.array(levels, dtype=float),
        )

    @classmethod
    def of_legs(
        cls,
        values: FlowTable,
        units: FlowTable,
        formulas: FormulaColumns,
        maturities: Ints,
        rates: Floats,
        levels: Floats | None = None,
    ) -> "EquationTable":
        """From legs whose owners are the rows."""
        legs = FlowTable.merge(
            units.with_owner(2 * units.owner), values.with_owner(2 * values.owner + 1)
        )
        levels = filled(len(rates), np.nan) if levels is None else levels
        return cls(legs, formulas, maturities, rates, levels)

    @classmethod
    def at_par(
        cls,
        starts: Ints,
        coupons: FlowTable,
        formulas: FormulaColumns,
        maturities: Ints,
        rates: Floats,
        real_base: int,
    ) -> "EquationTable":
        """Coupons and principal worth par at `starts`. The level is 1 + the coupon per accrual.

        `coupons` pay the accruals. `real_base` is today for flows in index units, and else 0.
        """
        # At par:       DF(start) = rate * sum(accrual_i * DF(end_i)) + DF(end_n)
        # Adding the annuity = sum(accrual_i * DF(end_i)) to both sides keeps the level positive
        # when the rate is not:   DF(start) - DF(end_n) + annuity = (1 + rate) * annuity
        rows, is_last = np.arange(len(starts)), np.diff(coupons.owner, append=-1) != 0
        values = FlowTable.concat(
            [
                FlowTable.of(rows, starts, np.ones(len(rows))),
                coupons._replace(amount=coupons.amount - is_last),
            ]
        )
        if real_base:
            values, coupons = (
                FlowTable.of(leg.owner, leg.pay, leg.amount, leg.pay, real_base)
                for leg in (values, coupons)
            )
        return cls.of_legs(values, coupons, formulas, maturities, rates)

    @classmethod
    def empty(cls) -> "EquationTable":
        ints, floats = np.empty(0, dtype=np.int64), np.empty(0)
        formulas = FormulaColumns(floats, floats, floats, ints)
        return cls(FlowTable.stack([]), formulas, ints, floats, floats)

    @classmethod
    def concat(cls, tables: Sequence["EquationTable"]) -> "EquationTable":
        if len(tables) == 1:
            return tables[0]
        legs, count = [], 0
        for table in tables:
            legs.append(table.legs.with_owner(table.legs.owner + 2 * count))
            count += len(table.rates)
        return cls(
            FlowTable(*map(np.concatenate, zip(*legs, strict=True))),
            FormulaColumns.concat([table.formulas for table in tables]),
            np.concatenate([table.maturities for table in tables]),
            np.concatenate([table.rates for table in tables]),
            np.concatenate([table.levels for table in tables]),
        )

    def take(self, rows: Ints) -> "EquationTable":
        legs = self.legs.take((2 * rows[:, None] + (0, 1)).ravel())
        formulas = self.formulas.take(rows)
        return EquationTable(
            legs, formulas, self.maturities[rows], self.rates[rows], self.levels[rows]
        )

    def __getitem__(self, row: int) -> Equation:
        first, middle, end = self._edges[2 * row : 2 * row + 3]
        rate, level = self.rates.item(row), self.levels.item(row)
        return Equation(
            self.legs.flows(slice(middle, end)),
            self.legs.flows(slice(first, middle)),
            self.formulas.formula(row),
            date_of(self.maturities[row]),
            None if math.isnan(rate) else rate,
            None if math.isnan(level) else level,
        )

    def values_then_units(self) -> FlowTable:
        """The legs, with every value leg ahead of every unit leg."""
        units = np.arange(0, 2 * len(self.rates), 2)
        return self.legs.take(np.concatenate((units + 1, units)))

    @property
    def first_flows(self) -> Ints:
        """Where in `legs` each leg begins."""
        return self._edges[:-1]

    @property
    def last_flows(self) -> Ints:
        """Where in `legs` each row's value leg has its last flow."""
        return self._edges[2::2] - 1
