"""The device's twin: the same beats as beatforest.h's functions, to the bit."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .errors import BeatforestError
from .event_settings import EventSettings, check_events
from .model import Model, require_task
from .pipeline.events import Event, Watch
from .pipeline.features.registry import FeatureExtractor
from .pipeline.finder import BeatFinder, FoundBeat, Sighting
from .pipeline.integers import INT16_MAX, INT16_MIN, Ints
from .pipeline.measure import measure_found
from .pipeline.rhythm import BeatLog, Rhythm, judge, measure
from .pipeline.sampling import SAMPLE_INDEX_MODULUS
from .pipeline.signal_check import SignalStatus

_BLOCK_SAMPLES = 2**18  # bounds the memory of one push, however long


@dataclass(frozen=True)
class Beat:
    """The fields of C's bf_beat."""

    sample: int
    label: str
    confidence: int
    rr_samples: int
    features: tuple[int, ...]
    votes: tuple[int, ...]


class Stream:
    """Labels the beats of one lead, sampled at 150 Hz. How it is chunked makes no difference."""

    def __init__(
        self, model: Model, rhythm_model: Model | None = None, events: EventSettings | None = None
    ) -> None:
        require_task(model, "beats")
        check_events(events)
        self.model = model
        self.rhythm_model = rhythm_model
        self._finder = BeatFinder()
        self._extractor = FeatureExtractor(model.measured)
        self._log = BeatLog()
        self._watch = None
        if events:
            self._watch, self._finder.sightings = Watch(events.model, events.limits), []

    @property
    def signal_status(self) -> SignalStatus:
        return self._finder.signal_status

    @property
    def heart_rate_bpm(self) -> int:
        return self._finder.heart_rate_bpm

    @property
    def events(self) -> Event:
        """What holds now, as bf_events gives it."""
        return self._watching().events

    @property
    def ventricular_evidence(self) -> int:
        """The recent share of the events forest's votes that are for VT or VF, in 256ths."""
        return self._watching().evidence

    def record_events(self) -> list[tuple[int, int]]:
        """A list that from now on gets each change of `events`: the sample count, and the bits.

        Right after a flush or a gap, this also ends all events, so that the next samples are
        taken for another recording of the same patient.
        """
        return self._watching().record_afresh()

    def push(self, samples: ArrayLike) -> list[Beat]:
        """Take int16 samples, and return the beats that bf_push reports during them."""
        values = _checked_samples(samples)
        beats = []
        for start in range(0, len(values), _BLOCK_SAMPLES):
            block = values[start : start + _BLOCK_SAMPLES].astype(np.int64)
            found = self._finder.push(block)
            labelled = self._label(found)
            if self._watch:
                self._watch.push(block, self._finder.saturated, *self._news(found, labelled))
            beats += labelled
        return beats

    def gap(self, missing_samples: int) -> None:
        """The lead is off or samples were lost: time goes on without them."""
        if missing_samples < 0:
            raise BeatforestError(f"a gap cannot last {missing_samples} samples. Give 0 or more.")
        self._finder.gap(operator.index(missing_samples))
        if self._watch:
            self._watch.gap(operator.index(missing_samples))

    def flush(self) -> list[Beat]:
        """The recording has ended: return the beats that were still waiting."""
        found = self._finder.flush()
        labelled = self._label(found)
        if self._watch:
            self._watch.flush(*self._news(found, labelled))
        return labelled

    def rhythm(self) -> Rhythm:
        """The rhythm of the last 30 seconds, as bf_rhythm_assess gives it."""
        if not isinstance(self.rhythm_model, Model) or self.rhythm_model.task != "rhythm":
            raise BeatforestError(
                'this stream has no rhythm model. Give it load_model("rhythm", task="rhythm").'
            )
        return judge(self.rhythm_model, [measure(self._log, self._finder.next_sample)])[0]

    def _watching(self) -> Watch:
        if self._watch is None:
            raise BeatforestError("this stream has no events. Give it events=EventSettings().")
        return self._watch

    def _news(
        self, found: Sequence[FoundBeat], labelled: Sequence[Beat]
    ) -> tuple[list[Sighting], list[tuple[int, str]]]:
        """What the finder has seen since it was last asked, and when each label was reported."""
        sightings, self._finder.sightings = self._finder.sightings or [], []
        times = [beat.released for beat in found if not beat.retracted]
        return sightings, [(at, beat.label) for at, beat in zip(times, labelled, strict=True)]

    def _label(self, found: Sequence[FoundBeat]) -> list[Beat]:
        if self.rhythm_model:
            self._log.add(found, self._finder.waiting)
        if not found:
            return []
        beats = measure_found(found, self._extractor)
        classes, confidences, votes = self.model.decide(beats.features, beats.quality)
        return list(
            map(
                Beat,
                (beats.positions % SAMPLE_INDEX_MODULUS).tolist(),
                [self.model.classes[index] for index in classes.tolist()],
                confidences.tolist(),
                beats.rr.tolist(),
                map(tuple, beats.features[:, : len(self.model.features)].tolist()),
                map(tuple, votes.tolist()),
            )
        )


def _checked_samples(samples: ArrayLike) -> Ints:
    """Refuse what a cast to int16 would silently change, such as millivolts."""
    values = np.atleast_1d(samples)
    if values.ndim != 1:
        raise BeatforestError("a stream takes one lead. Pass a one-dimensional array.")
    if values.size and values.dtype != np.int16:
        is_whole = values.dtype.kind in "iuf" and (values == np.round(values)).all()
        if not is_whole or values.min() < INT16_MIN or values.max() > INT16_MAX:
            raise BeatforestError(
                "a stream takes whole numbers from -32768 to 32767. Round the samples, at about "
                "200 counts per millivolt, and subtract 32768 from unsigned 16-bit ones."
            )
    return values
