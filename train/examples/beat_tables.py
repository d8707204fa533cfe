"""One table of measured beats for each signal and kind of beats: what all later steps work on."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...host.errors import BeatforestError
from ...host.pipeline.integers import Ints
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress, silent
from ...host.recording import Recording
from ...host.signal.device_signal import BRIDGED_GAP_S
from ...host.storage import cache_dir
from ..parallel import parallel_map
from ..scoring.ec57 import UNPAIRED, match_beats
from .feature_cache import PIPELINE_DIGEST, measure_cached
from .reference import PAPER_SYMBOLS, Reference, within
from .variants import Variant, load_variants

COLD_START_SAMPLES = 30 * SAMPLE_RATE_HZ
GAP_MARGIN_SAMPLES = 8  # a QRS complex this near to a gap is cut by it
# With fewer beats paired than this, the labels are more likely at fault than the detector.
MIN_PAIRED_SHARE = 0.6


@dataclass(frozen=True)
class BeatTable:
    """A row for each beat outside the recording's gaps."""

    variant: Variant
    kind: str  # "reference" or "detected"
    duration_s: float
    signal_digest: bytes
    reference: Reference
    feature_names: tuple[str, ...]
    positions: Ints  # at 150 Hz
    features: NDArray[np.int16]
    quality: NDArray[np.int8]
    true_classes: Ints | None  # of reference beats, as the papers group them
    warnings: tuple[str, ...]


def measure_tables(
    variants: Sequence[Variant],
    kinds: Sequence[str],
    feature_names: Sequence[str],
    progress: Progress = silent,
) -> list[BeatTable]:
    """A table for each variant and kind, in that order."""
    measure = partial(
        _measure,
        kinds=kinds,
        feature_names=tuple(feature_names),
        cache=cache_dir(),
        pipeline_digest=PIPELINE_DIGEST,
    )
    # Reading a record costs more than measuring it, so all its variants go to one worker.
    of_signal: dict[object, list[Variant]] = {}
    for variant in variants:
        of_signal.setdefault((variant.source, variant.data), []).append(variant)
    measured = parallel_map(measure, of_signal.values(), "Measuring beats", progress)
    tables = dict(zip(of_signal, map(iter, measured), strict=True))
    return [next(tables[variant.source, variant.data]) for variant in variants for _ in kinds]


def _measure(
    variants: Sequence[Variant],
    kinds: Sequence[str],
    feature_names: tuple[str, ...],
    cache: Path,
    pipeline_digest: str,
) -> list[BeatTable]:
    if pipeline_digest != PIPELINE_DIGEST:
        raise BeatforestError(
            "a worker runs another version of the pipeline. Install the same beatforest on every "
            "machine, and restart the workers."
        )
    tables = []
    for (variant, record, reference), kind in product(load_variants(variants), kinds):
        gaps = _gap_spans(record.recording)
        given = reference.positions if kind == "reference" else None
        piece = COLD_START_SAMPLES if variant.cold_starts and given is None else None
        beats = measure_cached(record.samples, feature_names, given, cache, piece)
        kept = ~within(beats.positions, gaps)
        warnings = list(record.recording.warnings)
        if kind == "reference" and not kept.all():
            warnings.append(f"{(~kept).sum()} labelled beats lie in gaps and are left out.")
        if kind == "detected" and not variant.source.database and not (variant.noise or piece):
            warnings += _doubts_about_labels(reference, beats.positions[kept])
        tables.append(
            BeatTable(
                variant=variant,
                kind=kind,
                duration_s=record.recording.duration_s,
                signal_digest=hashlib.sha256(
                    record.samples.tobytes() + bytes(bool(piece))
                ).digest(),
                reference=reference,
                feature_names=feature_names,
                positions=beats.positions[kept],
                features=beats.features[kept].astype(np.int16),
                quality=beats.quality[kept].astype(np.int8),
                true_classes=None if given is None else reference.classes(PAPER_SYMBOLS)[kept],
                warnings=tuple(f"{record.name}: {text}" for text in warnings),
            )
        )
    return tables


def _gap_spans(recording: Recording) -> tuple[tuple[int, int], ...]:
    return tuple(
        (
            round(gap.start_s * SAMPLE_RATE_HZ) - GAP_MARGIN_SAMPLES,
            round(gap.end_s * SAMPLE_RATE_HZ) + GAP_MARGIN_SAMPLES,
        )
        for gap in recording.gaps
        if gap.end_s - gap.start_s > BRIDGED_GAP_S
    )


def _doubts_about_labels(reference: Reference, detected: Ints) -> Iterator[str]:
    true_index, test_index = match_beats(reference, reference.on_own_grid(detected), start_s=0)
    paired = ((true_index != UNPAIRED) & (test_index != UNPAIRED)).sum()
    if paired < MIN_PAIRED_SHARE * len(reference.samples):
        yield (
            f"only {paired} of its {len(reference.samples)} labels fall on a detected beat. Check "
            "the lead, the rate, and that the times count from the first sample."
        )
    elif paired < MIN_PAIRED_SHARE * len(detected):
        yield (
            f"only {paired} of its {len(detected)} detected beats have a label, and the others "
            "count as false. Label every beat, or cut the recording to the labelled part."
        )
