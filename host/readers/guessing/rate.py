"""A table's sampling rate and lost samples, from its time columns, counters and notes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...recording import Floats, SampleReader
from ..limits import SLOWEST_CLOCK_HZ
from ..problems import UnreadableError
from ..spacing import NO_BREAKS, Breaks, SpacedReader, SteadiedReader
from ..table import Column
from .clock import Clock, fit_clock
from .notes import StatedRate
from .roles import is_named_time, seconds_per_unit
from .units import SECONDS

# The guesses are far apart, so only one can give a rate that an ECG is sampled at.
_GUESSED_UNITS = ("s", "ms", "us", "ns", "days")
_FASTEST_GUESS_HZ = 20_000
_SPREADSHEET_DAYS = (20_000, 80_000)
_RATES_AGREE = 0.05
_MAX_DRIFT_S = 0.06
_DRIFT_SPAN_S = 0.5
_DRIFT_NOISE_S = 0.004


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    source: str
    breaks: Breaks = NO_BREAKS
    drift: tuple[Floats, Floats] | None = None  # true places, and the stored places there
    warnings: tuple[str, ...] = ()

    def placed(self, read: SampleReader, rows: int) -> tuple[SampleReader, int]:
        """A reader of the rows at their true times, and its number of samples."""
        count = rows + int(self.breaks.lost.sum())
        if len(self.breaks.rows):
            read = SpacedReader(read, self.breaks)
        if self.drift is None:
            return read, count
        return SteadiedReader(read, *self.drift), int(self.drift[0][-1]) + 1


def find_timing(
    times: Sequence[Column],
    counters: Sequence[Column],
    stated: Sequence[StatedRate],
    fs: float | None,
    samples_per_row: int,
) -> Timing:
    """`times` has the most trusted column first."""
    expected_hz = fs or (stated[0].hertz if len(stated) == 1 else None)
    clocks: list[tuple[Column, Clock]] = []
    warnings: tuple[str, ...] = ()
    for column in (*times, *counters):
        try:
            clock = fit_clock(_stamps(column), column.is_clock)
        except UnreadableError:
            if fs is None and is_named_time(column):
                raise
            warnings += (f"{column.name} jumps too much to tell the time, and is ignored.",)
            continue
        if clock is None:
            continue
        is_time = any(column is time for time in times)
        if is_time and (timing := _from_clock(column, clock, expected_hz, samples_per_row)):
            return timing if fs else _checked(timing, stated)
        clocks.append((column, clock))
    if fs is None and not stated:
        if unclear := [column.name for column, _ in clocks if is_named_time(column)]:
            raise UnreadableError(
                f"does not say its sampling rate, nor the unit of {unclear[0]}. "
                "Give the rate, for example: --fs 1000"
            )
        raise UnreadableError("does not say its sampling rate. Give it, for example: --fs 250")
    if expected_hz is None:
        listed = " and ".join(f"{rate.hertz:g}" for rate in stated[:4])
        raise UnreadableError(f"mentions {listed} Hz. Say which is the sampling rate with --fs.")
    timing = _from_header(stated[0]) if len(stated) == 1 else Timing(fs or 0, "--fs")
    if clocks:
        return _with_counted_losses(timing, *clocks[0], samples_per_row)
    return replace(timing, warnings=warnings)


def _from_header(rate: StatedRate) -> Timing:
    return Timing(rate.hertz, "the header" if rate.is_explicit else "the header's only frequency")


def _stamps(column: Column) -> Floats:
    stamps = np.asarray(column.values, np.float64)
    if (unstamped := ~np.isfinite(stamps)).any():  # only the first row of a packet may be stamped
        first = int(unstamped.argmin())
        stamps = stamps[np.maximum.accumulate(np.where(unstamped, first, np.arange(len(stamps))))]
    return stamps


def _from_clock(
    column: Column, clock: Clock, expected_hz: float | None, samples_per_row: int
) -> Timing | None:
    source = f"the times in {column.name}"
    unit_s = seconds_per_unit(column)
    if unit_s is None:
        unit = _guessed_unit(column, clock.step / samples_per_row, expected_hz)
        if unit is None:
            return None
        unit_s, source = SECONDS[unit], f"{source}, taken as {unit}"
    rate_hz = _roundest(samples_per_row / (clock.step * unit_s), clock.step_error, expected_hz)
    breaks = clock.breaks.scaled(samples_per_row)
    count = len(column.values) * samples_per_row + int(breaks.lost.sum())
    drift = _drift(
        clock.tick_places.astype(np.float64) * samples_per_row,
        clock.tick_lateness * unit_s,
        rate_hz,
        count,
    )
    return Timing(rate_hz, source, breaks, drift)


def _guessed_unit(column: Column, step: float, expected_hz: float | None) -> str | None:
    first = float(column.values[np.isfinite(column.values[:1000]).argmax()])
    if abs(step - 1) < 1e-3 and first <= 1 and expected_hz is None:
        return None  # milliseconds or sample numbers
    for unit in _GUESSED_UNITS:
        rate_hz = 1 / (step * SECONDS[unit])
        if unit == "days" and not (
            first < 1 or _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]
        ):
            continue
        if expected_hz and abs(rate_hz / expected_hz - 1) < _RATES_AGREE:
            return unit
        if not expected_hz and SLOWEST_CLOCK_HZ <= rate_hz <= _FASTEST_GUESS_HZ:
            return unit
    return None


def _roundest(rate_hz: float, error: float, expected_hz: float | None) -> float:
    """The stated rate, or else the one with fewest digits, that the stamps allow."""
    candidates = [expected_hz or 0, *(round(rate_hz, digits) for digits in range(5))]
    return float(next((hz for hz in candidates if abs(hz / rate_hz - 1) <= error + 1e-7), rate_hz))


def _drift(
    places: Floats, lateness_s: Floats, rate_hz: float, count: int
) -> tuple[Floats, Floats] | None:
    """Where the samples belong, if the sampling clock wandered from a steady one."""
    if not len(places):
        return None
    # Average over enough ticks that the stamps' jitter is not taken for drift.
    jitter_s = np.median(np.abs(np.diff(lateness_s)))
    ticks_a_second = len(places) * rate_hz / count
    size = int(max(8, ticks_a_second * _DRIFT_SPAN_S, (jitter_s / _DRIFT_NOISE_S) ** 2))
    spans = len(places) // size
    if spans < 2:
        return None
    whole = spans * size
    stored = np.median(places[:whole].reshape(spans, -1), axis=1)
    late_s = np.median(lateness_s[:whole].reshape(spans, -1), axis=1)
    if np.ptp(late_s) < _MAX_DRIFT_S:
        return None
    true = stored + late_s * rate_hz
    slopes = np.diff(true) / np.diff(stored)
    first, last = true[0] - slopes[0] * stored[0], true[-1] + slopes[-1] * (count - 1 - stored[-1])
    return np.maximum.accumulate(np.r_[first, true, last]) - first, np.r_[0, stored, count - 1]


def _checked(timing: Timing, stated: Sequence[StatedRate]) -> Timing:
    explicit = [rate.hertz for rate in stated if rate.is_explicit]
    if explicit and all(abs(timing.rate_hz / hertz - 1) > _RATES_AGREE for hertz in explicit):
        raise UnreadableError(
            f"states {explicit[0]:g} Hz, but {timing.source} give {timing.rate_hz:g} Hz. "
            "Say which is right with --fs."
        )
    return timing


def _with_counted_losses(
    timing: Timing, counter: Column, clock: Clock, samples_per_row: int
) -> Timing:
    breaks = clock.breaks.scaled(samples_per_row)
    warnings: tuple[str, ...] = ()
    if len(breaks.rows) and np.nanmax(counter.values) < clock.step * len(counter.values):
        warnings = (
            f"{counter.name} shows lost samples, but it starts again too often to count a long "
            "loss, so later times may be early.",
        )
    return replace(timing, breaks=breaks, warnings=warnings)
