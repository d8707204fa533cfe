"""Fit the gate: a small boosted forest that learns which of a model's S and V are wrong."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from ...host.model import Gate, Model
from ...host.pipeline.verdict import NORMAL, SUPRAVENTRICULAR, needs_gate
from ..examples.rows import FALSE_DETECTION, Examples
from ..forest.boosting import boost_trees
from .recipe import GateRecipe, Recipe

# Few trees must take long steps.
LEARNING_RATE = 0.32
VOTES_PER_DOUBLING = 4
FEATURE_SHARE_PER_SPLIT = 0.6
MIN_ROWS = 200
LABEL_DOUBT = 0.5  # experts, too, disagree on odd beats, and a strip's beats have no labels

GATE_KEYS = ("gate", "strips")  # of a recipe with a gate, these shape nothing else


def with_gate(model: Model, recipe: Recipe, wanted: GateRecipe, examples: Examples) -> Model:
    """The model as it is if it calls too few of the examples ectopic to learn from."""
    own_features = tuple(name for name in wanted.features if name not in model.features)
    columns = [recipe.measured.index(name) for name in (*model.features, *own_features)]
    # An N that the first forest took for ectopic is no easy example, so it counts in full.
    own_weights = np.where(examples.labels == NORMAL, np.float32(1), examples.weights)
    examples = replace(examples, weights=own_weights).with_strips()
    labels = np.where(examples.labels == FALSE_DETECTION, NORMAL, examples.labels)
    weights = examples.weights

    seen, qualities = examples.rows[:, columns].astype(np.int64), examples.quality.astype(np.int64)
    classes = model.decide(seen, qualities)[0]
    weights[(labels == SUPRAVENTRICULAR) & (classes == labels)] *= wanted.s_weight
    gated = needs_gate(classes, qualities)
    if gated.sum() < MIN_ROWS:
        return model
    trees = boost_trees(
        seen[gated],
        labels[gated],
        weights[gated],
        trees=wanted.trees,
        max_leaves=wanted.max_leaves,
        features_per_split=round(FEATURE_SHARE_PER_SPLIT * len(columns)),
        seed=recipe.seed,
        learning_rate=LEARNING_RATE,
        votes_per_doubling=VOTES_PER_DOUBLING,
        label_doubt=LABEL_DOUBT,
    )
    return attach_gate(model, recipe, Gate(own_features, trees))


def attach_gate(model: Model, recipe: Recipe, gate: Gate) -> Model:
    """The model with this gate, and with what the gate was made from in its `training`."""
    settings = asdict(recipe)
    training = model.training | {key: settings[key] for key in GATE_KEYS}
    return replace(model, gate=gate, training=training)


def missing_gate_warning(recipe: Recipe, models: Sequence[Model]) -> list[str]:
    """`models` are the recipe's own, or one for each fold."""
    missing = sum(not model.gate for model in models)
    if not (recipe.gate and missing):
        return []
    where = f"in {missing} of {len(models)} folds, " if len(models) > 1 else ""
    lost = "the gate and its strips are" if recipe.strips else "the gate is"
    return [
        f"{where}the forest calls fewer than {MIN_ROWS} examples S or V, so {lost} left out. "
        "Add records with ectopic beats."
    ]
