"""The beats of a recording: a sequence to loop over, held as columns so that ten days fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import NDArray

from .pipeline.events.kinds import EVENT_NAMES, Event
from .pipeline.integers import Ints
from .recording import Floats


@dataclass(frozen=True)
class ClassifiedBeat:
    time_s: float  # of the R peak, from the recording's first sample
    label: str  # N, S, V, or Q if unreadable
    confidence: int  # the leading class's share of the votes, 0 to 100
    sample: int  # on the device's grid of 150 Hz
    rr_s: float | None  # since the beat before; None after the start or a gap


@dataclass(frozen=True)
class EventSpan:
    kind: Event
    start_s: float  # of the beats, the silence or the waves that led to it
    end_s: float
    raised_s: float  # when its bit was set

    @property
    def name(self) -> str:
        return EVENT_NAMES[self.kind]

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def as_dict(self) -> dict[str, object]:
        times = {key: round(getattr(self, key), 3) for key in ("start_s", "end_s", "raised_s")}
        return {"kind": str(self.kind.name).lower(), **times}


@dataclass(frozen=True, eq=False)
class Beats(Sequence[ClassifiedBeat]):
    times_s: Floats
    labels: NDArray[np.str_]
    confidences: Ints
    samples: Ints
    rr_s: Floats  # NaN where it is unknown
    warnings: tuple[str, ...] = ()  # why the beats may be wrong, or why there are none
    events: tuple[EventSpan, ...] | None = None  # None if they were not asked for, or in a slice

    def __len__(self) -> int:
        return len(self.samples)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    @overload
    def __getitem__(self, index: int) -> ClassifiedBeat: ...

    @overload
    def __getitem__(self, index: slice) -> "Beats": ...

    def __getitem__(self, index: int | slice) -> "ClassifiedBeat | Beats":
        if isinstance(index, slice):
            columns = (self.confidences[index], self.samples[index], self.rr_s[index])
            return Beats(self.times_s[index], self.labels[index], *columns, self.warnings)
        rr_s = float(self.rr_s[index])
        return ClassifiedBeat(
            float(self.times_s[index]),
            str(self.labels[index]),
            int(self.confidences[index]),
            int(self.samples[index]),
            None if np.isnan(rr_s) else rr_s,
        )
