"""One table of measured beats for each signal and kind of beats: what all later steps work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..host.device_signal import BRIDGED_GAP_S
from ..host.pipeline.batch import SAMPLE_RATE_HZ
from ..host.pipeline.integers import Ints
from ..host.pipeline.measure import MeasuredBeats
from ..host.progress import Progress, silent
from ..host.storage import cache_dir
from .feature_cache import measure_cached
from .parallel import parallel_map
from .reference import PAPER_SYMBOLS, Reference, within
from .variants import Variant, load_variant

GAP_MARGIN_SAMPLES = 8  # a QRS complex this near to a gap is cut by it


@dataclass(frozen=True)
class BeatTable:
    variant: Variant
    kind: str  # "reference" or "detected"
    duration_s: float
    reference: Reference
    feature_names: tuple[str, ...]
    beats: MeasuredBeats  # those in gaps are left out
    true_classes: Ints | None  # of reference beats, as the papers group them
    warnings: tuple[str, ...]


def measure_tables(
    variants: Sequence[Variant],
    kinds: Sequence[str],
    feature_names: Sequence[str],
    progress: Progress = silent,
) -> list[BeatTable]:
    """A table for each variant and kind, in that order."""
    measure = partial(_measure, kinds=kinds, feature_names=tuple(feature_names), cache=cache_dir())
    per_variant = parallel_map(measure, variants, "Measuring beats", progress)
    return [table for tables in per_variant for table in tables]


def _measure(
    variant: Variant, kinds: Sequence[str], feature_names: tuple[str, ...], cache: Path
) -> list[BeatTable]:
    record, reference = load_variant(variant)
    recording = record.recording
    gaps = tuple(
        (
            round(gap.start_s * SAMPLE_RATE_HZ) - GAP_MARGIN_SAMPLES,
            round(gap.end_s * SAMPLE_RATE_HZ) + GAP_MARGIN_SAMPLES,
        )
        for gap in recording.gaps
        if gap.end_s - gap.start_s > BRIDGED_GAP_S
    )
    tables = []
    for kind in kinds:
        positions = reference.positions if kind == "reference" else None
        beats = measure_cached(record.samples, feature_names, positions, cache)
        kept = ~within(beats.positions, gaps)
        tables.append(
            BeatTable(
                variant,
                kind,
                recording.duration_s,
                reference,
                feature_names,
                MeasuredBeats(beats.positions[kept], beats.features[kept], beats.unreadable[kept]),
                reference.classes(PAPER_SYMBOLS)[kept] if kind == "reference" else None,
                recording.warnings,
            )
        )
    return tables
