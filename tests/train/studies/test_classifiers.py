import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis

from beatforest.train.studies.methods.bayes import discriminant, naive_bayes
from beatforest.train.studies.methods.c45 import (
    Split,
    balanced_samples,
    fit_consolidated_tree,
    fit_tree,
    tree_probabilities,
)

WEKA_JAR = Path("/usr/share/java/weka.jar")
WEKA_ROUNDING = 6e-4


def problem(seed, size=900):
    """Three overlapping, unequal classes: training rows, their classes, and other rows."""
    rows, classes = make_classification(
        size + 300,
        6,
        n_informative=4,
        n_classes=3,
        weights=[0.6, 0.3],
        flip_y=0.1,
        random_state=seed,
    )
    return rows[:size].round(2), classes[:size], rows[size:].round(3)


@pytest.fixture
def weka(tmp_path):
    """The class probabilities that a Weka classifier gives to the unseen rows."""
    if not (shutil.which("java") and WEKA_JAR.is_file()):
        pytest.skip("Weka is not installed (Debian's package: weka)")

    def write(name, rows, classes):
        lines = ["@relation r", *(f"@attribute x{index} numeric" for index in range(rows.shape[1]))]
        lines += ["@attribute class {0,1,2}", "@data"]
        lines += [",".join(map(str, [*row, c])) for row, c in zip(rows, classes, strict=True)]
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    def classify(classifier, options, rows, classes, unseen):
        command = ["java", "-cp", WEKA_JAR, f"weka.classifiers.{classifier}", *options]
        command += ["-t", write("train.arff", rows, classes), "-p", "0", "-distribution"]
        command += ["-T", write("test.arff", unseen, [0] * len(unseen))]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return np.array(re.findall(r"([\d.]+),([\d.]+),([\d.]+)", printed.replace("*", "")), float)

    return classify


@pytest.mark.parametrize(("seed", "min_leaf"), [(0, 2), (1, 2), (2, 5), (3, 27), (4, 60)])
def test_c45_gives_the_probabilities_of_j48(weka, seed, min_leaf):
    rows, classes, unseen = problem(seed)
    expected = weka("trees.J48", ["-M", str(min_leaf)], rows, classes, unseen)
    ours = tree_probabilities(fit_tree(rows, classes, min_leaf), unseen)
    np.testing.assert_allclose(ours, expected, atol=WEKA_ROUNDING)


def test_naive_bayes_gives_the_probabilities_of_weka_with_supervised_discretisation(weka):
    rows, classes, unseen = problem(0)
    unseen += 1e-4  # Off the thresholds, where rounding would choose the bin.
    expected = weka("bayes.NaiveBayes", ["-D"], rows, classes, unseen)
    ours = np.exp(naive_bayes(rows, classes, unseen))
    np.testing.assert_allclose(ours, expected, atol=WEKA_ROUNDING)


@pytest.mark.parametrize(
    ("quadratic", "reference"),
    [(False, LinearDiscriminantAnalysis), (True, QuadraticDiscriminantAnalysis)],
)
def test_discriminants_equal_scikit_learn_where_no_ridge_is_needed(quadratic, reference):
    rows, classes, unseen = problem(0)
    rows, unseen = rows[:, :3], unseen[:, :3]
    expected = reference().fit(rows, classes).predict_proba(unseen)
    ours = np.exp(discriminant(rows, classes, unseen, quadratic=quadratic))
    np.testing.assert_allclose(ours, expected, atol=5e-3)


def test_qda_recognises_a_class_of_one_row():
    rows, classes, _ = problem(0)
    classes[0] = 3
    assert discriminant(rows, classes, rows[:2], quadratic=True).argmax(axis=1)[0] == 3


def test_balanced_samples_have_equal_classes_and_cover_the_largest():
    classes = np.repeat([0, 1, 2], [1900, 97, 3])
    samples = balanced_samples(classes)
    assert {tuple(np.bincount(classes[sample])) for sample in samples} == {(40, 40, 40)}
    assert len(np.unique(np.concatenate(samples))) > 0.98 * len(classes)


def test_consolidating_one_sample_of_everything_is_plain_c45():
    rows, _, unseen = problem(0, size=300)
    classes = np.argsort(np.argsort(rows[:, 0] + rows[:, 1])) // 100
    plain, consolidated = (fit(rows, classes, 5) for fit in (fit_tree, fit_consolidated_tree))
    assert isinstance(plain, Split)
    assert np.array_equal(
        tree_probabilities(plain, unseen), tree_probabilities(consolidated, unseen)
    )


def test_a_consolidated_tree_finds_the_rare_class_that_c45_ignores():
    random = np.random.default_rng(0)
    classes = np.repeat([0, 1], [1900, 100])
    rows = random.normal(size=(2000, 2)) + np.outer(classes, [0, 1.5])
    centres = np.array([[0, 0], [0, 1.5]])
    plain, consolidated = (
        tree_probabilities(fit(rows, classes, 30), centres).argmax(axis=1).tolist()
        for fit in (fit_tree, fit_consolidated_tree)
    )
    assert (plain, consolidated) == ([0, 0], [0, 1])
