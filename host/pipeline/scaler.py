"""The device's optional scaler, from a front end's int32 to our counts. Twin: bf_scaler.c."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import BeatforestError
from .integers import Samples

_OUTPUT_COUNTS_PER_MV = 200
_MAX_STEP_MV = 20
_SINK_SAMPLES = 1024
_ROOM_COUNTS = 16384


class Scaler:
    """Gives just what bf_scaler_push gives, however the input is chunked."""

    def __init__(self, counts_per_mv: int) -> None:
        if not 0 < counts_per_mv < 2**32 or counts_per_mv != int(counts_per_mv):
            raise BeatforestError(
                f"the device's scaler cannot take {counts_per_mv} counts a millivolt. Give a whole "
                "number above 0 that fits 32 bits."
            )
        self._shift = max(int(counts_per_mv).bit_length() - 16, 0)
        self._divisor = int(counts_per_mv) >> self._shift
        self._previous: int | None = None
        self._remainder = self._owed = self._level = 0

    def push(self, samples: ArrayLike) -> Samples:
        given = np.atleast_1d(samples)
        with np.errstate(invalid="ignore"):
            values = given.astype(np.int32)
        if values.ndim != 1 or not np.array_equal(values, given):
            raise BeatforestError("a scaler takes one lead of int32 samples. Convert them first.")
        return np.array([self._next(value >> self._shift) for value in values.tolist()], np.int16)

    def _next(self, value: int) -> int:
        change = 0 if self._previous is None else value - self._previous
        self._previous = value
        if 0 < abs(change) <= _MAX_STEP_MV * self._divisor:
            scaled = self._remainder + change * _OUTPUT_COUNTS_PER_MV
            step, self._remainder = _divide(scaled, self._divisor)
            sunk, self._owed = _divide(self._owed + self._level, _SINK_SAMPLES)
            level = self._level + step - sunk
            inside = min(max(level, -_ROOM_COUNTS), _ROOM_COUNTS)
            self._level = inside + _divide(level - inside, 2)[0]
        return self._level


def _divide(value: int, divisor: int) -> tuple[int, int]:
    """Towards zero, as C does."""
    quotient, remainder = divmod(abs(value), divisor)
    return (quotient, remainder) if value >= 0 else (-quotient, -remainder)
