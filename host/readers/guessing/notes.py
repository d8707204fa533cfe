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
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d?\.\d{3}")
_CELL_BREAK = re.compile(r"[,;\t]")
_KEY_BREAK = re.compile(r"[,;|]")
_VALUE_START = re.compile(r"[:=,;\t]")
_VALUE_END = re.compile(r"[\d;|]|, ")
_HERTZ_AFTER_NUMBER = re.compile(rf"\W{{0,3}}(?P<kilo>k|к)?{HERTZ}")
_HERTZ_IN_KEY = re.compile(rf"(?<![a-z])(?P<kilo>k|к)?{HERTZ}")
_HERTZ_OF_LAST_NUMBER = re.compile(rf"^ ?k?{HERTZ}")
_PER_SAMPLE = re.compile(r"\W*\w+(/| per )sample")
_BITS_OR_DATE = re.compile(r"\W*bits?\b|[-:/.]$")

_LEAST_DECIMAL_HZ = 50  # 1.000 Hz is a thousand
_FASTEST_UNNAMED_HZ = 50_000
_CONTEXT_CHARACTERS = 48
_MAX_NOTES = 500
_LONGEST_NOTE = 4000


@dataclass(frozen=True)
class StatedRate:
    hertz: float
    is_explicit: bool  # called a sampling rate, not merely a number of hertz
    is_for_ecg: bool


@dataclass(frozen=True)
class _Mention:
    """A number with the words around it: "sample rate", "250" and " hz"."""

    key: str
    digits: str
    after: str

    @property
    def names_sampling(self) -> bool:
        return bool(SAMPLING.search(self.key))

    @property
    def names_ecg(self) -> bool:
        return bool(ECG.search(self.key))

    @property
    def hertz_per_unit(self) -> int | None:
        """1 for hertz, 1000 for kilohertz, and None if it has no unit of frequency."""
        unit = _HERTZ_AFTER_NUMBER.match(self.after) or _HERTZ_IN_KEY.search(self.key)
        if unit is None:
            return None
        return 1000 if unit["kilo"] else 1

    @property
    def step_unit(self) -> str:
        """Its unit of time, or ""."""
        return "" if self.hertz_per_unit else time_unit(self.next_words(1)) or time_unit(self.key)

    def next_words(self, count: int) -> str:
        return " ".join(self.after.split()[:count])


def stated_rates(notes: Sequence[str]) -> list[StatedRate]:
    """The best-supported rates, each once. More than one means that the file is ambiguous."""
    mentions = (mention for note in _statements(notes) for mention in _mentions_in(note))
    rates = [rate for mention in mentions if (rate := _rate_of(mention))]
    rates = [rate for rate in rates if rate.is_explicit] or rates
    rates = [rate for rate in rates if rate.is_for_ecg] or rates
    rates = [rate for rate in rates if rate.hertz >= SLOWEST_CLOCK_HZ] or rates
    return list({float(f"{rate.hertz:.3g}"): rate for rate in reversed(rates)}.values())


def stated_unit(notes: Sequence[str]) -> str:
    """A voltage unit that is given as the unit, or stands alone beside a key; else ""."""
    units = {voltage_unit(note) for note in _statements(notes) if _gives_a_unit(note)} - {""}
    return units.pop() if len(units) == 1 else ""


def _gives_a_unit(note: str) -> bool:
    value = _VALUE_START.split(note.strip('",;\t '))[-1].strip('"')
    return bool(UNIT.search(note)) or is_unit(value)


def _statements(notes: Sequence[str]) -> Iterator[str]:
    """Each note, and each key with its value where a row of keys is above a row of values."""
    notes = [folded_name(note[:_LONGEST_NOTE]) for note in notes if note.strip()]
    notes = notes if len(notes) <= 2 * _MAX_NOTES else notes[:_MAX_NOTES] + notes[-_MAX_NOTES:]
    yield from notes
    for keys, values in pairwise(map(_CELL_BREAK.split, notes)):
        if len(keys) == len(values):
            for key, value in zip(keys, values, strict=True):
                if _NUMBER.match(value.strip("\"' ")) and not any(map(str.isdecimal, key)):
                    yield f"{key} = {value}"


