"""A recording as the device would have sampled it: int16 at 150 Hz, 200 counts a millivolt.

Samples and filter taps are whole numbers, and their sums stay below 2**53. The floating-point
filter is therefore exact, and every machine gets the same counts however the file is chunked.
Only the removal of strong hum and of pacing spikes is not exact, and DS1 and DS2 need neither.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..pipeline.integers import INT16_MAX, INT16_MIN, Samples
from ..pipeline.sampling import SAMPLE_RATE_HZ
from ..recording import CHUNK_SAMPLES, Floats, Recording, bridged
from .hum import without_strong_hum
from .pacing import unpaced
from .polyphase import filtered
from .waveform import Waveform

COUNTS_PER_MV = 200
QRS_COUNTS = 200  # the size given to a signal of unknown unit
MAX_OFFSET_MV = 20  # a larger electrode offset is taken out, to leave room in 16 bits
BRIDGED_GAP_S = 0.05  # a shorter gap is drawn across: restarting the pipeline would cost more

_ZERO_CROSSINGS = 10
_KAISER_BETA = 5.0
_TAP_ONE = 1 << 16
_COUNT_ONE = 1 << 8
_MAX_COUNTS = _COUNT_ONE << 16
_MAX_DECIMATION = 20_000


def device_rate_hz(recording: Recording) -> float:
    """150, or a few parts in a million off for a rate that is no simple multiple of it."""
    return float(Fraction(recording.rate_hz) * _ratio(recording))


def device_samples(recording: Recording) -> Samples:
    """The whole signal, with gaps drawn across. Sample k is at k / 150 s: there is no delay."""
    return np.concatenate([samples for samples, _ in _resampled_chunks(recording)])


def device_runs(recording: Recording) -> Iterator[Samples | int]:
    """The same signal in order, as chunks of samples and, for each gap, its length in samples."""
    waiting_gap = 0
    for samples, missing in _resampled_chunks(recording):
        edges = np.flatnonzero(np.diff(missing)) + 1
        for start, run in zip([0, *edges], np.split(samples, edges), strict=True):
            if missing[start]:
                waiting_gap += len(run)
                continue
            if waiting_gap:
                yield waiting_gap
                waiting_gap = 0
            yield run
    if waiting_gap:
        yield waiting_gap


def qrs_counts(recording: Recording, waveform: Waveform) -> float:
    """The size of the beats in the device's samples."""
    return waveform.qrs_size * _calibration(recording, waveform)[1]


def _ratio(recording: Recording) -> Fraction:
    return (SAMPLE_RATE_HZ / Fraction(recording.rate_hz)).limit_denominator(_MAX_DECIMATION)


def _calibration(recording: Recording, waveform: Waveform) -> tuple[float, float]:
    """The offset to take out and the counts for each unit of the recording."""
    if recording.unit:
        return round(waveform.level) if abs(waveform.level) > MAX_OFFSET_MV else 0, COUNTS_PER_MV
    return waveform.level, 1 if waveform.is_flat else QRS_COUNTS / waveform.qrs_size


def _resampled_chunks(given: Recording) -> Iterator[tuple[Samples, NDArray[np.bool_]]]:
    """Each chunk at the device's rate, and which of its samples lie in a gap."""
    up, down = _ratio(given).as_integer_ratio()
    taps, delay = _taps(up, down)
    recording, waveform = unpaced(given)
    offset, gain = _calibration(recording, waveform)
    if not waveform.is_flat:
        recording = without_strong_hum(recording, waveform.qrs_size)
    bridged_samples = int(BRIDGED_GAP_S * recording.rate_hz)
    # Chunks and margins are whole periods of the polyphase filter.
    margin = down * (1 + (len(taps) // up + bridged_samples) // down)
    step = down * (CHUNK_SAMPLES // down)
    for start in range(0, recording.sample_count, step):
        stop = min(start + step, recording.sample_count)
        length = -(-(stop - start) * up // down)
        if recording.is_void(start - margin, stop + margin):
            yield np.zeros(length, np.int16), np.ones(length, bool)
            continue
        source = _read_padded(recording, start - margin, stop + margin)
        first = margin * up // down
        unknown, missing = np.isnan(source), np.zeros(length, bool)
        if unknown.any():
            missing = _long_runs(unknown, bridged_samples)[(first + np.arange(length)) * down // up]
            source = bridged(source)
        elif recording is given:
            recording.note_complete(start, stop)
        counts = _rounded(source - offset, gain * _COUNT_ONE, -_MAX_COUNTS, _MAX_COUNTS)
        sums = filtered(taps, counts, up, down, range(first + delay, first + delay + length))
        samples = _rounded(sums, 1 / (_TAP_ONE * _COUNT_ONE), INT16_MIN, INT16_MAX)
        yield samples.astype(np.int16), missing


def _rounded(values: Floats, scale: float, lowest: int, highest: int) -> Floats:
    """Scales, limits and rounds in place, since new arrays of this size cost more than that."""
    values *= scale
    return np.rint(values.clip(lowest, highest, out=values), out=values)


def _read_padded(recording: Recording, start: int, stop: int) -> Floats:
    """Samples from a range that may overhang the recording, whose end values then go on."""
    before, after = max(0, -start), max(0, stop - recording.sample_count)
    samples = recording.read(start + before, stop - after)
    return np.pad(samples, (before, after), mode="edge") if before or after else samples


def _long_runs(marked: NDArray[np.bool_], longer_than: int) -> NDArray[np.bool_]:
    edges = np.flatnonzero(np.diff(marked, prepend=~marked[0], append=~marked[-1]))
    lengths = np.diff(edges)
    return marked & np.repeat(lengths > longer_than, lengths)


@lru_cache(maxsize=4)
def _taps(up: int, down: int) -> tuple[Floats, int]:
    """A Kaiser-windowed sinc in whole numbers, and its delay in output samples."""
    if up == down:
        return np.array([float(_TAP_ONE)]), 0
    period = max(up, down)
    half = _ZERO_CROSSINGS * period
    delay = -(-half // down)
    shape = np.sinc(np.arange(-half, half + 1) / period) * np.kaiser(2 * half + 1, _KAISER_BETA)
    shape = np.pad(shape, (delay * down - half, 0))
    phases = np.pad(shape, (0, -len(shape) % up)).reshape(-1, up)
    # Rounding the running sum makes each phase add up to exactly one: an offset leaves no ripple.
    running = np.rint(np.cumsum(phases, axis=0) / phases.sum(axis=0) * _TAP_ONE)
    return np.diff(running, axis=0, prepend=0).ravel(), delay
