"""The signals that are trained on and scored: records as they are, noisy, scaled or inverted."""

import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...host.data.datasets import (
    LabelledRecord,
    RecordSource,
    database_dir,
    find_records,
    load_record,
    open_record,
    source_files,
)
from ...host.errors import BeatforestError, DataUnavailableError
from ...host.pipeline.integers import Samples, nearest_samples
from ...host.progress import Progress, silent
from ...host.readers import files_of
from ...host.signal.waveform import measure_waveform
from ..data_options import DataOptions
from .mixed_leads import Mix, mixed
from .noise import Noise, noise_to_add
from .reference import Reference, reference_beats

NSTDB = "nstdb"
NSTDB_CLEAN_RECORDS = ("118", "119")
NSTDB_LEVELS_DB = {"24": 24, "18": 18, "12": 12, "06": 6, "00": 0, "_6": -6}

MakeUp = Callable[[Samples, Reference, int], tuple[Samples, Reference]]
"""Makes another heart out of a record and its beats, by a seed."""


@dataclass(frozen=True)
class Variant:
    """A record, and what is done to its signal. Cheap to send to another process."""

    source: RecordSource
    data: DataOptions
    gain: float = 1.0
    noise: Noise | None = None
    nstdb_dir: Path | None = None
    noise_skip_samples: int = 0
    make_up: MakeUp | None = None
    cold_starts: bool = False  # the pipeline starts afresh every half minute
    mix: Mix | None = None
    is_copy: bool = False  # added by a recipe, so its beats are not counted as the records' own


def find_variants(
    names: Sequence[str],
    data: DataOptions,
    without: Sequence[str] = (),
    progress: Progress = silent,
) -> list[Variant]:
    """The labelled records that `find_records` knows by these names, and the set nstdb."""
    plain = [name for name in names if name.lower() != NSTDB]
    sources = find_records(plain, data.data_dir, progress) if plain or not names else []
    variants = [Variant(source, data) for source in sources]
    if len(plain) < len(names):
        named = {source.name for source in sources}
        variants += [v for v in _nstdb(data, progress) if v.source.name not in named]
    for name in without:
        kept = [v for v in variants if name not in _names_of(v.source)]
        if len(kept) == len(variants):
            raise BeatforestError(f"cannot leave out {name!r}: none of the records has that name.")
        variants = kept
    if not variants:
        raise BeatforestError("every record is left out. Keep at least one.")
    for source in (variant.source for variant in variants):
        if source.path and not source.annotation_path:
            name = Path(source.name).name
            raise BeatforestError(
                f"{source.path} has no reference labels. Put {name}.atr, or {name}.labels.csv "
                "with the columns time_s,label, beside it."
            )
    return variants


def input_files(variants: Sequence[Variant]) -> list[Path]:
    """The files of the records and of their noise, which no output may replace."""
    noises = {v.nstdb_dir / f"{v.noise.record}.hea" for v in variants if v.noise and v.nstdb_dir}
    records = source_files(variant.source for variant in variants)
    return [*records, *(path for header in noises for path in files_of(header))]


def check_gain(gain: float) -> None:
    if not math.isfinite(gain) or gain == 0:
        raise BeatforestError(f"a gain of {gain:g} leaves no signal. Try 0.25, 4 or -1.")


def altered(
    variants: Sequence[Variant], gain: float, noise: Noise | None, progress: Progress = silent
) -> list[Variant]:
    """The records as a trial scores them."""
    check_gain(gain)
    if noise:
        variants = [with_noise(variant, noise, progress) for variant in variants]
    return [replace(variant, gain=gain) for variant in variants]


def with_noise(variant: Variant, noise: Noise, progress: Progress = silent) -> Variant:
    """Each record starts at its own place in the stretch, so that they meet different noise."""
    if variant.noise:
        raise BeatforestError(
            f"{variant.source.name} is noisy already. Add noise to clean records."
        )
    return replace(
        variant,
        noise=noise,
        nstdb_dir=database_dir(NSTDB, [noise.record], variant.data.data_dir, progress),
        noise_skip_samples=zlib.crc32(f"{variant.source.name} {noise.snr_db:g}".encode()),
    )


