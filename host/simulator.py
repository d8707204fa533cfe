"""A synthetic lead II with normal and ectopic beats, for trying the kit without data.

Each beat is a sum of Gaussian waves, the idea of McSharry et al. (IEEE TBME 50, 2003). The
signal exercises the pipeline; it says nothing about accuracy on people.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .pipeline.sampling import SAMPLE_RATE_HZ
from .signal.device_signal import COUNTS_PER_MV

_BEAT_REACH_S = 0.7
_BREATH_HZ = 0.25
_LEARNING_BEATS = 8

# Each wave is (centre in s from the R peak, standard deviation in s, height in mV).
_NARROW_QRS = ((-0.028, 0.008, -0.12), (0.0, 0.011, 1.25), (0.027, 0.009, -0.28))
_WAVES = {
    "N": ((-0.17, 0.024, 0.14), *_NARROW_QRS, (0.25, 0.050, 0.30)),
    # An atrial focus gives another P wave, but the ventricles conduct as usual.
    "S": ((-0.13, 0.020, -0.08), *_NARROW_QRS, (0.24, 0.048, 0.27)),
    "V": ((0.0, 0.030, 1.70), (0.075, 0.028, -0.45), (0.27, 0.065, -0.55)),
}


@dataclass(frozen=True)
class SimulatedEcg:
    samples: NDArray[np.int16]  # at 150 Hz, 200 counts to the millivolt
    positions: NDArray[np.int64]  # the sample of each R peak
    labels: tuple[str, ...]  # N, S or V


def simulate(
    duration_s: float,
    seed: int = 0,
    *,
    heart_rate_bpm: float = 72.0,
    ectopic_share: float = 0.1,
    noise_mv: float = 0.01,
) -> SimulatedEcg:
    """Make an ECG. `ectopic_share` is the chance that an S or V beat follows two normal ones."""
    random = np.random.default_rng(seed)
    times_s, labels = _rhythm(duration_s, 60 / heart_rate_bpm, ectopic_share, random)
    clock_s = np.arange(round(duration_s * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ

    signal_mv = 0.05 * np.sin(2 * np.pi * _BREATH_HZ * clock_s)
    signal_mv += 0.08 * np.sin(2 * np.pi * 0.03 * clock_s + random.uniform(0, 2 * np.pi))
    signal_mv += random.normal(0, noise_mv, clock_s.size)
    for time_s, label in zip(times_s, labels, strict=True):
        start, stop = np.searchsorted(clock_s, (time_s - _BEAT_REACH_S, time_s + _BEAT_REACH_S))
        gain = 1 + 0.06 * np.sin(2 * np.pi * _BREATH_HZ * time_s) + random.normal(0, 0.015)
        signal_mv[start:stop] += gain * _beat_mv(label, clock_s[start:stop] - time_s)

    counts = np.clip(np.rint(signal_mv * COUNTS_PER_MV), -32768, 32767)
    positions = np.rint(np.array(times_s) * SAMPLE_RATE_HZ)
    return SimulatedEcg(counts.astype(np.int16), positions.astype(np.int64), tuple(labels))


def _rhythm(
    duration_s: float, sinus_rr_s: float, ectopic_share: float, random: np.random.Generator
) -> tuple[list[float], list[str]]:
    times_s: list[float] = []
    labels: list[str] = []
    time_s, label, pause = 0.5, "N", 1.0
    while time_s < duration_s - 0.3:
        times_s.append(time_s)
        labels.append(label)
        swing = 0.025 * np.sin(2 * np.pi * _BREATH_HZ * time_s) + 0.04 * np.sin(time_s / 20)
        rr_s = sinus_rr_s * (1 + swing + random.normal(0, 0.008))
        settled = len(labels) >= _LEARNING_BEATS and labels[-2:] == ["N", "N"]
        if settled and random.random() < ectopic_share:
            label = "S" if random.random() < 0.5 else "V"
            coupling = random.uniform(0.6, 0.72)
            time_s += coupling * rr_s
            # An S beat resets the sinus node. A V beat does not, so its pause makes up the time.
            pause = 1.1 if label == "S" else 2 - coupling
        else:
            time_s += pause * rr_s
            label, pause = "N", 1.0
    return times_s, labels


def _beat_mv(label: str, offsets_s: NDArray[np.float64]) -> NDArray[np.float64]:
    centres_s, widths_s, heights_mv = np.array(_WAVES[label]).T
    waves = heights_mv * np.exp(-0.5 * ((offsets_s[:, None] - centres_s) / widths_s) ** 2)
    return np.asarray(waves.sum(axis=1), dtype=np.float64)
