"""Score the VT and VF bits as a board sets them: from a cold start, and read once a second."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model, load_model
from ...host.pipeline.events import Event
from ...host.pipeline.integers import Flags, Ints
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress
from ...host.stream import Stream
from ..data_options import DataOptions
from ..parallel import parallel_map
from ..results import CrossValidation, Fold, Score, model_subject, seen_in_training
from ..scoring.scores import Measure
from .recipe import EventsRecipe
from .records import (
    STRIPS,
    EventRecord,
    Truth,
    find_event_records,
    near,
    recipe_records,
)
from .training import fit_events_model, measure_examples

EPISODE_S = 10  # shorter ones count neither way
GRACE_S = 5  # from an episode's start, and on both sides of it
LATE_S = 3  # an episode that is found this long after its end still counts
DAY_S = 86_400


@dataclass(frozen=True)
class RecordScore:
    name: str
    group: str
    counts: Counter[str]
    delays_s: tuple[int, ...]


@dataclass(frozen=True)
class EventsScore(Score):
    title: str
    records: tuple[RecordScore, ...]
    subject: Mapping[str, object] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    kind: str = "seconds"

    @property
    def confusion(self) -> Ints:  # type: ignore[override]
        """Other seconds, and then those of VT or VF."""
        n = sum((record.counts for record in self.records), Counter[str]())
        return np.array(
            [[n["outside"] - n["false"], n["false"]], [n["inside"] - n["hit"], n["hit"]]]
        )

    @property
    def groups(self) -> dict[str, dict[str, Any]]:
        names = dict.fromkeys(record.group for record in self.records)
        return {name: _figures([r for r in self.records if r.group == name]) for name in names}

    @property
    def percentages(self) -> dict[Measure, float | None]:
        figures = _figures(self.records)
        return {
            ("sensitivity", "N"): figures["other_seconds_clear"],
            ("sensitivity", "V"): figures["seconds_found"],
        }

    def figures(self) -> dict[str, Any]:
        per_record = {r.name: _figures([r]) for r in self.records if r.group != STRIPS}
        return {"groups": self.groups, "per_record": per_record, "warnings": list(self.warnings)}


def evaluate_events(
    model: Model, data: DataOptions, progress: Progress, *, records: Sequence[str] = ("ds2",)
) -> EventsScore:
    found = find_event_records(records, data.data_dir, progress)
    scores = _score_records([(record, model) for record in found], data, progress)
    warnings = seen_in_training(model, [(r.source.name, r.source.patient) for r in found])
    title = f"Model {model.name} ({model.hash})"
    return EventsScore(title, scores, model_subject(model), warnings)


def cross_validate_events(
    recipe: EventsRecipe, data: DataOptions, progress: Progress, *, folds: int | None
) -> CrossValidation:
    """Each record is judged by a forest that saw nothing of its patient."""
    records = recipe_records(recipe, data, progress)
    patients = list(dict.fromkeys(record.source.patient for record in records))
    if folds is None or not 2 <= folds <= len(patients):
        raise BeatforestError(f"give --folds a number from 2 to the {len(patients):,} patients.")
    fold_of = {patient: index % folds for index, patient in enumerate(patients)}
    examples = measure_examples(recipe, records, data, progress)
    kept = [[e for e in examples if fold_of[e.record.source.patient] != k] for k in range(folds)]
    models = parallel_map(partial(fit_events_model, recipe), kept, "Cross-validating", progress)
    pairs = [(record, models[fold_of[record.source.patient]]) for record in records]
    score = EventsScore(
        f"Recipe {recipe.name}, in {folds} folds over patients",
        _score_records(pairs, data, progress),
        {"recipe": recipe.name, "folds": folds},
    )
    fitted = (Fold(tuple(patients[k::folds]), model) for k, model in enumerate(models))
    return CrossValidation(tuple(fitted), (score,))


def count_seconds(truth: Ints, said: Flags) -> tuple[Counter[str], tuple[int, ...]]:
    """The counts of one record, and the delay of each episode that was found."""
    counts, delays_s = Counter[str](), []
    marked = truth == Truth.VT_OR_VF
    for start, end in _runs(marked):
        if end - start >= EPISODE_S:
            judged = said[start + GRACE_S : end]
            counts.update(episodes=1, inside=len(judged), hit=int(judged.sum()))
            if said[start : end + LATE_S].any():
                delays_s.append(int(said[start : end + LATE_S].argmax()))
    is_far = ~near(marked, GRACE_S, GRACE_S)
    is_surely_other = ~near(truth != Truth.OTHER, GRACE_S, GRACE_S)
    counts.update(
        outside=int(is_far.sum()),
        false=int(said[is_far].sum()),
        surely_other=int(is_surely_other.sum()),
        surely_false=int(said[is_surely_other].sum()),
        false_episodes=sum(bool(is_far[start:end].all()) for start, end in _runs(said)),
    )
    return counts, tuple(delays_s)


def _score_records(
    pairs: Sequence[tuple[EventRecord, Model]], data: DataOptions, progress: Progress
) -> tuple[RecordScore, ...]:
    return tuple(parallel_map(partial(_score, load_model(), data), pairs, "Scoring", progress))


def _score(for_beats: Model, data: DataOptions, pair: tuple[EventRecord, Model]) -> RecordScore:
    record, model = pair
    samples, truth = record.load(data)
    stream = Stream(for_beats, events=EventSettings(model=model))
    changes = stream.record_events()
    stream.push(samples)
    clocks = SAMPLE_RATE_HZ * (1 + np.arange(len(truth)))
    since, bits = np.array([(0, 0), *changes]).T
    said = bits[np.searchsorted(since, clocks, side="right") - 1] & (Event.VT | Event.VF) > 0
    return RecordScore(record.source.name, record.group, *count_seconds(truth, said))


def _runs(flags: Flags) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    runs: list[list[int]] = edges.reshape(-1, 2).tolist()
    return runs


def _figures(records: Sequence[RecordScore]) -> dict[str, Any]:
    counts = sum((record.counts for record in records), Counter[str]())
    delays_s = [delay for record in records for delay in record.delays_s]
    with_false = sum(bool(record.counts["false_episodes"]) for record in records)

    def per(part: float, whole: int, scale: int = 100) -> float | None:
        return scale * part / whole if whole else None

    return {
        "records": len(records),
        "episodes": counts["episodes"],
        "episodes_found": per(len(delays_s), counts["episodes"]),
        "seconds_found": per(counts["hit"], counts["inside"]),
        "median_delay_s": float(np.median(delays_s)) if delays_s else None,
        "longest_delay_s": max(delays_s, default=None),
        "other_seconds_clear": per(counts["outside"] - counts["false"], counts["outside"]),
        "sure_seconds_clear": per(
            counts["surely_other"] - counts["surely_false"], counts["surely_other"]
        ),
        "false_episodes": counts["false_episodes"],
        "false_episodes_per_day": per(counts["false_episodes"], counts["outside"], DAY_S),
        "records_with_false_episode": per(with_false, len(records)),
    }
