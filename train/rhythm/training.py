"""Fit the rhythm forest. Every window of a recording takes the recording's label."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...codegen.compiled.engine import FASTEST
from ...codegen.sizes import forest_flash_bytes
from ...host.episodes import MeasuredRecording, measure_recording
from ...host.errors import BeatforestError
from ...host.model import TASK_CLASSES, Model
from ...host.pipeline.rhythm.verdict import MIN_RR_TOTAL_SAMPLES
from ...host.progress import Progress, silent
from ...host.readers import read_recording
from ..data_options import DataOptions
from ..forest.boosting import boost_trees
from ..parallel import parallel_map
from ..results import SizedModel
from .recipe import LabelledFile, RhythmRecipe, labelled_files

RHYTHM_CLASSES = TASK_CLASSES["rhythm"]
CHALLENGE_CREDIT = "PhysioNet/CinC Challenge 2017 (Clifford et al.), ODC-By 1.0"


@dataclass(frozen=True)
class MeasuredFile:
    name: str
    label: str
    recording: MeasuredRecording


def train_rhythm(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress, *, backend: str
) -> SizedModel:
    examples = measure_files(labelled_files(recipe, data.data_dir, progress), data, progress)
    progress("Fitting the forest", 0, 0)
    model = fit_rhythm_model(recipe, examples)
    return SizedModel(model, forest_flash_bytes(model, backend))


def measure_files(
    files: Sequence[LabelledFile], data: DataOptions, progress: Progress = silent
) -> list[MeasuredFile]:
    return parallel_map(partial(_measure, data), files, "Measuring recordings", progress)


def fit_rhythm_model(recipe: RhythmRecipe, examples: Sequence[MeasuredFile]) -> Model:
    """A recording weighs as much as its class, however many windows it has."""
    rows, labels, weights = [], [], []
    for example in examples:
        label, windows = RHYTHM_CLASSES.index(example.label), example.recording.windows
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


def _measure(data: DataOptions, file: LabelledFile) -> MeasuredFile:
    recording = read_recording(file.path, fs=data.fs, lead=data.lead)
    return MeasuredFile(recording.name, file.label, measure_recording(recording, FASTEST))


def _provenance(recipe: RhythmRecipe, examples: Sequence[MeasuredFile]) -> dict[str, object]:
    return {
        "method": "gradient boosting",
        "challenge_remainders": list(recipe.challenge_remainders),
        "credit": [CHALLENGE_CREDIT] if recipe.challenge_remainders else [],
        "labels": recipe.labels and recipe.labels.name,
        "recordings": {label: sum(e.label == label for e in examples) for label in RHYTHM_CLASSES},
        "class_weights": dict(zip(RHYTHM_CLASSES, recipe.class_weights, strict=True)),
        "max_leaves": recipe.max_leaves,
        "features_per_split": recipe.features_per_split,
        "seed": recipe.seed,
    }
