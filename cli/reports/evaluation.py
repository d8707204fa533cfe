"""The page of an evaluation: scores, the confusion matrix, each record, and the worst errors."""

from dataclasses import dataclass

import numpy as np

from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.signal.device_signal import COUNTS_PER_MV
from ...train.beats.evaluation import Evaluation, RecordScore
from ...train.examples.reference import CLASSES, F, O, Q
from ...train.scoring.scores import ACCURACY, count_ratios
from ..views.scores import MEASURE_HEADINGS, percent
from .rendering import render
from .strips import STRIP_S, Mark, Strip, draw_strip

WORST_ERRORS = 12
_LETTERS = (*CLASSES[:O], "none")


@dataclass(frozen=True)
class Error:
    """One kind of mistake in one record."""

    record: str
    reference: str
    model: str
    count: int
    strip: Strip


def evaluation_page(evaluation: Evaluation) -> str:
    detected = evaluation.kind == "detected"
    rows = range(len(CLASSES) if detected else O)
    ratios = count_ratios(evaluation.confusion, evaluation.kind)
    return render(
        "evaluation",
        evaluation=evaluation,
        names=[*CLASSES[:O], "no beat"],
        rows=rows,
        columns=[index for index in rows if index != F],  # no model says F
        class_sizes={
            label: whole
            for (measure, label), (_, whole) in ratios.items()
            if measure == "sensitivity"
        },
        headline=("f1", "QRS") if detected else ACCURACY,
        headings=MEASURE_HEADINGS,
        percent=percent,
        errors=worst_errors(evaluation),
    )


def worst_errors(evaluation: Evaluation) -> list[Error]:
    """The commonest mistakes, each shown where its record has most of them."""
    mistakes = [
        (int(count), record, reference, model)
        for record in evaluation.records
        for (reference, model), count in np.ndenumerate(record.pairs.confusion)
        if count and _is_mistake(reference, model, evaluation.kind)
    ]
    mistakes.sort(key=lambda mistake: -mistake[0])
    return [
        Error(
            record.name,
            _LETTERS[reference],
            _LETTERS[model],
            count,
            _strip(record, reference, model),
        )
        for count, record, reference, model in mistakes[:WORST_ERRORS]
    ]


def _is_mistake(reference: int, model: int, kind: str) -> bool:
    """EC57 lets fusion and unknown beats have any label, so long as they are found."""
    excused = kind == "detected" and reference in (F, Q) and model != O
    return reference != model and not excused


def _strip(record: RecordScore, reference: int, model: int) -> Strip:
    pairs, samples = record.pairs, record.samples()
    wrong = (pairs.reference == reference) & (pairs.test == model)
    times_s = np.sort(pairs.time_s[wrong])
    stops = np.searchsorted(times_s, times_s + STRIP_S - 2)
    first = int(np.argmax(stops - np.arange(len(times_s))))
    middle_s = (times_s[first] + times_s[stops[first] - 1]) / 2

    length = STRIP_S * SAMPLE_RATE_HZ
    start = max(min(round(middle_s * SAMPLE_RATE_HZ) - length // 2, len(samples) - length), 0)
    marks = (
        Mark(pairs.time_s[i], _LETTERS[pairs.reference[i]], _LETTERS[pairs.test[i]], wrong[i])
        for i in np.flatnonzero(np.abs(pairs.time_s - middle_s) < STRIP_S)
    )
    signal = samples[start : start + length] / COUNTS_PER_MV
    return draw_strip(signal, start / SAMPLE_RATE_HZ, marks)
