"""The model: features, an integer forest and how it was trained, kept as versioned JSON."""

import hashlib
import json
import os
import re
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from .errors import BeatforestError
from .pipeline.events.waveform import EVENT_FEATURES
from .pipeline.features.registry import FEATURES
from .pipeline.forest import CLASS_COUNT, MAX_VOTE, Tree, count_votes, shares_from_log_odds
from .pipeline.integers import INT16_MAX, INT16_MIN, Ints
from .pipeline.rhythm import RHYTHM_FEATURES
from .pipeline.verdict import confirm, decide, needs_gate
from .storage import write_whole

FORMAT_NAME = "beatforest-model"
FORMAT_VERSION = 2
PLAIN_VERSION = 1  # of a model that needs nothing newer, so that older releases still open it
SHIPPED_MODELS_DIR = Path(__file__).parent / "models"

MAX_FEATURES = 128
MAX_TREES = 1000
MAX_LEAVES_PER_TREE = 32768
MAX_FILE_BYTES = 64 * 2**20

TASK_CLASSES = {"beats": "NSVQ", "rhythm": "NAO~", "events": "NV--"}
TASK_FEATURES = {
    "beats": FEATURES.keys(),
    "rhythm": RHYTHM_FEATURES.keys(),
    "events": EVENT_FEATURES.keys(),
}


@dataclass(frozen=True)
class Gate:
    """A second, small forest that must agree with an S or a V, or else the label is Q.

    Its trees see the model's features, and after them its own.
    """

    features: tuple[str, ...]
    trees: tuple[Tree, ...] = field(repr=False)


@dataclass(frozen=True)
class Model:
    """A forest over named features. An invalid one cannot be made."""

    name: str
    features: tuple[str, ...]
    trees: tuple[Tree, ...] = field(repr=False)
    training: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    task: str = "beats"
    gate: Gate | None = None
    log_odds: bool = False  # the trees are boosted, and their sums are turned into shares

    def __post_init__(self) -> None:
        _require(
            isinstance(self.name, str) and re.fullmatch(r"[A-Za-z0-9_.-]{1,32}", self.name),
            "a model's name is 1 to 32 ASCII letters, digits, dots, dashes or underscores",
        )
        _require(isinstance(self.task, str) and self.task in TASK_CLASSES, "the task is unknown")
        _require(_is_plain_table(self.training), "'training' is not a table of plain JSON values")
        _require(isinstance(self.log_odds, bool), "'log_odds' is neither true nor false")
        _require(not self.gate or self.task == "beats", "only a model for beats has a gate")
        _require(
            self.features and len(self.measured) <= MAX_FEATURES,
            f"it needs 1 to {MAX_FEATURES} features",
        )
        for feature in self.measured:
            _require(
                isinstance(feature, str) and feature in TASK_FEATURES[self.task],
                f"this version has no feature {feature!r:.60}",
            )
        _require(len(set(self.measured)) == len(self.measured), "a feature is listed twice")
        _check_forest(self.trees, len(self.features), "it", "tree")
        if self.gate:
            _check_forest(self.gate.trees, len(self.measured), "its gate", "gate tree")

    @property
    def measured(self) -> tuple[str, ...]:
        """The forest's features, and then those that only its gate sees."""
        return (*self.features, *self.gate.features) if self.gate else self.features

    @property
    def classes(self) -> str:
        """The label of each column of votes."""
        return TASK_CLASSES[self.task]

    @cached_property
    def hash(self) -> str:
        """Sixteen hex digits that cover all that decides a label, and so not the name."""
        content = [self.task, self.features, list(map(_tree_document, self.trees))]
        if self.gate:
            content += [self.gate.features, list(map(_tree_document, self.gate.trees))]
        if self.log_odds:
            content += ["log_odds"]
        return hashlib.sha256(_compact(content).encode()).hexdigest()[:16]

    def votes(self, rows: Ints) -> Ints:
        """Each class's votes for each row of features."""
        sums = count_votes(self.trees, rows)
        return shares_from_log_odds(sums) if self.log_odds else sums

    def predict(self, rows: Ints) -> Ints:
        """The index in `classes` of each row's winner. A tie goes to the earlier class."""
        winners: Ints = self.votes(rows).argmax(axis=1)
        return winners

    def decide(self, rows: Ints, quality: Ints) -> tuple[Ints, Ints, Ints]:
        """Each beat's class, confidence and votes, from a row of all that is `measured`."""
        votes = self.votes(rows)
        classes, confidences = decide(votes, quality)
        if self.gate:
            gated = needs_gate(classes, quality)
            classes[gated] = confirm(classes[gated], count_votes(self.gate.trees, rows[gated]))
        return classes, confidences, votes


def load_model(
    name_or_path: str | os.PathLike[str] = "default", task: str | None = "beats"
) -> Model:
    """Load a shipped model by its name, or a model file. With `task` None, any task will do."""
    path = _locate(name_or_path)
    try:
        model = _from_document(_read_document(path))
    except BeatforestError as error:
        raise BeatforestError(
            f"{path} is not a usable model: {error}. Copy it again, or make one with: "
            "beatforest train"
        ) from None
    if task not in (None, model.task):
        raise BeatforestError(f"{name_or_path} labels {model.task}. Give a model for {task}.")
    return model


