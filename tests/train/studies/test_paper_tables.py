import numpy as np
import pytest

from beatforest.cli.views.study import print_study
from beatforest.train.studies import rajesh2017_tables
from beatforest.train.studies.chickaramanna2022_tables import table_1
from beatforest.train.studies.results import StudyResult, Table
from beatforest.train.studies.scoring import accuracy, one_against_rest


def test_rajeshs_table_3_gives_the_accuracy_of_its_table_7():
    counts = [
        [1980, 1, 18, 0, 1],
        [0, 1959, 35, 2, 4],
        [1, 68, 1905, 3, 23],
        [0, 17, 3, 1978, 2],
        [1, 7, 9, 4, 1979],
    ]
    truth = np.repeat(list("NVALR"), 2000)
    labels = np.repeat(np.tile(list("NVALR"), 5), np.ravel(counts))
    assert accuracy(truth, labels) == pytest.approx(98.01)
    assert one_against_rest(truth, labels, "NVALR") == pytest.approx(99.20, abs=0.005)
    assert one_against_rest(truth, labels, "N") == pytest.approx(99.78)


def test_rajeshs_table_2_pairs_each_of_our_features_with_the_papers():
    """Each class has three beats, at 1, 2 and 3 times the paper's medians."""
    published = np.array(list(rajesh2017_tables.PAPER_MEDIANS.values())).T.reshape(5, 28)
    samples = {"ours": (np.tile(list("NVALR"), 3), np.vstack([k * published for k in (1, 2, 3)]))}
    medians = {row[0]: row[1:] for row in rajesh2017_tables.medians_table(samples).rows}
    assert len(medians) == 28
    assert medians["singular value 7"][:2] == pytest.approx([0.481, 0.962])
    assert all(row[1::2] == pytest.approx(2 * np.array(row[::2])) for row in medians.values())
    agreement = rajesh2017_tables.agreement_table(samples).rows
    assert agreement == [pytest.approx([mode, 2, 2, 2]) for mode in range(1, 8)]
    assert [row[2] for row in rajesh2017_tables.spread_table(samples).rows] == pytest.approx(
        [0.5] * 5
    )


def test_chickaramannas_table_1_has_node_means_in_microvolts_and_no_value_for_a_missing_class():
    table = table_1({"ours": {"N": np.arange(1.0, 33)}})
    assert table.header[:5] == ["feature", "N paper", "N ours", "A paper", "A ours"]
    assert table.rows[0][:3] == ["AAA mean", 1.11, 1000]
    assert table.rows[3][:5] == ["AAA kurtosis", 18.6, 4, 14.0, None]


def test_a_small_value_is_printed_with_two_digits(capsys):
    table = Table("Powers", list("abcd"), [[5.21e-6, 0.0407, 0.0, 98.014]])
    print_study(StudyResult("A paper", [], 0, [table]))
    assert capsys.readouterr().out.split()[-4:] == ["5.2e-06", "0.041", "0.00", "98.01"]
