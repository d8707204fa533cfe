"""Score rhythm: a recipe by cross-validation, or a model against WFDB rhythm annotations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...host.data.datasets import RecordSource, load_record
from ...host.episodes import find_rhythm, judge_recordings
from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.integers import Ints
from ...host.progress import Progress, silent
from ..parallel import parallel_map
from .recipe import RhythmRecipe
from .training import CLASSES, Example, fit_rhythm_model

# Sinus bradycardia, flutter, bigeminy, paced rhythm and all the rest are "other".
_ANNOTATED = {"(N": "N", "(AFIB": "A"}


@dataclass(frozen=True)
class RhythmScore:
    unit: str  # what the confusion matrix counts
    confusion: Ints  # rows are the reference, in the order of CLASSES

    def percent(self, measure: str, label: str) -> float | None:
        """A class's sensitivity, predictivity or f1. None if there is nothing to divide by."""
        index = CLASSES.index(label)
        true, claimed = self.confusion[index].sum(), self.confusion[:, index].sum()
        total = {"sensitivity": true, "predictivity": claimed, "f1": (true + claimed) / 2}[measure]
        return float(100 * self.confusion[index, index] / total) if total else None

    @property
    def challenge_score(self) -> float:
        """The mean F1 of N, A and O, from 0 to 1."""
        return sum(self.percent("f1", label) or 0 for label in "NAO") / 300


def cross_validate_rhythm(
    recipe: RhythmRecipe, examples: Sequence[Example], folds: int, progress: Progress = silent
) -> RhythmScore:
    """Each recording is judged by a forest that saw none of it. Classes are dealt out evenly."""
    if not 2 <= folds <= len(examples):
        raise BeatforestError(f"give --folds from 2 to the {len(examples)} recordings.")
    dealt = sorted(examples, key=lambda example: example.label)
    score_fold = partial(_score_fold, recipe, dealt, folds)
    confusions = parallel_map(score_fold, range(folds), "Cross-validating", progress)
    return RhythmScore("recordings", np.sum(confusions, axis=0))


def score_annotated(
    model: Model,
    sources: Sequence[RecordSource],
    fs: float | None = None,
    lead: str | None = None,
    progress: Progress = silent,
) -> RhythmScore:
    """Compare each second's episode with the rhythm that was last annotated before it."""
    score_record = partial(_score_record, model, fs, lead)
    confusions = parallel_map(score_record, sources, "Scoring", progress)
    return RhythmScore("seconds", np.sum(confusions, axis=0))


def _score_fold(recipe: RhythmRecipe, examples: Sequence[Example], folds: int, fold: int) -> Ints:
    model = fit_rhythm_model(recipe, [e for i, e in enumerate(examples) if i % folds != fold])
    left_out = examples[fold::folds]
    rhythms = judge_recordings(model, [example.recording for example in left_out])
    return _confusion((e.label, r.label) for e, r in zip(left_out, rhythms, strict=True))


def _score_record(model: Model, fs: float | None, lead: str | None, source: RecordSource) -> Ints:
    record = load_record(source, fs, lead)
    marks = record.annotations
    changes = [i for i, note in enumerate(marks.notes) if note.startswith("(")] if marks else []
    if not (marks and changes):
        raise BeatforestError(
            f"{record.name} has no rhythm annotations. Give records with notes such as (N and "
            "(AFIB, for example: --records ds2"
        )
    changes_s = marks.samples[changes] / marks.rate_hz
    true = [_ANNOTATED.get(marks.notes[i].rstrip("\0 "), "O") for i in changes]
    episodes = find_rhythm(record.recording, model).episodes
    times_s = np.arange(changes_s[0] + 0.5, episodes[-1].end_s)
    annotated = np.searchsorted(changes_s, times_s) - 1
    found = np.searchsorted([episode.end_s for episode in episodes], times_s)
    return _confusion((true[a], episodes[f].label) for a, f in zip(annotated, found, strict=True))


def _confusion(pairs: Iterable[tuple[str, str]]) -> Ints:
    counts = np.zeros((len(CLASSES), len(CLASSES)), np.int64)
    for true, claimed in pairs:
        counts[CLASSES.index(true), CLASSES.index(claimed)] += 1
    return counts
