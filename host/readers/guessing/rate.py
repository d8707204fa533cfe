"""A table's sampling rate and lost samples, from its time columns, counters and notes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...recording import Floats, SampleReader, Span
from ..channel import Channel
from ..limits import MIN_DURATION_S, SLOWEST_CLOCK_HZ
from ..packing import PackedValues, Values, chunks, highest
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
_FASTEST_USUAL_HZ = 2500
_SPREADSHEET_DAYS = (20_000, 80_000)
_UNIX_TIME_S = (1e9, 2.2e9)  # from 2001 to 2039
_SLOWEST_LOG_HZ = 0.9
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

    def channel(self, name: str, number: int, unit: str, read: SampleReader, rows: int) -> Channel:
        """The stored rows at their true times."""
        count, voids = rows + int(self.breaks.lost.sum()), self.breaks.voids()
        if len(self.breaks.rows):
            read = SpacedReader(read, self.breaks)
        if self.drift is not None:
            read, count = SteadiedReader(read, *self.drift), int(self.drift[0][-1]) + 1
            voids = _steadied(voids, *self.drift)
        return Channel(
            name, number, unit, self.rate_hz, count, read, self.source, self.warnings, voids
        )


def stream_timing(stamps_s: Floats, nominal_hz: float) -> Timing | None:
    """For a stream that stamps its samples and may state a rate. None if neither tells one."""
    column = Column("its stamps", stamps_s, "s")
    try:
        clock = fit_clock(_stamps(column), is_time_of_day=False)
    except UnreadableError:
        clock = None
    timing = _from_clock(column, clock, nominal_hz or None, 1) if clock else None
    if nominal_hz <= 0:
        return timing
    if timing is None:
        return Timing(nominal_hz, "the header", warnings=(_ignored("the stream's clock"),))
    if _agree(timing.rate_hz, nominal_hz):
        return replace(timing, source="the header")
    warning = (
        f"it states {nominal_hz:g} Hz, but its stamps give {timing.rate_hz:g} Hz. --fs chooses."
    )
    return replace(timing, warnings=(warning,))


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
        is_time = any(column is time for time in times)
        try:
            clock = fit_clock(_stamps(column), column.is_clock, is_count=not is_time)
        except UnreadableError:
            if fs is None and is_named_time(column):
                raise
            warnings += (_ignored(column.name),)
            continue
        if clock is None:
            continue
        if is_time and (timing := _from_clock(column, clock, expected_hz, samples_per_row)):
            return timing if fs else _checked(timing, stated)
        clocks.append((column, clock))
    if fs is None and not stated:
        for column, clock in clocks:
            if is_named_time(column) and (unit := _slow_unit(clock.step / samples_per_row)):
                return _in_unit(column, clock, unit, None, samples_per_row)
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
        timing = _with_counted_losses(timing, *clocks[0], samples_per_row)
        doubts = _against_unix_time(expected_hz, *clocks[0], samples_per_row)
        return replace(timing, warnings=(*timing.warnings, *doubts))
    return replace(timing, warnings=warnings)


def _from_header(rate: StatedRate) -> Timing:
    return Timing(rate.hertz, "the header" if rate.is_explicit else "the header's only frequency")


def _ignored(name: str) -> str:
    return f"{name} jumps too much to tell the time, and is ignored."


def _agree(first_hz: float, second_hz: float) -> bool:
    return abs(first_hz / second_hz - 1) <= _RATES_AGREE


def _steadied(voids: Sequence[Span], true: Floats, stored: Floats) -> tuple[Span, ...]:
    edges = np.interp(np.reshape(voids, (-1, 2)) - [0, 1], stored, true).astype(int).tolist()
    return tuple((start + 1, stop) for start, stop in edges if start + 1 < stop)


def _stamps(column: Column) -> Values:
    """Only the first row of a packet may be stamped. The others then repeat its stamp."""
    if all(np.isfinite(chunk).all() for _, chunk in chunks(column.values)):
        return column.values
    filled, latest = PackedValues(), _first_stamp(column)
    for _, chunk in chunks(column.values):
        known = np.where(np.isfinite(chunk), np.arange(1, len(chunk) + 1), 0)
        chunk = np.concatenate(([latest], chunk))[np.maximum.accumulate(known)]
        filled.append(chunk)
        latest = chunk[-1]
    return filled


def _first_stamp(column: Column) -> float:
    known = (chunk[np.isfinite(chunk)] for _, chunk in chunks(column.values))
    return next((float(stamps[0]) for stamps in known if len(stamps)), 0.0)


def _from_clock(
    column: Column, clock: Clock, expected_hz: float | None, samples_per_row: int
) -> Timing | None:
    """None if the column's unit is neither named nor to be guessed."""
    is_named = seconds_per_unit(column) is not None
    unit = "" if is_named else _guessed_unit(column, clock.step, samples_per_row, expected_hz)
    return None if unit is None else _in_unit(column, clock, unit, expected_hz, samples_per_row)


