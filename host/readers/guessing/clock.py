"""Fits a steady clock, with breaks, to a column of time stamps or counts.

Stamps may be rounded, or repeat for a whole packet, or come late and in bursts. So only the rows
where the column ticks forward are used, and a jump is a break only if later stamps stay late.
"""

from dataclasses import dataclass

import numpy as np

from ...pipeline.integers import Ints
from ...recording import CHUNK_SAMPLES, Floats
from ..packing import Values, chunks, floats
from ..problems import UnreadableError
from ..spacing import NO_BREAKS, Breaks, breaks_at

_CLOCK_PERIODS_S = (3600, 43200, 86400)
_LEVEL_TICKS = 16  # lateness is judged over this many ticks
_MIN_TICKS = 3
_MIN_PACKETS = 8
_MIN_PACKET_ROWS = 4
_MIN_STRIP_ROWS = 256
_OVERLAP_ROWS = 1 << 14
_TICKS_A_CHUNK = 1 << 16


@dataclass(frozen=True)
class Clock:
    """Times are in the column's own unit."""

    step: float  # from one sample to the next
    step_error: float  # a bound on its relative error
    breaks: Breaks
    tick_places: Ints  # on the grid; none if the column is even throughout
    tick_lateness: Floats  # against the steady clock


def fit_clock(stamps: Values, is_time_of_day: bool, is_count: bool = False) -> Clock | None:
    """None if the column ticks too seldom to tell a rate. Counts, unlike times, are not rounded."""
    if even := _even_clock(stamps):
        return even
    rows, times, breaks = _ticks_and_breaks(stamps, is_time_of_day, is_count)
    if len(rows) < _MIN_TICKS:
        return None
    whole = ~np.isin(rows, [0, *breaks.rows])  # those rows may be in the middle of a tick
    if whole.sum() >= _MIN_TICKS:
        rows, times = rows[whole], times[whole]
    places = breaks.places(rows)
    centred = places - places.mean()
    step = float(centred @ times / (centred @ centred))
    lateness = times - times.mean() - step * centred
    error = 2 * float(lateness.std()) / (step * float(np.ptp(places)))
    return Clock(step, error, breaks, places, lateness) if step > 0 else None


