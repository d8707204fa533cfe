"""EMD and its two noise-assisted forms. Each turns signals[n, length] into modes[n, count, length].

Every signal gets the same seeded noise, so its modes do not depend on what is decomposed with it.
A signal with fewer modes than asked for gets zeros for the rest.
"""

from collections.abc import Callable

import numpy as np

from .arrays import Floats
from .sifting import sift, sift_until_settled

NOISE_LEVEL = 0.2
"""The added noise's standard deviation, as a share of the signal's."""


def white_noise(ensemble_size: int, length: int) -> Floats:
    return np.random.default_rng(0).standard_normal((ensemble_size, length))


def emd(signals: Floats, mode_count: int) -> Floats:
    """Empirical mode decomposition (Huang et al., 1998), with ten siftings a mode."""
    return _peel(signals, mode_count, sift)


def toolbox_emd(signals: Floats, mode_count: int) -> Floats:
    """EMD by the rules of Flandrin's toolbox (2007).

    Each mode is sifted until it settles, and the trend that is left counts as one more mode.
    """
    return _peel(signals, mode_count, sift_until_settled)


def eemd(
    signals: Floats,
    mode_count: int,
    ensemble_size: int,
    decompose: Callable[[Floats, int], Floats] = emd,
) -> Floats:
    """Ensemble EMD (Wu and Huang, 2009): the mean modes of noisy copies."""
    noise = NOISE_LEVEL * white_noise(ensemble_size, signals.shape[1])
    return np.array(
        [decompose(signal + signal.std() * noise, mode_count).mean(axis=0) for signal in signals]
    )


def iceemd(signals: Floats, mode_count: int, ensemble_size: int) -> Floats:
    """Improved complete ensemble EMD (Colominas, Schlotthauer and Torres, 2014).

    Each residue is the mean local mean of noisy copies of the one before. Stage k's noise is the
    k-th mode of white noise; only the first is brought back to unit variance.
    """
    noise_modes = emd(white_noise(ensemble_size, signals.shape[1]), mode_count)
    noise_modes[:, 0] /= noise_modes[:, 0].std(axis=1, keepdims=True)
    noise_by_stage = np.ascontiguousarray(NOISE_LEVEL * noise_modes.swapaxes(0, 1))
    modes = np.empty((len(signals), mode_count, signals.shape[1]))
    for row, residue in enumerate(signals):
        for stage, noise in enumerate(noise_by_stage):
            copies = residue + residue.std() * noise
            local_mean = (copies - sift(copies)).mean(axis=0)
            modes[row, stage] = residue - local_mean
            residue = local_mean
    return modes


def _peel(signals: Floats, mode_count: int, fastest_mode: Callable[[Floats], Floats]) -> Floats:
    residues = np.array(signals, dtype=np.float64, order="C")
    modes = np.empty((len(signals), mode_count, signals.shape[1]))
    for index in range(mode_count):
        modes[:, index] = fastest_mode(residues)
        residues -= modes[:, index]
    return modes
