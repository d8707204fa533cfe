"""Sets the device's results beside the host model's, value by value."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...host.model import Model
from ...host.pipeline.events import Event
from ...host.pipeline.integers import Samples
from ...host.pipeline.rhythm import Rhythm
from ...host.pipeline.sampling import SAMPLE_INDEX_MODULUS, SAMPLE_RATE_HZ
from ...host.stream import Beat
from ..link.messages import EventsReport
from .results import Field, Mismatch

Run = Samples | int
"""A stretch of signal, or the length of a gap in samples."""

TimedRhythm = tuple[int, Rhythm]
"""The index of the last sample before an assessment, and its result."""

TimedEvents = tuple[int, EventsReport | None]

_SAME_BEAT_SAMPLES = 22  # 150 ms, the window in which EC57 takes two marks for one beat
_CONTEXT_SAMPLES = 3 * SAMPLE_RATE_HZ


class Tally(NamedTuple):
    compared: int  # results that either side reported
    mismatches: int = 0
    first_mismatch: Mismatch | None = None


def compare_beats(
    record: str, runs: Sequence[Run], model: Model, host: Sequence[Beat], device: Sequence[Beat]
) -> Tally:
    pairs = [(next(beat.sample for beat in pair if beat), *pair) for pair in _paired(host, device)]
    return _tally(record, "beat", runs, model, pairs)


def compare_rhythms(
    record: str,
    runs: Sequence[Run],
    model: Model,
    host: Sequence[TimedRhythm],
    device: Sequence[TimedRhythm],
) -> Tally:
    pairs = [(at, ours, theirs) for (at, ours), (_, theirs) in zip(host, device, strict=True)]
    return _tally(record, "rhythm", runs, model, pairs)


def compare_events(
    record: str,
    runs: Sequence[Run],
    model: Model,
    host: Sequence[TimedEvents],
    device: Sequence[TimedEvents],
) -> Tally:
    """A digest that has once differed goes on differing, so that counts as one mismatch."""
    pairs = [(at, ours, theirs) for (at, ours), (_, theirs) in zip(host, device, strict=True)]
    tally = _tally(record, "events", runs, model, pairs)
    return tally._replace(mismatches=min(tally.mismatches, 1))


def _tally(
    record: str,
    kind: str,
    runs: Sequence[Run],
    model: Model,
    pairs: Sequence[
        tuple[int, Beat | Rhythm | EventsReport | None, Beat | Rhythm | EventsReport | None]
    ],
) -> Tally:
    differing = [index for index, (_, ours, theirs) in enumerate(pairs) if ours != theirs]
    if not differing:
        return Tally(len(pairs))
    sample, ours, theirs = pairs[differing[0]]
    our_values, their_values = _values(ours, model), _values(theirs, model)
    fields = tuple(
        Field(name, our_values.get(name, "none"), their_values.get(name, "none"))
        for name in our_values | their_values
    )
    first = Mismatch(record, kind, differing[0], sample, fields, *_signal_around(runs, sample))
    return Tally(len(pairs), len(differing), first)


def _paired(
    host: Sequence[Beat], device: Sequence[Beat]
) -> Iterator[tuple[Beat | None, Beat | None]]:
    """Pair by position, so that one missed beat is one mismatch and not all the rest."""
    host_index = device_index = 0
    while host_index < len(host) and device_index < len(device):
        ours, theirs = host[host_index], device[device_index]
        device_lag = _distance(ours.sample, theirs.sample)
        has_ours, has_theirs = device_lag >= -_SAME_BEAT_SAMPLES, device_lag <= _SAME_BEAT_SAMPLES
        yield ours if has_ours else None, theirs if has_theirs else None
        host_index += has_ours
        device_index += has_theirs
    yield from zip_longest(host[host_index:], device[device_index:])


def _distance(start: int, stop: int) -> int:
    """The shorter way from one sample index to another, on a counter that wraps."""
    half = SAMPLE_INDEX_MODULUS // 2
    return (stop - start + half) % SAMPLE_INDEX_MODULUS - half


def _values(result: Beat | Rhythm | EventsReport | None, model: Model) -> dict[str, str]:
    """In the pipeline's order, so that the first difference is nearest to the cause."""
    if result is None:
        return {}
    if isinstance(result, EventsReport):
        bits = {f"event {kind.name}": str(int(kind in result.events)) for kind in Event}
        return {"evidence": str(result.evidence), **bits, "changes so far": f"{result.digest:04x}"}
    values: dict[str, object] = {}
    if isinstance(result, Beat):
        values |= {"position": result.sample, "RR": result.rr_samples}
    for index, value in enumerate(result.features):
        name = model.features[index] if index < len(model.features) else index
        values[f"feature {name}"] = value
    for label, count in zip(model.classes, result.votes, strict=True):
        values[f"votes {label}"] = count
    values |= {"label": result.label, "confidence": result.confidence}
    return {name: str(value) for name, value in values.items()}


def _signal_around(runs: Sequence[Run], sample: int) -> tuple[Samples, int]:
    """The unbroken signal near a sample, and the index at which it starts."""
    start = 0
    for run in runs:
        if isinstance(run, int):
            start += run
            continue
        offset = (sample - start) % SAMPLE_INDEX_MODULUS
        if offset < len(run):
            before = min(offset, _CONTEXT_SAMPLES)
            return run[offset - before : offset + _CONTEXT_SAMPLES].copy(), sample - before
        start += len(run)
    return np.zeros(0, np.int16), sample
