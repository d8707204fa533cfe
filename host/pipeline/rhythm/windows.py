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

    def _follow(self, released: list[FoundBeat]) -> list[int]:
        self._log.add(released, self._finder.waiting)
        return [beat.sample for beat in released if not beat.retracted]


def measure_windows(
    runs: Iterable[Samples | int], follower: Follower | None = None
) -> Iterator[Window]:
    """A window every ten seconds from 30 seconds on, and one at the end.

    `runs` are chunks of samples and lengths of gaps. The patient is first learned on the start.
    """
    follower = follower or TwinFollower()
    first_runs, runs = tee(runs)
    origin = WINDOW_SAMPLES + 1
    for samples in warm_up_runs(first_runs):
        follower.push(samples)
        follower.flush()
        origin += len(samples)
    del first_runs  # or it would hold on to the whole recording
    follower.gap(WINDOW_SAMPLES + 1)  # the beats are forgotten, but not their shape
    reported: list[int] = []
    end = 0

    def window() -> Window:
        beat_samples = tuple([sample - origin for sample in reported])
        reported.clear()
        return Window(end, follower.measure(), beat_samples)

    for piece, is_after_window in _cut_at_window_ends(runs):
        if is_after_window:
            yield window()
        if isinstance(piece, int):
            reported += follower.flush()
            follower.gap(piece)
            end += piece
        else:
            reported += follower.push(piece)
            end += len(piece)
    reported += follower.flush()
    yield window()


def _cut_at_window_ends(runs: Iterable[Samples | int]) -> Iterator[tuple[Samples | int, bool]]:
    """The same runs in pieces, each with whether a window ends where it starts."""
    room = WINDOW_SAMPLES
    for run in runs:
        done, length = 0, run if isinstance(run, int) else len(run)
        while done < length:
            is_after_window, room = room == 0, room or STRIDE_SAMPLES
            size = min(length - done, room)
            yield size if isinstance(run, int) else run[done : done + size], is_after_window
            done, room = done + size, room - size
