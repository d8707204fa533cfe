"""Twin: bf_square_root.h."""

import numpy as np

from ..integers import Ints


def floor_root(values: Ints) -> Ints:
    """The square root, rounded down. Doubles give it exactly for values below 2**32."""
    return np.sqrt(values).astype(np.int64)
