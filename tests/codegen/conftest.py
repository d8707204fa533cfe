"""Forests of every shape, grown at random."""

import numpy as np
import pytest

from beatforest.host.model import Model
from beatforest.host.pipeline.features.registry import FEATURES
from beatforest.host.pipeline.forest import Tree


def _grow_tree(rng, leaf_count, feature_count, thresholds, top_vote):
    children = []  # of each split
    open_sides = []
    for split in range(leaf_count - 1):
        if open_sides:
            parent, side = open_sides.pop(rng.integers(len(open_sides)))
            children[parent][side] = split
        children.append([None, None])
        open_sides += [(split, 0), (split, 1)]
    for leaf, (parent, side) in enumerate(open_sides):
        children[parent][side] = ~leaf
    return Tree(
        feature=tuple(rng.integers(feature_count, size=len(children)).tolist()),
        threshold=tuple(rng.choice(thresholds, len(children)).tolist()),
        left=tuple(left for left, _ in children),
        right=tuple(right for _, right in children),
        votes=tuple(map(tuple, rng.integers(np.add(top_vote, 1), size=(leaf_count, 4)).tolist())),
    )


@pytest.fixture(scope="session")
def random_model():
    def make(trees=3, leaves=8, features=6, thresholds=range(400), top_vote=(3, 3, 3, 1), seed=0):
        rng = np.random.default_rng(seed)
        grown = [_grow_tree(rng, leaves, features, thresholds, top_vote) for _ in range(trees)]
        return Model("random", tuple(FEATURES)[:features], tuple(grown))

    return make
