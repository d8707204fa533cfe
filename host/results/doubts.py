"""Which of a recording's labels to believe, and what to warn of."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..beats import Beats
from ..pipeline.integers import Ints
from ..pipeline.sampling import SAMPLE_RATE_HZ
from ..recording import Recording
from ..signal.swings import is_in_swing
from ..signal.waveform import Waveform

# A rate that a person gave, or that was worked out, is doubted sooner than one from a header.
_USUAL_BPM = (45, 120)
_POSSIBLE_BPM = (30, 190)
_MIN_INTERVALS = 3
_MIN_SHARE_FOLLOWED = 0.9  # of a racing heart's beats
_RACE_MARGIN_SAMPLES = SAMPLE_RATE_HZ // 2


def outruns(peaks: Ints, beats: Beats) -> bool:
    found = beats[_beats_near(peaks, beats, int(peaks[1] - peaks[0]) // 2)]
    return len(found) < _MIN_SHARE_FOLLOWED * len(peaks)


def believed_labels(
    beats: Beats, waveform: Waveform, races: list[Ints], swings: Ints
) -> NDArray[np.str_]:
    labels = beats.labels.copy() if waveform.has_beats else np.full(len(beats), "Q")
    labels[(labels != "N") & is_in_swing(beats.samples, swings)] = "Q"
    for peaks in races:
        labels[_beats_near(peaks, beats, _RACE_MARGIN_SAMPLES)] = "Q"
    return labels


def race_warning(races: list[Ints], recording: Recording) -> Iterator[str]:
    if races:
        intervals = np.concatenate([np.diff(peaks) for peaks in races])
        first_s = min(int(peaks[0]) for peaks in races) / SAMPLE_RATE_HZ
        yield (
            f"from {first_s:.1f} s the signal has {60 * SAMPLE_RATE_HZ / intervals.mean():.0f} "
            "peaks a minute. That is too fast to follow, so beats are missed and unreadable "
            "wherever it is so. If such a heart rate is unlikely, check for interference, and "
            f"that the sampling rate is {recording.rate_hz:g} Hz (--fs)."
        )


def signal_warning(
    beats: Beats, recording: Recording, waveform: Waveform, races: list[Ints]
) -> Iterator[str]:
    if waveform.is_flat and not len(beats):
        yield "no beats: the signal is flat or missing. Check the electrodes, and --lead."
    elif not waveform.has_beats or not len(beats):
        outcome = "its beats are unreadable" if len(beats) else "no beats were found"
        yield (
            f"{recording.lead} does not look like an ECG, or is too noisy, and {outcome}. "
            "Check --lead and --fs."
        )
    elif len(beats) > _MIN_INTERVALS and not races:
        bpm = 60 / float(np.median(np.diff(beats.times_s)))
        is_stated = recording.rate_source == "the header"
        low, high = _POSSIBLE_BPM if is_stated else _USUAL_BPM
        if not low <= bpm <= high:
            yield (
                f"the heart rate comes out at {bpm:.0f} a minute. If that is unlikely, the "
                f"sampling rate is not {recording.rate_hz:g} Hz: give the right one with --fs."
            )


def _beats_near(peaks: Ints, beats: Beats, margin_samples: int) -> slice:
    ends = peaks[0] - margin_samples, peaks[-1] + margin_samples
    return slice(*np.searchsorted(beats.samples, ends).tolist())
