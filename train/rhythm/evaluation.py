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
from ...host.pipeline.rhythm import judge
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress
from ..data_options import DataOptions
from ..parallel import parallel_map
from ..results import CrossValidation, Fold, Score, model_subject, seen_in_training
from ..scoring.scores import Measure, by_measure, class_percentages
from ..trial import TEST_RECORDS
from .holter import ATRIAL_FLUTTER, FIBRILLATION, marked_rhythms
from .recipe import RhythmRecipe, labelled_files
from .training import (
    RHYTHM_CLASSES,
    MeasuredFile,
    MeasuredRecord,
    fit_rhythm_model,
    measure_files,
    measure_records,
)

# Sinus bradycardia, flutter, bigeminy, paced rhythm and all the rest are "other".
_ANNOTATED = {"(N": "N", FIBRILLATION: "A"}


@dataclass(frozen=True)
class RhythmScore(Score):
    title: str
    kind: str  # "seconds" or "recordings"
    confusion: Ints  # in the order of RHYTHM_CLASSES
    subject: Mapping[str, object] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    cold: "RhythmScore | None" = None  # of the same recordings, as a board runs
    false_episodes: Mapping[str, int] | None = None  # by record without fibrillation or flutter

    @property
    def percentages(self) -> dict[Measure, float | None]:
        return class_percentages(self.confusion, RHYTHM_CLASSES)

    @property
    def challenge_score(self) -> float:
        """The mean F1 of N, A and O, from 0 to 1."""
        return sum(self.percentages["f1", label] or 0 for label in "NAO") / 300

    def figures(self) -> dict[str, Any]:
        return {
            **self._totals(),
            **({"cold": self.cold._totals()} if self.cold else {}),
            **({} if self.false_episodes is None else {"false_episodes": self.false_episodes}),
            "warnings": list(self.warnings),
        }

    def _totals(self) -> dict[str, Any]:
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
    scored = parallel_map(partial(_score_record, model, data), sources, "Scoring", progress)
    confusions, counts = zip(*scored, strict=True)
    return RhythmScore(
        f"Model {model.name} ({model.hash}) against the rhythms of {len(sources)} records",
        "seconds",
        np.sum(confusions, axis=0),
        model_subject(model),
        seen_in_training(model, [(source.name, source.patient) for source in sources]),
        false_episodes={s.name: n for s, n in zip(sources, counts, strict=True) if n is not None},
    )


def cross_validate_rhythm(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress, *, folds: int | None
) -> CrossValidation:
    """Each recording is judged by a forest that saw none of it. Classes are dealt out evenly."""
    files = labelled_files(recipe, data.data_dir, progress)
    if folds is None or not 2 <= folds <= len(files):
        raise BeatforestError(f"give --folds a number from 2 to the {len(files)} recordings.")
    dealt = sorted(measure_files(files, data, progress), key=lambda example: example.label)
    score_fold = partial(_score_fold, recipe, dealt, measure_records(recipe, data, progress), folds)
    scored = parallel_map(score_fold, range(folds), "Cross-validating", progress)
    fitted, confusions, cold_confusions = zip(*scored, strict=True)
    score = RhythmScore(
        f"Recipe {recipe.name}, in {folds} folds over recordings",
        "recordings",
        np.sum(confusions, axis=0),
        {"recipe": recipe.name, "folds": folds},
        cold=RhythmScore("As a board runs it", "recordings", np.sum(cold_confusions, axis=0)),
    )
    return CrossValidation(fitted, (score,))


def _score_fold(
    recipe: RhythmRecipe,
    examples: Sequence[MeasuredFile],
    records: Sequence[MeasuredRecord],
    folds: int,
    fold: int,
) -> tuple[Fold, Ints, Ints]:
    kept = [example for index, example in enumerate(examples) if index % folds != fold]
    model, left_out = fit_rhythm_model(recipe, kept, records), examples[fold::folds]
    true = [example.label for example in left_out]
    rhythms = judge_recordings(model, [example.recording for example in left_out])
    cold = judge(model, [example.cold.features for example in left_out])
    return (
        Fold(tuple(example.name for example in left_out), model),
        _confusion(zip(true, (rhythm.label for rhythm in rhythms), strict=True)),
        _confusion(zip(true, (rhythm.label for rhythm in cold), strict=True)),
    )


def _score_record(model: Model, data: DataOptions, source: RecordSource) -> tuple[Ints, int | None]:
    """The confusion of its seconds, and its episodes of fibrillation if all of them are false."""
    record = load_record(source, data.fs, data.lead)
    changes = record.annotations.rhythm_changes() if record.annotations else None
    if not (changes and changes.notes):
        raise BeatforestError(
            f"{record.name} has no rhythm annotations. Give records with notes such as (N and "
            "(AFIB, for example: --records ds2"
        )
    episodes = find_rhythm(record.recording, model, engine=FASTEST).episodes
    times_s = np.arange(0.5, episodes[-1].end_s)
    notes = marked_rhythms(changes, (times_s * SAMPLE_RATE_HZ).astype(np.int64))
    found = np.searchsorted([episode.end_s for episode in episodes], times_s)
    confusion = _confusion(
        (_ANNOTATED.get(note, "O"), episodes[index].label)
        for note, index in zip(notes, found, strict=True)
        if note
    )
    may_be_true = np.isin(notes, (FIBRILLATION, ATRIAL_FLUTTER)).any()
    return confusion, None if may_be_true else sum(each.label == "A" for each in episodes)


def _confusion(pairs: Iterable[tuple[str, str]]) -> Ints:
    counts = np.zeros((len(RHYTHM_CLASSES), len(RHYTHM_CLASSES)), np.int64)
    for true, claimed in pairs:
        counts[RHYTHM_CLASSES.index(true), RHYTHM_CLASSES.index(claimed)] += 1
    return counts
