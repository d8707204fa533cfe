"""The records of the events task, and for each second whether experts marked VT or VF in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np

from ...host.data.annotations import read_annotations
from ...host.data.challenge import CHALLENGE, strip_names
from ...host.data.datasets import RecordSource, find_records, open_record, source_files
from ...host.data.physionet import challenge_labels, challenge_strips, record_headers
from ...host.errors import BeatforestError
from ...host.pipeline.integers import Flags, Ints, Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress
from ...host.signal.device_signal import device_samples
from ..beats.rhythm_sets import CUDB, STRIPS_REMAINDER, VENTRICULAR_MARKS, VFDB
from ..data_options import DataOptions
from ..examples.variants import NSTDB, Variant, find_variants, load_variant
from .recipe import EventsRecipe

NOISE_S = 900  # the second half of each noise record is kept back, to score with

VENTRICULAR, STRIPS, NOISE = "ventricular", "strips", "noise"
_NOISE_MARK = "(NOISE"


class Truth(IntEnum):
    """What experts marked in a second."""

    OTHER = 0
    VT_OR_VF = 1
    HIDDEN = 2  # noise, under which VT or VF goes on


@dataclass(frozen=True)
class EventRecord:
    source: RecordSource
    group: str  # what it is scored with: a set, a database or "records"
    variant: Variant | None = None  # if noise is added to it

    @property
    def lead_count(self) -> int:
        """Of a WFDB record. Any other counts as having one."""
        import wfdb

        path = self.source.path
        return (
            wfdb.rdheader(str(path.with_suffix(""))).n_sig if path and path.suffix == ".hea" else 1
        )

    def load(self, data: DataOptions, lead: str | None = None) -> tuple[Samples, Ints]:
        """Its samples, and the Truth at the last sample of each second."""
        # --lead is not meant for the sets. vfdb gives both of its leads the same name, so they
        # are taken by number.
        is_in_set = self.variant or self.group in (VENTRICULAR, STRIPS, NOISE)
        recording = open_record(self.source, data.fs, lead or ("1" if is_in_set else data.lead))
        samples = device_samples(recording)
        if self.variant:
            samples = load_variant(self.variant)[0].samples
        if self.group == NOISE:
            samples = samples[: NOISE_S * SAMPLE_RATE_HZ]
        starts, truths = [0], [Truth.OTHER]
        if self.source.annotation_path:
            marks = read_annotations(self.source.annotation_path, recording)
            changes = marks.rhythm_changes(with_brackets=True)
            starts += changes.device_positions.tolist()
            for mark in changes.notes:
                truths.append(_truth_from(mark, truths[-1]))
        ends = np.arange(SAMPLE_RATE_HZ - 1, len(samples), SAMPLE_RATE_HZ)
        return samples, np.array(truths)[np.searchsorted(starts, ends, side="right") - 1]


def _truth_from(mark: str, before: Truth) -> Truth:
    """In vfdb, a mark of noise does not end the rhythm before it."""
    if mark == _NOISE_MARK and before != Truth.OTHER:
        return Truth.HIDDEN
    return Truth.VT_OR_VF if mark in VENTRICULAR_MARKS else Truth.OTHER


def find_event_records(
    names: Sequence[str], data_dir: Path | None, progress: Progress
) -> list[EventRecord]:
    """The names that `find_records` takes, and the sets ventricular, nstdb and strips."""
    sets = {name.lower() for name in names if not Path(name).exists()} & {
        VENTRICULAR,
        STRIPS,
        NSTDB,
    }
    records = []
    if VENTRICULAR in sets:
        for database, members in (("vfdb", VFDB), ("cudb", CUDB)):
            records += _public(database, members, VENTRICULAR, data_dir, progress)
    if others := [name for name in names if name.lower() not in sets]:
        for source in find_records(others, data_dir, progress):
            if not (source.annotation_path or source.database):
                raise BeatforestError(
                    f"{source.name} has no annotation file, so nothing says where it holds VT or "
                    "VF. Put NAME.atr beside it, with notes such as (N, (VT and (VF."
                )
            records.append(EventRecord(source, source.database or "records"))
    if NSTDB in sets:
        variants = find_variants([NSTDB], DataOptions(data_dir), progress=progress)
        records += [EventRecord(variant.source, NSTDB, variant) for variant in variants]
    if STRIPS in sets:
        records += _normal_strips([STRIPS_REMAINDER], data_dir, progress)
    return records


def recipe_records(
    recipe: EventsRecipe, data: DataOptions, progress: Progress
) -> list[EventRecord]:
    records = find_event_records(recipe.records, data.data_dir, progress)
    if recipe.noise:
        records += _public("nstdb", recipe.noise, NOISE, data.data_dir, progress)
    if recipe.challenge_remainders:
        records += _normal_strips(recipe.challenge_remainders, data.data_dir, progress)
    return list({(record.group, record.source.name): record for record in records}.values())


def events_input_files(recipe: EventsRecipe, data: DataOptions, progress: Progress) -> list[Path]:
    records = recipe_records(recipe, data, progress)
    has_strips = any(record.group == STRIPS for record in records)
    table = [challenge_labels(data.data_dir, progress)] if has_strips else []
    return table + source_files(record.source for record in records)


def near(marked: Flags, before: int, after: int) -> Flags:
    """Whether a marked second lies within so many seconds before or after each one."""
    total = np.concatenate([[0], np.cumsum(marked)])
    index = np.arange(len(marked))
    found: Flags = (
        total[(index + after + 1).clip(max=len(marked))] > total[(index - before).clip(0)]
    )
    return found


def _public(
    database: str, names: Sequence[str], group: str, data_dir: Path | None, progress: Progress
) -> list[EventRecord]:
    records = []
    for name, header in record_headers(database, names, data_dir, progress).items():
        marks = header.with_suffix(".atr") if group == VENTRICULAR else None
        records.append(EventRecord(RecordSource(name, name, header, database, marks), group))
    return records


def _normal_strips(
    remainders: Sequence[int], data_dir: Path | None, progress: Progress
) -> list[EventRecord]:
    headers = challenge_strips(strip_names(remainders), ("N",), data_dir, progress)
    return [EventRecord(RecordSource(h.stem, h.stem, h, CHALLENGE), STRIPS) for h in headers]
