"""Score rhythm: a recipe by cross-validation, or a model against WFDB rhythm annotations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...codegen.compiled.engine import FASTEST
from ...host.data.datasets import RecordSource, find_records, load_record
from ...host.episodes import find_rhythm, judge_recordings
from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.integers import Ints
from ...host.progress import Progress
from ..data_options import DataOptions
from ..parallel import parallel_map
from ..results import CrossValidation, Fold, Score, model_subject
from ..scoring.scores import Measure, by_measure, class_percentages
from ..trial import TEST_RECORDS
from .recipe import RhythmRecipe, labelled_files
from .training import RHYTHM_CLASSES, MeasuredFile, fit_rhythm_model, measure_files

# Sinus bradycardia, flutter, bigeminy, paced rhythm and all the rest are "other".
_ANNOTATED = {"(N": "N", "(AFIB": "A"}


@dataclass(frozen=True)
class RhythmScore(Score):
    title: str
    kind: str  # "seconds" or "recordings"
    confusion: Ints  # in the order of RHYTHM_CLASSES
    subject: Mapping[str, object] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def percentages(self) -> dict[Measure, float | None]:
        return class_percentages(self.confusion, RHYTHM_CLASSES)

    @property
    def challenge_score(self) -> float:
        """The mean F1 of N, A and O, from 0 to 1."""
        return sum(self.percentages["f1", label] or 0 for label in "NAO") / 300

    def figures(self) -> dict[str, Any]:
        return {
            "challenge_score": self.challenge_score,
            **by_measure(self.percentages),
            self.kind: int(self.confusion.sum()),
            "confusion": self.confusion.tolist(),
        }


def evaluate_rhythm(
    model: Model, data: DataOptions, progress: Progress, *, records: Sequence[str] = TEST_RECORDS
) -> RhythmScore:
    """Compare each second's episode with the rhythm that was last annotated before it."""
    sources = find_records(records, data.data_dir, progress)
    confusions = parallel_map(partial(_score_record, model, data), sources, "Scoring", progress)
    title = f"Model {model.name} ({model.hash}) against the rhythms of {len(sources)} records"
    return RhythmScore(title, "seconds", np.sum(confusions, axis=0), model_subject(model))


def cross_validate_rhythm(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress, *, folds: int | None
) -> CrossValidation:
    """Each recording is judged by a forest that saw none of it. Classes are dealt out evenly."""
    files = labelled_files(recipe, data.data_dir, progress)
    if folds is None or not 2 <= folds <= len(files):
        raise BeatforestError(f"give --folds a number from 2 to the {len(files)} recordings.")
    dealt = sorted(measure_files(files, data, progress), key=lambda example: example.label)
    score_fold = partial(_score_fold, recipe, dealt, folds)
    scored = parallel_map(score_fold, range(folds), "Cross-validating", progress)
    score = RhythmScore(
        f"Recipe {recipe.name}, in {folds} folds over recordings",
        "recordings",
        np.sum([confusion for _, confusion in scored], axis=0),
        {"recipe": recipe.name, "folds": folds},
    )
    return CrossValidation(tuple(fold for fold, _ in scored), (score,))


def _score_fold(
    recipe: RhythmRecipe, examples: Sequence[MeasuredFile], folds: int, fold: int
) -> tuple[Fold, Ints]:
    model = fit_rhythm_model(recipe, [e for i, e in enumerate(examples) if i % folds != fold])
    left_out = examples[fold::folds]
    rhythms = judge_recordings(model, [example.recording for example in left_out])
    confusion = _confusion((e.label, r.label) for e, r in zip(left_out, rhythms, strict=True))
    return Fold(tuple(example.name for example in left_out), model), confusion


def _score_record(model: Model, data: DataOptions, source: RecordSource) -> Ints:
    record = load_record(source, data.fs, data.lead)
    marks = record.annotations
    changes = [i for i, note in enumerate(marks.notes) if note.startswith("(")] if marks else []
    if not (marks and changes):
        raise BeatforestError(
            f"{record.name} has no rhythm annotations. Give records with notes such as (N and "
            "(AFIB, for example: --records ds2"
        )
    changes_s = marks.samples[changes] / marks.rate_hz
    true = [_ANNOTATED.get(marks.notes[i].rstrip("\0 "), "O") for i in changes]
    episodes = find_rhythm(record.recording, model, engine=FASTEST).episodes
    times_s = np.arange(changes_s[0] + 0.5, episodes[-1].end_s)
    annotated = np.searchsorted(changes_s, times_s) - 1
    found = np.searchsorted([episode.end_s for episode in episodes], times_s)
    return _confusion((true[a], episodes[f].label) for a, f in zip(annotated, found, strict=True))


def _confusion(pairs: Iterable[tuple[str, str]]) -> Ints:
    counts = np.zeros((len(RHYTHM_CLASSES), len(RHYTHM_CLASSES)), np.int64)
    for true, claimed in pairs:
        counts[RHYTHM_CLASSES.index(true), RHYTHM_CLASSES.index(claimed)] += 1
    return counts
