"""Predictions to results. The papers' classes are not the device's, so any set of them will do."""

from collections.abc import Sequence

import numpy as np
from sklearn.metrics import confusion_matrix

from ..scoring.scores import class_percentages
from .annotated_beats import DS1_TO_DS2, WITHOUT_SHARED_PATIENT, AnnotatedBeats, in_ds1
from .methods.arrays import Strings
from .results import Result, Table


def accuracy(truth: Strings, predicted: Strings) -> float:
    return 100 * float(np.mean(truth == predicted))


def one_against_rest(truth: Strings, predicted: Strings, classes: Sequence[str]) -> float:
    """(TP + TN) / all for each of these classes against all others, and the mean of those.

    A wrong label counts against two classes only, so this is higher than `accuracy`.
    """
    return 100 * float(np.mean([(truth == name) == (predicted == name) for name in classes]))


def f1_by_class(truth: Strings, predicted: Strings, classes: Sequence[str]) -> dict[str, float]:
    """Beats of other classes count too, where they are taken for one of these."""
    every_class = sorted({*classes, *truth.tolist(), *predicted.tolist()})
    scores = class_percentages(confusion_matrix(truth, predicted, labels=every_class), every_class)
    return {name: scores["f1", name] or 0.0 for name in classes}


def confusion_table(
    title: str, truth: Strings, predicted: Strings, classes: Sequence[str]
) -> Table:
    counts = confusion_matrix(truth, predicted, labels=list(classes)).tolist()
    rows = [[name, *row] for name, row in zip(classes, counts, strict=True)]
    return Table(title, ["truth", *(f"called {name}" for name in classes)], rows)


def ds2_results(
    experiment: str, beats: AnnotatedBeats, predicted: Strings, paper_accuracy: float
) -> list[Result]:
    """Score the predictions for the DS2 part of `beats`: all, then those of patients not in DS1."""
    training = in_ds1(beats)
    truth = beats.labels[~training]
    new = ~np.isin(beats.patients[~training], beats.patients[training])
    classes = [name for name in "NSVF" if name in truth]
    return [
        Result(
            experiment,
            WITHOUT_SHARED_PATIENT if unseen else DS1_TO_DS2,
            unseen_patients=unseen,
            scored=len(truth[rows]),
            accuracy=accuracy(truth[rows], predicted[rows]),
            paper_accuracy=None if unseen else paper_accuracy,
            f1=f1_by_class(truth[rows], predicted[rows], classes),
        )
        for unseen, rows in ((False, np.ones_like(new)), (True, new))
    ]
