"""The rhythm features of a whole recording, window by window, as a device would measure them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import tee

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


def measure_windows(runs: Iterable[Samples | int]) -> Iterator[Window]:
    """A window every ten seconds from 30 seconds on, and one at the end.

    `runs` are chunks of samples and lengths of gaps. The patient is first learned on the start.
    """
    finder, log = BeatFinder(), BeatLog()
    first_runs, runs = tee(runs)
    for samples in warm_up_runs(first_runs):
        log.add(finder.push(samples.astype("int64")) + finder.flush(), None)
    del first_runs  # or it would hold on to the whole recording
    finder.gap(WINDOW_SAMPLES + 1)  # the beats are forgotten, but not their shape
    origin = finder.next_sample
    reported: list[FoundBeat] = []

    def follow(released: list[FoundBeat]) -> None:
        log.add(released, finder.waiting)
        reported.extend(beat for beat in released if not beat.retracted)

    def window() -> Window:
        beat_samples = tuple(beat.sample - origin for beat in reported)
        reported.clear()
        return Window(finder.next_sample - origin, measure(log, finder.next_sample), beat_samples)

    for piece, is_after_window in _cut_at_window_ends(runs):
        if is_after_window:
            yield window()
        if isinstance(piece, int):
            follow(finder.flush())
            finder.gap(piece)
        else:
            follow(finder.push(piece.astype("int64")))
    follow(finder.flush())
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
