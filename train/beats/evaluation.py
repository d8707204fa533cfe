"""Score a model on labelled records: on their reference beats, or on the beats that it detects."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import Any

import numpy as np

from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.integers import Ints, Samples
from ...host.progress import Progress
from ..data_options import DataOptions
from ..examples.beat_tables import BeatTable, measure_tables
from ..examples.noise import Noise
from ..examples.reference import CLASSES, O
from ..examples.variants import NSTDB, Variant, altered, find_variants, load_variant
from ..recipe_file import choice
from ..results import Score, listed, model_subject, seen_in_training
from ..scoring.ec57 import LEARNING_PERIOD_S, Pairs, compare_beats
from ..scoring.scores import Measure, bootstrap_intervals, by_measure, patients_f1, percentages
from ..trial import TEST_RECORDS
from .recipe import BEAT_KINDS

# The five-minute rule would leave less than a minute of a shorter recording.
MIN_DURATION_FOR_LEARNING_PERIOD_S = LEARNING_PERIOD_S + 60
JSON_DECIMALS = 3


@dataclass(frozen=True)
class RecordScore:
    variant: Variant
    pairs: Pairs

    @property
    def name(self) -> str:
        return self.variant.source.name

    @property
    def database(self) -> str:
        return self.variant.source.database or "own"

    def samples(self) -> Samples:
        """The 150 Hz signal that was scored, read again."""
        return load_variant(self.variant)[0].samples


@dataclass(frozen=True)
class PatientMean:
    f1: float | None
    patients: int  # those with enough beats of the class to count


@dataclass(frozen=True)
class Evaluation(Score):
    """Gross figures: the counts of all records are summed before any ratio is taken."""

    title: str
    kind: str  # "reference" or "detected"
    records: tuple[RecordScore, ...]
    warnings: tuple[str, ...] = ()
    subject: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def confusion(self) -> Ints:  # type: ignore[override]
        """Rows are the reference's CLASSES, and columns the model's."""
        total: Ints = np.sum([record.pairs.confusion for record in self.records], axis=0)
        return total

    @property
    def beats(self) -> int:
        """The number of reference beats that were scored."""
        return int(self.confusion[:O].sum())

    @cached_property
    def percentages(self) -> dict[Measure, float | None]:
        return percentages(self.confusion, self.kind)

    @cached_property
    def intervals(self) -> dict[Measure, tuple[float, float] | None]:
        return bootstrap_intervals([record.pairs.confusion for record in self.records], self.kind)

    @cached_property
    def mean_over_patients(self) -> dict[str, PatientMean]:
        """By class. Here every patient counts alike, however many ectopic beats they have."""
        matrices: dict[str, Ints] = {}
        for record in self.records:
            patient = record.variant.source.patient
            matrices[patient] = matrices.get(patient, 0) + record.pairs.confusion
        return {
            label: PatientMean(round(fmean(scores), JSON_DECIMALS) if scores else None, len(scores))
            for label, scores in patients_f1(list(matrices.values()), self.kind).items()
        }

    def by_record(self) -> dict[str, "Evaluation"]:
        return {record.name: replace(self, records=(record,)) for record in self.records}

    def by_database(self) -> dict[str, "Evaluation"]:
        return {
            name: replace(self, records=tuple(r for r in self.records if r.database == name))
            for name in dict.fromkeys(record.database for record in self.records)
        }

    def figures(self) -> dict[str, Any]:
        intervals = {
            measure: ends and [round(end, JSON_DECIMALS) for end in ends]
            for measure, ends in self.intervals.items()
        }
        return {
            "scoring": self.kind,
            **self._totals(),
            "intervals": by_measure(intervals),
            "mean_over_patients": {
                label: asdict(mean) for label, mean in self.mean_over_patients.items()
            },
            "databases": {name: part._totals() for name, part in self.by_database().items()},
            "records": {name: part._totals() for name, part in self.by_record().items()},
            "warnings": list(self.warnings),
        }

    def _totals(self) -> dict[str, Any]:
        classes = CLASSES if self.kind == "detected" else CLASSES[:O]
        counts = self.confusion[: len(classes), : len(classes)].tolist()
        rounded = {key: x and round(x, JSON_DECIMALS) for key, x in self.percentages.items()}
        return {
            "beats": self.beats,
            **by_measure(rounded),
            "confusion": {
                name: dict(zip(classes, row, strict=True))
                for name, row in zip(classes, counts, strict=True)
            },
        }


def evaluate_beats(
    model: Model,
    data: DataOptions,
    progress: Progress,
    *,
    records: Sequence[str] = TEST_RECORDS,
    without: Sequence[str] = (),
    gain: float = 1.0,
    noise: Noise | None = None,
    beats: str = "reference",
) -> Evaluation:
    """Score "reference" beats as the papers do, or "detected" beats by EC57."""
    choice(beats, BEAT_KINDS, "kind of beats")
    variants = altered(find_variants(records, data, without, progress), gain, noise, progress)
    tables = measure_tables(variants, [beats], model.measured, progress)
    seen = seen_in_training(model, [(v.source.name, v.source.patient) for v in variants])
    return Evaluation(
        f"Model {model.name} ({model.hash})",
        beats,
        tuple(score_table(model, table) for table in tables),
        (*seen, *seen_noise(_noises(model), variants), *caveats(tables)),
        model_subject(model),
    )


def score_table(model: Model, table: BeatTable) -> RecordScore:
    columns = [table.feature_names.index(name) for name in model.measured]
    class_of_vote = np.array([CLASSES.index(label) for label in model.classes])
    rows = table.features[:, columns].astype(np.int64)
    classes = class_of_vote[model.decide(rows, table.quality.astype(np.int64))[0]]
    reference = table.reference
    samples = reference.on_own_grid(table.positions)
    if table.true_classes is not None:
        pairs = Pairs(samples / reference.rate_hz, table.true_classes, classes)
    else:
        pairs = compare_beats(
            reference, samples, classes, 0 if _is_short(table) else LEARNING_PERIOD_S
        )
    return RecordScore(table.variant, pairs)


def caveats(tables: Sequence[BeatTable]) -> list[str]:
    """Where the scoring of these tables departs from the usual rules."""
    notes = [text for table in tables for text in table.warnings]
    if short := [t.variant for t in tables if t.kind == "detected" and _is_short(t)]:
        notes.append(
            "records under six minutes are scored from their start, where the detector is still "
            f"learning, and not from 5:00 as in EC57: {_listed(short)}."
        )
    if made := [
        t.variant for t in tables if t.variant.source.database == NSTDB and t.variant.noise
    ]:
        notes.append(f"nstdb records that are not at hand were made from em: {_listed(made)}.")
    return notes


def seen_noise(trained_on: Sequence[Noise], variants: Sequence[Variant]) -> list[str]:
    """A warning, if the noise in the variants was also added to the training records."""
    for variant in variants:
        noise = variant.noise or (Noise("em", 0) if variant.source.database == NSTDB else None)
        if noise and any(noise.overlaps(other) for other in trained_on):
            return [f"this stretch of the noise {noise.record} was also trained on."]
    return []


def _noises(model: Model) -> list[Noise]:
    try:
        return [Noise(**noise) for noise in model.training.get("noise", ())]
    except (TypeError, OverflowError, BeatforestError):
        return []  # a model file may describe its training in any way


def _is_short(table: BeatTable) -> bool:
    return table.duration_s < MIN_DURATION_FOR_LEARNING_PERIOD_S


def _listed(variants: Sequence[Variant]) -> str:
    return listed([variant.source.name for variant in variants])
