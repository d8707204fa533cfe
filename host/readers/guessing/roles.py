"""What each column of a table is for, from its name and how its numbers move."""

import re
from enum import Enum, auto

import numpy as np

from ...recording import Floats
from ..table import Column
from .units import SECONDS, time_unit, voltage_unit
from .vocabulary import INDEX, LEAD_OFF, LEAD_ON, SAMPLING, TIME, folded_name, names_an_ecg

_JUDGED_ROWS = 100_000
_COARSE_STEPS = 200
_MIN_ROWS = 8
_UNIX_TIME_S = 1e9  # a counter seldom gets this far
_MILLIS_SKIPS_EVERY = (40, 43)
_STEP = re.compile(r"0\.0*[1-9]\d*")  # PhysioNet gives a column of sample numbers as "0.004 sec"


class Role(Enum):
    SIGNAL = auto()
    TIME = auto()  # rises, in a known or unknown unit
    COUNTER = auto()  # counts samples or packets, and may start again
    LEAD_OFF = auto()  # not zero while an electrode is off
    LEAD_ON = auto()  # zero while an electrode is off
    RATE = auto()  # repeats the sampling rate
    IDLE = auto()  # a time or a counter by name, that does not advance


def role_of(column: Column) -> Role:
    name = folded_name(column.name)
    values = column.values[:_JUDGED_ROWS].astype(np.float64)
    values = values[np.isfinite(values)]
    if len(values) < _MIN_ROWS:
        return Role.IDLE if column.is_clock else Role.SIGNAL
    if LEAD_OFF.search(name) and len(np.unique(values)) <= 4:
        return Role.LEAD_OFF
    if LEAD_ON.search(name) and np.isin(values, (0, 1)).all():
        return Role.LEAD_ON
    if np.ptp(values) == 0:
        if SAMPLING.search(name):
            return Role.RATE
        return Role.IDLE if is_named_time(column) else Role.SIGNAL
    if column.is_clock or is_named_time(column):
        if column.is_clock or _rises(values) or _rises(values[::-1]):
            return Role.TIME
        return Role.IDLE if TIME.search(name) and not names_an_ecg(column.name) else Role.SIGNAL
    if _counts(values) and values[0] < _UNIX_TIME_S and not _skips_as_millis(values):
        return Role.COUNTER
    if _rises(values) and not names_an_ecg(column.name):
        return Role.COUNTER if INDEX.search(name) else Role.TIME
    return Role.SIGNAL


def is_named_time(column: Column) -> bool:
    if voltage_unit(column.unit) or voltage_unit(column.name):
        return column.is_clock
    return bool(TIME.search(folded_name(column.name)) or seconds_per_unit(column))


def seconds_per_unit(column: Column) -> float | None:
    if column.is_clock:
        return 1.0
    unit_s = SECONDS.get(time_unit(column.unit) or time_unit(column.name))
    step = _STEP.match(column.unit)
    return unit_s * float(step[0]) if unit_s and step else unit_s


def _rises(values: Floats) -> bool:
    """Whether it goes up nearly everywhere. A timer may overflow, and stamps may jitter."""
    steps = np.diff(values)
    coarse = np.diff(values[:: max(1, len(values) // _COARSE_STEPS)])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if falls <= rises / 20:
        return rises > 0
    return falls < rises / 2 and float((coarse > 0).mean()) > 0.95


def _counts(values: Floats) -> bool:
    """Whether it goes up in ones, or back to its least value."""
    steps = np.diff(values)
    moves = np.count_nonzero(steps)
    restarts = np.count_nonzero(steps == -np.ptp(values))
    ones = np.count_nonzero(steps == 1)
    return bool(ones > 2 * restarts + 2 and ones + restarts > 0.9 * moves and values[0] % 1 == 0)


def _skips_as_millis(values: Floats) -> bool:
    """An 8-bit Arduino's millis() ticks every 1.024 ms, and skips a count to keep up."""
    between = np.diff(np.flatnonzero(np.diff(values) == 2))
    fewest, most = _MILLIS_SKIPS_EVERY
    return len(between) > _MIN_ROWS and bool(fewest <= np.median(between) <= most)
