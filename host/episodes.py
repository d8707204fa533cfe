"""The rhythm of a recording, and its episodes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from .engine import TWIN, Engine
from .errors import BeatforestError
from .model import Model, load_model
from .pipeline.integers import Ints
from .pipeline.rhythm import WINDOW_SAMPLES, judge
from .pipeline.rhythm.windows import STRIDE_SAMPLES, Window, measure_windows
from .pipeline.sampling import SAMPLE_RATE_HZ
from .recording import Recording
from .signal.device_signal import device_runs

MIN_DURATION_S = 9
STRIP_MAX_S = 65  # up to here a recording is one episode, like those that the model learned from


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


def find_rhythm(
    recording: Recording, model: Model | None = None, *, engine: Engine = TWIN
) -> RecordingRhythm:
    """Judge a recording of 9 seconds or more, with the shipped model unless one is given."""
    model = load_model("rhythm", task="rhythm") if model is None else model
    return judge_recordings(model, [measure_recording(recording, engine)])[0]


def is_long_enough(recording: Recording) -> bool:
    return round(recording.duration_s, 1) >= MIN_DURATION_S


def measure_recording(recording: Recording, engine: Engine = TWIN) -> MeasuredRecording:
    if not is_long_enough(recording):
        raise BeatforestError(
            f"{recording.path} lasts {recording.duration_s:.1f} s, and a rhythm takes "
            f"{MIN_DURATION_S}. Record for longer, or check --fs."
        )
    windows = tuple(measure_windows(device_runs(recording), engine.follower()))
    return MeasuredRecording(round(recording.duration_s, 3), windows)


def judge_recordings(
    model: Model, recordings: Sequence[MeasuredRecording]
) -> list[RecordingRhythm]:
    """Many at once cost the forest hardly more than one."""
    if model.task != "rhythm":
        raise BeatforestError(f"{model.name} labels {model.task}. Give a model for rhythm.")
    windows = [window.features for recording in recordings for window in recording.windows]
    votes = (rhythm.votes for rhythm in judge(model, windows))
    return [
        RecordingRhythm(
            tuple(_episodes(model, each, np.array(list(islice(votes, len(each.windows))))))
        )
        for each in recordings
    ]


def _episodes(model: Model, recording: MeasuredRecording, votes: Ints) -> Iterator[Episode]:
    """Each ten seconds get the summed votes of the windows that cover them."""

    def winner(window_votes: Ints) -> str:
        return model.classes[window_votes.sum(axis=0).argmax()] if window_votes.any() else "~"

    if recording.duration_s <= STRIP_MAX_S:
        yield Episode(0.0, recording.duration_s, winner(votes))
        return
    ends = np.array([window.end for window in recording.windows])
    middles = np.arange(STRIDE_SAMPLES // 2, ends[-1], STRIDE_SAMPLES)
    firsts, stops = np.searchsorted(ends, [middles, middles + WINDOW_SAMPLES])
    with_beats = {
        sample // STRIDE_SAMPLES for window in recording.windows for sample in window.beat_samples
    }
    labels = [
        winner(votes[first:stop]) if stride in with_beats else "~"
        for stride, (first, stop) in enumerate(zip(firsts, stops, strict=True))
    ]
    stride_s, done = STRIDE_SAMPLES / SAMPLE_RATE_HZ, 0
    for label, run in groupby(labels):
        start, done = done, done + len(list(run))
        end_s = recording.duration_s if done == len(labels) else done * stride_s
        yield Episode(start * stride_s, end_s, label)
