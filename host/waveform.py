"""What a few excerpts say about a signal: its level, its size, and whether it looks like an ECG."""

from dataclasses import dataclass

import numpy as np

from .recording import Floats, SampleReader, bridged

EXCERPTS = 12
EXCERPT_S = 10.0
WINDOW_S = 2.5  # holds a beat at any rate above 24 a minute
# Peak over median of the QRS band: 1.4 for a sine, about 4.5 for noise, 8 to 100 for an ECG.
MIN_SPIKINESS = 6.0
# The QRS band's share of the swing: breathing and pulse waves keep under a tenth.
MIN_SHARPNESS = 0.15
MIN_LEVELS = 8  # a switch or a trigger has fewer


@dataclass(frozen=True)
class Waveform:
    """Medians over short windows, so that a burst of noise or a dead stretch changes little."""

    level: float = 0.0
    qrs_size: float = 0.0  # peak to peak without hum and wander; 0 if flat
    spikiness: float = 0.0
    sharpness: float = 0.0
    levels: int = 0

    @property
    def is_flat(self) -> bool:
        return self.qrs_size == 0

    @property
    def looks_like_ecg(self) -> bool:
        return (
            self.spikiness >= MIN_SPIKINESS
            and self.sharpness >= MIN_SHARPNESS
            and self.levels >= MIN_LEVELS
        )


def measure_waveform(read: SampleReader, sample_count: int, rate_hz: float) -> Waveform:
    length = min(sample_count, round(EXCERPT_S * rate_hz))
    count = min(EXCERPTS, -(-sample_count // max(length, 1)))
    starts = np.linspace(0, sample_count - length, count).astype(int).tolist()
    windows = [
        window
        for start in starts
        for window in np.array_split(
            read(start, start + length), max(1, int(length / rate_hz / WINDOW_S))
        )
        if np.isfinite(window).sum() > len(window) / 2
    ]
    measures = [_measure_window(bridged(window), rate_hz) for window in windows]
    live = [measure for measure in measures if measure[1] > 0]
    if not live:
        return Waveform(level=measures[0][0] if measures else 0.0)
    level, qrs_size, spikiness, sharpness, levels = np.median(live, axis=0).tolist()
    return Waveform(level, qrs_size, spikiness, sharpness, int(levels))


def _measure_window(samples: Floats, rate_hz: float) -> tuple[float, float, float, float, int]:
    level = float(np.median(samples))
    if np.ptp(samples) == 0 or len(samples) < rate_hz / 2:
        return level, 0.0, 0.0, 0.0, 1
    without_hum = _average(_average(samples - level, rate_hz / 50), rate_hz / 60)
    qrs_band = _without_average(without_hum, rate_hz * 0.1)
    swing = float(np.ptp(_without_average(without_hum, rate_hz * 0.4)))
    peak = float(np.abs(qrs_band).max())
    if peak == 0 or swing == 0:
        return level, 0.0, 0.0, 0.0, 1
    spikiness = peak / max(float(np.median(np.abs(qrs_band))), peak / 1000)
    return level, swing, spikiness, peak / swing, len(np.unique(samples))


def _average(samples: Floats, length: float) -> Floats:
    """A moving average, shorter than its input by the part that would hang over the ends."""
    count = max(1, round(length))
    sums = np.concatenate(([0.0], np.cumsum(samples)))
    return (sums[count:] - sums[:-count]) / count


def _without_average(samples: Floats, length: float) -> Floats:
    half = round(length / 2)
    return samples[half : len(samples) - half] - _average(samples, 2 * half + 1)
