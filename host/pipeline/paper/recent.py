"""The paper normalises by the last 32 beats, which here include the beat in hand."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..integers import Ints

RECENT_BEATS = 32


class Recent:
    """Remembers a value of each beat from one batch to the next."""

    def __init__(self) -> None:
        self._earlier = np.zeros(RECENT_BEATS - 1, np.int64)

    def update(self, values: Ints) -> Ints:
        """A row of the last 32 values for each beat: oldest first, and 0 before the first beat."""
        joined = np.concatenate([self._earlier, values])
        self._earlier = joined[len(values) :].copy()
        return sliding_window_view(joined, RECENT_BEATS)
