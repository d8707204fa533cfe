"""Label every beat of a recording, by running the device's pipeline over it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .beats import Beats
from .engine import TWIN, Engine, Labeller
from .episodes import RecordingRhythm, RhythmTally, is_long_enough
from .event_settings import EventSettings
from .model import Model, load_model
from .pipeline.integers import Ints, Samples
from .pipeline.rhythm.windows import WindowMeter
from .pipeline.sampling import SAMPLE_RATE_HZ
from .pipeline.warm_up import warm_up_runs
from .prefetching import prefetched
from .progress import Progress, silent
from .recording import CHUNK_SAMPLES, Floats, Recording
from .results.events import event_spans
from .signal.device_signal import device_rate_hz, device_runs, qrs_counts
from .signal.pacing import unpaced
from .signal.racing import racing_peaks
from .signal.swings import is_in_swing, swing_positions
from .signal.waveform import Waveform

# A rate that a person gave, or that was worked out, is doubted sooner than one from a header.
_USUAL_BPM = (45, 120)
_POSSIBLE_BPM = (30, 190)
_MIN_INTERVALS = 3
_MIN_SHARE_FOLLOWED = 0.9  # of a racing heart's beats
_RACE_MARGIN_SAMPLES = SAMPLE_RATE_HZ // 2


def classify(
    recording: Recording,
    model: Model | None = None,
    *,
    as_device: bool = False,
    events: EventSettings | None = None,
    engine: Engine = TWIN,
    progress: Progress = silent,
) -> Beats:
    """Find and label the beats, with the default model unless one is given.

    The pipeline first learns the patient on the start of the recording, so that a short strip is
    labelled from its first beat. With `as_device` it starts cold, as a board does. With `events`,
    the result's `events` lists the pauses, slow and fast hearts, bigeminy, VT and VF. The engine
    `beatforest.codegen.FASTEST` gives the same result sooner, if there is a C compiler.
    """
    stream = engine.labeller(load_model() if model is None else model, events)
    origin = 0 if as_device else _warm_up(stream, warm_up_runs(device_runs(recording)))
    return _classify(recording, device_runs(recording), stream, origin, as_device, events, progress)


def classify_with_rhythm(
    recording: Recording,
    model: Model,
    *,
    as_device: bool = False,
    events: EventSettings | None = None,
    engine: Engine = TWIN,
    progress: Progress = silent,
) -> tuple[Beats, RecordingRhythm | None]:
    """`classify` and `find_rhythm` in one pass. A recording that is too short has no rhythm.

    A long one is read on one thread and its rhythm followed on another, while this one labels.
    """
    warm_up = list(warm_up_runs(device_runs(recording)))
    stream = engine.labeller(model, events)
    origin = 0 if as_device else _warm_up(stream, warm_up)
    runs, tally = _overlapped(device_runs(recording), recording), None
    if is_long_enough(recording):
        tally = RhythmTally(load_model("rhythm", task="rhythm"))
        meter = WindowMeter(engine.follower(), warm_up)
        runs = _overlapped(_tallied(runs, meter, tally), recording)
    beats = _classify(recording, runs, stream, origin, as_device, events, progress)
    return beats, tally.rhythm(recording.duration_s) if tally else None


def _overlapped(runs: Iterator[Samples | int], recording: Recording) -> Iterator[Samples | int]:
    return prefetched(runs) if recording.sample_count > CHUNK_SAMPLES else runs


def _tallied(
    runs: Iterable[Samples | int], meter: WindowMeter, tally: RhythmTally
) -> Iterator[Samples | int]:
    for run in runs:
        tally.add(meter.push(run))
        yield run
    tally.add([meter.finish()])


def _classify(
    recording: Recording,
    runs: Iterable[Samples | int],
    stream: Labeller,
    origin: int,
    as_device: bool,
    events: EventSettings | None,
    progress: Progress,
) -> Beats:
    """`origin` is the number of samples that the stream has already taken."""
    changes = stream.record_events() if events else []
    found = [np.zeros((0, 4), np.int64)]
    cleaned, waveform = unpaced(recording)
    races: list[Ints] = []
    swings = [np.zeros(0, np.int64)]
    for start, samples, beats in _run(stream, runs, recording, progress):
        races += [start + peaks for peaks in racing_peaks(samples)]
        swings.append(start + swing_positions(samples, qrs_counts(recording, waveform)))
        found.append(beats - (origin, 0, 0, 0))
    labelled = _as_beats(found, recording)
    races = [peaks for peaks in races if _outruns(peaks, labelled)]
    if not as_device:
        labels = _believed_labels(labelled, waveform, races, np.concatenate(swings))
        labelled = replace(labelled, labels=labels)
    if events:
        timed = [((at - origin) / device_rate_hz(recording), bits) for at, bits in changes]
        labelled = replace(labelled, events=event_spans(timed, labelled, recording, events.limits))
    warnings = [*_race_warning(races, recording), *_doubts(labelled, recording, waveform, races)]
    if cleaned is not recording:
        warnings.append(
            "narrow spikes like a pacemaker's were taken out first. A beat that is paced in the "
            "ventricle has no label of its own, and may be called N or V."
        )
    return replace(labelled, warnings=tuple(warnings))


def _warm_up(stream: Labeller, runs: Iterable[Samples]) -> int:
    """Run the samples, drop their beats, and return how many were spent."""
    spent = 0
    for samples in runs:
        stream.push(samples)
        stream.flush()
        spent += len(samples)
    return spent


def _run(
    stream: Labeller, runs: Iterable[Samples | int], recording: Recording, progress: Progress
) -> Iterator[tuple[int, Samples, Ints]]:
    """Each chunk's first index and its samples, with the beats that are reported meanwhile."""
    done, no_samples = 0, np.zeros(0, np.int16)
    for run in runs:
        if isinstance(run, int):
            yield done, no_samples, stream.flush()
            stream.gap(run)
        else:
            yield done, run, stream.push(run)
        done += run if isinstance(run, int) else len(run)
        progress(f"Labelling {recording.name}", done // SAMPLE_RATE_HZ, int(recording.duration_s))
    yield done, no_samples, stream.flush()


def _as_beats(found: list[Ints], recording: Recording) -> Beats:
    def column(index: int) -> Ints:
        return np.concatenate([rows[:, index] for rows in found])

    times_s = column(0) / device_rate_hz(recording)
    gap_edges_s = np.ravel([(gap.start_s, gap.end_s) for gap in recording.gaps])
    rr_s = np.where(column(3) > 0, np.diff(times_s, prepend=np.nan), np.nan)
    times_s = _beside_gaps(times_s, gap_edges_s, recording.rate_hz)
    kept = (times_s >= 0) & (times_s < recording.duration_s)
    labels = column(1)[kept].astype(np.uint32).view("U1")
    return Beats(times_s[kept], labels, column(2)[kept], column(0)[kept], rr_s[kept])


def _beside_gaps(times_s: Floats, edges_s: Floats, rate_hz: float) -> Floats:
    """A peak in a gap short enough to be drawn across moves to the nearest recorded sample."""
    after = np.searchsorted(edges_s, times_s, side="right")
    inside = after % 2 == 1
    last_before_s, first_after_s = edges_s[after[inside] - 1] - 1 / rate_hz, edges_s[after[inside]]
    is_early = times_s[inside] - last_before_s < first_after_s - times_s[inside]
    moved_s = times_s.copy()
    moved_s[inside] = np.where(is_early, last_before_s, first_after_s)
    return moved_s


def _beats_near(peaks: Ints, beats: Beats, margin_samples: int) -> slice:
    ends = peaks[0] - margin_samples, peaks[-1] + margin_samples
    return slice(*np.searchsorted(beats.samples, ends).tolist())


def _outruns(peaks: Ints, beats: Beats) -> bool:
    found = beats[_beats_near(peaks, beats, int(peaks[1] - peaks[0]) // 2)]
    return len(found) < _MIN_SHARE_FOLLOWED * len(peaks)


def _believed_labels(
    beats: Beats, waveform: Waveform, races: list[Ints], swings: Ints
) -> NDArray[np.str_]:
    labels = beats.labels.copy() if waveform.has_beats else np.full(len(beats), "Q")
    labels[(labels != "N") & is_in_swing(beats.samples, swings)] = "Q"
    for peaks in races:
        labels[_beats_near(peaks, beats, _RACE_MARGIN_SAMPLES)] = "Q"
    return labels


def _race_warning(races: list[Ints], recording: Recording) -> Iterator[str]:
    if races:
        intervals = np.concatenate([np.diff(peaks) for peaks in races])
        first_s = min(int(peaks[0]) for peaks in races) / SAMPLE_RATE_HZ
        yield (
            f"from {first_s:.1f} s the signal has {60 * SAMPLE_RATE_HZ / intervals.mean():.0f} "
            "peaks a minute. That is too fast to follow, so beats are missed and unreadable "
            "wherever it is so. If such a heart rate is unlikely, check for interference, and "
            f"that the sampling rate is {recording.rate_hz:g} Hz (--fs)."
        )


def _doubts(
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
