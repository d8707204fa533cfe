"""Load a recipe, the short TOML file that decides a model, for any task."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, overload

from ..host.errors import BeatforestError
from ..host.progress import Progress, silent
from .beats.recipe import Recipe
from .data_options import DataOptions
from .recipe_file import choice, custom_name, locate_recipe, read_toml
from .tasks import TASKS, AnyRecipe, inapplicable

__all__ = ["Recipe", "choose_recipe", "load_recipe", "training_files"]


@overload
def load_recipe(name_or_path: str | os.PathLike[str], task: Literal["beats"]) -> Recipe: ...
@overload
def load_recipe(
    name_or_path: str | os.PathLike[str] = "default", task: str | None = None
) -> AnyRecipe: ...
def load_recipe(
    name_or_path: str | os.PathLike[str] = "default", task: str | None = None
) -> AnyRecipe:
    """Load a shipped recipe (default, large, paper, rhythm, events) or a file, named as its model.

    The file's key `task` says what is learned, beats if it is absent. With `task` given here, a
    recipe for any other is refused. The result is a frozen dataclass with a field for each key, so
    `dataclasses.replace(recipe, trees=20)` varies it. A mistake raises `BeatforestError`.
    """
    path = locate_recipe(name_or_path)
    document = read_toml(path)
    try:
        stated = choice(document.pop("task", "beats"), TASKS, "task")
        recipe = TASKS[stated].read_recipe(document, path)
    except BeatforestError as error:
        raise BeatforestError(f"{path}: {error}") from None
    if task not in (None, stated):
        raise BeatforestError(f"{path} is a recipe for {stated}. Give one for {task}.")
    return recipe


def choose_recipe(name_or_path: str | None, records: Sequence[str] | None) -> AnyRecipe:
    """The recipe that `--recipe` and `--records` ask for.

    Records alone take the default recipe without its noise and strips, which would need a
    download, and without its gate, which learns from them.
    """
    if records is not None and name_or_path is None:
        default = load_recipe("default", "beats")
        plain = replace(default, noise=(), gate=None, strips=None)
        return replace(plain, name="custom", records=tuple(records))
    recipe = load_recipe("default" if name_or_path is None else name_or_path)
    if records is None:
        return recipe
    if not isinstance(recipe, Recipe):
        raise inapplicable("records", recipe.task)
    return replace(recipe, name=custom_name(recipe.name), records=tuple(records))


def training_files(recipe: AnyRecipe, data: DataOptions, progress: Progress = silent) -> list[Path]:
    """The recordings and labels that a recipe reads, which no output may replace."""
    return TASKS[recipe.task].input_files(recipe, data, progress)
