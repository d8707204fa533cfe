"""Bayesian classifiers as Weka defines them. Each returns log probabilities for `unseen` rows."""

from math import log2

import numpy as np
from scipy.special import log_softmax
from scipy.stats import Covariance, multivariate_normal
from sklearn.naive_bayes import CategoricalNB

from .arrays import Floats, Indices
from .cuts import entropy_bits, find_cuts

RIDGE = 1e-6


def supervised_thresholds(values: Floats, classes: Indices) -> list[float]:
    """Cut at the best gain for as long as the gain pays for the cut (Fayyad and Irani, 1993)."""
    cuts = find_cuts(values, classes, min_side=1, resolution=0)
    if not len(cuts.thresholds):
        return []
    best = np.argmax(cuts.gains_bits)
    counts = np.array([cuts.below[best] + cuts.above[best], cuts.below[best], cuts.above[best]])
    present = np.count_nonzero(counts, axis=1)
    whole, below, above = present * entropy_bits(counts)
    cost_bits = log2(len(values) - 1) + log2(3 ** present[0] - 2) - (whole - below - above)
    if present[0] == 1 or cuts.gains_bits[best] <= cost_bits / len(values):
        return []
    threshold = float(cuts.thresholds[best])
    low = values <= threshold
    return [
        *supervised_thresholds(values[low], classes[low]),
        threshold,
        *supervised_thresholds(values[~low], classes[~low]),
    ]


def naive_bayes(rows: Floats, classes: Indices, unseen: Floats) -> Floats:
    """On discretised features, with one added to every count."""
    thresholds = [supervised_thresholds(values, classes) for values in rows.T]

    def bins(table: Floats) -> Indices:
        return np.column_stack(list(map(np.searchsorted, thresholds, table.T)))

    counts = np.bincount(classes) + 1
    model = CategoricalNB(class_prior=counts / counts.sum()).fit(bins(rows), classes)
    return np.asarray(model.predict_log_proba(bins(unseen)))


def discriminant(rows: Floats, classes: Indices, unseen: Floats, *, quadratic: bool) -> Floats:
    """LDA or QDA, with a ridge on the covariance's diagonal.

    The ridge lets QDA model a class that has fewer rows than there are features.
    """
    members = [rows[classes == index] for index in range(classes.max() + 1)]
    deviations = [member - member.mean(axis=0) for member in members]
    scores = []
    for member, own in zip(members, deviations, strict=True):
        spread = own if quadratic else np.concatenate(deviations)
        covariance = spread.T @ spread / len(spread) + RIDGE * np.eye(rows.shape[1])
        factored = Covariance.from_cholesky(np.linalg.cholesky(covariance))
        density = multivariate_normal(member.mean(axis=0), factored)
        scores.append(np.log(len(member)) + density.logpdf(unseen))
    return np.asarray(log_softmax(np.column_stack(scores), axis=1))
