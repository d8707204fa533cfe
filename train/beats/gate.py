"""Fit the gate: a small boosted forest that learns which of a model's S and V are wrong."""

from dataclasses import replace

import numpy as np

from ...host.model import Gate, Model
from ...host.pipeline.verdict import NORMAL, SUPRAVENTRICULAR, needs_gate
from ..examples.rows import FALSE_DETECTION, Examples
from ..forest.boosting import boost_trees
from .recipe import GateRecipe, Recipe

# Few trees must take long steps.
LEARNING_RATE = 0.45
LOG_ODDS_PER_VOTE = 0.16
FEATURE_SHARE_PER_SPLIT = 0.6
MIN_ROWS = 200


def with_gate(model: Model, recipe: Recipe, wanted: GateRecipe, examples: Examples) -> Model:
    """The model as it is if it calls too few of the examples ectopic to learn from."""
    own_features = tuple(name for name in wanted.features if name not in model.features)
    columns = [recipe.measured.index(name) for name in (*model.features, *own_features)]
    rows, quality = examples.rows, examples.quality
    labels = np.where(examples.labels == FALSE_DETECTION, NORMAL, examples.labels)
    weights = np.where(examples.labels == NORMAL, 1.0, examples.weights)
    if strips := examples.strips:
        rows, quality = np.vstack([rows, strips.rows]), np.append(quality, strips.quality)
        labels = np.append(labels, np.full(len(strips.rows), NORMAL))
        weights = np.append(weights, strips.weights)

    seen, qualities = rows[:, columns].astype(np.int64), quality.astype(np.int64)
    classes = model.decide(seen, qualities)[0]
    weights[(labels == SUPRAVENTRICULAR) & (classes == labels)] *= wanted.s_weight
    gated = needs_gate(classes, qualities)
    if gated.sum() < MIN_ROWS:
        return model
    trees = boost_trees(
        seen[gated],
        labels[gated],
        weights[gated].astype(np.float64),
        trees=wanted.trees,
        max_leaves=wanted.max_leaves,
        features_per_split=round(FEATURE_SHARE_PER_SPLIT * len(columns)),
        seed=recipe.seed,
        learning_rate=LEARNING_RATE,
        log_odds_per_vote=LOG_ODDS_PER_VOTE,
    )
    return replace(model, gate=Gate(own_features, trees))
