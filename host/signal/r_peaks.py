"""Times R peaks on the recording's own samples, and between them.

The device's grid has steps of 6.7 ms, which alone would add several milliseconds to RMSSD.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..pipeline.integers import Ints
from ..prefetching import prefetched
from ..recording import CHUNK_SAMPLES, Floats, Recording
from .hum import MAINS_HZ

SEARCH_S = 0.05  # the device marks the S wave of one beat and the R wave of the next if they tie


def refined_times_s(recording: Recording, times_s: Floats) -> Floats:
    """Each of these beats' peak, for beats of one shape in time order. Beside a gap it is NaN."""
    rate_hz = recording.rate_hz
    # A mean over one period of each leaves no hum to move a peak.
    widths = [max(round(rate_hz / hertz), 1) for hertz in MAINS_HZ]
    reach = max(round(SEARCH_S * rate_hz), 2)
    length = 2 * reach + 1 + sum(width - 1 for width in widths)
    lag = sum(width - 1 for width in widths) / 2
    firsts = np.rint(times_s * rate_hz - reach - lag).astype(np.int64)

    # Both ways up are kept until the end, so that one choice serves the whole recording.
    peaks, heights = np.full((2, 2, len(times_s)), np.nan)
    for chunk, spans in prefetched(_read_spans(recording, firsts, length)):
        windows = _smoothed(spans, widths)
        for way, turned in enumerate((windows, -windows)):
            places, heights[way, chunk] = _summits(turned)
            peaks[way, chunk] = firsts[chunk] + lag + places
    is_known = ~np.isnan(heights[0])
    if not is_known.any():
        return np.full(len(times_s), np.nan)
    way = int(np.argmax([np.median(each[is_known], overwrite_input=True) for each in heights]))
    refined: Floats = peaks[way]
    refined[~is_known] = np.nan
    return refined / rate_hz


def _read_spans(recording: Recording, firsts: Ints, length: int) -> Iterator[tuple[Ints, Floats]]:
    """For each chunk of the recording, which of the spans begin in it, and a row for each."""
    whole = np.flatnonzero((firsts >= 0) & (firsts + length <= recording.sample_count))
    for chunk in np.split(whole, np.flatnonzero(np.diff(firsts[whole] // CHUNK_SAMPLES)) + 1):
        if len(chunk):
            start = int(firsts[chunk[0]])
            signal = recording.read(start, int(firsts[chunk[-1]]) + length)
            yield chunk, sliding_window_view(signal, length)[firsts[chunk] - start]


def _smoothed(rows: Floats, widths: list[int]) -> Floats:
    """Each row's moving sums, over one width after another."""
    for width in widths:
        sums = np.zeros((len(rows), 1 + rows.shape[1]))
        np.cumsum(rows, axis=1, out=sums[:, 1:])
        rows = sums[:, width:] - sums[:, :-width]
    return rows


def _summits(windows: Floats) -> tuple[Floats, Floats]:
    """Each row's highest point by a parabola through three, and how far it is above both ends."""
    rows, top = np.arange(len(windows)), 1 + windows[:, 1:-1].argmax(axis=1)
    before, at, after = (windows[rows, top + step] for step in (-1, 0, 1))
    bend = 2 * at - before - after
    shift = np.divide(after - before, 2 * bend, out=np.zeros(len(rows)), where=bend > 0)
    return top + shift.clip(-0.5, 0.5), at - np.maximum(windows[:, 0], windows[:, -1])
