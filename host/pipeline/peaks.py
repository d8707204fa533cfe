"""Finds the peaks of the signal's curvature energy: the candidates for beats. Twin: bf_peaks.c."""

from typing import NamedTuple

import numpy as np

from .history import HISTORY_SAMPLES
from .integers import Ints
from .sampling import WINDOW_BEFORE

LAG_SAMPLES = 8
ENERGY_SAMPLES = 8
HOLD_SAMPLES = 30
QRS_AGE_SAMPLES = 46
R_SEARCH_SAMPLES = 7
SLOPE_SEARCH_SAMPLES = 12


class Peak(NamedTuple):
    released: int  # the sample at which it became known
    height: int
    floor: int  # the least energy since the peak before
    r_sample: int
    size: int  # how far the R wave stands out from its flanks
    rise: int  # the steepest slope upwards
    fall: int  # and downwards


class PeakFinder:
    """A peak is released once nothing higher has come for 200 ms."""

    def __init__(self) -> None:
        self._height = 0
        self._due = 0
        self._floor = 0

    def push(self, signal: Ints, origin: int) -> list[Peak]:
        """The peaks that new samples release. `signal` starts with the history, at `origin`."""
        energy = _energy(signal)
        released, heights = self._pick(energy)
        floors = np.minimum.reduceat(energy, [0, *released])
        floors[0] = min(floors[0], self._floor)
        self._floor = int(floors[-1])
        if not released:
            return []
        floors = np.minimum(floors[:-1], energy[released])
        index = np.array(released) + HISTORY_SAMPLES - 1
        qrs = index - QRS_AGE_SAMPLES
        r = locate_r(signal, qrs)
        columns = (index + origin, np.array(heights), floors, r + origin, _r_sizes(signal, r))
        return list(map(Peak, *(column.tolist() for column in (*columns, *_slopes(signal, qrs)))))

    def _pick(self, energy: Ints) -> tuple[list[int], list[int]]:
        rising = np.flatnonzero(np.diff(energy) > 0) + 1
        released, heights = [], []
        height, due = self._height, self._due
        for index, value in zip(rising.tolist(), energy[rising].tolist(), strict=True):
            if height and index > due:
                released.append(due)
                heights.append(height)
                height = 0
            if value > height:
                height, due = value, index + HOLD_SAMPLES
        if height and due < len(energy):
            released.append(due)
            heights.append(height)
            height = 0
        self._height, self._due = height, due - (len(energy) - 1)
        return released, heights


def locate_r(signal: Ints, near: Ints) -> Ints:
    """The sample around each index that stands out most from its flanks, up or down."""
    index = near[:, None] + np.arange(-R_SEARCH_SAMPLES, R_SEARCH_SAMPLES + 1)
    offsets: Ints = _r_sizes(signal, index).argmax(axis=1)
    return near - R_SEARCH_SAMPLES + offsets


def heights_near_r(windows: Ints) -> Ints:
    """The height of the peak at each window's R wave, for beats that were not detected."""
    reach = R_SEARCH_SAMPLES + ENERGY_SAMPLES
    total = np.cumsum(_curvature(windows[:, WINDOW_BEFORE - reach : WINDOW_BEFORE + reach].T), 0)
    heights: Ints = (total[ENERGY_SAMPLES:] - total[:-ENERGY_SAMPLES]).max(axis=0)
    return heights


def _r_sizes(signal: Ints, index: Ints) -> Ints:
    flanks = signal[index - R_SEARCH_SAMPLES] + signal[index + R_SEARCH_SAMPLES]
    sizes: Ints = np.abs(2 * signal[index] - flanks)
    return sizes


def _curvature(signal: Ints) -> Ints:
    """The size of a band-pass around 19 Hz, with zeros at exactly 50 and 60 Hz."""
    sizes: Ints = np.abs(signal[8:] - signal[5:-3] - signal[3:-5] + signal[:-8])
    return sizes


def _energy(signal: Ints) -> Ints:
    """The energy at the last old sample and at each new one."""
    total = np.cumsum(_curvature(signal)[:-LAG_SAMPLES])
    energy: Ints = total[ENERGY_SAMPLES:] - total[:-ENERGY_SAMPLES]
    return energy[HISTORY_SAMPLES - 1 - len(signal) :]


def _slopes(signal: Ints, near: Ints) -> tuple[Ints, Ints]:
    index = near[:, None] + np.arange(-SLOPE_SEARCH_SAMPLES, SLOPE_SEARCH_SAMPLES)
    slopes = signal[index + 2] - signal[index - 1]
    return slopes.max(axis=1, initial=0), -slopes.min(axis=1, initial=0)
