"""Plays a signal into a pipeline. The host model and the board get the very same calls."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...host.pipeline.rhythm import STEP_SAMPLES
from ...host.pipeline.sampling import SAMPLE_INDEX_MODULUS
from ...host.stream import Beat, Stream
from ..link.messages import EventsReport, fold_change
from ..link.transfer import Transfer
from .comparison import Run, TimedEvents, TimedRhythm

_ASSESS_EVERY_SAMPLES = 3 * STEP_SAMPLES  # half the rhythm's window, so each beat counts twice


@dataclass(frozen=True)
class Reported:
    beats: list[Beat]
    rhythms: list[TimedRhythm]
    events: list[TimedEvents]


def play(
    pipeline: Stream | Transfer, runs: Sequence[Run], with_rhythm: bool, with_events: bool = False
) -> Reported:
    reported = Reported([], [], [])
    report_events = _events_reporter(pipeline) if with_events else None
    last_sample = -1

    def assess() -> None:
        if with_rhythm:
            reported.rhythms.append((last_sample % SAMPLE_INDEX_MODULUS, pipeline.rhythm()))
        if report_events:
            reported.events.append((last_sample % SAMPLE_INDEX_MODULUS, report_events()))

    for run in _cut(runs) if with_rhythm or with_events else runs:
        if isinstance(run, int):
            pipeline.gap(run)
            last_sample += run
        else:
            reported.beats.extend(pipeline.push(run))
            last_sample += len(run)
        assess()
    reported.beats.extend(pipeline.flush())
    assess()
    return reported


def joined(runs: Iterable[Run]) -> list[Run]:
    """Join chunks that touch: the line runs empty at the end of each."""
    whole: list[Run] = []
    for is_gap, group in groupby(runs, lambda run: isinstance(run, int)):
        members = list(group)
        whole += members if is_gap else [np.concatenate(members)]
    return whole


def _events_reporter(pipeline: Stream | Transfer) -> Callable[[], EventsReport | None]:
    if isinstance(pipeline, Transfer):
        return lambda: pipeline.status.events
    changes, folded, digest = pipeline.record_events(), 0, 0

    def report() -> EventsReport:
        nonlocal folded, digest
        for change in changes[folded:]:
            digest = fold_change(digest, *change)
        folded = len(changes)
        return EventsReport(pipeline.events, pipeline.ventricular_evidence, digest)

    return report


def _cut(runs: Sequence[Run]) -> Iterator[Run]:
    for run in runs:
        if isinstance(run, int):
            yield run
        else:
            yield from np.split(run, range(_ASSESS_EVERY_SAMPLES, len(run), _ASSESS_EVERY_SAMPLES))
