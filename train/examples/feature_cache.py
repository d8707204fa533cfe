"""Measured beats, kept on disk under a digest of all that decides them, so never stale."""

import hashlib
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np

from ...host import pipeline
from ...host.errors import BeatforestError
from ...host.pipeline.integers import Ints, Samples
from ...host.pipeline.measure import MeasuredBeats, measure_beats
from ...host.storage import replacing


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


# Taken on import, so that it describes the code that is running.
PIPELINE_DIGEST = source_digest(Path(pipeline.__file__).parent)


def measure_cached(
    samples: Samples, feature_names: Sequence[str], positions: Ints | None, cache: Path
) -> MeasuredBeats:
    """`measure_beats`, from the cache if it is there. A damaged or full cache only costs time."""
    inputs = (tuple(feature_names), len(samples), None if positions is None else positions.tolist())
    key = hashlib.sha256(repr(inputs).encode() + samples.tobytes()).hexdigest()[:32]
    path = cache / "features" / PIPELINE_DIGEST / f"{key}.npz"
    damage = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)
    with suppress(*damage), path.open("rb") as file, np.load(file) as stored:
        columns = {column.name: stored[column.name] for column in fields(MeasuredBeats)}
        return MeasuredBeats(**columns | {"features": columns["features"].astype(np.int64)})

    beats = measure_beats(samples, feature_names, positions)
    with suppress(BeatforestError, OSError), replacing(path) as scratch, scratch.open("wb") as out:
        columns = dict(vars(beats), features=beats.features.astype(np.int16))
        np.savez(out, **columns)
    return beats
