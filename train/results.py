"""What training and scoring return, whatever the task, and the JSON that the commands print."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..host.data.challenge import CHALLENGE_PARTS
from ..host.model import Model
from ..host.pipeline.integers import Ints
from .scoring.scores import Measure

NAMES_IN_A_NOTE = 6


class Score(ABC):
    """How well a model, or a recipe's folds, labelled some records."""

    title: str
    kind: str  # "reference" or "detected" beats, "seconds", "recordings" or "rhythms"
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


def seen_in_training(model: Model, records: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    """A warning, if the model learned from any of these records: each a name and its patient."""
    # Strips are too many to list, so a model names their remainders.
    patients = _list_in(model.training, "patients")
    remainders = _list_in(model.training.get("strips") or model.training, "challenge_remainders")

    def is_seen(patient: str) -> bool:
        is_strip = re.fullmatch(r"A\d{5}", patient)
        return patient in patients or bool(
            is_strip and int(patient[1:]) % CHALLENGE_PARTS in remainders
        )

    seen = [name for name, patient in records if is_seen(patient)]
    if not seen:
        return ()
    return (
        f"the model was trained on the patients of {len(seen):,} of {len(records):,} records "
        f"({listed(seen)}), where it does better than on someone new.",
    )


def listed(names: Sequence[str]) -> str:
    shown, more = ", ".join(names[:NAMES_IN_A_NOTE]), len(names) - NAMES_IN_A_NOTE
    return f"{shown} and {more:,} more" if more > 0 else shown


def _list_in(table: object, key: str) -> list[object]:
    """A model file may describe its training in any way."""
    value = table.get(key) if isinstance(table, dict) else None
    return value if isinstance(value, list) else []


@dataclass(frozen=True)
class Fold:
    left_out: tuple[str, ...]  # patients, or for rhythm, recordings
    model: Model


@dataclass(frozen=True)
class CrossValidation:
    folds: tuple[Fold, ...]
    evaluations: tuple[Score, ...]  # one for each kind of beats, or just one for rhythm or events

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
