"""The device's optional resampler, from 100..1000 Hz to 150 Hz. Twin: bf_resampler.c.

Time is counted in ticks of 1 / (150 * rate) s: input n is at 150 n, and output k at k * rate.
"""

import numpy as np

from ..errors import BeatforestError
from .integers import Ints, Samples, saturate

MIN_RATE_HZ = 100
MAX_RATE_HZ = 1000

_INPUT_TICKS = 150
_LOBES = 4
_STEPS_PER_LOBE = 16
_STEPS = _LOBES * _STEPS_PER_LOBE
_SINC = np.sinc(np.arange(_STEPS + 1) / _STEPS_PER_LOBE)
_KERNEL = np.rint(4096 * _SINC * np.kaiser(2 * _STEPS + 1, 4.0)[_STEPS:]).astype(np.int64)
_BLOCK_SAMPLES = 2**14  # bounds the memory that one push takes


class Resampler:
    """Gives just what bf_resampler_push gives, however the input is chunked."""

    def __init__(self, rate_hz: int) -> None:
        if rate_hz not in range(MIN_RATE_HZ, MAX_RATE_HZ + 1):
            raise BeatforestError(
                f"the device's resampler cannot take {rate_hz} Hz. Give a whole number from "
                f"{MIN_RATE_HZ} to {MAX_RATE_HZ}."
            )
        self._rate_hz = int(rate_hz)
        self._lobe_ticks = max(self._rate_hz, _INPUT_TICKS)
        self._reach_ticks = _LOBES * self._lobe_ticks
        self._taps = 2 * self._reach_ticks // _INPUT_TICKS + 2
        self._history: Ints | None = None
        self._inputs = 0
        self._outputs = 0

    def push(self, samples: Samples) -> Samples:
        starts = range(0, len(samples), _BLOCK_SAMPLES)
        blocks = [self._push_block(samples[start : start + _BLOCK_SAMPLES]) for start in starts]
        return np.concatenate([np.empty(0, np.int64), *blocks]).astype(np.int16)

    def gap(self, missing_samples: int) -> int:
        """The sensor missed some samples. Returns the number of outputs lost, for Stream.gap."""
        self._inputs += missing_samples
        lost = -(-self._inputs * _INPUT_TICKS // self._rate_hz) - self._outputs
        self._outputs += lost
        self._history = None
        return lost

    def _push_block(self, samples: Samples) -> Ints:
        if self._history is None:
            self._history = np.full(self._taps, samples[0], np.int64)
        signal = np.concatenate([self._history, samples])
        self._history = signal[-self._taps :]
        self._inputs += len(samples)

        latest_tick = (self._inputs - 1) * _INPUT_TICKS - self._reach_ticks
        output_ticks = np.arange(self._outputs * self._rate_hz, latest_tick + 1, self._rate_hz)
        self._outputs += len(output_ticks)
        last_inputs = (output_ticks + self._reach_ticks) // _INPUT_TICKS
        inputs = last_inputs[:, None] - np.arange(self._taps - 1)
        weights = self._weights(np.abs(inputs * _INPUT_TICKS - output_ticks[:, None]))

        sums = (weights * signal[inputs - self._inputs]).sum(axis=1)
        totals = weights.sum(axis=1)
        return saturate(np.sign(sums) * ((np.abs(sums) + totals // 2) // totals))

    def _weights(self, distance_ticks: Ints) -> Ints:
        steps_q8 = (distance_ticks * ((_STEPS_PER_LOBE << 20) // self._lobe_ticks) + 2048) >> 12
        steps, fraction_q8 = np.divmod(steps_q8, 256)
        before, after = _KERNEL.take(steps, mode="clip"), _KERNEL.take(steps + 1, mode="clip")
        weights = before + (after - before) * fraction_q8 // 256
        return np.where(distance_ticks < self._reach_ticks, weights, 0)
