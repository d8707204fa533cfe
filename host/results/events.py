"""From the changes of a stream's bits to a recording's events, each with a start and an end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..beats import Beats, EventSpan
from ..pipeline.events import Event, EventLimits
from ..recording import Recording

_FOREST_DELAY_S = 4  # the usual time from the onset of VT or VF to its bit
_DETECTION_S = 0.25  # a beat is found later than this after its R peak
_GAP_SLACK_S = 0.02


def event_spans(
    changes: Sequence[tuple[float, int]], beats: Beats, recording: Recording, limits: EventLimits
) -> tuple[EventSpan, ...]:
    """`changes` are times, each with the bits that are set from then on."""
    gap_starts_s, gap_ends_s = np.reshape([(g.start_s, g.end_s) for g in recording.gaps], (-1, 2)).T
    spans: list[EventSpan] = []
    for kind in Event:
        for raised_s, cleared_s in _times_set(changes, kind, recording.duration_s):
            start_s = max(min(_onset_s(kind, raised_s, beats, limits), raised_s), 0)
            gap = int(np.searchsorted(gap_ends_s, cleared_s - _GAP_SLACK_S))
            # Nobody asks during a gap, so a bit is seen to be gone only at its end.
            end_s = min([cleared_s, *gap_starts_s[gap : gap + 1]])
            if kind is Event.PAUSE:
                after = int(np.searchsorted(beats.times_s, raised_s - _DETECTION_S))
                if after < len(beats) and beats.labels[after] != "Q":
                    end_s = min(end_s, beats.times_s[after])
            end_s = float(max(end_s, raised_s))
            if spans and spans[-1].kind is kind and start_s < spans[-1].end_s:
                spans[-1] = replace(spans[-1], end_s=end_s)
            else:
                spans.append(EventSpan(kind, start_s, end_s, raised_s))
    return tuple(sorted(spans, key=lambda span: span.start_s))


def _times_set(
    changes: Sequence[tuple[float, int]], kind: Event, duration_s: float
) -> Iterator[tuple[float, float]]:
    raised_s, bit = None, kind.value
    for time_s, bits in [*changes, (duration_s, 0)]:
        if raised_s is None and bits & bit:
            raised_s = min(time_s, duration_s)
        elif raised_s is not None and not bits & bit:
            yield raised_s, min(time_s, duration_s)
            raised_s = None


def _onset_s(kind: Event, raised_s: float, beats: Beats, limits: EventLimits) -> float:
    """A bit is set only once its event has lasted for a while. This is where that while began."""
    if kind is Event.PAUSE:
        return raised_s - limits.pause_s
    newest = int(np.searchsorted(beats.times_s, raised_s - _DETECTION_S)) - 1
    # A beat gets its label when the next one is found.
    first_v = max(newest - limits.vt_beats, 0)
    is_run = np.count_nonzero(beats.labels[first_v : max(newest, 0)] == "V") == limits.vt_beats
    if newest < 0 or kind is Event.VF or (kind is Event.VT and not is_run):
        return raised_s - _FOREST_DELAY_S
    beats_back = {
        Event.BRADYCARDIA: limits.bradycardia_intervals,
        Event.TACHYCARDIA: limits.tachycardia_intervals,
        Event.BIGEMINY: 2 * limits.bigeminy_cycles - 1,
        Event.VT: limits.vt_beats,
    }
    return float(beats.times_s[max(newest - beats_back[kind], 0)])
