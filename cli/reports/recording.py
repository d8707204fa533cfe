"""The page of a classified recording. Past half an hour, its size no longer grows."""

import math
from dataclasses import dataclass

import numpy as np

from ...host.beats import Beats, EventSpan
from ...host.episodes import Episode, RecordingRhythm
from ...host.pipeline.events import EVENT_NAMES
from ...host.pipeline.rhythm import RHYTHM_NAMES
from ...host.recording import Floats, Recording
from ...host.results.summary import Summary, ectopic_groups
from ...host.results.variability import Variability
from .excerpts import read_excerpt
from .poincare import draw_poincare
from .rendering import render
from .shapes import spread_out, typical_shapes
from .strips import STRIP_S, Mark, Strip, draw_strip, fitting_square_size
from .timeline import draw_timeline

WHOLE_TRACE_S = 31 * 60  # an MIT-BIH record is a little over 30 minutes
SAMPLED_STRIPS = 96
ECTOPIC_STRIPS_PER_KIND = 2
LISTED_EPISODES = 5
LISTED_PERIODS = 300  # a day, and a little more
EVENT_LEAD_IN_S = 2


@dataclass(frozen=True)
class EctopicGroup:
    """An ectopic beat, couplet or run."""

    label: str
    beats: int
    time_s: float
    strip: Strip


@dataclass(frozen=True)
class EventKind:
    """All the pauses of a recording, or all of another kind of event."""

    count: int
    lasting_s: float
    longest: list[EventSpan]
    strip: Strip


def recording_page(
    recording: Recording,
    beats: Beats,
    summary: Summary,
    rhythm: RecordingRhythm | None = None,
    variability: Variability | None = None,
) -> str:
    """Of the file it shows the name, lead, unit and rate, and nothing else from its header."""
    starts_s = STRIP_S * np.arange(math.ceil(recording.duration_s / STRIP_S), dtype=float)
    is_whole = recording.duration_s <= WHOLE_TRACE_S
    if not is_whole:
        starts_s = spread_out(starts_s, SAMPLED_STRIPS)
    signals = [_signal(recording, start_s) for start_s in starts_s]
    square_size = fitting_square_size(signals)
    periods = variability.periods if variability else ()
    has_plot = variability is not None and not variability.total.reason
    return render(
        "recording",
        recording=recording,
        notes=dict.fromkeys([*recording.warnings, *beats.warnings]),
        summary=summary,
        timeline=draw_timeline(recording, beats),
        shapes=typical_shapes(recording, beats),
        ectopic=[group for label in "VS" for group in _ectopic_groups(recording, beats, label)],
        rhythm=rhythm,
        rhythm_names=RHYTHM_NAMES,
        longest_episodes=_longest_episodes(rhythm) if rhythm else {},
        event_kinds=None if beats.events is None else _event_kinds(recording, beats),
        variability=variability,
        periods=[periods[i] for i in spread_out(np.arange(len(periods)), LISTED_PERIODS)],
        poincare=draw_poincare(variability.pairs_ms) if variability and has_plot else None,
        is_whole=is_whole,
        square_size=square_size,
        trace=[
            draw_strip(signal, start_s, _marks(beats, start_s), square_size)
            for signal, start_s in zip(signals, starts_s, strict=True)
        ],
    )


def _longest_episodes(rhythm: RecordingRhythm) -> dict[str, list[Episode]]:
    by_length = sorted(rhythm.episodes, key=lambda episode: episode.start_s - episode.end_s)
    return {
        label: [episode for episode in by_length if episode.label == label][:LISTED_EPISODES]
        for label in RHYTHM_NAMES
        if rhythm.seconds[label]
    }


def _event_kinds(recording: Recording, beats: Beats) -> list[EventKind]:
    by_length = sorted(beats.events or (), key=lambda span: -span.duration_s)
    kinds = []
    for kind in EVENT_NAMES:
        if spans := [span for span in by_length if span.kind is kind]:
            start_s = max(
                min(spans[0].start_s - EVENT_LEAD_IN_S, recording.duration_s - STRIP_S), 0
            )
            strip = draw_strip(_signal(recording, start_s), start_s, _marks(beats, start_s))
            lasting_s = sum(span.duration_s for span in spans)
            kinds.append(EventKind(len(spans), lasting_s, spans[:LISTED_EPISODES], strip))
    return kinds


def _ectopic_groups(recording: Recording, beats: Beats, label: str) -> list[EctopicGroup]:
    """The longest runs, and the first and last couplet and single beat."""
    firsts, lengths = ectopic_groups(beats, label)
    longest = np.argsort(-lengths, kind="stable")[:ECTOPIC_STRIPS_PER_KIND]
    chosen = [*longest[lengths[longest] >= 3]]
    for length in (2, 1):
        chosen += [*spread_out(np.flatnonzero(lengths == length), ECTOPIC_STRIPS_PER_KIND)]

    groups = []
    for first, length in zip(firsts[chosen].tolist(), lengths[chosen].tolist(), strict=True):
        time_s, end_s = beats.times_s[[first, first + length - 1]].tolist()
        lead_in_s = max((STRIP_S - (end_s - time_s)) / 2, 2)
        start_s = max(min(time_s - lead_in_s, recording.duration_s - STRIP_S), 0)
        marks = _marks(beats, start_s, stressed=range(first, first + length))
        strip = draw_strip(_signal(recording, start_s), start_s, marks)
        groups.append(EctopicGroup(label, length, time_s, strip))
    return groups


def _signal(recording: Recording, start_s: float) -> Floats:
    return read_excerpt(recording, start_s, min(STRIP_S, recording.duration_s - start_s))


def _marks(beats: Beats, start_s: float, stressed: range = range(0)) -> list[Mark]:
    first, stop = np.searchsorted(beats.times_s, (start_s, start_s + STRIP_S)).tolist()
    return [
        Mark(float(beats.times_s[index]), str(beats.labels[index]), stressed=index in stressed)
        for index in range(first, stop)
    ]
