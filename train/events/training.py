"""Fit the forest for VT and VF, on the device's features of each second."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...codegen.sizes import forest_flash_bytes
from ...host.errors import BeatforestError
from ...host.model import TASK_CLASSES, Model
from ...host.pipeline.events.watch import measure_seconds
from ...host.pipeline.events.waveform import EVENT_FEATURES, SECONDS
from ...host.pipeline.forest import Tree
from ...host.pipeline.integers import Flags, Ints, Samples, nearest_samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress
from ..credits import credits_for
from ..data_options import DataOptions
from ..forest.bagging import fit_forest, integer_trees
from ..forest.boosting import boost_trees
from ..parallel import parallel_map
from ..results import SizedModel
from .recipe import EventsRecipe
from .records import NOISE, STRIPS, EventRecord, Truth, near, recipe_records

# Seconds overlap, so not all are needed. Where there is no VT or VF, fewer still.
EVERY_S = 2
EVERY_S_IN_STRIPS = 4
EVERY_S_IF_PLAIN = 10
MIN_LASTING_S = 3  # an example of VT or VF has lasted this long
VENTRICULAR_WEIGHT = 3
EVEN_OUT_EXAMPLES = 75  # where a signal has more of VT and VF, each counts for less
ROWS_PER_TREE = 0.3
MAX_VOTE = 7  # fewer kinds of leaf take less flash


@dataclass(frozen=True)
class Examples:
    """Those of one record, with its other lead and its other speeds."""

    record: EventRecord
    rows: Ints
    is_ventricular: Flags
    weights: NDArray[np.float64]


def train_events(
    recipe: EventsRecipe, data: DataOptions, progress: Progress, *, backend: str
) -> SizedModel:
    examples = measure_examples(recipe, recipe_records(recipe, data, progress), data, progress)
    progress("Fitting the forest", 0, 0)
    model = fit_events_model(recipe, examples)
    return SizedModel(model, forest_flash_bytes(model, backend))


def measure_examples(
    recipe: EventsRecipe, records: Sequence[EventRecord], data: DataOptions, progress: Progress
) -> list[Examples]:
    return parallel_map(partial(_measure, recipe, data), records, "Measuring records", progress)


def fit_events_model(recipe: EventsRecipe, examples: Sequence[Examples]) -> Model:
    columns = [list(EVENT_FEATURES).index(name) for name in recipe.features]
    rows = np.concatenate([each.rows for each in examples])[:, columns]
    classes = np.concatenate([each.is_ventricular for each in examples]).astype(np.int64)
    if len(np.unique(classes)) < 2:
        raise BeatforestError(
            "training takes seconds with VT or VF, and seconds without. Add records whose "
            "annotations have notes such as (N, (VT and (VF, or the set ventricular."
        )
    weights = np.concatenate([each.weights for each in examples])
    trees = _grow(recipe, rows, classes, weights)
    provenance = _provenance(recipe, examples)
    return Model(
        recipe.name, recipe.features, trees, provenance, "events", log_odds=recipe.boosting
    )


def _grow(
    recipe: EventsRecipe, rows: Ints, classes: Ints, weights: NDArray[np.float64]
) -> tuple[Tree, ...]:
    size = {"trees": recipe.trees, "max_leaves": recipe.max_leaves, "seed": recipe.seed}
    if recipe.boosting:
        return boost_trees(rows, classes, weights, features_per_split=None, **size)
    drawn = math.ceil(ROWS_PER_TREE * len(rows))
    forest = fit_forest(
        rows, classes, weights=weights, rows_per_tree=drawn, criterion="entropy", **size
    )
    return integer_trees(forest, max_vote=MAX_VOTE)


def _measure(recipe: EventsRecipe, data: DataOptions, record: EventRecord) -> Examples:
    parts = []
    for samples, truth in _signals(recipe, data, record):
        rows, is_whole = measure_seconds(samples.astype(np.int64))
        is_lasting = _lasting(truth)
        is_clear = ~near(truth != Truth.OTHER, SECONDS, SECONDS)  # experts' edges are not exact
        every_s = EVERY_S_IN_STRIPS if record.group == STRIPS else EVERY_S_IF_PLAIN
        if record.group == NOISE or is_lasting.any():
            every_s = EVERY_S
        second = np.arange(len(rows)) + 1
        is_lasting &= second % EVERY_S == 0
        kept = is_whole & (is_lasting | is_clear & (second % every_s == 0))
        share = min(1, math.sqrt(EVEN_OUT_EXAMPLES / max(int(is_lasting.sum()), 1)))
        weights = np.where(is_lasting, VENTRICULAR_WEIGHT * share, 1.0)
        parts.append((rows[kept], is_lasting[kept], weights[kept]))
    return Examples(record, *map(np.concatenate, zip(*parts, strict=True)))


def _lasting(truth: Ints) -> Flags:
    return ~near(truth != Truth.VT_OR_VF, MIN_LASTING_S - 1, 0)


def _signals(
    recipe: EventsRecipe, data: DataOptions, record: EventRecord
) -> Iterator[tuple[Samples, Ints]]:
    """Patients with VT or VF are few, so each of them gives more than one signal."""
    from scipy.signal import resample_poly

    samples, truth = record.load(data)
    yield samples, truth
    if not _lasting(truth).any():
        return
    if recipe.second_leads and record.lead_count > 1:
        yield record.load(data, "2")
    for speed in recipe.speeds_percent:
        played = resample_poly(samples.astype(float), 100, speed, padtype="edge")
        seconds = np.arange(len(played) // SAMPLE_RATE_HZ) * speed // 100
        yield (
            nearest_samples(played),
            truth.take(seconds, mode="clip"),
        )


def _provenance(recipe: EventsRecipe, examples: Sequence[Examples]) -> dict[str, object]:
    sources = [each.record.source for each in examples]
    counts = np.bincount(np.concatenate([each.is_ventricular for each in examples]))
    return {
        "method": "gradient boosting" if recipe.boosting else "random forest",
        "credit": credits_for({source.database for source in sources}),
        "records": dict(Counter(each.record.group for each in examples)),
        "patients": [e.record.source.patient for e in examples if e.record.group != STRIPS],
        "challenge_remainders": list(recipe.challenge_remainders),
        "examples": dict(zip(TASK_CLASSES["events"], counts.tolist(), strict=False)),
        "second_leads": recipe.second_leads,
        "speeds_percent": list(recipe.speeds_percent),
        "max_leaves": recipe.max_leaves,
        "seed": recipe.seed,
    }
