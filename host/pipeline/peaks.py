"""Finds the peaks of the signal's slope energy: the candidates for beats. Twin: bf_peaks.c."""

from typing import NamedTuple

import numpy as np

from .history import HISTORY_SAMPLES
from .integers import Ints

FILTER_LAG_SAMPLES = 10
ENERGY_SAMPLES = 12
HOLD_SAMPLES = 30
SLOPE_TAPS = np.array([1, 1, 1, 0, 0, -1, -1, -1])


class Peak(NamedTuple):
    released: int  # index in the signal of the sample that completed it
    height: int
    r_index: int


class PeakFinder:
    def __init__(self) -> None:
        self._height = 0
        self._due = 0

    def push(self, signal: Ints) -> list[Peak]:
        slope = np.convolve(signal, SLOPE_TAPS)[: len(signal)]
        energy = np.convolve(np.abs(slope), np.ones(ENERGY_SAMPLES, np.int64))[: len(signal)]
        energy = energy[HISTORY_SAMPLES - FILTER_LAG_SAMPLES - 1 : -FILTER_LAG_SAMPLES]
        rising = np.flatnonzero(np.diff(energy) > 0)
        found = []
        height, due = self._height, self._due
        for index, value in zip(rising.tolist(), energy[rising + 1].tolist(), strict=True):
            if height and index > due:
                found.append((due, height))
                height = 0
            if value > height:
                height, due = value, index + HOLD_SAMPLES
        count = len(signal) - HISTORY_SAMPLES
        if height and due < count:
            found.append((due, height))
            height = 0
        self._height, self._due = height, due - count
        return [
            Peak(at + HISTORY_SAMPLES, size, _locate(signal, at + HISTORY_SAMPLES))
            for at, size in found
        ]


def _locate(signal: Ints, released: int) -> int:
    index = np.arange(released - 57, released - 41)
    return int(index[np.abs(2 * signal[index] - signal[index - 6] - signal[index + 6]).argmax()])
