from dataclasses import replace

import numpy as np
import pytest

from beatforest.codegen import forest_flash_bytes
from beatforest.host import Model
from beatforest.host.pipeline.forest import count_votes
from beatforest.train import evaluate, train_model, train_within
from beatforest.train.forest.boosting import boost_trees

SMALL = {"max_leaves": 2, "features_per_split": 1, "seed": 0}
BOTH_VALUES = np.array([[0], [1]])


def shares(trees):
    votes = Model("boosted", ("clarity",), trees, log_odds=True).votes(BOTH_VALUES)
    return votes / votes.sum(axis=1, keepdims=True)


def test_the_votes_approach_each_class_s_share_of_the_rows():
    counts = np.array([[160, 80, 80, 80], [40, 40, 280, 40]])
    rows, labels = np.repeat(BOTH_VALUES, 400, axis=0), np.repeat([0, 1, 2, 3] * 2, counts.flat)
    trees = boost_trees(rows, labels, np.ones(800), trees=60, **SMALL)
    assert shares(trees) == pytest.approx(counts / 400, abs=0.06)


def test_a_rare_class_is_learned_though_each_tree_draws_few_rows():
    labels = np.repeat([0, 2], [50_000, 300])  # just enough for a leaf of its own
    rows = (labels[:, None] == 2).astype(int)
    trees = boost_trees(rows, labels, np.ones(len(rows)), trees=60, rows_per_tree=20, **SMALL)
    assert count_votes(trees, BOTH_VALUES).argmax(axis=1).tolist() == [0, 2]


def test_doubted_labels_stop_holding_the_forest_back():
    labels = np.repeat([0, 2, 2, 0], [900, 100, 900, 100])  # one in ten is wrong
    rows, weights = np.repeat(BOTH_VALUES, 1000, axis=0), np.ones(2000)
    trusting, doubting = (
        shares(boost_trees(rows, labels, weights, trees=80, label_doubt=doubt, **SMALL))[1, 2]
        for doubt in (0, 0.5)
    )
    assert trusting == pytest.approx(0.9, abs=0.04)
    assert doubting > 0.96


def test_a_recipe_for_beats_can_boost_and_keep_to_a_flash_budget(recipe, patients):
    boosted = replace(recipe, boosting=True, trees=30)
    model = train_model(boosted)
    assert model.log_odds
    assert all(evaluate(model, str(patients)).percentages["f1", label] > 95 for label in "NSV")
    budget = forest_flash_bytes(model) // 2
    halved = train_within(boosted, max_flash_bytes=budget).model
    assert halved.log_odds and forest_flash_bytes(halved) <= budget
