"""Builds the C core with a model as a shared library, and runs one lead through it."""

import ctypes
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.pipeline.integers import Ints, Samples
from ..library import library_sources
from ..native_build import build_shared_library

BINDING = Path(__file__).with_name("binding.c")
FLAGS = ("-std=c99", "-O2", "-DBF_KEEPS_QUALITY")

SAMPLE, LABEL, CONFIDENCE, RR, QUALITY, FIRST_FEATURE = range(6)  # the columns of a beat's row
ROOM_ROWS = 1024  # far more than a flush can give

_POINTER, _SIZE = ctypes.c_void_p, ctypes.c_size_t


@dataclass(frozen=True)
class CoreLibrary:
    functions: ctypes.CDLL
    digest: str  # of its sources, its compiler and its flags
    features: tuple[str, ...]
    rhythm_features: tuple[str, ...]


def load_library(model: Model, rhythm_model: Model | None, builds_dir: Path) -> CoreLibrary:
    """Raises BeatforestError if it cannot be built or loaded."""
    sources = library_sources(model, "packed", rhythm_model=rhythm_model)
    sources[BINDING.name] = BINDING.read_text(encoding="utf-8")
    try:
        path = build_shared_library(sources, FLAGS, builds_dir)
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

    @property
    def next_sample(self) -> int:
        return int(self._state[0])

    def push(self, samples: Samples) -> Ints:
        samples = samples.astype(np.int16, order="C", casting="safe", copy=False)
        end, parts = self.next_sample + len(samples), []
        while True:
            rest = samples[len(samples) - (end - self.next_sample) :]
            count = self._functions.core_push(
                self._state, rest.ctypes.data, len(rest), self._rows_address, ROOM_ROWS
            )
            parts.append(self._rows[:count].copy())
            if count < ROOM_ROWS:
                return np.concatenate(parts) if parts[1:] else parts[0]

    def gap(self, missing_samples: int) -> None:
        self._functions.core_gap(self._state, missing_samples)

    def flush(self) -> Ints:
        count = self._functions.core_flush(self._state, self._rows_address, ROOM_ROWS)
        return self._rows[:count].copy()

    def measure_rhythm(self) -> dict[str, int]:
        names = self._library.rhythm_features
        values = (ctypes.c_int64 * len(names))()
        self._functions.core_measure_rhythm(self._state, values)
        return dict(zip(names, values[:], strict=True))
