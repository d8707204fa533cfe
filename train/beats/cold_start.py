"""Start a model cold on each record, as a board is, and count its labels in each rhythm."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...codegen.compiled.engine import FASTEST
from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.integers import Ints, nearest_samples
from ...host.progress import Progress
from ...host.readers import read_recording
from ...host.recording import Recording
from ...host.signal.device_signal import device_rate_hz, device_runs
from ..data_options import DataOptions
from ..examples.variants import check_gain
from ..parallel import parallel_map
from ..results import model_subject, seen_in_training
from ..scoring.label_counts import LABELS, LabelCounts, RhythmPart
from .rhythm_sets import RHYTHM_SETS, RhythmRecord, named_rhythm_sets


def count_labels(
    model: Model,
    data: DataOptions,
    progress: Progress,
    *,
    records: Sequence[str],
    without: Sequence[str] = (),
    gain: float = 1.0,
) -> LabelCounts:
    """`records` are names of RHYTHM_SETS."""
    check_gain(gain)
    sets = [RHYTHM_SETS[name] for name in named_rhythm_sets(records)]
    found = [record for each in sets for record in each.find(data.data_dir, progress)]
    left_out = {name.rpartition("/")[2] for name in without}
    if unknown := sorted(left_out - {record.name for record in found}):
        raise BeatforestError(
            f"cannot leave out {unknown[0]!r}: none of the records has that name."
        )
    found = [record for record in found if record.name not in left_out]
    counted = parallel_map(partial(_count, model, gain), found, "Labelling records", progress)
    return LabelCounts(
        f"Model {model.name} ({model.hash})",
        tuple(rhythm for each in sets for rhythm in each.rhythms),
        tuple(part for parts in counted for part in parts),
        model_subject(model),
        seen_in_training(model, [(record.name, record.name) for record in found]),
    )


def _count(model: Model, gain: float, record: RhythmRecord) -> list[RhythmPart]:
    recording = read_recording(record.header, lead=1)
    samples, codes, _, _ = np.concatenate(list(_cold_beats(model, gain, recording))).T
    times_s = samples / device_rate_hz(recording)
    labels = np.array([LABELS.index(chr(code)) for code in codes.tolist()], np.int64)
    starts_s, rhythms = map(np.array, zip(*record.changes(recording), strict=True))
    lengths_s = np.diff(np.minimum([*starts_s, math.inf], recording.duration_s))
    rhythm_of_beat = rhythms[np.searchsorted(starts_s, times_s, side="right") - 1]
    return [
        RhythmPart(
            record.name,
            rhythm,
            float(lengths_s[rhythms == rhythm].sum() / 60),
            tuple(np.bincount(labels[rhythm_of_beat == rhythm], minlength=len(LABELS)).tolist()),
        )
        for rhythm in dict.fromkeys(rhythms[lengths_s > 0].tolist())
        if rhythm
    ]


def _cold_beats(model: Model, gain: float, recording: Recording) -> Iterator[Ints]:
    labeller = FASTEST.labeller(model)
    for run in device_runs(recording):
        if isinstance(run, int):
            labeller.gap(run)
        else:
            yield labeller.push(nearest_samples(run * float(gain)))
    yield labeller.flush()