def _in_unit(
    column: Column, clock: Clock, guess: str, expected_hz: float | None, samples_per_row: int
) -> Timing:
    source = f"the times in {column.name}" + (f", taken as {guess}" if guess else "")
    unit_s = seconds_per_unit(column) or SECONDS[guess]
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


def _guessed_unit(
    column: Column, row_step: float, samples_per_row: int, expected_hz: float | None
) -> str | None:
    first, step = _first_stamp(column), row_step / samples_per_row
    if expected_hz is None and (unit := _unix_unit(column, row_step)):
        return unit
    if _is_step_of_one(step) and first <= 1 and expected_hz is None:
        return None  # milliseconds or sample numbers
    for unit in _GUESSED_UNITS:
        rate_hz = 1 / (step * SECONDS[unit])
        if unit == "days" and not (
            first < 1 or _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]
        ):
            continue
        if expected_hz and _agree(rate_hz, expected_hz):
            return unit
        is_long_enough = len(column.values) * samples_per_row >= MIN_DURATION_S * rate_hz
        fastest_hz = _FASTEST_GUESS_HZ if is_long_enough else _FASTEST_USUAL_HZ
        if not expected_hz and SLOWEST_CLOCK_HZ <= rate_hz <= fastest_hz:
            return unit
    return None


def _unix_unit(column: Column, row_step: float) -> str | None:
    """Time since 1970 shows its unit by its size. A timer as far on takes larger steps."""
    for unit in ("s", "ms", "us", "ns"):
        is_recent = _UNIX_TIME_S[0] <= _first_stamp(column) * SECONDS[unit] <= _UNIX_TIME_S[1]
        if is_recent and row_step * SECONDS[unit] < 1 / _SLOWEST_LOG_HZ:
            return unit
    return None


def _slow_unit(step: float) -> str | None:
    """The unit in which this is a log too slow for an ECG, where none makes it fast enough."""
    if _is_step_of_one(step) or 1 / step >= SLOWEST_CLOCK_HZ:  # sample numbers, or sound
        return None
    units = ("s", "ms", "us", "ns")
    slow = (u for u in units if _SLOWEST_LOG_HZ <= 1 / (step * SECONDS[u]) < SLOWEST_CLOCK_HZ)
    return next(slow, None)


def _is_step_of_one(step: float) -> bool:
    return abs(step - 1) < 1e-3


def _against_unix_time(
    rate_hz: float, column: Column, clock: Clock, samples_per_row: int
) -> list[str]:
    unit = _unix_unit(column, clock.step) if is_named_time(column) else None
    if unit is None:
        return []
    own_hz = samples_per_row / (clock.step * SECONDS[unit])
    return [f"{rate_hz:g} Hz is used, but the times in {column.name} give {own_hz:.4g} Hz."]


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
    if explicit and not any(_agree(timing.rate_hz, hertz) for hertz in explicit):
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
    if len(breaks.rows) and highest(counter.values) < clock.step * len(counter.values):
        warnings = (
            f"{counter.name} shows lost samples, but it starts again too often to count a long "
            "loss, so later times may be early.",
        )
    return replace(timing, breaks=breaks, warnings=warnings)
