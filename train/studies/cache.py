"""A study's features, kept on disk so that an interrupted run resumes."""

from collections.abc import Callable

import numpy as np

from ...host.storage import cache_dir
from ..examples.feature_cache import cached_columns
from .methods.arrays import Floats

Extractor = Callable[[Floats], Floats]
"""Turns rows of samples into rows of features, each row on its own."""

PROBE_ROWS = 3


def extract_cached(extract: Extractor, rows: Floats) -> Floats:
    """`extract(rows)`, from the cache if it is there.

    The key is the samples and the features of the first few rows, measured afresh. A change of
    data, settings or code that alters those features therefore never meets a stale file.
    """
    key = rows.tobytes() + extract(rows[:PROBE_ROWS]).tobytes()
    columns = cached_columns(cache_dir(), "studies", key, ["rows"], lambda: {"rows": extract(rows)})
    return np.asarray(columns["rows"])
