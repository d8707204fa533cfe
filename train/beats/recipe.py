"""A recipe whose task is beats."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

from ...host.errors import BeatforestError
from ...host.model import MAX_FEATURES, MAX_LEAVES_PER_TREE, MAX_TREES
from ...host.pipeline.features.registry import FEATURE_GROUPS, FEATURES
from ...host.pipeline.forest import MAX_VOTE
from ..examples.noise import Noise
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

MAX_BEATS = 10**9

BEAT_KINDS = ("reference", "detected")
CRITERIA = ("gini", "entropy")
SELECTIONS = ("joint-mi", "mi", "fixed")


@dataclass(frozen=True)
class GateRecipe:
    """Each field is a key of the table `gate`."""

    features: tuple[str, ...]
    trees: int = 20
    max_leaves: int = 16
    s_weight: float = 1.0


@dataclass(frozen=True)
class StripsRecipe:
    """Each field is a key of the table `strips`."""

    challenge_remainders: tuple[int, ...]
    normal_weight: float = 1.0
    fibrillation_weight: float = 1.0


@dataclass(frozen=True)
class Recipe:
    """Each field but the name is a key of the file; docs/guides/training.md explains them."""

    task: ClassVar[str] = "beats"

    name: str
    records: tuple[str, ...]
    candidates: tuple[str, ...]
    selection: str = "joint-mi"
    feature_count: int = 6
    beats: tuple[str, ...] = ("reference",)
    noise: tuple[Noise, ...] = ()
    other_leads: tuple[str, ...] = ()
    made_up_runs: bool = False
    even_out_beats: int | None = None
    normal_weight: float = 1.0
    trees: int = 40
    max_leaves: int | None = None
    max_vote: int = MAX_VOTE
    beats_per_tree: int | None = None
    features_per_split: int | None = None
    criterion: str = "gini"
    seed: int = 0
    made_up_rates: bool = False
    cold_starts: bool = False
    gate: GateRecipe | None = None
    strips: StripsRecipe | None = None
    boosting: bool = False
    mixed_leads: bool = False
    made_up_calm: bool = False

    @property
    def measured(self) -> tuple[str, ...]:
        """The candidates, and then the gate's features."""
        return tuple(dict.fromkeys((*self.candidates, *(self.gate.features if self.gate else ()))))


