"""Three numpy idioms without their fixed cost, which on a day's quotes is most of their time."""

import numpy as np
from numpy.typing import NDArray

#: Each flag of such an array is one byte, 0 or 1.
_BOOL = np.dtype(bool)


def any_true(flags: NDArray[np.bool_]) -> bool:
    return 1 in flags.tobytes() if flags.dtype is _BOOL else bool(flags.any())


def all_true(flags: NDArray[np.bool_]) -> bool:
    return 0 not in flags.tobytes() if flags.dtype is _BOOL else bool(flags.all())


def filled(shape: int | tuple[int, ...], value: float) -> NDArray[np.float64]:
    values = np.empty(shape)
    values.fill(value)
    return values
