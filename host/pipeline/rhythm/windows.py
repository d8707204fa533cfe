"""The rhythm features of a whole recording, window by window, as a device would measure them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import tee
from typing import Protocol

from ..finder import BeatFinder, FoundBeat
from ..integers import Samples
from ..sampling import SAMPLE_RATE_HZ
from ..warm_up import warm_up_runs
from . import WINDOW_SAMPLES, BeatLog, measure

STRIDE_SAMPLES = 10 * SAMPLE_RATE_HZ


@dataclass(frozen=True)
class Window:
    end: int  # in samples from the start of the recording
    features: dict[str, int]
    beat_samples: tuple[int, ...]  # of the beats reported since the window before


class Follower(Protocol):
    """Logs the beats of one lead. `push` and `flush` give the samples of those reported."""

    def push(self, samples: Samples) -> list[int]: ...

    def gap(self, missing_samples: int) -> None: ...

    def flush(self) -> list[int]: ...

    def measure(self) -> dict[str, int]:
        """Every rhythm feature of the last 30 seconds."""

    def push_strides(self, strides: Samples) -> list[tuple[list[int], dict[str, int]]]:
        """What `push` and then `measure` give for each row, without a call for each."""


class TwinFollower:
    def __init__(self) -> None:
        self._finder, self._log = BeatFinder(), BeatLog()
        self.gap = self._finder.gap

    def push(self, samples: Samples) -> list[int]:
        return self._follow(self._finder.push(samples.astype("int64")))

    def flush(self) -> list[int]:
        return self._follow(self._finder.flush())

    def measure(self) -> dict[str, int]:
        return measure(self._log, self._finder.next_sample)

    def push_strides(self, strides: Samples) -> list[tuple[list[int], dict[str, int]]]:
        return [(self.push(samples), self.measure()) for samples in strides]

    def _follow(self, released: list[FoundBeat]) -> list[int]:
        self._log.add(released, self._finder.waiting)
        return [beat.sample for beat in released if not beat.retracted]


class WindowMeter:
    """Gives a window every ten seconds from 30 seconds on, and one at the end."""

    def __init__(self, follower: Follower, warm_up: Iterable[Samples]) -> None:
        """The patient is first learned on `warm_up`."""
        self._follower = follower
        self._origin = WINDOW_SAMPLES + 1
        for samples in warm_up:
            follower.push(samples)
            follower.flush()
            self._origin += len(samples)
        follower.gap(WINDOW_SAMPLES + 1)  # the beats are forgotten, but not their shape
        self._now, self._window_end = 0, WINDOW_SAMPLES
        self._reported: list[int] = []

    def push(self, run: Samples | int) -> Iterator[Window]:
        """Take a chunk of samples or the length of a gap, as far as the windows are taken."""
        return self._pass_gap(run) if isinstance(run, int) else self._take(run)

    def finish(self) -> Window:
        return self._window(self._follower.flush(), self._follower.measure())

    def _take(self, samples: Samples) -> Iterator[Window]:
        """A window waits for the sample after it, since the last one is `finish`'s to give."""
        before_first = self._window_end - self._now
        if before_first < len(samples):
            first, rest = samples[:before_first], samples[before_first:]
            measured = [(self._follower.push(first), self._follower.measure())]
            whole = (len(rest) - 1) // STRIDE_SAMPLES * STRIDE_SAMPLES
            measured += self._follower.push_strides(rest[:whole].reshape(-1, STRIDE_SAMPLES))
            for reported, features in measured:
                self._now = self._window_end
                yield self._window(reported, features)
            samples = rest[whole:]
        self._reported += self._follower.push(samples)
        self._now += len(samples)

    def _pass_gap(self, length: int) -> Iterator[Window]:
        end = self._now + length
        while self._now < end:
            if self._now == self._window_end:
                yield self._window([], self._follower.measure())
            size = min(end, self._window_end) - self._now
            self._reported += self._follower.flush()
            self._follower.gap(size)
            self._now += size

    def _window(self, reported: list[int], features: dict[str, int]) -> Window:
        beat_samples = tuple([sample - self._origin for sample in self._reported + reported])
        self._reported.clear()
        self._window_end += STRIDE_SAMPLES
        return Window(self._now, features, beat_samples)


def measure_windows(
    runs: Iterable[Samples | int], follower: Follower | None = None
) -> Iterator[Window]:
    """The windows of chunks of samples and lengths of gaps, after learning on their start."""
    first_runs, runs = tee(runs)
    meter = WindowMeter(follower or TwinFollower(), warm_up_runs(first_runs))
    del first_runs  # or it would hold on to the whole recording
    for run in runs:
        yield from meter.push(run)
    yield meter.finish()


def measure_cold(runs: Iterable[Samples | int], follower: Follower) -> Window:
    """The window of a board that is switched on at the first sample, and asked after the last."""
    end = 0
    for run in runs:
        if isinstance(run, int):
            follower.gap(run)
        else:
            follower.push(run)
        end += run if isinstance(run, int) else len(run)
    return Window(end, follower.measure(), ())
