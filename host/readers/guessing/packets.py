"""Whether the numbers in a row are several signals, or a packet of one signal's samples."""

from itertools import pairwise

import numpy as np

from ...recording import Floats

_CLOSER = 0.85
_ALIKE = 0.25
# Squares heed the QRS, which stands out of noise. Roots need no beat in each column.
_POWERS = (2.0, 0.5)
_JUDGED_STRETCHES, _JUDGED_SAMPLES = 16, 20_000
_IN_STEP = 0.2  # a correlation


def are_packets(rows: Floats) -> bool:
    """In packets, a number is closer to the next one along than to the one in the row below."""
    return rows.shape[1] > 1 and any(_carry_on(rows, power) for power in _POWERS)


def are_separate_stretches(signals: Floats) -> bool:
    """Whether the rows are steep at different moments. Leads of one recording share their beats."""
    judged = signals[:_JUDGED_STRETCHES, :_JUDGED_SAMPLES].astype(np.float64)
    with np.errstate(all="ignore"):  # a dead lead, or values near the largest float
        steepness = np.abs(np.diff(np.nan_to_num(judged)))
        likeness = np.corrcoef(steepness)[np.triu_indices(len(judged), 1)]
    likeness = likeness[np.isfinite(likeness)]
    return likeness.size > 0 and float(np.quantile(likeness, 0.75)) < _IN_STEP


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