def require_task(model: object, task: str) -> None:
    if not isinstance(model, Model):
        name = "default" if task == "beats" else task
        raise BeatforestError(
            f'{model!r:.40} is no model. Write, for example: load_model("{name}", task="{task}")'
        )
    if model.task != task:
        raise BeatforestError(f"{model.name} labels {model.task}. Give a model for {task}.")


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model file, whole or not at all, with one tree on each line."""
    header = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION if model.gate or model.log_odds else PLAIN_VERSION,
        "name": model.name,
        "task": model.task,
        "hash": model.hash,
        "classes": list(model.classes),
        "features": model.features,
        "training": model.training,
    }
    entries = {key: json.dumps(value) for key, value in header.items()}
    if model.log_odds:
        entries["log_odds"] = "true"
    entries["trees"] = _tree_lines(model.trees)
    if model.gate:
        entries["gate_features"] = json.dumps(model.gate.features)
        entries["gate_trees"] = _tree_lines(model.gate.trees)
    body = ",\n".join(f' "{key}": {text}' for key, text in entries.items())
    write_whole(Path(path), f"{{\n{body}\n}}\n")


def _tree_lines(trees: tuple[Tree, ...]) -> str:
    lines = ",\n".join(f"  {_compact(_tree_document(tree))}" for tree in trees)
    return f"[\n{lines}\n ]"


def _locate(name_or_path: str | os.PathLike[str]) -> Path:
    shipped = {path.stem: path for path in sorted(SHIPPED_MODELS_DIR.glob("*.json"))}
    if isinstance(name_or_path, str) and name_or_path in shipped:
        return shipped[name_or_path]
    path = Path(name_or_path)
    if not os.path.isfile(path):  # noqa: PTH113 (pathlib raises for an overlong name)
        raise BeatforestError(
            f"there is no model file {path}. Give a file or a shipped name: {', '.join(shipped)}"
        )
    return path


def _read_document(path: Path) -> Any:
    try:
        _require(
            path.stat().st_size <= MAX_FILE_BYTES, f"it is larger than {MAX_FILE_BYTES >> 20} MB"
        )
        return json.loads(path.read_bytes())  # from bytes, json finds the encoding itself
    except OSError as error:
        raise BeatforestError(f"it cannot be read ({error.strerror})") from error
    except (ValueError, RecursionError) as error:
        raise BeatforestError("it is not whole, valid JSON") from error


def _from_document(document: Any) -> Model:
    _require(
        isinstance(document, dict) and document.get("format") == FORMAT_NAME,
        f"its 'format' is not '{FORMAT_NAME}'",
    )
    version = document.get("version")
    _require(type(version) is int and version >= 1, "it has no format version")
    _require(
        version <= FORMAT_VERSION,
        f"its format version {version!s:.20} is newer than {FORMAT_VERSION}, so upgrade beatforest",
    )
    gate = None
    if version > PLAIN_VERSION and "gate_trees" in document:
        gate = Gate(_items(document, "gate_features"), _trees(document, "gate_trees"))
    model = Model(
        name=document.get("name"),
        features=_items(document, "features"),
        trees=_trees(document, "trees"),
        training=document.get("training", {}),
        task=document.get("task"),
        gate=gate,
        log_odds=version > PLAIN_VERSION and document.get("log_odds", False),
    )
    _require(document.get("classes") == list(model.classes), "its classes are not its task's")
    _require(document.get("hash") == model.hash, "its content does not match its hash")
    return model


def _trees(document: Any, key: str) -> tuple[Tree, ...]:
    return tuple(map(_tree_from_document, _items(document, key)))


def _tree_from_document(document: Any) -> Tree:
    votes = _items(document, "votes")
    _require(all(isinstance(leaf, list) for leaf in votes), "a leaf's votes are not a list")
    splits = {key: _items(document, key) for key in ("feature", "threshold", "left", "right")}
    return Tree(**splits, votes=tuple(map(tuple, votes)))


def _tree_document(tree: Tree) -> dict[str, object]:
    return {column.name: getattr(tree, column.name) for column in fields(tree)}


def _items(document: Any, key: str) -> tuple[Any, ...]:
    _require(
        isinstance(document, dict) and isinstance(document.get(key), list),
        f"the list '{key}' is missing",
    )
    return tuple(document[key])


def _check_forest(trees: tuple[Tree, ...], feature_count: int, owner: str, kind: str) -> None:
    _require(1 <= len(trees) <= MAX_TREES, f"{owner} needs 1 to {MAX_TREES} trees")
    for index, tree in enumerate(trees):
        _check_tree(tree, feature_count, f"{kind} {index}")


def _check_tree(tree: Tree, feature_count: int, name: str) -> None:
    splits = len(tree.feature)
    _require(splits < MAX_LEAVES_PER_TREE, f"{name} has over {MAX_LEAVES_PER_TREE} leaves")
    _require(
        len(tree.threshold) == len(tree.left) == len(tree.right) == len(tree.votes) - 1 == splits,
        f"the lists of {name} do not fit each other",
    )
    _require(_within(tree.feature, 0, feature_count - 1), f"{name} has a feature out of range")
    _require(_within(tree.threshold, INT16_MIN, INT16_MAX), f"{name} has a threshold out of range")
    _require(
        all(len(leaf) == CLASS_COUNT and _within(leaf, 0, MAX_VOTE) for leaf in tree.votes),
        f"{name} has a leaf without {CLASS_COUNT} votes from 0 to {MAX_VOTE}",
    )
    children = (*tree.left, *tree.right)
    _require(_within(children, ~splits, splits - 1), f"{name} has a child out of range")
    _require(
        len(set(children)) == len(children)
        and all(child < 0 or child > index % splits for index, child in enumerate(children)),
        f"{name} has a cycle or a node with two parents",
    )


def _is_plain_table(table: object) -> bool:
    try:
        json.dumps(table, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        return False
    return isinstance(table, dict)


def _within(values: tuple[int, ...], lowest: int, highest: int) -> bool:
    return all(type(value) is int and lowest <= value <= highest for value in values)


def _compact(content: object) -> str:
    return json.dumps(content, separators=(",", ":"))


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise BeatforestError(problem)
