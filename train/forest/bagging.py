"""Fit a forest with scikit-learn, and round it once to the integer trees that are the model."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from ...host.pipeline.forest import CLASS_COUNT, MAX_VOTE, Tree
from ...host.pipeline.integers import Ints
from ..parallel import local_threads

_Votes = tuple[int, ...]


@dataclass(frozen=True)
class _Split:
    feature: int
    threshold: int
    left: "_Split | _Votes"
    right: "_Split | _Votes"


def fit_trees(
    rows: NDArray[np.integer], labels: Ints, trees: int, max_leaves: int | None, seed: int
) -> tuple[Tree, ...]:
    """Integer trees for labels from 0 to 3. Without `max_leaves` they are grown in full."""
    return integer_trees(fit_forest(rows, labels, trees, max_leaves, seed))


def fit_forest(
    rows: NDArray[np.integer],
    labels: Ints,
    trees: int,
    max_leaves: int | None,
    seed: int,
    *,
    weights: NDArray[np.floating] | None = None,
    rows_per_tree: int | None = None,
    features_per_split: int | None = None,
    criterion: str = "gini",
) -> RandomForestClassifier:
    forest = RandomForestClassifier(
        trees,
        criterion=criterion,
        max_leaf_nodes=max_leaves,
        max_samples=min(rows_per_tree, len(rows)) if rows_per_tree else None,
        max_features=min(features_per_split, rows.shape[1]) if features_per_split else "sqrt",
        random_state=seed,
        n_jobs=-1,
    )
    with local_threads():
        return forest.fit(rows, labels, sample_weight=weights)


def integer_trees(
    forest: RandomForestClassifier, max_leaves: int | None = None, max_vote: int = MAX_VOTE
) -> tuple[Tree, ...]:
    """Round a fitted forest: thresholds down, and each leaf's class shares to whole votes.

    A forest fitted with a limit on its leaves grows best split first, so `max_leaves` can cut it
    back to just the forest that the lower limit would have given.
    """
    return tuple(
        _flatten(_round(tree, forest.classes_, max_leaves, max_vote)) for tree in forest.estimators_
    )


def _round(
    estimator: DecisionTreeClassifier, classes: Ints, max_leaves: int | None, max_vote: int
) -> _Split | _Votes:
    tree = estimator.tree_
    node_count = min(tree.node_count, 2 * max_leaves - 1) if max_leaves else tree.node_count
    votes = np.zeros((tree.node_count, CLASS_COUNT), np.int64)  # an absent class gets no votes
    votes[:, classes] = np.floor(tree.value[:, 0] * max_vote + 0.5)
    lefts, rights = tree.children_left, tree.children_right

    def subtree(node: int) -> _Split | _Votes:
        if not 0 <= lefts[node] < node_count:
            return tuple(votes[node].tolist())
        left, right = subtree(lefts[node]), subtree(rights[node])
        if isinstance(left, tuple) and left == right:
            return left  # the split changes no vote
        return _Split(int(tree.feature[node]), math.floor(tree.threshold[node]), left, right)

    return subtree(0)


def _flatten(root: _Split | _Votes) -> Tree:
    """Number the splits and the leaves depth first."""
    splits: list[_Split] = []
    children: dict[int, tuple[int, int]] = {}
    leaves: list[_Votes] = []

    def number(node: _Split | _Votes) -> int:
        if isinstance(node, tuple):
            leaves.append(node)
            return ~(len(leaves) - 1)
        index = len(splits)
        splits.append(node)
        children[index] = (number(node.left), number(node.right))
        return index

    number(root)
    return Tree(
        feature=tuple(split.feature for split in splits),
        threshold=tuple(split.threshold for split in splits),
        left=tuple(children[index][0] for index in range(len(splits))),
        right=tuple(children[index][1] for index in range(len(splits))),
        votes=tuple(leaves),
    )
