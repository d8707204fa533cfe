"""A recipe whose task is rhythm, and the labelled recordings that it names."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

from ...host.data.challenge import strip_names
from ...host.data.column_table import read_columns
from ...host.data.datasets import RecordSource, find_records, source_files
from ...host.data.physionet import challenge_labels, challenge_strips
from ...host.errors import BeatforestError
from ...host.model import MAX_FEATURES, MAX_LEAVES_PER_TREE, MAX_TREES
from ...host.pipeline.rhythm import RHYTHM_FEATURES, RHYTHM_NAMES
from ...host.progress import Progress, silent
from ...host.readers import files_of
from ..data_options import DataOptions
from ..recipe_file import (
    MAX_SEED,
    check_keys,
    choice,
    flag,
    model_name,
    record_names,
    remainders,
    texts,
    weight,
    whole,
)


@dataclass(frozen=True)
class RhythmRecipe:
    """Each field but the name is a key of the file; docs/reference/rhythm.md explains them."""

    task: ClassVar[str] = "rhythm"

    name: str
    challenge_remainders: tuple[int, ...] = ()
    labels: Path | None = None
    features: tuple[str, ...] = tuple(RHYTHM_FEATURES)
    class_weights: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    trees: int = 100
    max_leaves: int = 12
    features_per_split: int = 4
    seed: int = 0
    records: tuple[str, ...] = ()
    boosting: bool = True


@dataclass(frozen=True)
class LabelledFile:
    path: Path
    label: str
    is_public: bool = False  # so --fs and --lead are not meant for it


def labelled_files(
    recipe: RhythmRecipe, data_dir: Path | None = None, progress: Progress = silent
) -> list[LabelledFile]:
    """The recipe's recordings. Those of the challenge are downloaded if they are missing."""
    files = []
    if recipe.challenge_remainders:
        names = strip_names(recipe.challenge_remainders)
        strips = challenge_strips(names, RHYTHM_NAMES, data_dir, progress)
        files += [LabelledFile(path, label, is_public=True) for path, label in strips.items()]
    if recipe.labels:
        if not recipe.labels.is_file():
            raise BeatforestError(f"there is no table {recipe.labels}. Correct the key 'labels'.")
        rows = read_columns(recipe.labels, ("file", "label"))
        files += [_labelled(recipe.labels, *row) for row in rows]
    if len({file.path.resolve() for file in files}) < len(files):
        raise BeatforestError(f"{recipe.labels} names a recording twice. List each once.")
    return files


def rhythm_input_files(recipe: RhythmRecipe, data: DataOptions, progress: Progress) -> list[Path]:
    files = labelled_files(recipe, data.data_dir, progress)
    paths = [recipe.labels] if recipe.labels else []
    if recipe.challenge_remainders:
        paths.append(challenge_labels(data.data_dir, progress))
    paths += [path for file in files for path in files_of(file.path)]
    return paths + source_files(annotated_records(recipe, data, progress))


def annotated_records(
    recipe: RhythmRecipe, data: DataOptions, progress: Progress
) -> list[RecordSource]:
    return find_records(recipe.records, data.data_dir, progress) if recipe.records else []


def _labelled(table: Path, name: str, label: str) -> LabelledFile:
    if label not in RHYTHM_NAMES:
        raise BeatforestError(f"{table} labels {name} {label!r:.20}. Use N, A, O or ~.")
    return LabelledFile(table.parent / name, label)


def read_rhythm_recipe(document: dict[str, Any], path: Path) -> RhythmRecipe:
    check_keys(document, [key.name for key in fields(RhythmRecipe)[1:]], ())
    if not (document.get("challenge_remainders") or document.get("labels")):
        raise BeatforestError("it names no recordings. Give labels or challenge_remainders.")
    if not isinstance(document.get("labels", ""), str):
        raise BeatforestError("labels must be a path in quotes.")

    def count(key: str, lowest: int, highest: int) -> int:
        return whole(document.get(key, getattr(RhythmRecipe, key)), key, lowest, highest)

    features = texts(document.get("features", list(RHYTHM_FEATURES)), "features")
    return RhythmRecipe(
        name=model_name(path.stem),
        challenge_remainders=remainders(document.get("challenge_remainders", [])),
        labels=path.parent / document["labels"] if document.get("labels") else None,
        features=tuple(choice(name, RHYTHM_FEATURES, "feature") for name in features),
        class_weights=_class_weights(document.get("class_weights", {})),
        trees=count("trees", 1, MAX_TREES),
        max_leaves=count("max_leaves", 2, MAX_LEAVES_PER_TREE),
        features_per_split=count("features_per_split", 1, MAX_FEATURES),
        seed=count("seed", 0, MAX_SEED),
        records=record_names(document["records"], path) if document.get("records") else (),
        boosting=flag(document.get("boosting", True), "boosting"),
    )


def _class_weights(table: object) -> tuple[float, ...]:
    if not isinstance(table, dict):
        raise BeatforestError("class_weights must be a table such as { A = 2 }.")
    check_keys(table, list(RHYTHM_NAMES), ())
    return tuple(weight(table.get(label, 1), f"class_weights.{label}") for label in RHYTHM_NAMES)
