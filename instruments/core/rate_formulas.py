"""The one formula that turns any quoted rate into a price-like level, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instruments.core.ragged_arrays import run_places, run_starts
from market_data.errors import InputError
from market_data.short_arrays import any_true, filled
from market_data.time.dates import Bools, Floats, Ints

#: Wide enough for deflation and for very high inflation; beyond it the quote is a mistake.
YIELD_RANGE = (-0.5, 10.0)


def is_sound(rates: Floats, levels: Floats) -> Bools:
    return (rates > YIELD_RANGE[0]) & (rates < YIELD_RANGE[1]) & (levels > 0.0)


def check_yield(rate: float, level: float) -> None:
    if not (np.isfinite(rate) and 0 < level < np.inf):
        raise InputError("no yield matches this price, or no price this yield; check its unit")


class RateFormula(NamedTuple):
    """`level = sum(amounts * (1 + rate * period) ** -exponents)`.

    For a bond the level is the dirty price and `period` the compounding period in years.
    Simple interest is one period with exponent 1; a growth factor has a negative exponent.
    """

    amounts: Floats
    exponents: Floats
    period: float = 1.0

    @classmethod
    def single(cls, exponent: float, period: float = 1.0, amount: float = 1.0) -> "RateFormula":
        return cls(np.array([float(amount)]), np.array([float(exponent)]), period)

    def level(self, rate: float) -> float:
        return float(FormulaTable([self]).levels(np.array([rate]))[0][0])

    def rate(self, level: float) -> float:
        return float(FormulaTable([self]).rates(np.array([level]))[0])


#: level = 1 + rate
ONE_PLUS_RATE = RateFormula.single(-1.0)


class FormulaColumns(NamedTuple):
    """Many formulas end to end. `sizes` counts the amounts of each."""

    amounts: Floats
    exponents: Floats
    periods: Floats
    sizes: Ints

    @classmethod
    def of(cls, formulas: Sequence[RateFormula]) -> "FormulaColumns":
        amounts, exponents, periods = zip(*formulas, strict=True)
        sizes = np.array(list(map(len, amounts)))
        return cls(np.concatenate(amounts), np.concatenate(exponents), np.array(periods), sizes)

    @classmethod
    def single(cls, exponents: Floats, amounts: float | Floats = 1.0) -> "FormulaColumns":
        """Formulas of one amount each, compounded yearly."""
        ones = filled(len(exponents), 1.0)
        return cls(amounts * ones, exponents, ones, ones.astype(np.int64))

    @classmethod
    def concat(cls, parts: Sequence["FormulaColumns"]) -> "FormulaColumns":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def formula(self, row: int) -> RateFormula:
        start = self.sizes[:row].sum()
        own = slice(start, start + self.sizes[row])
        return RateFormula(self.amounts[own], self.exponents[own], self.periods.item(row))

    def take(self, rows: Ints) -> "FormulaColumns":
        sizes = self.sizes[rows]
        own = run_places(run_starts(self.sizes)[rows], sizes)
        return FormulaColumns(self.amounts[own], self.exponents[own], self.periods[rows], sizes)


class FormulaTable:
    """Many formulas, evaluated together. Rates and levels may carry leading axes.

    An impossible rate or level gives NaN, which callers turn into a message about their quote.
    """

    def __init__(self, formulas: Sequence[RateFormula] | FormulaColumns) -> None:
        columns = formulas if isinstance(formulas, FormulaColumns) else FormulaColumns.of(formulas)
        self._amounts, self._exponents, self._periods, self._sizes = columns
        self._is_ragged = len(self._amounts) > len(self._sizes)
        if self._is_ragged:
            self._starts = run_starts(self._sizes)

    @np.errstate(all="ignore")
    def levels(self, rates: Floats) -> tuple[Floats, Floats]:
        """The levels, and the slope of their logarithms in the rate."""
        # x = -ln(1 + rate * period)
        # d ln(level) / d rate = -duration * period / (1 + rate * period)
        growth = rates * self._periods
        levels, durations = self._at(-np.log1p(growth))
        return levels, durations * self._periods / (-1.0 - growth)

    def rates(self, levels: Floats, guess: Floats | None = None) -> Floats:
        return self.rates_and_slopes(levels, guess)[0]

    @np.errstate(all="ignore")
    def rates_and_slopes(
        self, levels: Floats, guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The rates that give these levels, and the slope of ln(level) in the rate."""
        # Newton in x = -ln(1 + rate * period):  x += ln(level / level(x)) / duration(x)
        # The log level is convex and monotone in the log discount, so Newton needs no bracket.
        logs = np.zeros(levels.shape) if guess is None else -np.log1p(guess * self._periods)
        for _ in range(100):
            reached, durations = self._at(logs)
            step = np.log(levels / reached) / durations
            is_moving = np.abs(step) > 1e-11
            if not any_true(is_moving):
                break
            # A settled row stays put, so that no quote's digits depend on another's.
            np.add(logs, step, out=logs, where=is_moving)
        growth = np.expm1(-(logs + step))
        return growth / self._periods, durations * self._periods / (-1.0 - growth)

    def _at(self, log_discounts: Floats) -> tuple[Floats, Floats]:
        """The levels and their durations in periods, given the log of one period's discount."""
        # level(x) = sum(amount * exp(exponent * x)),  duration(x) = d ln(level) / dx
        if not self._is_ragged:
            return self._amounts * np.exp(self._exponents * log_discounts), self._exponents
        terms = self._amounts * np.exp(self._exponents * log_discounts.repeat(self._sizes, -1))
        levels = np.add.reduceat(terms, self._starts, -1)
        return levels, np.add.reduceat(terms * self._exponents, self._starts, -1) / levels
