"""The Nelson-Siegel and Svensson formulas.

The forward rate, with one hump for Nelson-Siegel and two for Svensson, is

    f(t) = b0 + b1 exp(-t / d1) + b2 (t / d1) exp(-t / d1) + b3 (t / d2) exp(-t / d2)
"""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from curves.interpolation.protocol import ValuesAndJacobian
from curves.solving.shapes import Shape
from market_data.time.dates import Floats


def loadings(times: Floats, decays: Floats, last: float) -> tuple[Floats, Floats, Floats]:
    """Accumulated slope and hump loadings for each decay, and the hump's derivative in its log.

    The slope's derivative is the hump itself.
    """
    # slope = d (1 - exp(-t / d)) and hump = slope - t exp(-t / d). Past `last` each grows in a
    # straight line, at its forward rate there.
    inside = np.minimum(times, last)[:, None]
    beyond = times[:, None] - inside
    x = inside / decays
    fall = np.exp(-x)
    slope = -decays * np.expm1(-x)
    hump = slope - inside * fall
    tail = beyond * fall
    hump_by_decay = hump - inside * x * fall + tail * x * (x - 1)
    return slope + tail, hump + tail * x, hump_by_decay


class Restraints(NamedTuple):
    """What holds a fit besides its quotes. A saved curve keeps them, so no upgrade can move it."""

    #: The weight of the slope and each hump as an error.
    ridge: float
    shortest_decay: float


@dataclass(frozen=True, eq=False)
class SvenssonShape(Shape):
    """Parameters: level, slope, the size of each hump, then the log of each decay time.

    Past `last` years the forward rate is flat.
    """

    humps: int
    last: float
    #: False for a saved curve whose `last` and shortest decay time follow its own quotes.
    has_fixed_limits: bool
    #: None for a curve that was saved without them.
    restraints: Restraints | None
    starts_today: ClassVar[bool] = True

    @property
    def size(self) -> int:
        return 2 + 2 * self.humps

    def describe(self) -> dict[str, Any]:
        restraints = self.restraints._asdict() if self.restraints else {}
        return {"last": self.last, "fixed_limits": self.has_fixed_limits, **restraints}

    def bind(self, times: Floats) -> ValuesAndJacobian:
        split = 2 + self.humps

        def evaluate(parameters: Floats) -> tuple[Floats, Floats]:
            # -log discount = b0 t + b1 slope(d1) + b2 hump(d1) + b3 hump(d2)
            slope, hump, hump_move = loadings(times, np.exp(parameters[split:]), self.last)
            jacobian = np.column_stack((times, slope[:, 0], hump, hump_move * parameters[2:split]))
            jacobian[:, split] += parameters[1] * hump[:, 0]
            return jacobian[:, :split] @ parameters[:split], jacobian

        return evaluate


@dataclass(frozen=True, eq=False)
class EveryDecay(SvenssonShape):
    """The level, then a slope and a hump for each of many decay times: a linear shape."""

    decays: Floats

    def bind(self, times: Floats) -> ValuesAndJacobian:
        columns = np.column_stack((times, *loadings(times, self.decays, self.last)[:2]))
        return lambda parameters: (columns @ parameters, columns)
