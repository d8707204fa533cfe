import numpy as np
import pytest
from sklearn.metrics import accuracy_score, f1_score

from beatforest.train.examples.reference import F, N, Q, S, V
from beatforest.train.scoring.ec57 import Pairs
from beatforest.train.scoring.scores import ACCURACY, bootstrap_intervals, patients_f1, percentages


def confusion(true, said):
    return Pairs(np.zeros(len(true)), np.array(true), np.array(said)).confusion


def test_reference_scores_are_those_of_scikit_learn():
    random = np.random.default_rng(0)
    true, said = random.choice([N, S, V, F, Q], 500), random.choice([N, S, V], 500)
    scores = percentages(confusion(true, said), "reference")
    assert scores[ACCURACY] == pytest.approx(100 * accuracy_score(true, said))
    expected = 100 * f1_score(true, said, labels=[N, S, V], average=None)
    assert [scores["f1", label] for label in "NSV"] == pytest.approx(expected)


def test_an_unknown_beat_is_an_error_even_when_labelled_q():
    assert percentages(confusion([N, Q], [N, Q]), "reference")[ACCURACY] == 50


def test_only_ec57_excuses_a_v_on_a_fusion_beat():
    counts = confusion([V, F], [V, V])
    assert percentages(counts, "reference")["predictivity", "V"] == 50
    assert percentages(counts, "detected")["predictivity", "V"] == 100


def test_a_class_that_never_occurs_has_no_score():
    assert percentages(confusion([N], [N]), "reference")["f1", "S"] is None


def test_the_interval_is_that_of_drawing_whole_records():
    # 100 records, half all right and half all wrong: the binomial's 95 % range is 40 to 60.
    records = [confusion([N] * 1000, [said] * 1000) for said in (N, V)] * 50
    assert bootstrap_intervals(records, "reference")[ACCURACY] == pytest.approx((40, 60), abs=1)


def test_one_record_gives_no_interval():
    assert bootstrap_intervals([confusion([N, V], [N, N])], "reference")[ACCURACY] is None


def test_only_a_patient_with_ten_beats_of_a_class_has_an_f1_of_their_own():
    all_found, half_found = confusion([V] * 500, [V] * 500), confusion([V] * 10, [V, N] * 5)
    too_few = confusion([V] * 9, [N] * 9)
    scores = patients_f1([all_found, half_found, too_few], "reference")
    assert scores == {"N": [], "S": [], "V": pytest.approx([100, 100 * 10 / 15])}
