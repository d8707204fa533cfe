"""The tasks that a model can learn: one row each, through which every public call goes.

A task takes an option by having a keyword parameter of that name, which is also its flag's. An
option that it has no parameter for is refused, so that none is ever ignored.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..host.errors import BeatforestError
from .beats.budget import train_beats
from .beats.cross_validation import cross_validate_beats
from .beats.evaluation import evaluate_beats
from .beats.recipe import Recipe, read_beats_recipe
from .beats.training import beats_input_files
from .events.evaluation import cross_validate_events, evaluate_events
from .events.recipe import EventsRecipe, read_events_recipe
from .events.records import events_input_files
from .events.training import train_events
from .results import CrossValidation, Score, SizedModel
from .rhythm.evaluation import cross_validate_rhythm, evaluate_rhythm
from .rhythm.recipe import RhythmRecipe, read_rhythm_recipe, rhythm_input_files
from .rhythm.training import train_rhythm

AnyRecipe = Recipe | RhythmRecipe | EventsRecipe
Result = TypeVar("Result")


@dataclass(frozen=True)
class Task:
    """All but the first take a recipe or a model, then DataOptions and Progress, then options."""

    read_recipe: Callable[[dict[str, Any], Path], AnyRecipe]
    input_files: Callable[..., list[Path]]
    train: Callable[..., SizedModel]
    evaluate: Callable[..., Score]
    cross_validate: Callable[..., CrossValidation]


TASKS = {
    "beats": Task(
        read_beats_recipe, beats_input_files, train_beats, evaluate_beats, cross_validate_beats
    ),
    "rhythm": Task(
        read_rhythm_recipe, rhythm_input_files, train_rhythm, evaluate_rhythm, cross_validate_rhythm
    ),
    "events": Task(
        read_events_recipe, events_input_files, train_events, evaluate_events, cross_validate_events
    ),
}


def call_with_options(
    task: str, function: Callable[..., Result], *arguments: object, **options: object
) -> Result:
    """Call a task's function with the options that are set, which are those that are not None."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if name not in inspect.signature(function).parameters:
            raise inapplicable(name, task)
    return function(*arguments, **given)


def inapplicable(option: str, task: str) -> BeatforestError:
    flag = f"--{option.replace('_', '-')}"
    return BeatforestError(f"{flag} does not apply to this {task} task. Leave it out.")
