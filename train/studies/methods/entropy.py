"""Entropies of a signal's energy, in nats, along the last axis. A zero adds nothing to any."""

import numpy as np

from .arrays import Floats


def energy_shares(coefficients: Floats) -> Floats:
    """Each coefficient's share of the total energy."""
    energy = np.square(coefficients)
    return np.asarray(energy / _one_for_zero(energy.sum(axis=-1, keepdims=True)))


def shannon(energy: Floats) -> Floats:
    return np.asarray(-np.sum(energy * np.log(_one_for_zero(energy)), axis=-1))


def log_energy(values: Floats) -> Floats:
    return np.asarray(np.sum(np.log(_one_for_zero(np.square(values))), axis=-1))


def norm(values: Floats, order: float) -> Floats:
    return np.asarray(np.sum(np.abs(values) ** order, axis=-1))


def renyi(shares: Floats, order: float) -> Floats:
    return np.asarray(np.log(_one_for_zero(norm(shares, order))) / (1 - order))


def tsallis(shares: Floats, order: float) -> Floats:
    return np.asarray((1 - _one_for_zero(norm(shares, order))) / (order - 1))


def _one_for_zero(values: Floats) -> Floats:
    return np.asarray(values + (values == 0))
