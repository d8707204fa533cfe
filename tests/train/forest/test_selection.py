import numpy as np
import pytest

from beatforest.train.forest.selection import mutual_information, select_features

NOISE, STRONG, COPY, WEAK = range(4)
PATIENTS = np.arange(4000) // 500


@pytest.fixture(scope="module")
def examples():
    """The label has two bits. STRONG and its near-copy show one, and WEAK hints at the other."""
    random = np.random.default_rng(0)
    first, second = random.integers(0, 2, (2, 4000))
    noise = random.normal(0, 100, (4, 4000))
    strong = 2000 * first + noise[1]
    columns = [noise[0], strong, strong + noise[2], 200 * second + noise[3]]
    return np.column_stack(columns).astype(np.int16), 2 * first + second


def test_a_feature_that_shows_one_bit_holds_ln_2_nats(examples):
    information = mutual_information(*examples)
    assert information[[NOISE, STRONG]] == pytest.approx([0, np.log(2)], abs=0.03)


def test_ranking_takes_the_near_copy(examples):
    assert set(select_features(*examples, PATIENTS, "mi", 2, seed=0)) == {STRONG, COPY}


def test_joint_selection_passes_over_the_near_copy(examples):
    first, second = select_features(*examples, PATIENTS, "joint-mi", 2, seed=0)
    assert first in (STRONG, COPY)
    assert second == WEAK


def test_joint_selection_copes_with_constant_and_full_range_features():
    labels = np.arange(100) % 2
    rows = np.column_stack([np.zeros(100), 65535 * labels - 32768]).astype(np.int16)
    assert select_features(rows, labels, np.zeros(100), "joint-mi", 2, seed=0) == [1, 0]


def test_one_beat_of_each_class_says_nothing():
    assert mutual_information(np.array([[1], [9]]), np.array([0, 2])).tolist() == [0]


def test_a_fixed_list_keeps_its_order(examples):
    assert select_features(*examples, PATIENTS, "fixed", 4, seed=0) == [0, 1, 2, 3]


def test_joint_selection_ignores_a_feature_that_only_tells_patients_apart():
    random = np.random.default_rng(0)
    labels = (random.random(4000) < np.array([0.95, 0.05, 0.05, 0.95] * 2)[PATIENTS]).astype(int)
    hint = 150 * labels + random.normal(0, 100, 4000)
    rows = np.column_stack([PATIENTS, hint]).astype(np.int16)
    assert select_features(rows, labels, PATIENTS, "mi", 1, seed=0) == [0]
    assert select_features(rows, labels, PATIENTS, "joint-mi", 1, seed=0) == [1]
