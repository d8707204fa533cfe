"""Gradient boosting into the model's integer trees.

Each tree corrects the sum of the rounded trees before it, so rounding errors do not add up.
A class's votes are its log-odds, in small steps, plus a constant that all classes share.
"""

import math

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeRegressor

from ...host.pipeline.forest import CLASS_COUNT, MAX_VOTE, Tree
from ...host.pipeline.integers import Ints

LOG_ODDS_PER_VOTE = 0.04
LEARNING_RATE = 0.1
ROWS_PER_TREE = 0.6
MIN_ROWS_PER_LEAF = 10
LEAF_PRIOR_WEIGHT = 5.0

_GRID = 2**12  # sums of multiples of 1/_GRID are exact, whatever a machine's order of adding


def boost_trees(
    rows: Ints,
    labels: Ints,
    weights: NDArray[np.float64],
    *,
    trees: int,
    max_leaves: int,
    features_per_split: int,
    seed: int,
    learning_rate: float = LEARNING_RATE,
    log_odds_per_vote: float = LOG_ODDS_PER_VOTE,
) -> tuple[Tree, ...]:
    """Trees whose summed votes minimise the weighted cross-entropy of labels from 0 to 3."""
    random = np.random.RandomState(seed)  # NumPy never changes this generator's numbers
    weights = np.ceil(weights * _GRID) / _GRID
    votes = np.zeros((len(rows), CLASS_COUNT), np.int64)
    forest = []
    for _ in range(trees):
        odds = np.exp(log_odds_per_vote * (votes - votes.max(axis=1, keepdims=True)))
        chances = np.rint(odds / odds.sum(axis=1, keepdims=True) * _GRID) / _GRID
        errors = np.eye(CLASS_COUNT)[labels] - chances
        drawn = random.permutation(len(rows))[: math.ceil(ROWS_PER_TREE * len(rows))]
        fitted = DecisionTreeRegressor(
            max_leaf_nodes=max_leaves,
            max_features=min(features_per_split, rows.shape[1]),
            min_samples_leaf=MIN_ROWS_PER_LEAF,
            random_state=random,
        ).fit(rows[drawn], errors[drawn], sample_weight=weights[drawn])

        nodes = fitted.apply(rows)
        slopes, curvatures = np.zeros((2, fitted.tree_.node_count, CLASS_COUNT))
        np.add.at(slopes, nodes, weights[:, None] * errors)
        np.add.at(curvatures, nodes, weights[:, None] * chances * (1 - chances))
        log_odds = learning_rate * slopes / (curvatures + LEAF_PRIOR_WEIGHT)
        node_votes = _as_votes(log_odds, log_odds_per_vote)
        votes += node_votes[nodes]
        forest.append(_as_tree(fitted, node_votes))
    return tuple(forest)


def _as_votes(log_odds: NDArray[np.float64], log_odds_per_vote: float) -> Ints:
    """Only the differences between classes matter, so each leaf's least vote is made 0."""
    behind = np.rint((log_odds.max(axis=1, keepdims=True) - log_odds) / log_odds_per_vote)
    behind = np.minimum(behind, MAX_VOTE).astype(np.int64)
    votes: Ints = behind.max(axis=1, keepdims=True) - behind
    return votes


def _as_tree(fitted: DecisionTreeRegressor, node_votes: Ints) -> Tree:
    tree = fitted.tree_
    is_split = tree.children_left >= 0
    numbers = np.where(is_split, np.cumsum(is_split) - 1, -np.cumsum(~is_split))
    return Tree(
        feature=tuple(tree.feature[is_split].tolist()),
        threshold=tuple(map(math.floor, tree.threshold[is_split])),
        left=tuple(numbers[tree.children_left[is_split]].tolist()),
        right=tuple(numbers[tree.children_right[is_split]].tolist()),
        votes=tuple(map(tuple, node_votes[~is_split].tolist())),
    )