def with_lead(variant: Variant, lead: str) -> Variant | None:
    """None if the record lacks the lead. In a user's file it may also be some other sensor.

    PhysioNet's leads are numbered as if the one in use came first: MLII is second in record 114.
    """
    source, data = variant.source, variant.data
    in_use = open_record(source, data.fs, data.lead).lead
    try:
        other = open_record(source, data.fs, lead)
        if source.database and lead.isdecimal() and other.lead == in_use:
            lead = "1"
            other = open_record(source, data.fs, lead)
    except BeatforestError:
        return None
    if not source.database:
        waveform = measure_waveform(other.read, other.sample_count, other.rate_hz)
        if other.lead == in_use or not waveform.looks_like_ecg:
            return None
    return replace(variant, data=replace(data, lead=lead))


def load_variant(variant: Variant) -> tuple[LabelledRecord, Reference]:
    """The record, whose `samples` have been altered, and its reference beats."""
    ((_, record, reference),) = load_variants([variant])
    return record, reference


def load_variants(
    variants: Sequence[Variant],
) -> Iterator[tuple[Variant, LabelledRecord, Reference]]:
    """The same for several variants of one signal, which is read once."""
    variant = variants[0]
    record = load_record(variant.source, variant.data.fs, variant.data.lead)
    reference = reference_beats(record.annotations) if record.annotations else None
    labels = variant.source.annotation_path
    if reference is None or not reference.symbols:
        raise BeatforestError(f"{labels} marks no beats. Label each beat as N, S or V.")
    if reference.samples[-1] > record.recording.sample_count + reference.rate_hz:
        raise BeatforestError(
            f"{labels} marks beats after the recording's end. Check that they belong together."
        )
    return ((each, *_alter(each, record, reference)) for each in variants)


def _alter(
    variant: Variant, record: LabelledRecord, reference: Reference
) -> tuple[LabelledRecord, Reference]:
    if variant.make_up and not (record.recording.gaps or reference.flutter_spans):
        seed = zlib.crc32(record.name.encode())
        samples, reference = variant.make_up(record.samples, reference, seed)
        return replace(record, samples=samples), reference
    signal = record.samples.astype(np.float64)
    if variant.mix:
        other = load_record(variant.source, variant.data.fs, variant.mix.lead)
        signal = mixed(record.samples, other.samples, reference.positions, variant.mix.sign)
    if variant.noise and variant.nstdb_dir:
        signal += noise_to_add(
            record.samples, reference, variant.noise, variant.nstdb_dir, variant.noise_skip_samples
        )
    samples = nearest_samples(signal * variant.gain)
    return replace(record, samples=samples), reference


def _names_of(source: RecordSource) -> set[str]:
    file_names = {source.path.name, str(source.path)} if source.path else set()
    return {source.name, f"{source.database}/{source.name}", *file_names}


def _nstdb(data: DataOptions, progress: Progress) -> list[Variant]:
    """All twelve noisy records. One that cannot be had is made, as it first was, from `em`."""
    variants = []
    for clean in NSTDB_CLEAN_RECORDS:
        for suffix, snr_db in NSTDB_LEVELS_DB.items():
            name = f"{clean}e{suffix}"
            try:
                (source,) = find_records([f"{NSTDB}/{name}"], data.data_dir, progress)
                variants.append(Variant(source, data))
            except DataUnavailableError:
                (source,) = find_records([f"mitdb/{clean}"], data.data_dir, progress)
                renamed = Variant(replace(source, name=name, database=NSTDB), data)
                noisy = with_noise(renamed, Noise("em", snr_db), progress)
                variants.append(replace(noisy, noise_skip_samples=0))
    return variants
