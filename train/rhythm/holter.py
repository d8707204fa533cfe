"""Windows of long, annotated records, which teach that frequent ectopic beats are no fibrillation.

Short strips hardly ever hold so many, and a forest that knows only them takes any irregular pulse
for fibrillation.
"""

import numpy as np
from numpy.typing import NDArray

from ...codegen.compiled.engine import FASTEST
from ...host.data.annotations import BEAT_SYMBOLS, Annotations
from ...host.data.datasets import RecordSource, load_record
from ...host.episodes import measure_recording
from ...host.errors import BeatforestError
from ...host.pipeline.integers import Ints
from ...host.pipeline.rhythm import WINDOW_SAMPLES
from ...host.pipeline.rhythm.windows import Window
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ..data_options import DataOptions

FIBRILLATION, ATRIAL_FLUTTER, VENTRICULAR_FLUTTER = "(AFIB", "(AFL", "(VFL"
MIN_ECTOPIC_BEATS = 6
MAX_SINUS_CHANGE = 0.05  # from one interval to the next, at the median
MIN_SINUS_INTERVALS = 4

_NORMAL, _ECTOPIC = list("NLR"), list("VSAaJFE")


def labelled_windows(data: DataOptions, source: RecordSource) -> list[tuple[Window, str]]:
    """Those in fibrillation, as A, and those with many ectopic beats and none of it, as O."""
    record = load_record(source, data.fs, data.lead)
    if record.annotations is None:
        raise BeatforestError(
            f"{record.name} has no labels for its beats. Put NAME.atr or NAME.labels.csv beside it."
        )
    windows = measure_recording(record.recording, FASTEST).windows
    labels = window_labels(record.annotations, [window.end for window in windows])
    return [(window, label) for window, label in zip(windows, labels, strict=True) if label]


def window_labels(marks: Annotations, ends: list[int]) -> list[str | None]:
    is_beat = np.isin(marks.symbols, list(BEAT_SYMBOLS))
    positions, symbols = marks.device_positions[is_beat], np.array(marks.symbols)[is_beat]
    changes = marks.rhythm_changes()
    # svdb marks no rhythms, though it holds fibrillation. There the normal beats must be regular.
    is_marked = bool(changes.notes)

    def label(end: int) -> str | None:
        rhythms = set(marked_rhythms(changes, np.arange(end - WINDOW_SAMPLES, end, SAMPLE_RATE_HZ)))
        if rhythms & {FIBRILLATION, ATRIAL_FLUTTER, VENTRICULAR_FLUTTER}:
            return "A" if rhythms == {FIBRILLATION} else None
        inside = slice(*np.searchsorted(positions, (end - WINDOW_SAMPLES, end)))
        has_ectopy = np.isin(symbols[inside], _ECTOPIC).sum() >= MIN_ECTOPIC_BEATS
        is_sinus = is_marked or _is_regular(positions[inside], symbols[inside])
        return "O" if has_ectopy and is_sinus else None

    return [label(end) for end in ends]


def marked_rhythms(changes: Annotations, positions: Ints) -> NDArray[np.str_]:
    """The note of the last change of rhythm at each position, or "" before the first."""
    passed = np.searchsorted(changes.device_positions, positions, side="right")
    found: NDArray[np.str_] = np.array(["", *changes.notes])[passed]
    return found


def _is_regular(positions: Ints, symbols: NDArray[np.str_]) -> bool:
    is_normal = np.isin(symbols, _NORMAL)
    intervals = np.diff(positions)[is_normal[1:] & is_normal[:-1]]
    if len(intervals) < MIN_SINUS_INTERVALS:
        return True  # bigeminy
    return bool(np.median(np.abs(np.diff(intervals))) < MAX_SINUS_CHANGE * np.median(intervals))
