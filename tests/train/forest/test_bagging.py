import numpy as np
import pytest

from beatforest.host.model import Model
from beatforest.host.pipeline.forest import count_votes
from beatforest.train.forest.bagging import fit_forest, fit_trees, integer_trees


@pytest.fixture(scope="module")
def noisy_examples():
    random = np.random.default_rng(0)
    rows = random.integers(-20, 20, (3000, 3))
    return rows, np.digitize(rows[:, 0] + rows[:, 1] + random.normal(0, 5, 3000), [-15, 0, 15])


@pytest.mark.parametrize("max_leaves", [16, None])
def test_votes_are_scikit_learns_shares_rounded_to_fifteenths(noisy_examples, max_leaves):
    forest = fit_forest(*noisy_examples, trees=5, max_leaves=max_leaves, seed=0)
    rows = np.random.default_rng(1).integers(-22, 22, (20_000, 3))  # on and beside each threshold
    expected = sum(np.floor(15 * tree.predict_proba(rows) + 0.5) for tree in forest.estimators_)
    assert np.array_equal(count_votes(integer_trees(forest), rows), expected)


def test_no_split_has_two_leaves_that_vote_alike():
    rows = np.arange(4000).reshape(-1, 1)
    labels = ((rows[:, 0] >= 2000) | (rows[:, 0] % 200 == 100)).astype(np.int64)
    forest = fit_forest(rows, labels, trees=10, max_leaves=3, seed=0)
    trees = integer_trees(forest)
    assert {tree.get_n_leaves() for tree in forest.estimators_} == {3}
    assert min(len(tree.votes) for tree in trees) == 2
    for tree in trees:
        for left, right in zip(tree.left, tree.right, strict=True):
            assert left >= 0 or right >= 0 or tree.votes[~left] != tree.votes[~right]


def test_a_missing_class_keeps_its_column_and_gets_no_votes():
    rows = np.arange(100).reshape(-1, 1)
    trees = fit_trees(rows, np.where(rows[:, 0] < 50, 0, 2), trees=2, max_leaves=4, seed=0)
    assert count_votes(trees, np.array([[0], [99]])).tolist() == [[30, 0, 0, 0], [0, 0, 30, 0]]


def test_features_that_say_nothing_give_a_valid_tree_of_one_leaf():
    trees = fit_trees(np.zeros((10, 1), np.int64), np.arange(10) % 2, 1, 4, seed=0)
    assert len(Model("leaf", ("rr0",), trees).trees[0].votes) == 1


def test_a_forest_cut_back_is_the_forest_that_the_smaller_size_gives(noisy_examples):
    large = fit_forest(*noisy_examples, trees=6, max_leaves=32, seed=3)
    assert integer_trees(large, 7)[:4] == fit_trees(*noisy_examples, trees=4, max_leaves=7, seed=3)
