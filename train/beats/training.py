"""From a recipe for beats to its model."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.forest import Tree
from ...host.progress import Progress, silent
from ..data_options import DataOptions
from ..examples.rows import Examples, collect_examples, training_tables
from ..examples.strips import measure_strips, strip_files
from ..examples.variants import Variant, find_variants, input_files, with_noise
from ..forest.bagging import fit_forest, integer_trees
from ..forest.boosting import boost_trees
from ..forest.selection import select_features
from .gate import GATE_KEYS, LABEL_DOUBT, with_gate
from .recipe import Recipe

ENOUGH_PATIENTS = 5
ENOUGH_BEATS_PER_CLASS = 50


class TooLittleDataError(BeatforestError):
    """There are too few classes to learn from, or too few patients to leave some out."""


def beats_input_files(recipe: Recipe, data: DataOptions, progress: Progress) -> list[Path]:
    records = find_variants(recipe.records, data, progress=progress)
    noisy = [with_noise(records[0], noise, progress) for noise in recipe.noise]
    remainders = recipe.strips.challenge_remainders if recipe.strips else ()
    return input_files([*records, *noisy]) + strip_files(remainders, data.data_dir, progress)


def load_examples(
    recipe: Recipe, data: DataOptions, progress: Progress = silent
) -> tuple[list[Variant], Examples]:
    records = find_variants(recipe.records, data, progress=progress)
    return records, gather_examples(recipe, records, data, progress)


def gather_examples(
    recipe: Recipe, records: Sequence[Variant], data: DataOptions, progress: Progress
) -> Examples:
    strips = None
    if wanted := recipe.strips:
        weights = {"N": wanted.normal_weight, "A": wanted.fibrillation_weight}
        strips = measure_strips(
            wanted.challenge_remainders, weights, recipe.measured, data.data_dir, progress
        )
    examples = collect_examples(training_tables(recipe, records, progress), recipe)
    return replace(examples, strips=strips)


def fit_model(
    recipe: Recipe, records: Sequence[Variant], examples: Examples, progress: Progress = silent
) -> Model:
    (model,) = fit_pruned_models(recipe, records, examples, [recipe.max_leaves], progress)
    if recipe.gate:
        progress("Fitting the gate", 0, 0)
        return with_gate(model, recipe, recipe.gate, examples)
    return model


def fit_pruned_models(
    recipe: Recipe,
    records: Sequence[Variant],
    examples: Examples,
    leaf_limits: Sequence[int | None],
    progress: Progress = silent,
) -> list[Model]:
    """The recipe's forest, without its gate, at each limit on a tree's leaves."""
    if recipe.gate:
        # Artefacts are left to the gate. A forest that cannot see them would only miss true V.
        examples = replace(examples.where(~examples.has_bursts), strips=None)
    progress("Selecting features", 0, 0)
    columns = _choose_columns(recipe, examples)
    progress("Fitting the forest", 0, 0)
    learned = examples.with_strips()
    grow = _boost if recipe.boosting else _bag
    forests = grow(recipe, replace(learned, rows=learned.rows[:, columns]), leaf_limits)
    features = tuple(recipe.candidates[column] for column in columns)
    provenance = _provenance(recipe, records, examples)
    if recipe.gate:
        provenance |= dict.fromkeys(GATE_KEYS)  # until a gate is attached
    return [
        Model(
            recipe.name,
            features,
            trees,
            provenance | {"max_leaves": limit},
            log_odds=recipe.boosting,
        )
        for trees, limit in zip(forests, leaf_limits, strict=True)
    ]


def _bag(
    recipe: Recipe, examples: Examples, leaf_limits: Sequence[int | None]
) -> list[tuple[Tree, ...]]:
    """One forest is fitted, and cut back to each limit."""
    forest = fit_forest(
        examples.rows,
        examples.labels,
        recipe.trees,
        recipe.max_leaves,
        recipe.seed,
        weights=examples.weights if (examples.weights != 1).any() else None,
        rows_per_tree=recipe.beats_per_tree,
        features_per_split=recipe.features_per_split,
        criterion=recipe.criterion,
    )
    return [integer_trees(forest, limit, recipe.max_vote) for limit in leaf_limits]


def _boost(
    recipe: Recipe, examples: Examples, leaf_limits: Sequence[int | None]
) -> list[tuple[Tree, ...]]:
    """Each tree builds on the whole of those before it, so each limit needs its own fit."""
    return [
        boost_trees(
            examples.rows,
            examples.labels,
            examples.weights,
            trees=recipe.trees,
            max_leaves=limit,
            features_per_split=recipe.features_per_split,
            seed=recipe.seed,
            rows_per_tree=recipe.beats_per_tree,
            label_doubt=LABEL_DOUBT,
        )
        for limit in leaf_limits
    ]


def _choose_columns(recipe: Recipe, examples: Examples) -> list[int]:
    """The recipe's selection among its candidates, if there is anything to learn."""
    present = [label for label, count in examples.counts().items() if count and label != "Q"]
    if len(present) < 2:
        held = f"only the class {present[0]}" if present else "no beats of class N, S or V"
        raise TooLittleDataError(
            f"the training records hold {held}, so there is nothing to tell apart. Add patients "
            "with beats of the missing classes: N (normal), S (supraventricular), V (ventricular)."
        )
    return select_features(
        examples.rows[:, : len(recipe.candidates)],
        examples.labels,
        examples.patients,
        recipe.selection,
        recipe.feature_count,
        recipe.seed,
    )


def training_warnings(model: Model) -> list[str]:
    """What the model's training data was too thin for."""
    warnings = []
    patients = len(model.training["patients"])
    if patients < ENOUGH_PATIENTS:
        warnings.append(
            f"too few patients ({patients}) to expect the model to work on anyone else. Train on "
            f"{ENOUGH_PATIENTS} or more, or add public ones: --records ds1 svdb YOUR_FILES"
        )
    for label in "NSV":
        count = model.training["examples"][label]
        if count == 0:
            warnings.append(
                f"class {label} is missing from the training records, so the model has met no real "
                f"{label} beat. Add recordings with {label} beats."
            )
        elif count < ENOUGH_BEATS_PER_CLASS:
            warnings.append(
                f"class {label} has only {count} examples, so expect the model to miss it. "
                f"Add recordings with {label} beats."
            )
    return warnings


def _provenance(
    recipe: Recipe, records: Sequence[Variant], examples: Examples
) -> dict[str, object]:
    """How the model was made. It holds no date or path, so that the file is reproducible."""
    sources = [record.source for record in records]
    settings = {key: value for key, value in asdict(recipe).items() if key != "name"}
    return settings | {
        "records": [f"{s.database}/{s.name}" if s.database else s.name for s in sources],
        "patients": sorted({source.patient for source in sources}),
        "examples": examples.counts(),
    }
