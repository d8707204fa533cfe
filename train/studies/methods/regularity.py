"""Approximate entropy (Pincus, 1991) and sample entropy (Richman and Moorman, 2000).

Both ask how often two stretches of two samples that are alike stay alike for a third. Alike means
that no pair of samples is further apart than a fifth of the signal's standard deviation.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from .arrays import Floats
from .compiled import compiled

TOLERANCE = 0.2
Counts = NDArray[np.int32]


def approximate_entropy(signals: Floats) -> Floats:
    """Along the last axis."""
    pairs, triples = _matches(signals)
    return np.asarray(
        np.log(pairs / pairs.shape[-1]).mean(axis=-1)
        - np.log(triples / triples.shape[-1]).mean(axis=-1)
    )


def approximate_entropy_between(segments: Floats) -> float:
    """Of a series whose every term is a whole row. Two rows are alike if all their samples are.

    Fewer than three rows have none.
    """
    if len(segments) < 3:
        return 0.0
    alike = cdist(segments, segments, "chebyshev") <= TOLERANCE * segments.std()
    pairs = alike[:-1, :-1] & alike[1:, 1:]
    triples = pairs[:-1, :-1] & alike[2:, 2:]
    return float(np.log(pairs.mean(axis=1)).mean() - np.log(triples.mean(axis=1)).mean())


def sample_entropy(signals: Floats) -> Floats:
    """Along the last axis. Where nothing matches, one match is assumed, to keep it finite."""
    pairs, triples = _matches(signals)
    # No stretch counts as its own match, and the last pair has no third sample.
    pair_matches = ((pairs[..., :-1] - 1).sum(axis=-1) - (pairs[..., -1] - 1)) / 2
    triple_matches = (triples - 1).sum(axis=-1) / 2
    return np.asarray(np.log(np.maximum(pair_matches, 1) / np.maximum(triple_matches, 1)))


def _matches(signals: Floats) -> tuple[Counts, Counts]:
    rows = np.ascontiguousarray(signals.reshape(-1, signals.shape[-1]), dtype=np.float64)
    pairs, triples = _count_matches(rows, TOLERANCE * rows.std(axis=1))
    return pairs.reshape(*signals.shape[:-1], -1), triples.reshape(*signals.shape[:-1], -1)


@compiled
def _count_matches(rows: Floats, tolerances: Floats) -> tuple[Counts, Counts]:
    """For each stretch of two samples, and of three, how many are like it, itself included."""
    length = rows.shape[1]
    pairs = np.empty((len(rows), length - 1), np.int32)
    triples = np.empty((len(rows), length - 2), np.int32)
    padded = np.full(length + 1, np.inf)  # Nothing is like the triple that overruns the end.
    for row in range(len(rows)):
        padded[:length] = rows[row]
        tolerance = tolerances[row]
        for start in range(length - 1):
            first, second, third = padded[start], padded[start + 1], padded[start + 2]
            pair_count = triple_count = 0
            for other in range(length - 1):
                alike = (
                    max(abs(padded[other] - first), abs(padded[other + 1] - second)) <= tolerance
                )
                pair_count += alike
                triple_count += alike & (abs(padded[other + 2] - third) <= tolerance)
            pairs[row, start] = pair_count
            if start < length - 2:
                triples[row, start] = triple_count
    return pairs, triples
