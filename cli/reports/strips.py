"""A few seconds of ECG on squared paper. One unit of width is one sample at 150 Hz."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.recording import Floats

STRIP_S = 10
SQUARE = 30  # units; 0.2 s wide
SQUARES_HIGH = 5
HEIGHT = SQUARE * SQUARES_HIGH
_FLAT_SQUARE_SIZE = 0.5


@dataclass(frozen=True)
class Mark:
    """A beat's label above the trace, with perhaps a second opinion below it."""

    time_s: float
    above: str
    below: str = ""
    stressed: bool = False


@dataclass(frozen=True)
class Strip:
    start_s: float
    width: int
    path: str
    gaps: tuple[tuple[int, int], ...]  # the start and width of each
    marks: tuple[Mark, ...]
    square_size: float  # a square's height, in the signal's unit

    def x(self, time_s: float) -> int:
        return round((time_s - self.start_s) * SAMPLE_RATE_HZ)


def draw_strip(
    signal: Floats, start_s: float, marks: Iterable[Mark], least_square_size: float = 0
) -> Strip:
    """Draw 150 Hz samples, of which missing ones are NaN. Marks outside them are left out.

    A tall signal gets a coarser scale: cut off, it would look saturated.
    """
    square_size = fitting_square_size([signal], least_square_size)
    known = signal[~np.isnan(signal)]
    centre = (known.min() + known.max()) / 2 if len(known) else 0
    heights = HEIGHT / 2 - (signal - centre) * SQUARE / square_size
    end_s = start_s + len(signal) / SAMPLE_RATE_HZ
    return Strip(
        start_s,
        len(signal),
        line_path(heights),
        spans_of(np.isnan(signal)),
        tuple(mark for mark in marks if start_s <= mark.time_s < end_s),
        square_size,
    )


def fitting_square_size(signals: Sequence[Floats], least: float = 0) -> float:
    """The least of 1, 2 or 5 times a power of ten with which most of the signals fit."""
    ranges = [float(np.ptp(known)) for each in signals if len(known := each[~np.isnan(each)])]
    needed = max(float(np.percentile(ranges or [0], 75)) / SQUARES_HIGH, least)
    return round_up(needed) if needed > 0 else _FLAT_SQUARE_SIZE


def round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= value))


def line_path(heights: Floats) -> str:
    """SVG path data for points one unit apart, broken at NaN. Equal steps are merged."""
    parts = []
    for start, length in spans_of(~np.isnan(heights)):
        whole = np.rint(heights[start : start + length]).astype(int)
        steps = [(len(list(same)), rise) for rise, same in groupby(np.diff(whole).tolist())]
        moves = " ".join(f"{count} {count * rise}" for count, rise in steps) or "0 0"
        parts.append(f"M{start} {whole[0]}l{moves}")
    return "".join(parts).replace(" -", "-")


def spans_of(marked: NDArray[np.bool_]) -> tuple[tuple[int, int], ...]:
    """The start and length of each run of True."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return tuple((start, stop - start) for start, stop in zip(edges[::2], edges[1::2], strict=True))
