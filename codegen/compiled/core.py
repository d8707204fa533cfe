"""Builds the C core with a model as a shared library, and runs one lead through it."""

import ctypes
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...host.engine import BEAT_COLUMNS
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.pipeline.integers import Ints, Samples
from .builds import built_core

QUALITY, FIRST_FEATURE = BEAT_COLUMNS, BEAT_COLUMNS + 1  # the columns after a Labeller's
ROOM_ROWS = 1024  # far more than a flush, or a second of samples, can give

_POINTER, _SIZE = ctypes.c_void_p, ctypes.c_size_t


@dataclass(frozen=True)
class CoreLibrary:
    functions: ctypes.CDLL
    digest: str  # of its sources, its compiler and its flags
    features: tuple[str, ...]
    rhythm_features: tuple[str, ...]


def load_library(
    model: Model, rhythm_model: Model | None, events: EventSettings | None, builds_dir: Path
) -> CoreLibrary:
    """Raises BeatforestError if it cannot be built or loaded."""
    try:
        path = built_core(model, rhythm_model, events, builds_dir)
        functions = ctypes.CDLL(str(path))
    except OSError as error:
        raise BeatforestError(
            f"cannot keep and load the compiled core in {builds_dir}: {error}. Delete that "
            "folder, or set BEATFOREST_CACHE to another."
        ) from error
    signatures: dict[str, tuple[type[ctypes.c_size_t] | None, list[type]]] = {
        "core_bytes": (_SIZE, []),
        "core_init": (None, [_POINTER]),
        "core_push": (_SIZE, [_POINTER, _POINTER, _SIZE, _POINTER, _SIZE]),
        "core_gap": (None, [_POINTER, ctypes.c_int64]),
        "core_flush": (_SIZE, [_POINTER, _POINTER, _SIZE]),
    }
    if rhythm_model:
        signatures["core_measure_rhythm"] = (None, [_POINTER, _POINTER])
        signatures["core_push_strides"] = (
            _SIZE,
            [_POINTER, _POINTER, _SIZE, _SIZE, _POINTER, _POINTER, _POINTER],
        )
    if events:
        signatures["core_push_watching"] = signatures["core_push"]
        signatures["core_events"] = (_SIZE, [_POINTER])
        signatures["core_end_events"] = (None, [_POINTER])
    for name, signature in signatures.items():
        function = getattr(functions, name)
        function.restype, function.argtypes = signature
    rhythm_features = rhythm_model.features if rhythm_model else ()
    return CoreLibrary(functions, path.stem, model.features, rhythm_features)


class CompiledCore:
    """One bf_state. `push` and `flush` give a row for each beat."""

    def __init__(self, library: CoreLibrary) -> None:
        self._library, self._functions = library, library.functions
        # Words, for the sake of alignment. The first is the count of samples.
        self._state = (ctypes.c_int64 * (self._functions.core_bytes() // 8 + 1))()
        self._rows = np.empty((ROOM_ROWS, FIRST_FEATURE + len(library.features)), np.int64)
        self._rows_address = self._rows.ctypes.data
        self._functions.core_init(self._state)
        self._push = self._functions.core_push
        self._changes: list[tuple[int, int]] | None = None

    @property
    def next_sample(self) -> int:
        return int(self._state[0])

    def push(self, samples: Samples) -> Ints:
        samples = samples.astype(np.int16, order="C", casting="safe", copy=False)
        end, parts = self.next_sample + len(samples), [self._rows[:0]]
        while left := end - self.next_sample:
            rest = samples[-left:].ctypes.data
            count = self._push(self._state, rest, left, self._rows_address, ROOM_ROWS)
            parts.append(self._rows[:count].copy())
            self._look_at_events()
        return np.concatenate(parts)

    def gap(self, missing_samples: int) -> None:
        self._functions.core_gap(self._state, missing_samples)
        self._look_at_events()

    def flush(self) -> Ints:
        count = self._functions.core_flush(self._state, self._rows_address, ROOM_ROWS)
        self._look_at_events()
        return self._rows[:count].copy()

    def record_events(self) -> list[tuple[int, int]]:
        """As Stream's method of this name."""
        self._functions.core_end_events(self._state)
        self._push, self._changes = self._functions.core_push_watching, []
        return self._changes

    def _look_at_events(self) -> None:
        if self._changes is not None:
            bits = self._functions.core_events(self._state)
            if bits != (self._changes[-1][1] if self._changes else 0):
                self._changes.append((self.next_sample, bits))

    def measure_rhythm(self) -> dict[str, int]:
        names = self._library.rhythm_features
        values = (ctypes.c_int64 * len(names))()
        self._functions.core_measure_rhythm(self._state, values)
        return dict(zip(names, values[:], strict=True))

    def push_strides(self, strides: Samples) -> list[tuple[list[int], dict[str, int]]]:
        """As a Follower's method of this name."""
        strides = strides.astype(np.int16, order="C", casting="safe", copy=False)
        names = self._library.rhythm_features
        beats = np.empty(strides.size, np.int64)  # no sample reports more than one
        totals = np.empty(len(strides), np.int64)
        features = np.empty((len(strides), len(names)), np.int64)
        outputs = (array.ctypes.data for array in (beats, totals, features))
        count = self._functions.core_push_strides(
            self._state, strides.ctypes.data, *strides.shape, *outputs
        )
        samples, spans = beats[:count].tolist(), pairwise([0, *totals.tolist()])
        return [
            (samples[first:end], dict(zip(names, row, strict=True)))
            for (first, end), row in zip(spans, features.tolist(), strict=True)
        ]