def _mentions_in(note: str) -> Iterator[_Mention]:
    key_start = 0
    for number in _NUMBER.finditer(note):
        key = _key_in(note[key_start : number.start()], follows_a_number=key_start > 0)
        after = note[number.end() : number.end() + _CONTEXT_CHARACTERS]
        yield _Mention(key, number[0], _VALUE_END.split(after)[0])
        key_start = number.end()


def _key_in(before: str, *, follows_a_number: bool) -> str:
    """The words that lead up to a number, without those that belong to the value before."""
    key = _KEY_BREAK.split(before[-_CONTEXT_CHARACTERS:].rstrip(" \t,;|:=\"'["))[-1]
    return _HERTZ_OF_LAST_NUMBER.sub("", key) if follows_a_number else key


def _rate_of(mention: _Mention) -> StatedRate | None:
    if OTHER_SENSOR.search(mention.key) and not mention.names_ecg:
        return None
    if _is_time_step(mention):
        return _rate_from_step(mention)
    if _is_other_detail_of_sampling(mention):
        return None
    return _named_rate(mention) or _unnamed_rate(mention)


def _is_time_step(mention: _Mention) -> bool:
    """As in "interval = 0.004", "4 ms per sample" and "sampling: 4 ms"."""
    if INTERVAL.search(mention.key):
        return True
    is_sampling_time = mention.names_sampling and not RATE.search(mention.key)
    return bool(mention.step_unit and (is_sampling_time or _PER_SAMPLE.match(mention.after)))


def _rate_from_step(mention: _Mention) -> StatedRate | None:
    step_s = float(_with_point(mention.digits)) * SECONDS[mention.step_unit or "s"]
    if not step_s or mention.hertz_per_unit or NOT_SAMPLING.search(mention.key):
        return None
    if not SLOWEST_CLOCK_HZ <= 1 / step_s <= MAX_RATE_HZ:
        return None
    return StatedRate(1 / step_s, mention.names_sampling, mention.names_ecg)


def _is_other_detail_of_sampling(mention: _Mention) -> bool:
    """As in "sampling duration: 300"."""
    if not mention.names_sampling or mention.hertz_per_unit:
        return False
    return bool(SAMPLING_DETAIL.search(SAMPLING.split(mention.key)[-1]))


def _named_rate(mention: _Mention) -> StatedRate | None:
    """As in "sample rate: 250", but not "sampling: 12 bits"."""
    rate_hz = _frequency_hz(mention)
    if mention.names_sampling and rate_hz > 0 and not _BITS_OR_DATE.match(mention.after):
        return StatedRate(rate_hz, is_explicit=True, is_for_ecg=mention.names_ecg)
    return None


def _unnamed_rate(mention: _Mention) -> StatedRate | None:
    """As in "250 Hz", but not "low pass 150 Hz" or the end of the band "0.5-150 Hz"."""
    rate_hz = _frequency_hz(mention)
    if not (mention.hertz_per_unit or RATE.search(mention.key)):
        return None
    if NOT_SAMPLING.search(f"{mention.key} {mention.next_words(2)}") or mention.key.endswith("-"):
        return None
    if not SLOWEST_CLOCK_HZ <= rate_hz <= _FASTEST_UNNAMED_HZ:
        return None
    return StatedRate(rate_hz, is_explicit=False, is_for_ecg=mention.names_ecg)


def _frequency_hz(mention: _Mention) -> float:
    digits = _with_point(mention.digits)
    if mention.hertz_per_unit == 1000:
        return float(digits) * 1000
    if float(digits) < _LEAST_DECIMAL_HZ and _GROUPED_THOUSANDS.fullmatch(digits):
        return float(digits.replace(".", ""))
    return float(digits)


def _with_point(digits: str) -> str:
    """With its last mark as a decimal point, and without any mark before that."""
    digits = digits.replace(" ", "").replace(",", ".")
    return digits.replace(".", "", 1) if digits.count(".") > 1 else digits
