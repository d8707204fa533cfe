"""Gradient boosting into the model's integer trees.

Each tree corrects the sum of the rounded trees before it, so rounding errors do not add up.
A class's votes are its log-odds, in small steps, plus a constant that all classes share.
"""

import math

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeRegressor

from ...host.pipeline.forest import CLASS_COUNT, MAX_VOTE, VOTES_PER_DOUBLING, Tree
from ...host.pipeline.integers import Ints
from ...host.recording import Floats

LEARNING_RATE = 0.1
ROWS_PER_TREE = 12_000
MAX_SHARE_PER_TREE = 0.6
LEAST_ERROR = 0.002  # so that a row which the forest has right is still drawn now and then
LEAST_LEAF_SHARE = 0.004
LEAF_PRIOR_WEIGHT = 5.0

_GRID = 2**14  # sums of multiples of a power of two are exact, whatever a machine's order of adding


def boost_trees(
    rows: NDArray[np.integer],
    labels: Ints,
    weights: NDArray[np.floating],
    *,
    trees: int,
    max_leaves: int | None,
    features_per_split: int | None,
    seed: int,
    rows_per_tree: int | None = None,
    learning_rate: float = LEARNING_RATE,
    votes_per_doubling: int = VOTES_PER_DOUBLING,
    label_doubt: float = 0.0,
) -> tuple[Tree, ...]:
    """Trees whose summed votes minimise the weighted cross-entropy of labels from 0 to 3.

    With `label_doubt`, a row counts half once the forest gives its label only that chance, and
    less still below it. Later trees then stop chasing wrong labels and one patient's oddities.
    """
    random = np.random.RandomState(seed)  # NumPy never changes this generator's numbers
    count = min(rows_per_tree or ROWS_PER_TREE, math.ceil(MAX_SHARE_PER_TREE * len(rows)))
    table = np.ascontiguousarray(rows, np.float32)
    is_label = np.arange(CLASS_COUNT)[:, None] == labels
    votes = np.zeros((CLASS_COUNT, len(rows)), np.int16)
    forest = []
    for index in range(trees):
        chances = _chances(votes, votes_per_doubling)
        own_chance = np.take_along_axis(chances, labels[None], axis=0)[0]
        trust = 1.0
        if label_doubt and index > trees // 8:  # the first trees know too little to doubt anything
            trust = (own_chance + label_doubt / 50) / (own_chance + label_doubt)
        weighed = np.ceil(weights * trust * _GRID, dtype=np.float64) / _GRID
        slopes, curvatures = weighed * (is_label - chances), weighed * chances * (1 - chances)

        drawn, stands_for = _draw(weighed * (1 - own_chance + LEAST_ERROR), count, random)
        curvature = curvatures[:, drawn].sum(axis=0) + weighed[drawn] / _GRID
        fitted = DecisionTreeRegressor(
            max_leaf_nodes=max_leaves,
            max_features=min(features_per_split, rows.shape[1]) if features_per_split else "sqrt",
            min_weight_fraction_leaf=LEAST_LEAF_SHARE,
            random_state=random,
        ).fit(table[drawn], (slopes[:, drawn] / curvature).T, curvature * stands_for)

        nodes = fitted.apply(table, check_input=False)
        slope, bend = (_sums(each, nodes, fitted.tree_.node_count) for each in (slopes, curvatures))
        doublings = learning_rate * slope / (bend + LEAF_PRIOR_WEIGHT) / math.log(2)
        node_votes = _as_votes(doublings * votes_per_doubling)
        votes += node_votes.T.astype(np.int16).take(nodes, axis=1)
        forest.append(_as_tree(fitted, node_votes))
    return tuple(forest)


def _chances(votes: NDArray[np.int16], votes_per_doubling: int) -> Floats:
    behind = votes.max(axis=0) - votes
    odds = _on_grid(np.exp2(-np.arange(int(behind.max()) + 1) / votes_per_doubling)).take(behind)
    return _on_grid(odds / odds.sum(axis=0))


def _on_grid(values: Floats) -> Floats:
    return np.rint(values * _GRID) / _GRID


def _draw(errors: Floats, count: int, random: np.random.RandomState) -> tuple[Ints, Floats]:
    """Up to `count` rows, those with large errors most likely, and how many each stands for.

    Most beats are plainly normal, and a tree would learn nothing from them.
    """
    likelihood = np.minimum(errors * (count / errors.sum()), 1)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(likelihood) + random.rand()), prepend=0))
    drawn = drawn if len(drawn) else np.arange(len(errors))
    return drawn, 1 / likelihood[drawn]


def _sums(values: Floats, nodes: Ints, node_count: int) -> Floats:
    """A row for each node, a column for each class."""
    return np.column_stack([np.bincount(nodes, of_class, node_count) for of_class in values])


def _as_votes(wanted: Floats) -> Ints:
    """Only the differences between classes matter, so each leaf's least vote is made 0."""
    behind = np.minimum(np.rint(wanted.max(axis=1, keepdims=True) - wanted), MAX_VOTE)
    votes: Ints = (behind.max(axis=1, keepdims=True) - behind).astype(np.int64)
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
