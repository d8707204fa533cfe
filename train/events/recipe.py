"""A recipe whose task is events."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

from ...host.data.physionet import NOISE_RECORDS
from ...host.errors import BeatforestError
from ...host.model import MAX_LEAVES_PER_TREE, MAX_TREES
from ...host.pipeline.events import EVENT_FEATURES
from ..recipe_file import (
    MAX_SEED,
    check_keys,
    choice,
    flag,
    model_name,
    record_names,
    remainders,
    texts,
    whole,
)

SLOWEST_PERCENT, FASTEST_PERCENT = 50, 200


@dataclass(frozen=True)
class EventsRecipe:
    """Each field but the name is a key of the file; docs/reference/events.md explains them."""

    task: ClassVar[str] = "events"

    name: str
    records: tuple[str, ...]
    challenge_remainders: tuple[int, ...] = ()
    noise: tuple[str, ...] = ()
    second_leads: bool = False
    speeds_percent: tuple[int, ...] = ()
    features: tuple[str, ...] = tuple(EVENT_FEATURES)
    trees: int = 24
    max_leaves: int = 20
    seed: int = 0
    boosting: bool = False


def read_events_recipe(document: dict[str, Any], path: Path) -> EventsRecipe:
    check_keys(document, [key.name for key in fields(EventsRecipe)[1:]], ("records",))

    def count(key: str, lowest: int, highest: int) -> int:
        return whole(document.get(key, getattr(EventsRecipe, key)), key, lowest, highest)

    speeds = document.get("speeds_percent", [])
    if not isinstance(speeds, list):
        raise BeatforestError("speeds_percent must be a list, such as [85, 115].")
    noise = texts(document["noise"], "noise") if document.get("noise", []) != [] else ()
    features = texts(document.get("features", list(EVENT_FEATURES)), "features")
    return EventsRecipe(
        name=model_name(path.stem),
        records=record_names(document["records"], path),
        challenge_remainders=remainders(document.get("challenge_remainders", [])),
        noise=tuple(choice(name, NOISE_RECORDS, "noise record") for name in noise),
        second_leads=flag(document.get("second_leads", False), "second_leads"),
        speeds_percent=tuple(whole(s, "a speed", SLOWEST_PERCENT, FASTEST_PERCENT) for s in speeds),
        features=tuple(choice(name, EVENT_FEATURES, "feature") for name in features),
        trees=count("trees", 1, MAX_TREES),
        max_leaves=count("max_leaves", 2, MAX_LEAVES_PER_TREE),
        seed=count("seed", 0, MAX_SEED),
        boosting=flag(document.get("boosting", False), "boosting"),
    )
