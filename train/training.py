"""From a recipe to a model, for any task."""

from ..codegen.backends import get_backend
from ..host.model import Model
from ..host.progress import Progress, silent
from .data_options import Data, data_options
from .results import SizedModel
from .tasks import TASKS, AnyRecipe, call_with_options


def train_model(
    recipe: AnyRecipe, data: Data = None, progress: Progress = silent, *, library: Data = None
) -> Model:
    """Train the model of a recipe from `load_recipe`. The same recipe and data give the same one.

    `data` is the folder that holds mitdb/ and the other databases, or a `DataOptions`; `library`
    is its earlier name. Public records that are missing are downloaded. `progress` is called with
    a step's name, how much of it is done, and its total. Data that is too thin to learn from
    raises `BeatforestError`; `train_within` also returns the warnings about data that is not.
    """
    return train_within(recipe, None, data=data or library, progress=progress).model


def train_within(
    recipe: AnyRecipe,
    max_flash_bytes: int | None = None,
    backend: str = "packed",
    data: Data = None,
    progress: Progress = silent,
) -> SizedModel:
    """As `train_model`, but returns the `model` with its `flash_bytes`, `warnings` and `as_dict()`.

    If a forest for beats takes more than `max_flash_bytes` with that back end, the result is the
    smaller forest that cross-validates best.
    """
    get_backend(backend)  # a wrong name is refused before the work
    arguments = (recipe, data_options(data), progress)
    train = TASKS[recipe.task].train
    return call_with_options(
        recipe.task, train, *arguments, backend=backend, max_flash=max_flash_bytes
    )
