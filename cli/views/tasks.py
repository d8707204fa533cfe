"""How each task's results are shown: one row for each row of `train/tasks.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ...train.beats.evaluation import Evaluation
from ...train.results import Fold, Score, SizedModel
from .console import out
from .scores import (
    print_evaluation,
    print_events_score,
    print_label_counts,
    print_rhythm_score,
    print_selected_features,
)
from .training import print_beats_training, print_events_training, print_rhythm_training


@dataclass(frozen=True)
class TaskView:
    """`print_score` and `page` take the task's own kind of Score."""

    print_training: Callable[[SizedModel, str], None]
    print_score: Callable[[Any], None]
    print_folds: Callable[[Sequence[Fold]], None] | None = None
    page: Callable[[Any], str] | None = None

    def print_scores(self, scores: Sequence[Score], folds: Sequence[Fold]) -> None:
        if folds and self.print_folds:
            self.print_folds(folds)
        for index, score in enumerate(scores):
            out.print(end="\n" if index else "")
            self.print_score(score)


def _beats_page(evaluation: Evaluation) -> str:
    from ..reports.evaluation import evaluation_page

    return evaluation_page(evaluation)


VIEWS = {
    "beats": TaskView(print_beats_training, print_evaluation, print_selected_features, _beats_page),
    "rhythm": TaskView(print_rhythm_training, print_rhythm_score),
    "events": TaskView(print_events_training, print_events_score),
}
LABEL_COUNTS_VIEW = TaskView(print_beats_training, print_label_counts)
