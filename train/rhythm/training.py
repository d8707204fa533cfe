"""Fit the rhythm forest. Every window of a recording takes the recording's label."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...host.episodes import MeasuredRecording, measure_recording
from ...host.errors import BeatforestError
from ...host.model import TASK_CLASSES, Model
from ...host.pipeline.rhythm.verdict import MIN_RR_TOTAL_SAMPLES
from ...host.progress import Progress, silent
from ...host.readers import read_recording
from ..forest.boosting import boost_trees
from ..parallel import parallel_map
from .recipe import LabelledFile, RhythmRecipe

CLASSES = TASK_CLASSES["rhythm"]
CHALLENGE_CREDIT = "PhysioNet/CinC Challenge 2017 (Clifford et al.), ODC-By 1.0"


@dataclass(frozen=True)
class Example:
    label: str
    recording: MeasuredRecording


def load_examples(
    files: Sequence[LabelledFile],
    fs: float | None = None,
    lead: str | None = None,
    progress: Progress = silent,
) -> list[Example]:
    return parallel_map(partial(_measure, fs, lead), files, "Measuring recordings", progress)


def fit_rhythm_model(recipe: RhythmRecipe, examples: Sequence[Example]) -> Model:
    """A recording weighs as much as its class, however many windows it has."""
    rows, labels, weights = [], [], []
    for example in examples:
        label, windows = CLASSES.index(example.label), example.recording.windows
        for window in windows:
            if window.features["rr_total"] >= MIN_RR_TOTAL_SAMPLES:
                rows.append([window.features[name] for name in recipe.features])
                labels.append(label)
                weights.append(recipe.class_weights[label] / len(windows))
    if len(set(labels)) < 2:
        raise BeatforestError(
            "training takes readable recordings of two rhythms or more. Add some."
        )
    trees = boost_trees(
        np.array(rows),
        np.array(labels),
        np.array(weights),
        trees=recipe.trees,
        max_leaves=recipe.max_leaves,
        features_per_split=recipe.features_per_split,
        seed=recipe.seed,
    )
    return Model(recipe.name, recipe.features, trees, _provenance(recipe, examples), "rhythm")


def _measure(fs: float | None, lead: str | None, file: LabelledFile) -> Example:
    return Example(file.label, measure_recording(read_recording(file.path, fs=fs, lead=lead)))


def _provenance(recipe: RhythmRecipe, examples: Sequence[Example]) -> dict[str, object]:
    return {
        "method": "gradient boosting",
        "challenge_remainders": list(recipe.challenge_remainders),
        "credit": [CHALLENGE_CREDIT] if recipe.challenge_remainders else [],
        "labels": recipe.labels and recipe.labels.name,
        "recordings": {label: sum(e.label == label for e in examples) for label in CLASSES},
        "class_weights": dict(zip(CLASSES, recipe.class_weights, strict=True)),
        "max_leaves": recipe.max_leaves,
        "features_per_split": recipe.features_per_split,
        "seed": recipe.seed,
    }
