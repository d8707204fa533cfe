"""Each interval against the next. Its size does not grow with the recording's length."""

from dataclasses import dataclass

import numpy as np

from ...host.recording import Floats
from .strips import round_up

SIDE = 300  # units
_DOT = 3
_TICKS = 5
_LEAST_SPAN_MS = 100


@dataclass(frozen=True)
class Poincare:
    dots: str  # SVG path data
    ticks: tuple[tuple[int, int], ...]  # the place on either axis, and the milliseconds


def draw_poincare(pairs_ms: Floats) -> Poincare:
    step = round_up(max(float(np.ptp(pairs_ms)), _LEAST_SPAN_MS) / _TICKS)
    low, high = step * (pairs_ms.min() // step), step * (pairs_ms.max() // step + 1)
    scale = SIDE / (high - low)
    cells = np.unique(np.rint((pairs_ms - low) * scale / _DOT).astype(int), axis=0) * _DOT
    return Poincare(
        "".join(f"M{x} {SIDE - y}h0" for x, y in cells.tolist()),
        tuple((round((ms - low) * scale), round(ms)) for ms in np.arange(low, high + 1, step)),
    )
