"""The labelled rows that a forest learns from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.integers import Ints
from ...host.pipeline.verdict import NORMAL, Quality
from ...host.progress import Progress, silent
from ..beats.recipe import Recipe
from ..scoring.ec57 import UNPAIRED, match_beats
from .beat_tables import BeatTable, measure_tables
from .made_up_calm import with_calm
from .made_up_rates import with_rates
from .made_up_runs import with_runs
from .mixed_leads import Mix
from .reference import PAPER_SYMBOLS, V
from .strips import StripBeats
from .variants import Variant, with_lead, with_noise

LABELS = "NSVQ"
FALSE_DETECTION = LABELS.index("Q")
_NOT_LEARNED = -1


@dataclass(frozen=True)
class Examples:
    rows: NDArray[np.int16]  # a column for each feature that the recipe measures
    labels: Ints  # indices into LABELS
    quality: NDArray[np.int8]
    weights: NDArray[np.float32]
    patients: NDArray[np.int32]  # indices into patient_names
    is_real: NDArray[np.bool_]  # true of one row for each beat of the unaltered records
    has_bursts: NDArray[np.bool_]  # true of the rows of a copy with bursts of noise
    patient_names: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # about the recordings and their labels
    strips: StripBeats | None = None  # learned by the gate, or by the forest if there is none

    def of_patients(self, names: Collection[str]) -> NDArray[np.bool_]:
        return np.array([name in names for name in self.patient_names])[self.patients]

    def where(self, kept: NDArray[np.bool_]) -> "Examples":
        return Examples(
            self.rows[kept],
            self.labels[kept],
            self.quality[kept],
            self.weights[kept],
            self.patients[kept],
            self.is_real[kept],
            self.has_bursts[kept],
            self.patient_names,
            strips=self.strips,
        )

    def with_strips(self) -> "Examples":
        """The strips' readable beats as more rows, each labelled N."""
        if self.strips is None:
            return self
        learned = self.strips.quality < Quality.UNREADABLE
        count = int(learned.sum())
        return Examples(
            np.vstack([self.rows, self.strips.rows[learned]]),
            np.append(self.labels, np.full(count, NORMAL)),
            np.append(self.quality, self.strips.quality[learned]),
            np.append(self.weights, self.strips.weights[learned]),
            np.append(self.patients, np.full(count, len(self.patient_names), np.int32)),
            np.append(self.is_real, np.zeros(count, bool)),
            np.append(self.has_bursts, np.zeros(count, bool)),
            (*self.patient_names, "strips"),
        )

    def counts(self) -> dict[str, int]:
        """The real beats of each class: neither a copy nor a made-up beat adds to them."""
        counts = np.bincount(self.labels[self.is_real], minlength=len(LABELS))
        return dict(zip(LABELS, counts.tolist(), strict=True))


def training_tables(
    recipe: Recipe, records: Sequence[Variant], progress: Progress = silent
) -> list[BeatTable]:
    """The recipe's kinds of beats, in each record and each of its altered copies."""
    copies = [with_noise(record, noise, progress) for noise in recipe.noise for record in records]
    for lead, record in product(recipe.other_leads, records):
        if other := with_lead(record, lead):
            signs = (1, -1) if recipe.mixed_leads else ()
            copies += [other, *(replace(record, mix=Mix(other.data.lead, s)) for s in signs)]
    if recipe.made_up_runs:
        copies += [replace(record, make_up=with_runs) for record in records]
    if recipe.made_up_rates:
        copies += [replace(record, make_up=with_rates) for record in records]
    if recipe.made_up_calm:
        copies += [replace(record, make_up=with_calm) for record in records]
    if recipe.cold_starts:
        copies += [replace(record, cold_starts=True) for record in records]
    variants = [*records, *(replace(copy, is_copy=True) for copy in copies)]
    return _without_repeats(measure_tables(variants, recipe.beats, recipe.measured, progress))


def _without_repeats(tables: Sequence[BeatTable]) -> list[BeatTable]:
    """A copy that came out like its record, or like another copy, would only double its weight."""
    first: dict[tuple[str, str, bytes], BeatTable] = {}
    for table in tables:
        first.setdefault((table.variant.source.name, table.kind, table.signal_digest), table)
    return list(first.values())


def collect_examples(tables: Sequence[BeatTable], recipe: Recipe) -> Examples:
    patient_names = tuple(dict.fromkeys(table.variant.source.patient for table in tables))
    counted_kind = "reference" if "reference" in recipe.beats else "detected"
    rows, labels, quality, patients, is_real = [], [], [], [], []
    for table in tables:
        table_labels = _labels(table)
        learned = (table_labels != _NOT_LEARNED) & (table.quality < Quality.UNREADABLE)
        patient = patient_names.index(table.variant.source.patient)
        rows.append(table.features[learned])
        labels.append(table_labels[learned])
        quality.append(table.quality[learned])
        patients.append(np.full(learned.sum(), patient, np.int32))
        counted = (table.kind == counted_kind) | (labels[-1] == FALSE_DETECTION)
        is_real.append(counted & (not table.variant.is_copy))
    warnings = tuple(dict.fromkeys(text for table in tables for text in table.warnings))
    return Examples(
        np.concatenate(rows),
        np.concatenate(labels),
        np.concatenate(quality),
        np.concatenate([_weights(each, recipe) for each in labels]),
        np.concatenate(patients),
        np.concatenate(is_real),
        np.repeat([_has_bursts(table) for table in tables], list(map(len, rows))),
        patient_names,
        warnings,
    )


def _has_bursts(table: BeatTable) -> bool:
    return bool(table.variant.noise and table.variant.noise.bursts)


def _weights(labels: Ints, recipe: Recipe) -> NDArray[np.float32]:
    """Keeps one patient with many ectopic beats from dominating.

    If a record has more beats of a class than `even_out_beats`, each counts for less: with a limit
    of 300, each of 1,200 beats counts half.
    """
    counts = np.maximum(np.bincount(labels, minlength=len(LABELS)), 1)
    by_class = np.sqrt(np.minimum((recipe.even_out_beats or np.inf) / counts, 1))
    by_class[LABELS.index("N")] = recipe.normal_weight
    return np.asarray(by_class[labels], np.float32)


def _labels(table: BeatTable) -> Ints:
    """N, S and V keep their index. Fusion and unknown beats, and flutter, teach nothing."""
    if table.true_classes is not None:
        return np.where(table.true_classes <= V, table.true_classes, _NOT_LEARNED)
    reference = table.reference
    samples = reference.on_own_grid(table.positions)
    true_index, test_index = match_beats(reference, samples, start_s=0)
    classes = reference.classes(PAPER_SYMBOLS)
    labels = np.full(len(samples), _NOT_LEARNED)

    paired = (true_index != UNPAIRED) & (test_index != UNPAIRED)
    labels[test_index[paired]] = np.where(classes <= V, classes, _NOT_LEARNED)[true_index[paired]]
    # Before the first labelled beat and after the last, a detection may well be a true beat.
    false = test_index[true_index == UNPAIRED]
    judged = (samples[false] > reference.samples[0]) & (samples[false] < reference.samples[-1])
    labels[false[judged]] = FALSE_DETECTION
    return labels
