"""Heart rate over a whole recording, with where its S, V and Q beats and its gaps are."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...host.beats import Beats
from ...host.pipeline.integers import Ints
from ...host.recording import Recording
from ...host.results.summary import LONGEST_INTERVAL_S
from .strips import round_up, spans_of

WIDTH = 1080
HEIGHT = 200
COLUMNS = 540
BAR_HEIGHT = 18
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14_400, 43_200, 86_400)
_MOST_TICKS = 10


@dataclass(frozen=True)
class Timeline:
    """Paths are SVG path data. Ticks are a position and its value."""

    duration_s: float
    rate: str
    spread: str
    bars: dict[str, str]
    gaps: tuple[tuple[int, int], ...]  # the start and width of each
    rate_ticks: tuple[tuple[int, int], ...]
    time_ticks: tuple[tuple[float, int], ...]

    def x(self, time_s: float) -> float:
        return round(WIDTH * min(time_s / self.duration_s, 1), 1)


def draw_timeline(recording: Recording, beats: Beats) -> Timeline:
    columns = (beats.times_s * COLUMNS / recording.duration_s).astype(np.int64)
    readable = beats.labels != "Q"
    timed = readable & np.roll(readable, 1) & (beats.rr_s <= LONGEST_INTERVAL_S)
    used, firsts = np.unique(columns[timed], return_index=True)
    groups = np.split(beats.rr_s[timed], firsts)[1:]
    mean_bpm = [60 / group.mean() for group in groups]
    spreads_bpm = [60 / np.percentile(group, (10, 90)) for group in groups]

    highest = 1.1 * max([*mean_bpm, 80])
    step = int(round_up(highest / 8))
    top = step * (int(highest) // step + 1)

    def y(bpm: float) -> int:
        return round(HEIGHT * max(1 - bpm / top, 0))

    # The line breaks where a whole column, and more than the longest interval, has no rate.
    reach = 1 + LONGEST_INTERVAL_S * COLUMNS / recording.duration_s
    breaks = np.diff(used, prepend=-np.inf) > reach
    return Timeline(
        duration_s=recording.duration_s,
        rate="".join(
            f"{'M' if starts else 'L'}{_x(column)} {y(bpm)}{'h0' if starts else ''}"
            for column, bpm, starts in zip(used, mean_bpm, breaks, strict=True)
        ),
        spread="".join(
            f"M{_x(column)} {y(high)}V{y(low)}"
            for column, (high, low) in zip(used, spreads_bpm, strict=True)
        ),
        bars={label: _bars(columns, beats.labels == label) for label in "SVQ"},
        gaps=_gaps(recording),
        rate_ticks=tuple((y(bpm), bpm) for bpm in range(0, top + 1, step)),
        time_ticks=_time_ticks(recording.duration_s),
    )


def _x(column: int) -> int:
    return WIDTH // COLUMNS * column + 1


def _bars(columns: Ints, chosen: NDArray[np.bool_]) -> str:
    """A bar for each column's share of such beats, tall enough for one beat to show."""
    used, counts = np.unique(columns[chosen], return_counts=True)
    heights = 4 + (BAR_HEIGHT - 4) * counts // np.bincount(columns)[used]
    return "".join(f"M{_x(c)} 0v-{height}" for c, height in zip(used, heights, strict=True))


def _gaps(recording: Recording) -> tuple[tuple[int, int], ...]:
    """Where most of a unit of width is missing: lost packets must not grey out a whole day."""
    edges_s = np.ravel([(gap.start_s, gap.end_s) for gap in recording.gaps])
    if not len(edges_s):
        return ()
    missing_by_edge_s = np.cumsum(np.diff(edges_s, prepend=0) * (np.arange(len(edges_s)) % 2))
    missing_s = np.interp(
        np.linspace(0, recording.duration_s, WIDTH + 1), edges_s, missing_by_edge_s
    )
    return spans_of(np.diff(missing_s) > recording.duration_s / WIDTH / 2)


def _time_ticks(duration_s: float) -> tuple[tuple[float, int], ...]:
    least_s = duration_s / _MOST_TICKS
    day_s = _TICK_STEPS_S[-1]
    step_s = next((s for s in _TICK_STEPS_S if s >= least_s), day_s * int(least_s / day_s + 1))
    times_s = range(0, int(duration_s) + 1, step_s)
    return tuple((round(WIDTH * time_s / duration_s, 1), time_s) for time_s in times_s)
