"""Clock times and dates to seconds, a block of rows at a time."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats
from .values import TIME_OF_DAY

_DATE = re.compile(r"(?<![\d:.])(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})")
_ZONE = re.compile(r" ?([-+])(\d\d):?(\d\d)")
_HALF_DAY = re.compile(r"(?i)(?<![a-z])([ap])\.?m\b")
_MAX_SHAPES = 64  # in one block; stamps of any further shape count as missing
_DAY_S = 86400


class StampParser:
    """Remembers the last date, because only the date before says whether 01/02 is in February."""

    def __init__(self) -> None:
        self._last_readings: list[int] = []
        self._days = 0

    def seconds(self, stamps: NDArray[np.str_]) -> Floats:
        """NaN for what is not a stamp. Stamps with their digits in the same places go together."""
        width = max(1, int(np.strings.str_len(stamps).max(initial=0)))
        codes = stamps.astype(f"U{width}").view(np.uint32).reshape(-1, width)
        is_digit = (codes >= ord("0")) & (codes <= ord("9"))
        shapes = np.where(is_digit, np.uint32(ord("0")), codes).view(f"U{width}").ravel()
        seconds = np.full(len(stamps), np.nan)
        dates = np.zeros((len(stamps), 3))
        waiting = np.ones(len(stamps), bool)
        for _ in range(_MAX_SHAPES):
            if not waiting.any():
                break
            shape = shapes[waiting.argmax()]
            alike = shapes == shape
            waiting &= ~alike
            if shape.isascii() and (time := TIME_OF_DAY.search(shape)):
                seconds[alike], dates[alike] = _fields(time, codes[alike])
        dated = np.flatnonzero(dates.any(axis=1))
        changes = np.flatnonzero(np.diff(dates[dated], axis=0, prepend=0).any(axis=1))
        days = [self._day(*map(int, dates[row])) for row in dated[changes]]
        seconds[dated] += np.repeat(days, np.diff(changes, append=len(dated))) * _DAY_S
        return np.round(seconds, 9)  # as the digits have it, which packs well

    def _day(self, first: int, second: int, third: int) -> float:
        """Days since the first date, by the order of fields that makes the step smallest."""
        readings = []
        for order in ((first, second, third), (third, second, first), (third, first, second)):
            with suppress(ValueError):
                readings.append(date(*order).toordinal())
        if not readings:
            return np.nan
        steps = [new - old for new in readings for old in self._last_readings]
        self._days += min(steps, key=lambda step: (abs(step), -step), default=0)
        self._last_readings = readings
        return self._days


def _fields(time: re.Match[str], codes: NDArray[np.uint32]) -> tuple[Floats, Floats]:
    """The seconds since midnight and the date's three numbers, for stamps of one shape."""

    def number(match: re.Match[str], group: int) -> Floats:
        start, stop = match.span(group)
        value = np.zeros(len(codes))
        for place in range(start, stop):
            value = value * 10 + (codes[:, place] - ord("0"))
        return value

    shape = time.string
    day = _DATE.search(shape)
    seconds = number(time, 1) * 60 + number(time, 2)
    if time[3] or (day and not time[4]):  # else it is minutes and seconds
        seconds = seconds * 60 + number(time, 3)
    seconds += number(time, 4) / 10 ** len(time[4] or "")
    if half := _HALF_DAY.search(shape):
        seconds = seconds % (_DAY_S / 2) + _DAY_S / 2 * (half[1] in "pP")
    if zone := _ZONE.match(shape, time.end()):
        seconds -= int(f"{zone[1]}60") * (number(zone, 2) * 60 + number(zone, 3))
    if day is None:
        return seconds, np.zeros((len(codes), 3))
    return seconds, np.column_stack([number(day, group) for group in (1, 2, 3)])
