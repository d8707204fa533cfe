"""Label every beat of a recording, by running the device's twin over it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .beats import Beats
from .model import Model, load_model
from .pipeline.integers import Ints
from .pipeline.sampling import SAMPLE_RATE_HZ
from .pipeline.warm_up import warm_up_runs
from .progress import Progress, silent
from .recording import Floats, Recording
from .signal.device_signal import device_rate_hz, device_runs
from .signal.waveform import Waveform, measure_waveform
from .stream import Beat, Stream

# A rate that a person gave, or that was worked out, is doubted sooner than one from a header.
_USUAL_BPM = (45, 120)
_POSSIBLE_BPM = (30, 190)
_MIN_INTERVALS = 3


def classify(
    recording: Recording,
    model: Model | None = None,
    *,
    as_device: bool = False,
    progress: Progress = silent,
) -> Beats:
    """Find and label the beats, with the default model unless one is given.

    The pipeline first learns the patient on the start of the recording, so that a short strip is
    labelled from its first beat. With `as_device` it starts cold, as a board does.
    """
    stream = Stream(load_model() if model is None else model)
    origin = 0 if as_device else _warm_up(stream, recording)
    found = [np.zeros((0, 4), np.int64)]
    for beats in _run(stream, recording, progress):
        rows = [(b.sample - origin, ord(b.label), b.confidence, b.rr_samples) for b in beats]
        found.append(np.array(rows, np.int64).reshape(-1, 4))
    labelled = _as_beats(np.concatenate(found), recording)
    waveform = measure_waveform(*recording.stored(), recording.rate_hz)
    if not (waveform.has_beats or as_device):
        labelled = replace(labelled, labels=np.full(len(labelled), "Q"))
    return replace(labelled, warnings=tuple(_doubts(labelled, recording, waveform)))


def _warm_up(stream: Stream, recording: Recording) -> int:
    """Run the first minute that has a signal, drop its beats, and return the samples spent."""
    spent = 0
    for samples in warm_up_runs(device_runs(recording)):
        stream.push(samples)
        stream.flush()
        spent += len(samples)
    return spent


def _run(stream: Stream, recording: Recording, progress: Progress) -> Iterator[list[Beat]]:
    done = 0
    for run in device_runs(recording):
        if isinstance(run, int):
            yield stream.flush()
            stream.gap(run)
        else:
            yield stream.push(run)
        done += run if isinstance(run, int) else len(run)
        progress(f"Labelling {recording.name}", done // SAMPLE_RATE_HZ, int(recording.duration_s))
    yield stream.flush()


def _as_beats(rows: Ints, recording: Recording) -> Beats:
    times_s = rows[:, 0] / device_rate_hz(recording)
    gap_edges_s = np.ravel([(gap.start_s, gap.end_s) for gap in recording.gaps])
    rr_s = np.where(rows[:, 3] > 0, np.diff(times_s, prepend=np.nan), np.nan)
    times_s = _beside_gaps(times_s, gap_edges_s, recording.rate_hz)
    kept = (times_s >= 0) & (times_s < recording.duration_s)
    samples, codes, confidences, _ = rows[kept].T
    labels = codes.astype(np.uint32).view("U1")
    return Beats(times_s[kept], labels, confidences, samples, rr_s[kept])


def _beside_gaps(times_s: Floats, edges_s: Floats, rate_hz: float) -> Floats:
    """A peak in a gap short enough to be drawn across moves to the nearest recorded sample."""
    after = np.searchsorted(edges_s, times_s, side="right")
    inside = after % 2 == 1
    last_before_s, first_after_s = edges_s[after[inside] - 1] - 1 / rate_hz, edges_s[after[inside]]
    is_early = times_s[inside] - last_before_s < first_after_s - times_s[inside]
    moved_s = times_s.copy()
    moved_s[inside] = np.where(is_early, last_before_s, first_after_s)
    return moved_s


def _doubts(beats: Beats, recording: Recording, waveform: Waveform) -> Iterator[str]:
    if waveform.is_flat and not len(beats):
        yield "no beats: the signal is flat or missing. Check the electrodes, and --lead."
    elif not waveform.has_beats or not len(beats):
        outcome = "its beats are unreadable" if len(beats) else "no beats were found"
        yield (
            f"{recording.lead} does not look like an ECG, or is too noisy, and {outcome}. "
            "Check --lead and --fs."
        )
    elif len(beats) > _MIN_INTERVALS:
        bpm = 60 / float(np.median(np.diff(beats.times_s)))
        is_stated = recording.rate_source == "the header"
        low, high = _POSSIBLE_BPM if is_stated else _USUAL_BPM
        if not low <= bpm <= high:
            yield (
                f"the heart rate comes out at {bpm:.0f} a minute. If that is unlikely, the "
                f"sampling rate is not {recording.rate_hz:g} Hz: give the right one with --fs."
            )
