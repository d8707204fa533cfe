"""The sampling rate and unit that a file states in its titles, comments and settings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..limits import MAX_RATE_HZ, SLOWEST_CLOCK_HZ
from .units import SECONDS, is_unit, time_unit, voltage_unit
from .vocabulary import (
    ECG,
    HERTZ,
    INTERVAL,
    NOT_SAMPLING,
    OTHER_SENSOR,
    RATE,
    SAMPLING,
    SAMPLING_DETAIL,
    UNIT,
    folded_name,
)

_NUMBER = re.compile(r"(?<![a-z\d.])\d+(?:[ .,]\d{3}(?!\d))?(?:[.,]\d+)?(?:e[-+]?\d+)?")
_IN_HERTZ = re.compile(rf"\W{{0,3}}(k|к)?{HERTZ}")
_CONTEXT_CHARACTERS = 48
_MAX_NOTES = 500
_LONGEST_NOTE = 4000


@dataclass(frozen=True)
class StatedRate:
    hertz: float
    is_explicit: bool  # called a sampling rate, not merely a number of hertz
    is_for_ecg: bool


def stated_rates(notes: Sequence[str]) -> list[StatedRate]:
    """The best-supported rates, each once. More than one means that the file is ambiguous."""
    rates = [rate for note in _statements(notes) for rate in _rates_in(note)]
    rates = [rate for rate in rates if rate.is_explicit] or rates
    rates = [rate for rate in rates if rate.is_for_ecg] or rates
    rates = [rate for rate in rates if rate.hertz >= SLOWEST_CLOCK_HZ] or rates
    return list({float(f"{rate.hertz:.3g}"): rate for rate in reversed(rates)}.values())


def stated_unit(notes: Sequence[str]) -> str:
    """A voltage unit that is given as the unit, or stands alone beside a key; else ""."""
    units = {
        voltage_unit(note)
        for note in _statements(notes)
        if UNIT.search(note) or is_unit(re.split(r"[:=,;\t]", note.strip('",;\t '))[-1].strip('"'))
    } - {""}
    return units.pop() if len(units) == 1 else ""


def _statements(notes: Sequence[str]) -> Iterator[str]:
    """Each note, and each key with its value where a row of keys is above a row of values."""
    notes = [folded_name(note[:_LONGEST_NOTE]) for note in notes if note.strip()]
    notes = notes if len(notes) <= 2 * _MAX_NOTES else notes[:_MAX_NOTES] + notes[-_MAX_NOTES:]
    yield from notes
    for keys, values in pairwise(re.split(r"[,;\t]", note) for note in notes):
        if len(keys) == len(values):
            for key, value in zip(keys, values, strict=True):
                if _NUMBER.match(value.strip("\"' ")) and not re.search(r"\d", key):
                    yield f"{key} = {value}"


def _rates_in(note: str) -> Iterator[StatedRate]:
    key_start = 0
    for number in _NUMBER.finditer(note):
        key = note[key_start : number.start()][-_CONTEXT_CHARACTERS:]
        # What stands before the last separator belongs to the value before.
        key = re.split(r"[,;|]", key.rstrip(" \t,;|:=\"'["))[-1]
        if key_start:
            key = re.sub(rf"^ ?k?{HERTZ}", "", key)
        key_start = number.end()
        after = re.split(r"[\d;|]|, ", note[number.end() :][:_CONTEXT_CHARACTERS])[0]
        if (rate := _rate(key, number[0], after)) is not None:
            yield rate


def _rate(key: str, digits: str, after: str) -> StatedRate | None:
    is_sampling = bool(SAMPLING.search(key))
    is_for_ecg = bool(ECG.search(key))
    if OTHER_SENSOR.search(key) and not is_for_ecg:
        return None
    decimal, grouped = _readings(digits)
    hertz = _IN_HERTZ.match(after) or re.search(rf"(?<![a-z])(k|к)?{HERTZ}", key)
    next_word = " ".join(after.split()[:1])
    step_unit = "" if hertz else time_unit(next_word) or time_unit(key)
    is_step = INTERVAL.search(key) or (step_unit and re.match(r"\W*\w+(/| per )sample", after))
    if is_step or (is_sampling and step_unit and not RATE.search(key)):
        rate_hz = 1 / (decimal * SECONDS[step_unit or "s"]) if decimal and not hertz else 0
        is_possible = SLOWEST_CLOCK_HZ <= rate_hz <= MAX_RATE_HZ and not NOT_SAMPLING.search(key)
        return StatedRate(rate_hz, is_sampling, is_for_ecg) if is_possible else None
    if is_sampling and not hertz and SAMPLING_DETAIL.search(SAMPLING.split(key)[-1]):
        return None
    rate_hz = decimal * 1000 if hertz and hertz[1] else decimal if decimal >= 50 else grouped
    if is_sampling and rate_hz > 0 and not re.match(r"\W*bits?\b|[-:/.]$", after):
        return StatedRate(rate_hz, True, is_for_ecg)
    is_excluded = NOT_SAMPLING.search(f"{key} {' '.join(after.split()[:2])}") or key.endswith("-")
    if (hertz or RATE.search(key)) and not is_excluded and SLOWEST_CLOCK_HZ <= rate_hz <= 50_000:
        return StatedRate(rate_hz, False, is_for_ecg)
    return None


def _readings(digits: str) -> tuple[float, float]:
    """The number with its mark taken as a decimal mark, and as a mark between thousands."""
    digits = digits.replace(" ", "").replace(",", ".")
    if digits.count(".") > 1:
        digits = digits.replace(".", "", 1)
    is_grouped = re.fullmatch(r"[1-9]\d?\.\d{3}", digits)
    return float(digits), float(digits.replace(".", "") if is_grouped else digits)
