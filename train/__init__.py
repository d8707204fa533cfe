"""Recipes, training and scoring. Each call serves every task: beats, rhythm and events.

model = train_model(load_recipe("paper"))
print(evaluate(model, ["ds2"]).percentages["f1", "V"])
"""

from typing import TYPE_CHECKING

from ..host.lazy import importer

if TYPE_CHECKING:
    from .data_options import DataOptions
    from .evaluation import cross_validate, evaluate
    from .examples.noise import Noise
    from .recipe import load_recipe
    from .training import train_model, train_within
    from .trial import Trial

__all__ = [
    "DataOptions",
    "Noise",
    "Trial",
    "cross_validate",
    "evaluate",
    "load_recipe",
    "train_model",
    "train_within",
]

_MODULES = {
    "DataOptions": "data_options",
    "Noise": "examples.noise",
    "Trial": "trial",
    "cross_validate": "evaluation",
    "evaluate": "evaluation",
    "load_recipe": "recipe",
    "train_model": "training",
    "train_within": "training",
}

if not TYPE_CHECKING:
    __getattr__ = importer(__name__, _MODULES)
