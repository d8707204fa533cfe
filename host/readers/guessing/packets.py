"""Whether the numbers in a row are several signals, or a packet of one signal's samples."""

from itertools import pairwise

import numpy as np

from ...recording import Floats

_CLOSER = 0.85
_ALIKE = 0.25
# Squares heed the QRS, which stands out of noise. Roots need no beat in each column.
_POWERS = (2.0, 0.5)


def are_packets(rows: Floats) -> bool:
    """In packets, a number is closer to the next one along than to the one in the row below."""
    return rows.shape[1] > 1 and any(_carry_on(rows, power) for power in _POWERS)


def _carry_on(rows: Floats, power: float) -> bool:
    def distance(first: Floats, second: Floats) -> float:
        return float((np.nansum(np.abs(first - second) ** power) / len(rows)) ** (1 / power))

    within = float(np.mean([distance(left, right) for left, right in pairwise(rows.T)]))
    onwards = distance(rows[:-1, -1], rows[1:, 0])
    down = [distance(column[:-1], column[1:]) for column in rows.T]
    usual = float(np.quantile(down, 0.25, method="lower"))
    # A signal beside its filtered copy is close within a row, but no closer onwards than down.
    is_alike = _ALIKE * max(down) < min(down) and 2 * _ALIKE * onwards < within
    return bool(is_alike and max(within, onwards) < _CLOSER * usual)