def _ticks_and_breaks(
    stamps: Values, is_time_of_day: bool, is_count: bool
) -> tuple[Ints, Floats, Breaks]:
    """Works through overlapping chunks and thins their ticks, so that a day's stamps fit."""
    found: list[tuple[Ints, Floats, Ints, Ints]] = []
    time_at_start = 0.0
    for start in range(0, len(stamps), CHUNK_SAMPLES):
        first = max(0, start - _OVERLAP_ROWS)
        times = floats(stamps, first, start + CHUNK_SAMPLES + _OVERLAP_ROWS)
        own_start, own_stop = start - first, min(start - first + CHUNK_SAMPLES, len(times))
        if _even_clock(times):
            thinning = (own_stop - own_start) // _TICKS_A_CHUNK + 1
            rows, breaks = np.arange(own_start, own_stop, thinning), NO_BREAKS
        else:
            times = times if is_count else _with_packets_stamped_once(times)
            times = _without_strays(_unwrapped(_without_strays(times), is_time_of_day, first))
            rows = _tick_rows(times)
            breaks = _find_breaks(rows, times[rows] - times[0], is_count)
            rows = rows[(own_start <= rows) & (rows < own_stop)]
            rows = rows[:: len(rows) // _TICKS_A_CHUNK + 1]
        tick_times = times[rows] - times[own_start] + time_at_start
        time_at_start += times[min(own_stop, len(times) - 1)] - times[own_start]
        own = (own_start <= breaks.rows) & (breaks.rows < own_stop)
        found.append((rows + first, tick_times, breaks.rows[own] + first, breaks.lost[own]))
    rows, times, break_rows, lost = map(np.concatenate, zip(*found, strict=True))
    return rows, times, breaks_at(break_rows, lost.astype(np.float64))


def _even_clock(stamps: Values) -> Clock | None:
    """The usual case, checked in little memory: no stamp is as much as half a step off."""
    first, last = floats(stamps, 0, 1)[0], floats(stamps, len(stamps) - 1, len(stamps))[0]
    step = float(last - first) / (len(stamps) - 1)
    worst = 0.0
    for rows, chunk in chunks(stamps):
        steady = step * np.arange(rows.start, rows.start + len(chunk), dtype=np.float64)
        worst = max(float(np.abs(chunk - first - steady).max()), worst)
        if not worst < 0.45 * step:
            return None
    error = 2 * worst / (step * len(stamps))
    return Clock(step, error, NO_BREAKS, np.zeros(0, np.int64), np.zeros(0))


def _with_packets_stamped_once(stamps: Floats) -> Floats:
    """A logger may stamp a packet as it arrives, and count off its samples at the nominal rate.

    Each packet is then early or late as a whole, and only one of its stamps was measured.
    """
    steps = np.diff(stamps)
    step = float(np.median(steps))
    if not 0 < step < np.inf:
        return stamps
    slack = max(
        step / 50, 1.5 * float(np.quantile(np.abs(steps - step), 0.75)), 1.01 * _digit(steps)
    )
    seams = np.flatnonzero(np.abs(steps - step) > slack)
    if len(seams) < _MIN_PACKETS or np.quantile(np.diff(seams), 0.25) < _MIN_PACKET_ROWS:
        return stamps
    shifts = steps[seams] - step
    if not 0.2 < np.mean(shifts < 0) < 0.8:  # losses only come late, and overflows only early
        return stamps
    if -np.median(shifts[shifts < 0]) > 0.75 * step * np.median(np.diff(seams)):
        return stamps
    firsts = np.concatenate(([0], seams + 1))
    return np.repeat(stamps[firsts], np.diff(firsts, append=len(stamps)))


def _digit(steps: Floats) -> float:
    """What the stamps' last digit is worth, if that is over a tenth of a step; else 0."""
    usual = float(np.median(steps))
    if not 0 < usual < np.inf:
        return 0.0
    digit = float(10 ** np.floor(np.log10(1.01 * usual)))
    digits = steps[:_TICKS_A_CHUNK] / digit
    return digit if np.quantile(np.abs(digits - np.rint(digits)), 0.999) < 0.01 else 0.0


def _without_strays(stamps: Floats) -> Floats:
    """A median of three mends a garbled stamp, and leaves a rising column as it is."""
    before, after = stamps[:-2], stamps[2:]
    mended = stamps.copy()
    np.clip(stamps[1:-1], before, after, out=mended[1:-1], where=before <= after)
    # A log often begins and ends in the middle of a line.
    usual = abs(float(np.median(np.diff(mended[:: max(1, len(mended) // 50)]))))
    if abs(mended[1] - mended[0]) > 4 * usual:
        mended[0] = 2 * mended[1] - mended[2]
    if abs(mended[-1] - mended[-2]) > 4 * usual:
        mended[-1] = 2 * mended[-2] - mended[-3]
    return mended


def _unwrapped(stamps: Floats, is_time_of_day: bool, first_row: int) -> Floats:
    """Carries on across midnight, and across a counter's overflow."""
    steps = np.diff(stamps)
    forward = steps[steps > 0]
    if not len(forward):
        return stamps
    period = _period(stamps, steps, is_time_of_day)
    wraps = steps < -period / 2
    is_counter = not is_time_of_day and np.median(forward) == 1
    if is_counter and wraps.sum() > 2:
        wraps = steps < 0
    is_mended = wraps & (is_counter | (np.abs(steps + period) < period / 10))
    jitter = 3 * np.quantile(forward, 0.99) + 8 * np.median(forward)
    if (backward := np.flatnonzero((steps < -jitter) & ~is_mended)).size:
        raise UnreadableError(
            f"has a time column that goes back after {first_row + backward[0] + 1:,} samples. "
            "Split the file there, or give --fs to ignore the times."
        )
    return stamps + period * np.concatenate(([0], np.cumsum(is_mended)))


def _period(stamps: Floats, steps: Floats, is_time_of_day: bool) -> float:
    fall = float(-steps.min())
    if is_time_of_day:
        return min(_CLOCK_PERIODS_S, key=lambda period: abs(period - fall))
    if np.count_nonzero(steps == -np.ptp(stamps)) > 1:
        return fall + float(np.median(steps[steps > 0]))
    return float(2 ** np.round(np.log2(fall))) if fall >= 3 else float(np.ptp(stamps)) * 4


def _tick_rows(stamps: Floats) -> Ints:
    lag = min(len(stamps) // 8 + 1, 4096)
    rough_step = np.median(stamps[lag::lag] - stamps[:-lag:lag]) / lag
    # Strips between long pauses keep exact time, as the rows of a burst do not.
    short = np.diff(stamps[::_MIN_STRIP_ROWS]) / _MIN_STRIP_ROWS
    if len(short) > _MIN_TICKS and (usual := np.median(short)) > 0:
        is_exact = np.mean(np.abs(short - usual) < usual / 200) > 0.6
        rough_step = usual if is_exact else rough_step
    advances = np.diff(np.maximum.accumulate(stamps), prepend=-np.inf)
    return np.flatnonzero(advances > 0.3 * rough_step)


def _find_breaks(rows: Ints, times: Floats, is_count: bool) -> Breaks:
    if len(rows) < _MIN_TICKS:
        return NO_BREAKS
    spans, elapsed = np.diff(rows), np.diff(times)
    step = float(np.median(elapsed / spans))
    rounding = 0.0 if is_count else _rounding(elapsed)
    for _ in range(3):
        excess = elapsed - step * spans
        jitter = np.quantile(np.abs(excess), 0.8 if len(excess) > 4 * _LEVEL_TICKS else 0.6)
        steady = np.abs(excess) <= max(0.6 * step, 3 * jitter, rounding)
        step = float(elapsed[steady].sum() / spans[steady].sum())
    lateness = times - step * rows
    soonest_ahead = _least_ahead(lateness, _LEVEL_TICKS)
    least_rows = 0.6 if np.median(spans) == 1 else 1.6  # a coarse tick may fall a row either way
    is_break = np.diff(soonest_ahead) > max(least_rows * step, 2.5 * jitter, rounding)
    # The first tick after the start, or after a break, comes early: it began before the rows did.
    is_first = np.concatenate(([True], is_break[:-1])) & (elapsed < 1.5 * np.median(elapsed))
    for tick in np.flatnonzero(is_first & is_break):
        lateness[tick] = lateness[tick + 1]
    is_break &= ~is_first
    ticks = np.flatnonzero(is_break) + 1
    return breaks_at(rows[ticks], _level_changes(lateness, ticks) / step)


def _least_ahead(values: Floats, count: int) -> Floats:
    """The least of `count` values from each one on. SciPy's filter takes 0.3 s to import."""
    least = values.copy()
    for step in range(1, count):
        np.minimum(least[:-step], values[step:], out=least[:-step])
    return least


def _rounding(elapsed: Floats) -> float:
    """How far stamps are off just by their last digit, if that shows.

    A step of 1.024 ms reads 1, 1, 1 and now and then 2. Lost samples read the same, but they do
    not come at regular intervals. Arduino's millis() is itself off by up to one more digit.
    """
    if not (digit := _digit(elapsed)):
        return 0.0
    is_skip = np.abs(elapsed - np.median(elapsed) - digit) < digit / 100
    between = np.diff(np.flatnonzero(is_skip))
    if len(between) < _MIN_TICKS:
        return 0.0
    is_regular = np.quantile(between, 0.95) <= 2 * between.mean()  # 3 times, if left to chance
    return float(2.1 * digit) if is_regular else 0.0


def _level_changes(lateness: Floats, ticks: Ints) -> Floats:
    """The mean just after each of the ticks, less the mean just before."""
    sums = np.concatenate(([0], np.cumsum(lateness)))
    starts = np.maximum(ticks - _LEVEL_TICKS, np.concatenate(([0], ticks))[:-1])
    stops = np.minimum(ticks + _LEVEL_TICKS, np.concatenate((ticks, [len(lateness)]))[1:])
    after = (sums[stops] - sums[ticks]) / (stops - ticks)
    before = (sums[ticks] - sums[starts]) / (ticks - starts)
    return np.asarray(after - before)
