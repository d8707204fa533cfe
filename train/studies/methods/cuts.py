"""The information gain of every way to cut a numeric feature in two."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from .arrays import Floats, Indices


@dataclass(frozen=True)
class Cuts:
    """One entry for each gap between neighbouring values."""

    thresholds: Floats
    below: Floats
    """Class counts under each threshold."""
    above: Floats
    gains_bits: Floats


def entropy_bits(counts: Floats) -> Floats:
    """Of class counts along the last axis."""
    total = counts.sum(axis=-1)
    return np.asarray((np.log(total) - xlogy(counts, counts).sum(axis=-1) / total) / np.log(2))


def find_cuts(values: Floats, classes: Indices, min_side: float, resolution: float) -> Cuts:
    """The cuts that leave `min_side` rows on each side, between values `resolution` apart."""
    order = np.argsort(values)
    ordered = values[order]
    sizes = np.arange(1, len(values))
    allowed = (np.diff(ordered) > resolution) & (np.minimum(sizes, sizes[::-1]) >= min_side)
    gaps = np.flatnonzero(allowed)
    running = np.eye(classes.max() + 1)[classes[order]].cumsum(axis=0)
    below = running[gaps]
    above = running[-1] - below
    share_below = sizes[gaps] / len(values)
    remaining = share_below * entropy_bits(below) + (1 - share_below) * entropy_bits(above)
    thresholds = (ordered[gaps] + ordered[gaps + 1]) / 2
    return Cuts(thresholds, below, above, entropy_bits(running[-1]) - remaining)
