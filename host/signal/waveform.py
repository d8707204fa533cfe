"""What a few excerpts say about a signal: its level, its size, and whether it looks like an ECG."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..recording import Floats, SampleReader, bridged
from .hum import MAINS_HZ

EXCERPTS = 12
EXCERPT_S = 10.0
WINDOW_S = 2.5  # holds a beat at any rate above 24 a minute
# Peak over median of the QRS band: 1.4 for a sine, about 4.5 for noise, 8 to 100 for an ECG.
MIN_SPIKINESS = 6.0
# The QRS band's share of the swing: breathing and pulse waves keep under a tenth.
MIN_SHARPNESS = 0.15
MIN_SHARE_OF_RANGE = 0.01  # anything smaller is what the filters left of hum or drift
QRS_REACH_S = 0.08
MIN_LEVELS = 8  # a switch or a trigger has fewer


@dataclass(frozen=True)
class Waveform:
    """Medians over short windows, so that a burst of noise or a dead stretch changes little."""

    level: float = 0.0
    qrs_size: float = 0.0  # peak to peak without hum and wander; 0 if flat
    spikiness: float = 0.0
    ecg_share: float = 0.0  # of the windows that are not flat

    @property
    def is_flat(self) -> bool:
        return self.qrs_size == 0

    @property
    def looks_like_ecg(self) -> bool:
        return self.ecg_share >= 0.5

    @property
    def has_beats(self) -> bool:
        """Whether even a part of it looks like an ECG."""
        return self.ecg_share >= 0.15


def measure_waveform(read: SampleReader, sample_count: int, rate_hz: float) -> Waveform:
    windows = _measure_excerpts(read, sample_count, rate_hz, EXCERPTS)
    if sum(window.ecg_share for window in windows) < EXCERPTS:  # the ECG may be a small part
        windows = _measure_excerpts(read, sample_count, rate_hz, 10 * EXCERPTS)
    live = [window for window in windows if not window.is_flat]
    if not live:
        return windows[0] if windows else Waveform()
    beating = [window for window in live if window.ecg_share]
    typical = beating if len(beating) >= 0.15 * len(live) else live
    columns = [(window.level, window.qrs_size, window.spikiness) for window in typical]
    level, qrs_size, spikiness = np.median(columns, axis=0).tolist()
    return Waveform(level, qrs_size, spikiness, len(beating) / len(live))


def _measure_excerpts(
    read: SampleReader, sample_count: int, rate_hz: float, most: int
) -> list[Waveform]:
    length = min(sample_count, round(EXCERPT_S * rate_hz))
    count = min(most, -(-sample_count // max(length, 1)))
    parts = max(1, int(length / rate_hz / WINDOW_S))
    return [
        _measure_once(np.asarray(bridged(window), np.float64).tobytes(), rate_hz)
        for start in np.linspace(0, sample_count - length, count).astype(int).tolist()
        for window in np.array_split(read(start, start + length), parts)
        if np.isfinite(window).sum() > len(window) / 2
    ]


@lru_cache(maxsize=128)
def _measure_once(samples: bytes, rate_hz: float) -> Waveform:
    """Reading, resampling and labelling each ask about the same excerpts."""
    return _measure_window(np.frombuffer(samples), rate_hz)


def _measure_window(samples: Floats, rate_hz: float) -> Waveform:
    level = float(np.median(samples))
    if np.ptp(samples) == 0 or len(samples) < rate_hz / 2:
        return Waveform(level)
    without_hum = _without_hum(samples - level, rate_hz)
    qrs_band = np.abs(_without_average(without_hum, rate_hz * 0.1))
    swing = float(np.ptp(_without_average(without_hum, rate_hz * 0.4)))
    peak = float(qrs_band.max())
    if not min(peak, swing) > 1e-9 * np.ptp(samples):
        return Waveform(level)
    spikiness = peak / max(float(np.median(qrs_band)), peak / 1000)
    is_ecg = (
        spikiness >= MIN_SPIKINESS
        and peak / swing >= MIN_SHARPNESS
        and swing >= MIN_SHARE_OF_RANGE * np.ptp(samples)
        and len(np.unique(samples)) >= MIN_LEVELS
        and _comes_back(without_hum, int(qrs_band.argmax()) + round(rate_hz * 0.05), rate_hz)
    )
    return Waveform(level, swing, spikiness, float(is_ecg))


def _comes_back(samples: Floats, peak: int, rate_hz: float) -> bool:
    """A QRS complex goes there and back in a moment. A step or a pulse wave's upstroke does not."""
    reach = round(QRS_REACH_S * rate_hz)
    near = samples[max(0, peak - reach) : peak + reach + 1]
    for upright in (near, -near):
        top = int(upright.argmax())
        if upright[top] - max(upright[: top + 1].min(), upright[top:].min()) > np.ptp(near) / 4:
            return True
    return False


def _without_hum(samples: Floats, rate_hz: float) -> Floats:
    """Takes out 50 and 60 Hz with three taps each, which pass what is slow unchanged."""
    for mains_hz in MAINS_HZ:
        lag = max(1, round(rate_hz / mains_hz / 3))
        middle = -2 * np.cos(2 * np.pi * mains_hz * lag / rate_hz)
        samples = (samples[2 * lag :] + middle * samples[lag:-lag] + samples[: -2 * lag]) / (
            2 + middle
        )
    return _average(samples, rate_hz / 150)


def _average(samples: Floats, length: float) -> Floats:
    """A moving average, shorter than its input by the part that would hang over the ends."""
    count = max(1, round(length))
    sums = np.concatenate(([0.0], np.cumsum(samples)))
    return np.asarray((sums[count:] - sums[:-count]) / count)


def _without_average(samples: Floats, length: float) -> Floats:
    half = round(length / 2)
    return samples[half : len(samples) - half] - _average(samples, 2 * half + 1)
