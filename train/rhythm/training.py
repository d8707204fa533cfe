"""Fit the rhythm forest. Every window of a recording takes the recording's label."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...codegen.compiled.engine import FASTEST
from ...codegen.sizes import forest_flash_bytes
from ...host.data.challenge import CHALLENGE
from ...host.data.datasets import RecordSource
from ...host.episodes import MeasuredRecording, measure_recording
from ...host.errors import BeatforestError
from ...host.model import TASK_CLASSES, Model
from ...host.pipeline.forest import Tree
from ...host.pipeline.integers import Ints
from ...host.pipeline.rhythm.verdict import MIN_RR_TOTAL_SAMPLES
from ...host.pipeline.rhythm.windows import Window, measure_cold
from ...host.progress import Progress, silent
from ...host.readers import read_recording
from ...host.signal.device_signal import device_runs
from ..credits import credits_for
from ..data_options import DataOptions
from ..forest.bagging import fit_forest, integer_trees
from ..forest.boosting import boost_trees
from ..parallel import parallel_map
from ..results import SizedModel
from .holter import labelled_windows
from .recipe import LabelledFile, RhythmRecipe, annotated_records, labelled_files

RHYTHM_CLASSES = TASK_CLASSES["rhythm"]
RECORD_WINDOWS_PER_STRIP = 20  # so many weigh as one strip, since a few patients give thousands


@dataclass(frozen=True)
class MeasuredFile:
    name: str
    label: str
    recording: MeasuredRecording
    cold: Window  # what a board sees at the end, if it is switched on at the start


@dataclass(frozen=True)
class MeasuredRecord:
    source: RecordSource
    windows: Sequence[tuple[Window, str]]  # those that have a label


def train_rhythm(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress, *, backend: str
) -> SizedModel:
    examples = measure_files(labelled_files(recipe, data.data_dir, progress), data, progress)
    records = measure_records(recipe, data, progress)
    progress("Fitting the forest", 0, 0)
    model = fit_rhythm_model(recipe, examples, records)
    return SizedModel(model, forest_flash_bytes(model, backend))


def measure_files(
    files: Sequence[LabelledFile], data: DataOptions, progress: Progress = silent
) -> list[MeasuredFile]:
    return parallel_map(partial(_measure, data), files, "Measuring recordings", progress)


def measure_records(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress
) -> list[MeasuredRecord]:
    sources = annotated_records(recipe, data, progress)
    windows = parallel_map(partial(labelled_windows, data), sources, "Measuring records", progress)
    return list(map(MeasuredRecord, sources, windows))


def fit_rhythm_model(
    recipe: RhythmRecipe, examples: Sequence[MeasuredFile], records: Sequence[MeasuredRecord]
) -> Model:
    """A strip weighs as much as its class, however many windows it has."""
    weighed = [
        (window, example.label, len(example.recording.windows))
        for example in examples
        for window in example.recording.windows
    ]
    weighed += [(*each, RECORD_WINDOWS_PER_STRIP) for record in records for each in record.windows]
    rows, labels, weights = [], [], []
    for window, label, siblings in weighed:
        if window.features["rr_total"] >= MIN_RR_TOTAL_SAMPLES:
            rows.append([window.features[name] for name in recipe.features])
            labels.append(RHYTHM_CLASSES.index(label))
            weights.append(recipe.class_weights[labels[-1]] / siblings)
    if len(set(labels)) < 2:
        raise BeatforestError(
            "training takes readable recordings of two rhythms or more. Add some."
        )
    trees = _grow(recipe, np.array(rows), np.array(labels), np.array(weights))
    provenance = _provenance(recipe, examples, [record.source for record in records])
    return Model(recipe.name, recipe.features, trees, provenance, "rhythm")


def _grow(
    recipe: RhythmRecipe, rows: Ints, labels: Ints, weights: NDArray[np.float64]
) -> tuple[Tree, ...]:
    """A rhythm's confidence is the winner's lead in votes, so boosted sums stay as they are."""
    size = {"trees": recipe.trees, "max_leaves": recipe.max_leaves, "seed": recipe.seed}
    per_split = recipe.features_per_split
    if recipe.boosting:
        return boost_trees(rows, labels, weights, features_per_split=per_split, **size)
    forest = fit_forest(
        rows, labels, weights=weights, features_per_split=per_split, criterion="gini", **size
    )
    return integer_trees(forest)


def _measure(data: DataOptions, file: LabelledFile) -> MeasuredFile:
    options = DataOptions() if file.is_public else data
    recording = read_recording(file.path, fs=options.fs, lead=options.lead)
    cold = measure_cold(device_runs(recording), FASTEST.follower())
    return MeasuredFile(recording.name, file.label, measure_recording(recording, FASTEST), cold)


def _provenance(
    recipe: RhythmRecipe, examples: Sequence[MeasuredFile], sources: Sequence[RecordSource]
) -> dict[str, object]:
    databases = {source.database for source in sources}
    return {
        "method": "gradient boosting" if recipe.boosting else "random forest",
        "challenge_remainders": list(recipe.challenge_remainders),
        "credit": credits_for(databases | {CHALLENGE if recipe.challenge_remainders else None}),
        "patients": [source.patient for source in sources],
        "labels": recipe.labels and recipe.labels.name,
        "recordings": {label: sum(e.label == label for e in examples) for label in RHYTHM_CLASSES},
        "class_weights": dict(zip(RHYTHM_CLASSES, recipe.class_weights, strict=True)),
        "max_leaves": recipe.max_leaves,
        "features_per_split": recipe.features_per_split,
        "seed": recipe.seed,
    }
