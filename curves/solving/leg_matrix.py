"""Flows summed into a matrix with a row for each leg and a column for each point on the curve."""

from typing import cast

import numpy as np

from market_data.time.dates import Floats, Ints

#: 16 MB. Up to here a full matrix costs less than importing scipy does.
MOST_DENSE_CELLS = 2_000_000


def leg_matrix(legs: Ints, points: Ints, amounts: Floats, shape: tuple[int, int]) -> Floats:
    """A large one is sparse, so that its memory grows only with the number of flows.

    Use only what both kinds do alike: products with an array, `.T`, `.sum`, and picking rows or
    columns.
    """
    if (cells := shape[0] * shape[1]) <= MOST_DENSE_CELLS:
        return cast(Floats, np.bincount(legs * shape[1] + points, amounts, cells)).reshape(shape)
    from scipy.sparse import csr_array

    return cast(Floats, csr_array((amounts, (legs, points)), shape=shape))
