"""Choose a few features out of many by what they say about the label."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.feature_selection import mutual_info_classif

from ..host.pipeline.integers import Ints
from .parallel import parallel_map

Values = NDArray[np.integer]

JOINT_BINS = 16
# The nearest-neighbour estimate is slow, and has long settled by this many beats.
MAX_RANKING_ROWS = 60_000


def select_features(rows: Values, labels: Ints, method: str, count: int, seed: int) -> list[int]:
    """The chosen columns, best first, by "mi", "joint-mi" or "fixed" (all, in their order)."""
    if method == "fixed":
        return list(range(rows.shape[1]))
    if method == "joint-mi":
        return select_jointly(rows, labels, count)
    ranking = np.argsort(-mutual_information(rows, labels, seed), kind="stable")
    return [int(column) for column in ranking[:count]]


def mutual_information(rows: Values, labels: Ints, seed: int = 0) -> NDArray[np.float64]:
    """Each column's mutual information with the label, in nats, from `mutual_info_classif`."""
    step = -(-len(rows) // MAX_RANKING_ROWS)
    estimate = partial(_estimate_column, labels=labels[::step], seed=seed)
    return np.array(parallel_map(estimate, rows[::step].T))


def _estimate_column(column: Values, labels: Ints, seed: int) -> float:
    if np.bincount(labels).max() < 2:  # no beat has a neighbour of its own class
        return 0.0
    values = column.astype(float).reshape(-1, 1)
    return float(mutual_info_classif(values, labels, random_state=seed)[0])


def select_jointly(rows: Values, labels: Ints, count: int) -> list[int]:
    """Joint mutual information (Yang and Moody, 1999), which passes over near-copies.

    The first feature says most alone. Each next one has the greatest sum, over those chosen,
    of what the pair says together.
    """
    weights = 1 / np.bincount(labels)[labels]
    binned = [_bin(column, weights) for column in rows.T]
    chosen = [int(np.argmax([_information(column, labels) for column in binned]))]
    merit = np.zeros(len(binned))
    while len(chosen) < min(count, len(binned)):
        latest = binned[chosen[-1]].astype(np.int64) * JOINT_BINS
        merit += [_information(latest + column, labels) for column in binned]
        merit[chosen] = -np.inf
        chosen.append(int(np.argmax(merit)))
    return chosen


def _bin(column: Values, weights: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Quantile bins in which each class weighs the same, so that the rare ones are resolved."""
    offsets = column.astype(np.int64) - int(column.min())
    mass = np.bincount(offsets, weights)
    share_below = (np.cumsum(mass) - mass / 2) / mass.sum()
    bin_of_value = np.minimum(share_below * JOINT_BINS, JOINT_BINS - 1).astype(np.uint8)
    return np.asarray(bin_of_value[offsets])


def _information(cells: Values, labels: Ints) -> float:
    """The mutual information of two discrete variables, in nats."""
    pairs = cells.astype(np.int64) * (labels.max() + 1) + labels
    return _entropy(cells) + _entropy(labels) - _entropy(pairs)


def _entropy(values: Values) -> float:
    counts = np.bincount(values)
    shares = counts[counts > 0] / len(values)
    return float(-(shares * np.log(shares)).sum())
