"""Choose a few features out of many by what they say about the label."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import mutual_info_classif

from ...host.pipeline.integers import Flags, Ints
from ..parallel import parallel_map

Values = NDArray[np.integer]

MAX_JOINT_ROWS = 100_000
JOINT_TREES = 6
JOINT_LEAVES = 32
JOINT_ROWS_PER_TREE = 12_000
DOUBT = 0.02  # the prior's share in each estimate, so that one surprise cannot cost everything
# The nearest-neighbour estimate is slow, and has long settled by this many beats.
MAX_RANKING_ROWS = 60_000


def select_features(
    rows: Values, labels: Ints, patients: Values, method: str, count: int, seed: int
) -> list[int]:
    """The chosen columns, best first, by "mi", "joint-mi" or "fixed" (all, in their order)."""
    if method == "fixed":
        return list(range(rows.shape[1]))
    if method == "joint-mi":
        return select_jointly(rows, labels, patients, count, seed)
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


def select_jointly(
    rows: Values, labels: Ints, patients: Values, count: int, seed: int
) -> list[int]:
    """Add one feature at a time: the one with which the whole set says most about the label.

    So a near-copy is passed over, and a feature that only helps beside another is found.
    """
    sample = np.random.default_rng(seed).permutation(len(rows))[:MAX_JOINT_ROWS]
    groups = patients[sample] if len(np.unique(patients[sample])) > 1 else np.arange(len(sample))
    halves = np.unique(groups, return_inverse=True)[1] % 2 == 1
    information = partial(
        _joint_information, rows=rows[sample], labels=labels[sample], halves=halves, seed=seed
    )
    chosen: list[int] = []
    while len(chosen) < min(count, rows.shape[1]):
        sets = [[*chosen, column] for column in range(rows.shape[1]) if column not in chosen]
        chosen = sets[int(np.argmax(parallel_map(information, sets)))]
    return chosen


def _joint_information(
    columns: list[int], rows: Values, labels: Ints, halves: Flags, seed: int
) -> float:
    """A lower bound on the columns' joint mutual information with the label, in nats.

    Six dimensions are too many to bin, so trees estimate p(label | features). They are scored on
    the other half of the patients, where telling patients apart earns nothing.
    """
    prior = np.bincount(labels) / len(labels)
    total = 0.0
    for known in (halves, ~halves):
        trees = RandomForestClassifier(
            JOINT_TREES,
            criterion="entropy",
            max_leaf_nodes=JOINT_LEAVES,
            max_features=0.7,
            max_samples=min(JOINT_ROWS_PER_TREE, int(known.sum())),
            random_state=seed,
        ).fit(rows[known][:, columns], labels[known])
        truth = labels[~known]
        believed = np.zeros((len(truth), len(prior)))
        believed[:, trees.classes_] = trees.predict_proba(rows[~known][:, columns])
        lift = believed[np.arange(len(truth)), truth] / prior[truth]
        total += np.log(DOUBT + (1 - DOUBT) * lift).sum()
    return total / len(labels)
