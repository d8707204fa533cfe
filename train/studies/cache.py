"""Costly features, kept per record, so that an interrupted study resumes."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...host.storage import cache_dir, write_whole
from .methods.arrays import Floats

Measure = Callable[[Floats], Floats]
"""Turns rows of samples into rows of features, each row on its own."""

PROBE_ROWS = 3


def measure_cached(measure: Measure, rows: Floats) -> Floats:
    """`measure(rows)`, from the cache if it is there.

    The key is the samples and the features of the first few rows, measured afresh. A change of
    data, settings or code that alters those features therefore never meets a stale file.
    """
    key = hashlib.sha256(rows.tobytes() + measure(rows[:PROBE_ROWS]).tobytes())
    path = cache_dir() / "studies" / f"{key.hexdigest()[:32]}.npy"
    with suppress(OSError, ValueError, EOFError):  # Missing or damaged: measure again.
        cached: Floats = np.load(path)
        return cached
    features = measure(rows)
    content = io.BytesIO()
    np.save(content, features)
    write_whole(path, content.getvalue())
    return features