def read_beats_recipe(document: dict[str, Any], path: Path) -> Recipe:
    check_keys(document, [key.name for key in fields(Recipe)][1:], ("records", "candidates"))
    candidates = _expand_groups(texts(document["candidates"], "candidates"))
    selection = choice(document.get("selection", Recipe.selection), SELECTIONS, "selection")
    usual_count = len(candidates) if selection == "fixed" else Recipe.feature_count
    count = whole(document.get("feature_count", usual_count), "feature_count", 1, MAX_FEATURES)
    if count > len(candidates) or (selection == "fixed" and count != len(candidates)):
        raise BeatforestError(
            f"selection {selection!r} cannot take {count} features from {len(candidates)} "
            "candidates. Change feature_count or the candidates."
        )
    beats = texts(document.get("beats", list(Recipe.beats)), "beats")
    leads = texts(document["other_leads"], "other_leads") if document.get("other_leads") else ()
    cold_starts = flag(document.get("cold_starts", False), "cold_starts")
    if cold_starts and "detected" not in beats:
        raise BeatforestError('cold_starts needs detected beats. Write: beats = ["detected"]')
    mixed_leads = flag(document.get("mixed_leads", False), "mixed_leads")
    if mixed_leads and not leads:
        raise BeatforestError("mixed_leads needs other_leads. Add: other_leads = [2]")
    boosting = flag(document.get("boosting", False), "boosting")
    for key in ("max_vote", "criterion"):
        if boosting and key in document:
            raise BeatforestError(f"{key} does not apply with boosting. Leave it out.")

    def limit(key: str, lowest: int, highest: int) -> int | None:
        return whole(document[key], key, lowest, highest) if key in document else None

    return Recipe(
        name=model_name(path.stem),
        records=record_names(document["records"], path),
        candidates=candidates,
        selection=selection,
        feature_count=count,
        beats=tuple(choice(kind, BEAT_KINDS, "kind of beats") for kind in beats),
        noise=_noises(document.get("noise", [])),
        other_leads=leads,
        made_up_runs=flag(document.get("made_up_runs", False), "made_up_runs"),
        even_out_beats=limit("even_out_beats", 1, MAX_BEATS),
        normal_weight=weight(document.get("normal_weight", Recipe.normal_weight), "normal_weight"),
        trees=whole(document.get("trees", Recipe.trees), "trees", 1, MAX_TREES),
        max_leaves=limit("max_leaves", 2, MAX_LEAVES_PER_TREE),
        max_vote=whole(document.get("max_vote", MAX_VOTE), "max_vote", 2, MAX_VOTE),
        beats_per_tree=limit("beats_per_tree", 1, MAX_BEATS),
        features_per_split=limit("features_per_split", 1, MAX_FEATURES),
        criterion=choice(document.get("criterion", Recipe.criterion), CRITERIA, "criterion"),
        seed=whole(document.get("seed", Recipe.seed), "seed", 0, MAX_SEED),
        made_up_rates=flag(document.get("made_up_rates", False), "made_up_rates"),
        cold_starts=cold_starts,
        gate=_gate(document["gate"]) if "gate" in document else None,
        strips=_strips(document["strips"]) if "strips" in document else None,
        boosting=boosting,
        mixed_leads=mixed_leads,
        made_up_calm=flag(document.get("made_up_calm", False), "made_up_calm"),
    )


def _gate(value: object) -> GateRecipe:
    table = _table(value, "gate", GateRecipe, "features")
    leaves = table.get("max_leaves", GateRecipe.max_leaves)
    return GateRecipe(
        features=_expand_groups(texts(table["features"], "features")),
        trees=whole(table.get("trees", GateRecipe.trees), "trees", 1, MAX_TREES),
        max_leaves=whole(leaves, "max_leaves", 2, MAX_LEAVES_PER_TREE),
        s_weight=weight(table.get("s_weight", 1), "s_weight"),
    )


def _strips(value: object) -> StripsRecipe | None:
    table = _table(value, "strips", StripsRecipe, "challenge_remainders")
    strips = StripsRecipe(
        challenge_remainders=remainders(table["challenge_remainders"]),
        normal_weight=weight(table.get("normal_weight", 1), "normal_weight"),
        fibrillation_weight=weight(table.get("fibrillation_weight", 1), "fibrillation_weight"),
    )
    return strips if strips.challenge_remainders else None


def _table(
    value: object, name: str, kind: type[GateRecipe | StripsRecipe], required: str
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BeatforestError(f"{name} must be a table. Start it with the line [{name}].")
    check_keys(value, [key.name for key in fields(kind)], (required,))
    return value


def _expand_groups(names: tuple[str, ...]) -> tuple[str, ...]:
    features: list[str] = []
    for name in names:
        choice(name, [*FEATURE_GROUPS, *FEATURES], "feature or group")
        features += FEATURE_GROUPS.get(name, (name,))
    return tuple(dict.fromkeys(features))


def _noises(tables: object) -> tuple[Noise, ...]:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise BeatforestError('noise must be a list, such as [{ record = "em", snr_db = 6 }]')
    for table in tables:
        check_keys(table, [key.name for key in fields(Noise)], ("record", "snr_db"))
        for key, value in table.items():
            if key == "bursts":
                flag(value, key)
            elif key != "record" and type(value) not in (int, float):
                raise BeatforestError(f"{key} must be a number, not {value!r:.40}.")
    return tuple(Noise(**table) for table in tables)
