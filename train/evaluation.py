"""Score a model, or cross-validate a recipe, for any task."""

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from ..host.errors import BeatforestError
from ..host.model import Model
from ..host.progress import Progress, silent
from .beats.cold_start import count_labels
from .beats.evaluation import Evaluation
from .beats.recipe import BEAT_KINDS
from .beats.rhythm_sets import named_rhythm_sets
from .data_options import Data, DataOptions, data_options
from .examples.variants import altered, find_variants, input_files
from .recipe import training_files
from .recipe_file import choice
from .results import CrossValidation, Score
from .tasks import TASKS, AnyRecipe, call_with_options
from .trial import DEFAULT_FOLDS, TEST_RECORDS, Trial

__all__ = ["Evaluation", "Trial", "cross_validate", "evaluate", "scored_files"]

RecordName = str | os.PathLike[str]
Records = Trial | RecordName | Sequence[RecordName] | None


def evaluate(
    model: Model,
    trial: Records = None,
    kind: str = "reference",
    data: Data = None,
    progress: Progress = silent,
    *,
    library: Data = None,
) -> Score:
    """Score a model on labelled records: ds2, those named, or a `Trial` that alters them first.

    A model for beats labels the annotated beats as the papers do if `kind` is "reference", and is
    scored by EC57 on the beats that it finds if it is "detected". A model for rhythm is compared,
    second by second, with WFDB rhythm annotations; it takes no `kind` and only a trial's records.
    So is a model for events, which also takes the two sets named below.
    `data`, `library` and `progress` are as in `train_model`.

    The result has `percentages["f1", "V"]` and the like, `confusion`, `warnings`, and `as_dict()`,
    which is the command's JSON.

    The sets "strips" and "ventricular" have no labelled beats. On them a model for beats is started
    cold, whatever the `kind`, and the result counts its labels in each annotated rhythm:
    `percentages["normal", "V"]`, `measure("VT", "per_minute")["V"]`.
    """
    arguments = (model, data_options(data or library), progress)
    if model.task != "events" and (sets := named_rhythm_sets(_as_trial(trial).records)):
        if model.task != "beats":
            raise BeatforestError(
                f"the set {sets[0]} scores models for beats and events, and {model.name} labels "
                f"{model.task}. Give --records ds2."
            )
        choice(kind, BEAT_KINDS, "kind of beats")
        return call_with_options(sets[0], count_labels, *arguments, **_set_options(trial))
    options = _set_options(trial) | {"beats": None if kind == "reference" else kind}
    return call_with_options(model.task, TASKS[model.task].evaluate, *arguments, **options)


def cross_validate(
    recipe: AnyRecipe,
    trial: Records = None,
    kinds: str | Sequence[str] = ("reference",),
    folds: int | None = DEFAULT_FOLDS,
    data: Data = None,
    progress: Progress = silent,
) -> CrossValidation:
    """Score a recipe on what it has not seen: each fold is left out of one model's training.

    For beats, patients are dealt into the folds, or have one each if `folds` is None. The records
    are the recipe's unless `trial` names others, and its gain and noise alter only what is scored.
    `kinds` are as in `evaluate`. For rhythm, the recipe's recordings are dealt into the folds, and
    for events its patients; neither takes `trial` or `kinds`. `data` and `progress` are as in
    `train_model`.

    The result has `folds`, each with its `left_out` and `model`; `evaluations`, one for each kind
    and as `evaluate` returns them; and `as_dict()`, which is the command's JSON.
    """
    if recipe.task == "beats" and (sets := named_rhythm_sets(_as_trial(trial).records)):
        raise BeatforestError(
            f"the set {sets[0]} scores a trained model. Train the recipe, and give the result "
            "with --model."
        )
    kinds = (kinds,) if isinstance(kinds, str) else tuple(kinds)
    arguments = (recipe, data_options(data), progress)
    options = _set_options(trial) | {"beats": None if kinds == ("reference",) else kinds}
    validate = partial(TASKS[recipe.task].cross_validate, folds=folds)
    return call_with_options(recipe.task, validate, *arguments, **options)


def scored_files(
    subject: Model | AnyRecipe, trial: Trial, data: DataOptions, progress: Progress = silent
) -> list[Path]:
    """The recordings and labels that scoring reads, which no output may replace."""
    if trial.records is None and not isinstance(subject, Model):
        return training_files(subject, data, progress)
    records = TEST_RECORDS if trial.records is None else trial.records
    variants = find_variants(records, data, trial.without, progress)
    return input_files(altered(variants, trial.gain, trial.noise, progress))


def _as_trial(records: Records) -> Trial:
    if isinstance(records, Trial):
        return replace(records, without=tuple(records.without))
    if isinstance(records, str | os.PathLike):
        return Trial([os.fspath(records)])
    return Trial(None if records is None else [os.fspath(name) for name in records])


def _set_options(records: Records) -> dict[str, object]:
    """The fields of a trial that differ from their defaults."""
    trial = _as_trial(records)
    values = {key: getattr(trial, key.name) for key in fields(Trial)}
    return {key.name: value for key, value in values.items() if value != key.default}
