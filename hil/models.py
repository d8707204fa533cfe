"""How users name models: to a call as a Model, a file or a shipped name, and to a command."""

import os

from ..host.errors import BeatforestError
from ..host.event_settings import EventSettings
from ..host.model import Model, load_model

ModelSource = Model | str | os.PathLike[str]


def load_models(model: ModelSource, rhythm_model: ModelSource | None) -> tuple[Model, Model | None]:
    """The model for beats and any model for rhythm, each checked to be for its task."""
    return _load(model, "beats"), None if rhythm_model is None else _load(rhythm_model, "rhythm")


def _load(source: ModelSource, task: str) -> Model:
    if not isinstance(source, Model):
        return load_model(source, task=task)
    if source.task != task:
        raise BeatforestError(
            f"{source.name} labels {source.task}, not {task}. Give the model for beats as model, "
            "and the one for rhythm as rhythm_model."
        )
    return source


def feature_flags(rhythm_model: Model | None, events: EventSettings | None) -> list[str]:
    """The options that build this rhythm model and these events in, for advice on flashing."""
    flags = []
    if rhythm_model:
        flags.append("--with-rhythm" if rhythm_model.name == "rhythm" else "--rhythm-model FILE")
    if events:
        flags.append("--with-events" if events.model.name == "events" else "--events-model FILE")
        flags += [f"--event-limit {text}" for text in events.changed_limits()]
    return flags
