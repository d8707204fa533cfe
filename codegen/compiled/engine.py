"""The engine that runs the compiled core wherever it can be built, and the twin elsewhere."""

import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...host.engine import RR, SAMPLE, TWIN, Labeller
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings, check_events
from ...host.model import Model, require_task
from ...host.pipeline.forest import Tree
from ...host.pipeline.integers import Ints, Samples
from ...host.pipeline.measure import MeasuredBeats
from ...host.pipeline.rhythm import RHYTHM_FEATURES
from ...host.pipeline.rhythm.windows import Follower
from ...host.storage import cache_dir
from .core import FIRST_FEATURE, QUALITY, CompiledCore, CoreLibrary, load_library

CHOICE_VARIABLE = "BEATFOREST_ENGINE"
CHOICES = ("auto", "compiled", "twin")

_ONE_LEAF = (Tree((), (), (), (), ((1, 0, 0, 0),)),)  # for a model that is only there to measure
_NO_STAGES = Model("measuring", ("clarity",), _ONE_LEAF)
_EVERY_RHYTHM_FEATURE = Model("measuring", tuple(RHYTHM_FEATURES), _ONE_LEAF, task="rhythm")


class FastestEngine:
    """BEATFOREST_ENGINE=twin never compiles, and =compiled makes a failed build an error."""

    def labeller(self, model: Model, events: EventSettings | None = None) -> Labeller:
        require_task(model, "beats")
        check_events(events)
        library = _chosen_library(model, events=events)
        return _CompiledLabeller(CompiledCore(library)) if library else TWIN.labeller(model, events)

    def follower(self) -> Follower:
        library = _chosen_library(_NO_STAGES, _EVERY_RHYTHM_FEATURE)
        return _CompiledFollower(CompiledCore(library)) if library else TWIN.follower()

    def measure_beats(self, samples: Samples, feature_names: Sequence[str]) -> MeasuredBeats:
        library = _measuring_library(feature_names)
        if library is None:
            return TWIN.measure_beats(samples, feature_names)
        core = CompiledCore(library)
        rows = np.concatenate([core.push(samples), core.flush()])
        columns = [FIRST_FEATURE + library.features.index(name) for name in feature_names]
        return MeasuredBeats(rows[:, SAMPLE], rows[:, RR], rows[:, columns], rows[:, QUALITY])


FASTEST = FastestEngine()


def measuring_digest(feature_names: Sequence[str]) -> str | None:
    """Names the build that FASTEST measures these features with, or None for the twin."""
    library = _measuring_library(feature_names)
    return library.digest if library else None


class _CompiledLabeller:
    def __init__(self, core: CompiledCore) -> None:
        self._core, self.gap, self.record_events = core, core.gap, core.record_events

    def push(self, samples: Samples) -> Ints:
        # A view would keep every beat's features in memory too, for days of beats.
        return self._core.push(samples)[:, :QUALITY].copy()

    def flush(self) -> Ints:
        return self._core.flush()[:, :QUALITY]


class _CompiledFollower:
    def __init__(self, core: CompiledCore) -> None:
        self._core, self.gap, self.measure = core, core.gap, core.measure_rhythm
        self.push_strides = core.push_strides

    def push(self, samples: Samples) -> list[int]:
        return list(self._core.push(samples)[:, SAMPLE].tolist())

    def flush(self) -> list[int]:
        return list(self._core.flush()[:, SAMPLE].tolist())


def _measuring_library(feature_names: Sequence[str]) -> CoreLibrary | None:
    """The names are sorted, so that one build serves them in any order."""
    names = tuple(sorted(set(feature_names)))
    return _chosen_library(Model("measuring", names, _ONE_LEAF) if names else _NO_STAGES)


def _chosen_library(
    model: Model, rhythm_model: Model | None = None, events: EventSettings | None = None
) -> CoreLibrary | None:
    choice = os.environ.get(CHOICE_VARIABLE) or "auto"
    if choice not in CHOICES:
        raise BeatforestError(f"{CHOICE_VARIABLE} is {choice!r}. Choose from {', '.join(CHOICES)}.")
    if choice == "twin":
        return None
    builds_dir = cache_dir() / "compiled-core"
    built = _build_once(model, rhythm_model, events, builds_dir, os.environ.get("CC"))
    if isinstance(built, CoreLibrary):
        return built
    if choice == "compiled":
        raise BeatforestError(built)
    return None


@lru_cache(maxsize=32)
def _build_once(
    model: Model,
    rhythm_model: Model | None,
    events: EventSettings | None,
    builds_dir: Path,
    _compiler: str | None,
) -> CoreLibrary | str:
    """The library or why there is none: a build that fails is not tried again for each record."""
    try:
        return load_library(model, rhythm_model, events, builds_dir)
    except BeatforestError as error:
        return str(error)
