"""Add recorded noise to an ECG the way PhysioNet's `nst` does (Moody, Muldrow and Mark, 1984).

Departures: the mixing is done at 150 Hz, the noise may come from any stretch of its record, and
an ECG shorter than half an hour gets a clean lead-in of a sixth of its length.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...host.data.physionet import NOISE_RECORDS
from ...host.errors import BeatforestError
from ...host.pipeline.integers import Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.readers import read_recording
from ...host.recording import Floats
from ...host.signal.device_signal import COUNTS_PER_MV, device_samples
from .reference import EC57_SYMBOLS, Reference, S

NOISE_DURATION_S = 1806
MIN_STRETCH_S = 10
MAX_SNR_DB = 60

CLEAN_LEAD_IN_S = 300
NOISY_SPAN_S = 120
CALIBRATION_BEATS = 300
CALIBRATION_S = 300
QRS_HALF_WINDOW_S = 0.05
TRIMMED_SHARE = 0.05
OVERSAMPLING = 4  # a QRS complex's peak falls between the 150 Hz samples

BURST_S = (1, 4)
BETWEEN_BURSTS_S = (12, 30)
BURST_SPREAD_DB = 10


@dataclass(frozen=True)
class Noise:
    """A stretch of one of nstdb's noise records, and the signal-to-noise ratio to add it at."""

    record: str
    snr_db: float
    from_s: float = 0
    to_s: float = NOISE_DURATION_S
    bursts: bool = False  # a few seconds now and then, as from a tug on the cable

    def __post_init__(self) -> None:
        if self.record not in NOISE_RECORDS:
            raise BeatforestError(
                f"there is no noise record {self.record!r}. Choose from: {', '.join(NOISE_RECORDS)}"
            )
        if not abs(self.snr_db) <= MAX_SNR_DB:
            raise BeatforestError(f"snr_db must be from -{MAX_SNR_DB} to {MAX_SNR_DB}.")
        if not 0 <= self.from_s <= self.to_s - MIN_STRETCH_S <= NOISE_DURATION_S - MIN_STRETCH_S:
            raise BeatforestError(
                f"a stretch of noise lies between 0 and {NOISE_DURATION_S} s and lasts at least "
                f"{MIN_STRETCH_S} s, unlike {self.from_s:g} to {self.to_s:g} s."
            )

    def overlaps(self, other: "Noise") -> bool:
        return self.record == other.record and self.from_s < other.to_s and other.from_s < self.to_s


def parse_noise(text: str) -> Noise:
    """Read RECORD:SNR or RECORD:SNR:FROM-TO, such as em:6:900-1806."""
    record, *fields = text.split(":")
    try:
        if len(fields) == 1:
            return Noise(record, float(fields[0]))
        snr_db, stretch = fields
        from_s, to_s = stretch.split("-")
        return Noise(record, float(snr_db), float(from_s), float(to_s))
    except ValueError:
        raise BeatforestError(
            f"cannot read the noise {text!r}. Write RECORD:SNR or RECORD:SNR:FROM-TO, such as "
            "em:6:900-1806"
        ) from None


def noise_to_add(
    samples: Samples, reference: Reference, noise: Noise, nstdb_dir: Path, skip_samples: int = 0
) -> Floats:
    """What `nst` adds: nothing at first, then two minutes of noise in every four.

    The stretch repeats as often as needed, starting `skip_samples` into it.
    """
    source, rms = _read_noise(nstdb_dir / noise.record)
    stretch = source[round(noise.from_s * SAMPLE_RATE_HZ) : round(noise.to_s * SAMPLE_RATE_HZ)]
    signal_power = _qrs_size(samples, reference) ** 2 / 8
    wanted_rms = math.sqrt(signal_power / 10 ** (noise.snr_db / 10))
    if noise.bursts:
        return wanted_rms * _bursts(stretch, len(samples), seed=skip_samples)
    gain = wanted_rms / rms

    index = np.arange(len(samples))
    since_lead_in = index - min(CLEAN_LEAD_IN_S * SAMPLE_RATE_HZ, len(samples) // 6)
    noisy = (since_lead_in >= 0) & (since_lead_in // (NOISY_SPAN_S * SAMPLE_RATE_HZ) % 2 == 0)
    # Adding up the noise's steps leaves no jump where a span, or the stretch, starts or ends.
    steps = np.diff(stretch, prepend=stretch[0])[(index + skip_samples) % len(stretch)]
    return np.cumsum(np.where(noisy, gain * steps, 0.0), dtype=np.float64)


def _bursts(stretch: Floats, length: int, seed: int) -> Floats:
    """Short pieces of the stretch that fade in and out. At its height, one has an RMS near 1."""
    random = np.random.RandomState(seed)  # NumPy never changes this generator's numbers
    added, start = np.zeros(length), 0
    while True:
        start += round(random.uniform(*BETWEEN_BURSTS_S) * SAMPLE_RATE_HZ)
        count = round(random.uniform(*BURST_S) * SAMPLE_RATE_HZ)
        if start + count > length:
            return added
        piece = stretch[random.randint(len(stretch) - count) :][:count]
        size = 10 ** (random.uniform(-BURST_SPREAD_DB, BURST_SPREAD_DB) / 20) / piece.std()
        added[start : start + count] = size * (piece - piece.mean()) * np.hanning(count)


def _qrs_size(samples: Samples, reference: Reference) -> float:
    """The typical peak-to-peak size of the first normal beats, or of any if none is normal."""
    from scipy.signal import resample_poly

    normal = reference.classes(EC57_SYMBOLS) <= S
    beats = (reference.samples[normal] if normal.any() else reference.samples)[:CALIBRATION_BEATS]
    fine_rate_hz = OVERSAMPLING * SAMPLE_RATE_HZ
    start = samples[: round((beats[-1] / reference.rate_hz + 1) * SAMPLE_RATE_HZ)]
    fine = resample_poly(start - np.median(start), OVERSAMPLING, 1)
    half = round(QRS_HALF_WINDOW_S * fine_rate_hz)
    centres = np.rint(beats * fine_rate_hz / reference.rate_hz).astype(np.int64)
    windows = fine.take(centres[:, None] + np.arange(-half, half + 1), mode="clip")
    return _trimmed_mean(np.ptp(windows, axis=1))


@lru_cache(maxsize=len(NOISE_RECORDS))
def _read_noise(path: Path) -> tuple[Floats, float]:
    """A noise record's first signal at 150 Hz, and its typical RMS within one second."""
    recording = read_recording(path, lead="noise1")
    rate_hz = round(recording.rate_hz)
    seconds = recording.read(0, CALIBRATION_S * rate_hz).reshape(-1, rate_hz) * COUNTS_PER_MV
    return device_samples(recording).astype(np.float64), _trimmed_mean(seconds.std(axis=1))


def _trimmed_mean(values: Floats) -> float:
    trimmed = int(TRIMMED_SHARE * len(values))
    return float(np.sort(values)[trimmed : len(values) - trimmed].mean())
