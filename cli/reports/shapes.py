"""What each class's beats look like: the median, over a few single beats."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...host.beats import Beats
from ...host.recording import Floats, Recording
from ...host.results.summary import LABELS
from .excerpts import read_excerpt
from .strips import HEIGHT, SQUARE, fitting_square_size, line_path

BEFORE_S, AFTER_S = 0.4, 0.6
MEDIAN_BEATS = 64
DRAWN_BEATS = 16

Number = TypeVar("Number", bound=np.generic)


@dataclass(frozen=True)
class Shape:
    label: str
    beats: int  # that the median is over
    median: str
    singles: tuple[str, ...]
    square_size: float


def typical_shapes(recording: Recording, beats: Beats) -> list[Shape]:
    """One for each class that has a beat with no gap in it. All are to one scale."""
    windows = {
        label: found
        for label in LABELS
        if len(found := _windows(recording, beats.times_s[beats.labels == label]))
    }
    if not windows:
        return []
    medians = {label: np.median(found, axis=0) for label, found in windows.items()}
    scaled_to = np.concatenate(
        [m for label, m in medians.items() if label != "Q"] or [medians["Q"]]
    )
    square_size = fitting_square_size([1.1 * scaled_to])
    centre = (scaled_to.min() + scaled_to.max()) / 2

    def path(window: Floats) -> str:
        # A shape is shown larger than a strip, so its heights are in quarters of a unit.
        return line_path(4 * (HEIGHT / 2 - (window - centre) * SQUARE / square_size))

    return [
        Shape(
            label,
            len(found),
            path(medians[label]),
            tuple(map(path, spread_out(found, DRAWN_BEATS))),
            square_size,
        )
        for label, found in windows.items()
    ]


def spread_out(rows: NDArray[Number], most: int) -> NDArray[Number]:
    """Evenly spaced rows, from the first to the last."""
    return rows.take(np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(np.intp), axis=0)


def _windows(recording: Recording, times_s: Floats) -> Floats:
    excerpts = (
        read_excerpt(recording, time_s - BEFORE_S, BEFORE_S + AFTER_S)
        for time_s in spread_out(times_s, MEDIAN_BEATS)
    )
    return np.array([each - np.median(each) for each in excerpts if not np.isnan(each).any()])
