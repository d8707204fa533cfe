"""The public calls take a model as it is, as a file, or by the name under which it is shipped."""

import os

from ..host.errors import BeatforestError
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
