"""The rhythm of a recording, and its episodes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from .engine import TWIN, Engine
from .errors import BeatforestError
from .model import Model, load_model, require_task
from .pipeline.integers import Ints
from .pipeline.rhythm import WINDOW_SAMPLES
from .pipeline.rhythm.verdict import window_votes
from .pipeline.rhythm.windows import STRIDE_SAMPLES, Window, measure_windows
from .pipeline.sampling import SAMPLE_RATE_HZ
from .recording import Recording
from .signal.device_signal import device_runs

MIN_DURATION_S = 9
STRIP_MAX_S = 65  # up to here a recording is one episode, like those that the model learned from

# Ectopic beats and noise give brief, narrow wins for fibrillation, and the real thing leads by far
# or for long. This is the lead in votes that the ten-second steps of an episode must add up to.
FIBRILLATION_MARGIN_VOTES = 300
# Fibrillation seldom stops for a moment, so an episode goes on while it trails by at most this.
FIBRILLATION_SLACK_VOTES = 48

_BATCH_WINDOWS = 4096


@dataclass(frozen=True)
class Episode:
    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True)
class RecordingRhythm:
    episodes: tuple[Episode, ...]  # from the start to the end, without a hole

    @property
    def seconds(self) -> Counter[str]:
        """How long each rhythm lasts in all."""
        totals: Counter[str] = Counter()
        for episode in self.episodes:
            totals[episode.label] += round(episode.end_s - episode.start_s)
        return totals

    @property
    def label(self) -> str:
        """The rhythm that lasts longest."""
        return self.seconds.most_common(1)[0][0]


@dataclass(frozen=True)
class MeasuredRecording:
    duration_s: float
    windows: tuple[Window, ...]


class RhythmTally:
    """Judges a recording's windows as they come, and keeps only what its episodes take."""

    def __init__(self, model: Model) -> None:
        require_task(model, "rhythm")
        self._model = model
        self._waiting: list[Window] = []
        self._votes: list[Ints] = []
        self._ends: list[int] = []
        self._strides_with_beats: set[int] = set()

    def add(self, windows: Iterable[Window]) -> None:
        for window in windows:
            if len(self._waiting) == _BATCH_WINDOWS:
                self._judge_waiting()
            self._waiting.append(window)

    def rhythm(self, duration_s: float) -> RecordingRhythm:
        self._judge_waiting()
        votes, with_beats = np.concatenate(self._votes), self._strides_with_beats
        return RecordingRhythm(
            tuple(_episodes(self._model, round(duration_s, 3), self._ends, with_beats, votes))
        )

    def _judge_waiting(self) -> None:
        windows, self._waiting = self._waiting, []
        self._votes.append(_votes(self._model, windows))
        self._ends += [window.end for window in windows]
        self._strides_with_beats |= _strides_with_beats(windows)


def find_rhythm(
    recording: Recording, model: Model | None = None, *, engine: Engine = TWIN
) -> RecordingRhythm:
    """Judge a recording of 9 seconds or more, with the shipped model unless one is given.

    The engine `beatforest.codegen.FASTEST` gives the same result sooner, if there is a C compiler.
    """
    tally = RhythmTally(load_model("rhythm", task="rhythm") if model is None else model)
    tally.add(_windows(recording, engine))
    return tally.rhythm(recording.duration_s)


def is_long_enough(recording: Recording) -> bool:
    return round(recording.duration_s, 1) >= MIN_DURATION_S


def measure_recording(recording: Recording, engine: Engine = TWIN) -> MeasuredRecording:
    return MeasuredRecording(round(recording.duration_s, 3), tuple(_windows(recording, engine)))


def judge_recordings(
    model: Model, recordings: Sequence[MeasuredRecording]
) -> list[RecordingRhythm]:
    """Many at once cost the forest hardly more than one."""
    require_task(model, "rhythm")
    votes = _votes(model, [window for recording in recordings for window in recording.windows])
    rhythms = []
    for each in recordings:
        own_votes, votes = np.split(votes, [len(each.windows)])
        ends, with_beats = [w.end for w in each.windows], _strides_with_beats(each.windows)
        episodes = _episodes(model, each.duration_s, ends, with_beats, own_votes)
        rhythms.append(RecordingRhythm(tuple(episodes)))
    return rhythms


def _windows(recording: Recording, engine: Engine) -> Iterator[Window]:
    if not is_long_enough(recording):
        raise BeatforestError(
            f"{recording.path} lasts {recording.duration_s:.1f} s, and a rhythm takes "
            f"{MIN_DURATION_S}. Record for longer, or check --fs."
        )
    return measure_windows(device_runs(recording), engine.follower())


def _votes(model: Model, windows: Sequence[Window]) -> Ints:
    return window_votes(model, [window.features for window in windows])


def _strides_with_beats(windows: Sequence[Window]) -> set[int]:
    return {sample // STRIDE_SAMPLES for window in windows for sample in window.beat_samples}


def without_weak_fibrillation(sums: Ints, column: int) -> Ints:
    """Each step's votes, but none for fibrillation where it only just wins, and not for long."""
    others = sums.copy()
    others[:, column] = 0
    wins = sums.argmax(axis=1) == column
    episode = np.cumsum(~wins)  # the same number for the steps of one
    leads = np.bincount(episode, wins * (sums[:, column] - others.max(axis=1)))
    return np.where((leads[episode] < FIBRILLATION_MARGIN_VOTES)[:, None], others, sums)


def with_fibrillation_held(sums: Ints, column: int) -> Ints:
    """Each step's votes, with an episode of fibrillation winning for as long as it stays close."""
    wins = without_weak_fibrillation(sums, column).argmax(axis=1) == column
    most = sums.max(axis=1)
    is_close = (most > 0) & (sums[:, column] + FIBRILLATION_SLACK_VOTES >= most)
    stretch = np.cumsum(~is_close)
    held = sums.copy()
    held[:, column] = np.where(is_close & np.isin(stretch, stretch[wins]), most + 1, 0)
    return held


def _episodes(
    model: Model, duration_s: float, ends: Sequence[int], with_beats: set[int], votes: Ints
) -> Iterator[Episode]:
    """Each ten seconds get the summed votes of the windows that cover them."""

    def winners(sums: Ints) -> list[str]:
        indices = np.where(sums.any(axis=1), sums.argmax(axis=1), model.classes.index("~"))
        return [model.classes[index] for index in indices.tolist()]

    if duration_s <= STRIP_MAX_S:
        yield Episode(0.0, duration_s, *winners(votes.sum(axis=0, keepdims=True)))
        return
    middles = np.arange(STRIDE_SAMPLES // 2, ends[-1], STRIDE_SAMPLES)
    firsts, stops = np.searchsorted(ends, [middles, middles + WINDOW_SAMPLES])
    running = np.pad(votes.cumsum(axis=0), ((1, 0), (0, 0)))
    sums = running[stops] - running[firsts]
    sums[[stride not in with_beats for stride in range(len(sums))]] = 0
    labels = winners(with_fibrillation_held(sums, model.classes.index("A")))
    stride_s, done = STRIDE_SAMPLES / SAMPLE_RATE_HZ, 0
    for label, run in groupby(labels):
        start, done = done, done + len(list(run))
        end_s = duration_s if done == len(labels) else done * stride_s
        yield Episode(start * stride_s, end_s, label)
