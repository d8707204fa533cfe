"""Measured features, kept on disk under a digest of all that decides them, so never stale."""

import hashlib
import zipfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...codegen import compiled
from ...codegen.compiled.engine import FASTEST, measuring_digest
from ...host import pipeline
from ...host.errors import BeatforestError
from ...host.pipeline.integers import Ints, Samples
from ...host.pipeline.measure import MeasuredBeats, measure_beats
from ...host.storage import replacing

Columns = dict[str, Any]


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


# Taken on import, so that it describes the code that is running.
PIPELINE_DIGEST = source_digest(Path(pipeline.__file__).parent)
_BINDING_DIGEST = source_digest(Path(compiled.__file__).parent)


def measure_cached(
    samples: Samples,
    feature_names: Sequence[str],
    positions: Ints | None,
    cache: Path,
    piece_samples: int | None = None,
) -> MeasuredBeats:
    """`measure_beats`, from the cache if it is there.

    Detected beats come from the compiled core if there is one, and given beats from the twin.
    With `piece_samples`, the beats are detected in pieces of that length, each started cold.
    """

    def measure() -> Columns:
        if piece_samples:
            beats = _measure_in_pieces(samples, feature_names, piece_samples)
        elif positions is None:
            beats = FASTEST.measure_beats(samples, feature_names)
        else:
            beats = measure_beats(samples, feature_names, positions)
        return dict(vars(beats), features=beats.features.astype(np.int16))

    inputs = (tuple(feature_names), len(samples), None if positions is None else positions.tolist())
    build = measuring_digest(feature_names) if positions is None or piece_samples else None
    key = (
        repr((inputs, piece_samples, build and (build, _BINDING_DIGEST))).encode()
        + samples.tobytes()
    )
    names = [column.name for column in fields(MeasuredBeats)]
    columns = cached_columns(cache, PIPELINE_DIGEST, key, names, measure)
    return MeasuredBeats(**columns | {"features": columns["features"].astype(np.int64)})


def _measure_in_pieces(
    samples: Samples, feature_names: Sequence[str], length: int
) -> MeasuredBeats:
    pieces = []
    for start in range(0, len(samples), length):
        beats = FASTEST.measure_beats(samples[start : start + length], feature_names)
        pieces.append(vars(replace(beats, positions=beats.positions + start)).values())
    return MeasuredBeats(*map(np.concatenate, zip(*pieces, strict=True)))


def cached_columns(
    cache: Path, shelf: str, key: bytes, names: Sequence[str], measure: Callable[[], Columns]
) -> Columns:
    """The columns stored under a key, or else measured. A damaged or full cache only costs time."""
    path = cache / "features" / shelf / f"{hashlib.sha256(key).hexdigest()[:32]}.npz"
    damage = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)
    with suppress(*damage), path.open("rb") as file, np.load(file) as stored:
        return {name: stored[name] for name in names}

    columns = measure()
    with suppress(BeatforestError, OSError), replacing(path) as scratch, scratch.open("wb") as out:
        np.savez(out, **columns)
    return columns
