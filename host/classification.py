"""Label every beat of a recording, by running the device's pipeline over it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from .beats import Beats
from .engine import BEAT_COLUMNS, CONFIDENCE, LABEL, RR, SAMPLE, TWIN, Engine, Labeller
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
from .results.doubts import believed_labels, outruns, race_warning, signal_warning
from .results.events import event_spans
from .signal.device_signal import device_rate_hz, device_runs, qrs_counts
from .signal.pacing import unpaced
from .signal.racing import racing_peaks
from .signal.swings import swing_positions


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
    found = [np.zeros((0, BEAT_COLUMNS), np.int64)]
    cleaned, waveform = unpaced(recording)
    races: list[Ints] = []
    swings = [np.zeros(0, np.int64)]
    for start, samples, beats in _run(stream, runs, recording, progress):
        races += [start + peaks for peaks in racing_peaks(samples)]
        swings.append(start + swing_positions(samples, qrs_counts(recording, waveform)))
        found.append(beats)
    labelled = _as_beats(found, origin, recording)
    races = [peaks for peaks in races if outruns(peaks, labelled)]
    if not as_device:
        labels = believed_labels(labelled, waveform, races, np.concatenate(swings))
        labelled = replace(labelled, labels=labels)
    if events:
        timed = [((at - origin) / device_rate_hz(recording), bits) for at, bits in changes]
        labelled = replace(labelled, events=event_spans(timed, labelled, recording, events.limits))
    warnings = [
        *race_warning(races, recording),
        *signal_warning(labelled, recording, waveform, races),
    ]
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


def _as_beats(found: list[Ints], origin: int, recording: Recording) -> Beats:
    def column(index: int) -> Ints:
        return np.concatenate([rows[:, index] for rows in found])

    samples = column(SAMPLE) - origin
    times_s = samples / device_rate_hz(recording)
    gap_edges_s = np.ravel([(gap.start_s, gap.end_s) for gap in recording.gaps])
    rr_s = np.where(column(RR) > 0, np.diff(times_s, prepend=np.nan), np.nan)
    times_s = _beside_gaps(times_s, gap_edges_s, recording.rate_hz)
    kept = (times_s >= 0) & (times_s < recording.duration_s)
    labels = column(LABEL)[kept].astype(np.uint32).view("U1")
    return Beats(times_s[kept], labels, column(CONFIDENCE)[kept], samples[kept], rr_s[kept])


def _beside_gaps(times_s: Floats, edges_s: Floats, rate_hz: float) -> Floats:
    """A peak in a gap short enough to be drawn across moves to the nearest recorded sample."""
    after = np.searchsorted(edges_s, times_s, side="right")
    inside = after % 2 == 1
    last_before_s, first_after_s = edges_s[after[inside] - 1] - 1 / rate_hz, edges_s[after[inside]]
    is_early = times_s[inside] - last_before_s < first_after_s - times_s[inside]
    moved_s = times_s.copy()
    moved_s[inside] = np.where(is_early, last_before_s, first_after_s)
    return moved_s
