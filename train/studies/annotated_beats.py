"""MIT-BIH's annotated beats at their own 360 Hz, cut out, measured and gathered in one table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from ...host.data.datasets import DS1, DS2, RecordSource, find_records, load_record
from ...host.errors import BeatforestError
from ..examples.reference import CLASSES, PAPER_SYMBOLS, reference_beats
from ..parallel import parallel_map
from . import Settings
from .cache import Extractor, extract_cached
from .methods.arrays import Floats, Indices, Mask, Strings

DS1_TO_DS2 = "DS1 to DS2"
WITHOUT_SHARED_PATIENT = "the same without 202"
"""Records 201 (DS1) and 202 (DS2) are of one person."""

QUICK_RECORDS = ("106", "118", "201", "208", "209", "223", "100", "200", "202", "213", "233")
QUICK_STRIDE = 10


@dataclass(frozen=True)
class BeatWindow:
    """How a paper filters a record and cuts a beat from it."""

    filter: Callable[[Floats, float], Floats]
    """Takes millivolts and their rate in hertz."""
    samples_before: int
    samples_after: int


@dataclass(frozen=True)
class AnnotatedBeats:
    """One row for each beat."""

    records: Strings
    patients: Strings
    symbols: Strings
    labels: Strings
    """The AAMI class: N, S, V, F or Q."""
    rr_s: Floats
    """The intervals before and after."""
    windows: Floats

    def where(self, chosen: Mask | Indices | slice) -> "AnnotatedBeats":
        return AnnotatedBeats(*(getattr(self, column.name)[chosen] for column in fields(self)))


def read_beats(records: Sequence[str], window: BeatWindow, settings: Settings) -> AnnotatedBeats:
    """Every beat that has a whole window, and a beat on each side."""
    sources = find_records(
        [f"mitdb/{name}" for name in records], settings.data_dir, settings.progress
    )
    parts = parallel_map(partial(_cut_beats, window), sources, "Reading beats", settings.progress)
    return AnnotatedBeats(
        *(
            np.concatenate([getattr(part, column.name) for part in parts])
            for column in fields(AnnotatedBeats)
        )
    )


def read_ds1_and_ds2(window: BeatWindow, settings: Settings) -> AnnotatedBeats:
    if settings.quick:
        return read_beats(QUICK_RECORDS, window, settings).where(slice(None, None, QUICK_STRIDE))
    return read_beats((*DS1, *DS2), window, settings)


def in_ds1(beats: AnnotatedBeats) -> Mask:
    return np.isin(beats.records, DS1)


def measure_windows(
    measure: Extractor, beats: AnnotatedBeats, step: str, settings: Settings
) -> Floats:
    """The features of each beat's window. Records are measured in parallel and cached."""
    rows = [np.flatnonzero(beats.records == record) for record in np.unique(beats.records)]
    windows = [beats.windows[part] for part in rows]
    parts = parallel_map(partial(extract_cached, measure), windows, step, settings.progress)
    return np.concatenate(parts)[np.argsort(np.concatenate(rows))]


def _cut_beats(window: BeatWindow, source: RecordSource) -> AnnotatedBeats:
    record = load_record(source)
    if record.annotations is None:
        raise BeatforestError(f"record {source.name} has no .atr file. Copy or download it again.")
    reference = reference_beats(record.annotations)
    signal = window.filter(record.recording.signal(), record.recording.rate_hz)
    peaks = reference.samples
    whole = (peaks >= window.samples_before) & (peaks < len(signal) - window.samples_after)
    kept = 1 + np.flatnonzero(whole[1:-1])
    offsets = np.arange(-window.samples_before, window.samples_after + 1)
    intervals_s = np.diff(peaks) / reference.rate_hz
    return AnnotatedBeats(
        records=np.full(len(kept), record.name),
        patients=np.full(len(kept), record.patient),
        symbols=np.array(list(reference.symbols))[kept],
        labels=np.array(list(CLASSES))[reference.classes(PAPER_SYMBOLS)[kept]],
        rr_s=np.column_stack([intervals_s[kept - 1], intervals_s[kept]]),
        windows=signal[peaks[kept, np.newaxis] + offsets],
    )
