"""Tells a live signal from one that is flat or stuck at a rail. Twin: bf_signal_check.c."""

from enum import IntEnum

import numpy as np

from .history import HISTORY_SAMPLES
from .integers import Flags, Ints

FLAT_SAMPLES = 225
SATURATED_SAMPLES = 15
RAIL_ENTRY_COUNTS = 8
RAIL_DISTANCE_COUNTS = 64
RAIL_LOOK_BACK_SAMPLES = 24
SETTLE_SAMPLES = 60


class SignalStatus(IntEnum):
    OK = 0
    LEAD_OFF = 1
    FLAT = 2
    SATURATED = 3
    NO_ECG = 4


class SignalCheck:
    def __init__(self) -> None:
        self.status = SignalStatus.OK
        self.is_usable = True
        self.saturated: Flags = np.zeros(0, bool)  # for each sample of the latest push
        self._held = 0
        self._settling = 0

    def push(self, signal: Ints) -> Flags:
        """Whether each new sample is usable. `signal` starts with the history."""
        new = signal[HISTORY_SAMPLES:]
        index = np.arange(len(new))
        moved = new != signal[HISTORY_SAMPLES - 1 : -1]
        held = index - np.maximum.accumulate(np.where(moved, index, -1 - self._held))
        self._held = min(int(held[-1]), FLAT_SAMPLES)

        # A rail is entered steeply and lies far from where the signal was. A baseline is neither.
        checks = np.flatnonzero(held == SATURATED_SAMPLES)
        entry = checks + HISTORY_SAMPLES - SATURATED_SAMPLES
        is_rail = (np.abs(signal[entry] - signal[entry - 1]) >= RAIL_ENTRY_COUNTS) & (
            np.abs(signal[entry] - signal[entry - RAIL_LOOK_BACK_SAMPLES]) >= RAIL_DISTANCE_COUNTS
        )
        was_saturated = self.status == SignalStatus.SATURATED
        run = np.cumsum(moved)
        rail_runs = [*run[checks[is_rail]].tolist(), *([0] if was_saturated else [])]
        saturated = (held >= SATURATED_SAMPLES) & np.isin(run, rail_runs)
        self.saturated = saturated
        stuck = saturated | (held >= FLAT_SAMPLES)
        if saturated[-1]:
            self.status = SignalStatus.SATURATED
        else:
            self.status = SignalStatus.FLAT if stuck[-1] else SignalStatus.OK

        usable_from = np.maximum.accumulate(np.where(stuck, index + SETTLE_SAMPLES, self._settling))
        self._settling = max(int(usable_from[-1]) - len(new), 0)
        usable: Flags = index >= usable_from
        self.is_usable = bool(usable[-1])
        return usable
