"""What training and scoring return, whatever the task, and the JSON that the commands print."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..host.model import Model
from ..host.pipeline.integers import Ints
from .scoring.scores import Measure


class Score(ABC):
    """How well a model, or a recipe's folds, labelled some records."""

    title: str
    kind: str  # what was scored: "reference" or "detected" beats, "seconds" or "recordings"
    confusion: Ints  # rows are the reference's classes, and columns the model's
    subject: Mapping[str, object]  # the JSON keys that name the model or the recipe
    warnings: tuple[str, ...]

    @property
    @abstractmethod
    def percentages(self) -> dict[Measure, float | None]:
        """By measure and class, such as ["f1", "V"]. None where there was nothing to count."""

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """The JSON keys that hold the scores."""

    def as_dict(self) -> dict[str, Any]:
        """What `beatforest evaluate --json` prints."""
        return {**self.subject, **self.figures()}


def scores_as_dict(scores: Sequence[Score]) -> dict[str, Any]:
    """One subject's scores as one document. If there are several, each is under its kind."""
    if len(scores) == 1:
        return scores[0].as_dict()
    return {**scores[0].subject, **{score.kind: score.figures() for score in scores}}


def model_subject(model: Model) -> dict[str, object]:
    return {"model": model.name, "model_hash": model.hash}


@dataclass(frozen=True)
class Fold:
    left_out: tuple[str, ...]  # patients, or for rhythm, recordings
    model: Model


@dataclass(frozen=True)
class CrossValidation:
    folds: tuple[Fold, ...]
    evaluations: tuple[Score, ...]  # one for each kind of beats, or just one for rhythm

    def as_dict(self) -> dict[str, Any]:
        """What `beatforest evaluate --recipe R --json` prints."""
        return scores_as_dict(self.evaluations)


@dataclass(frozen=True)
class SizedModel:
    """A trained model, its forest's flash, and what its data was too thin for."""

    model: Model
    flash_bytes: int
    validation: Score | None = None  # of its size, if that was chosen among several
    warnings: tuple[str, ...] = ()

    @property
    def leaves(self) -> int:
        return sum(len(tree.votes) for tree in self.model.trees)

    def as_dict(self) -> dict[str, Any]:
        """What `beatforest train --json` prints, less the file's path."""
        return {
            "name": self.model.name,
            "hash": self.model.hash,
            "features": list(self.model.features),
            "trees": len(self.model.trees),
            "leaves": self.leaves,
            "forest_flash_bytes": self.flash_bytes,
            "training": self.model.training,
            "warnings": list(self.warnings),
        }
