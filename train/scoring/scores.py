"""Percentages from confusion matrices, and their intervals from a bootstrap over records."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...host.pipeline.integers import Ints
from ..examples.reference import CLASSES, F, N, O, Q, S, V

BOOTSTRAP_DRAWS = 2000
INTERVAL_PERCENTILES = (2.5, 97.5)
# With fewer beats of a class, one mistake moves a patient's F1 by ten points or so.
MIN_BEATS_FOR_PATIENT_F1 = 10

# EC57 excuses a V given to a fusion or unknown beat, and an S given to an unknown one.
EC57_FALSE_POSITIVE_ROWS = {N: [S, V, F, Q, O], S: [N, V, F, O], V: [N, S, O]}

Measure = tuple[str, str]
"""What is measured and of which class, such as ("sensitivity", "V") or ("f1", "QRS")."""
Ratios = dict[Measure, tuple[int, int]]

ACCURACY = ("accuracy", "")


def count_ratios(confusion: Ints, kind: str) -> Ratios:
    """Every measure of a confusion matrix of "reference" or "detected" beats."""
    ratios = {ACCURACY: (int(confusion[:F, :F].trace()), int(confusion[:O].sum()))}
    if kind == "detected":
        found, missed, false = confusion[:O, :O], confusion[:O, O], confusion[O, :O]
        ratios |= _class_ratios("QRS", int(found.sum()), int(missed.sum()), int(false.sum()))
    for index in (N, S, V):
        others = [other for other in range(len(CLASSES)) if other != index]
        blamed = EC57_FALSE_POSITIVE_ROWS[index] if kind == "detected" else others
        ratios |= _class_ratios(
            CLASSES[index],
            int(confusion[index, index]),
            int(confusion[index, others].sum()),
            int(confusion[blamed, index].sum()),
        )
    return ratios


def _class_ratios(name: str, found: int, missed: int, false: int) -> Ratios:
    return {
        ("sensitivity", name): (found, found + missed),
        ("predictivity", name): (found, found + false),
        ("f1", name): (2 * found, 2 * found + missed + false),
    }


def percentages(confusion: Ints, kind: str) -> dict[Measure, float | None]:
    """Every measure from 0 to 100, or None where there was nothing to count."""
    return _as_percentages(count_ratios(confusion, kind))


def class_percentages(confusion: Ints, classes: Sequence[str]) -> dict[Measure, float | None]:
    """As `percentages`, for any classes in the order of the matrix, and with no error excused."""
    ratios: Ratios = {}
    for index, name in enumerate(classes):
        found = int(confusion[index, index])
        true, claimed = int(confusion[index].sum()), int(confusion[:, index].sum())
        ratios |= _class_ratios(name, found, true - found, claimed - found)
    return _as_percentages(ratios)


def _as_percentages(ratios: Ratios) -> dict[Measure, float | None]:
    return {key: 100 * part / whole if whole else None for key, (part, whole) in ratios.items()}


def by_measure(values: Mapping[Measure, object]) -> dict[str, Any]:
    """As JSON holds them: {"accuracy": x, "f1": {"N": x, ...}, ...}"""
    nested: dict[str, Any] = {}
    for (measure, label), value in values.items():
        if label:
            nested.setdefault(measure, {})[label] = value
        else:
            nested[measure] = value
    return nested


def patients_f1(confusions: Sequence[Ints], kind: str) -> dict[str, list[float]]:
    """By class, the F1 of each patient's matrix that has enough beats of that class."""
    scores: dict[str, list[float]] = {CLASSES[index]: [] for index in (N, S, V)}
    for confusion in confusions:
        ratios = count_ratios(confusion, kind)
        for label, of_class in scores.items():
            if ratios["sensitivity", label][1] >= MIN_BEATS_FOR_PATIENT_F1:
                part, whole = ratios["f1", label]
                of_class.append(100 * part / whole)
    return scores


def bootstrap_intervals(
    confusions: Sequence[Ints], kind: str
) -> dict[Measure, tuple[float, float] | None]:
    """95 % intervals of the gross measures, from drawing whole records with replacement."""
    per_record = [count_ratios(confusion, kind) for confusion in confusions]
    count = len(per_record)
    weights = np.random.default_rng(0).multinomial(count, [1 / count] * count, BOOTSTRAP_DRAWS)
    intervals: dict[Measure, tuple[float, float] | None] = dict.fromkeys(per_record[0])
    for measure in intervals:
        parts, wholes = (weights @ np.array([ratios[measure] for ratios in per_record])).T
        if count > 1 and wholes.any():
            draws = 100 * parts[wholes > 0] / wholes[wholes > 0]
            low, high = np.percentile(draws, INTERVAL_PERCENTILES)
            intervals[measure] = (float(low), float(high))
    return intervals
