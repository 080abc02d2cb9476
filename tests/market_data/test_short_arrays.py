import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from market_data.short_arrays import all_true, any_true


@given(st.lists(st.sampled_from([0, 1, 2, 256]), max_size=12))
def test_flags_are_read_as_numpy_reads_them(values):
    numbers = np.array(values, dtype=np.int64)
    flags = numbers > 0
    views = flags, flags[::2], np.stack((flags, flags)).T, pickle.loads(pickle.dumps(flags))
    for array in (*views, numbers, numbers / 2, flags.astype(object)):
        assert (any_true(array), all_true(array)) == (array.any(), array.all())
