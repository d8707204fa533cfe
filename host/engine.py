"""What runs the pipeline over whole recordings. Every engine gives the same results, to the bit.

The one here is the NumPy twin. `beatforest.codegen.FASTEST` runs the compiled C core.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from .event_settings import EventSettings
from .model import Model
from .pipeline.integers import Ints, Samples
from .pipeline.measure import MeasuredBeats, measure_beats
from .pipeline.rhythm.windows import Follower, TwinFollower
from .stream import Beat, Stream

SAMPLE, LABEL, CONFIDENCE, RR = range(4)  # the columns of a beat's row
BEAT_COLUMNS = 4


class Labeller(Protocol):
    """A Stream whose beats are rows: the sample, the label's code, the confidence and RR."""

    def push(self, samples: Samples) -> Ints: ...

    def gap(self, missing_samples: int) -> None: ...

    def flush(self) -> Ints: ...

    def record_events(self) -> list[tuple[int, int]]: ...


class Engine(Protocol):
    def labeller(self, model: Model, events: EventSettings | None = None) -> Labeller: ...

    def follower(self) -> Follower: ...

    def measure_beats(self, samples: Samples, feature_names: Sequence[str]) -> MeasuredBeats:
        """Detect and measure the beats, from a cold start."""


class TwinEngine:
    def labeller(self, model: Model, events: EventSettings | None = None) -> Labeller:
        return _TwinLabeller(Stream(model, events=events))

    def follower(self) -> Follower:
        return TwinFollower()

    def measure_beats(self, samples: Samples, feature_names: Sequence[str]) -> MeasuredBeats:
        return measure_beats(samples, feature_names)


TWIN = TwinEngine()


class _TwinLabeller:
    def __init__(self, stream: Stream) -> None:
        self._stream, self.gap, self.record_events = stream, stream.gap, stream.record_events

    def push(self, samples: Samples) -> Ints:
        return _as_rows(self._stream.push(samples))

    def flush(self) -> Ints:
        return _as_rows(self._stream.flush())


def _as_rows(beats: Sequence[Beat]) -> Ints:
    rows = [(beat.sample, ord(beat.label), beat.confidence, beat.rr_samples) for beat in beats]
    return np.array(rows, np.int64).reshape(-1, BEAT_COLUMNS)
