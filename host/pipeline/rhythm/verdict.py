"""From features to a rhythm. Twin: bf_rhythm.c."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..forest import Voter
from ..sampling import SAMPLE_RATE_HZ

RHYTHM_NAMES = {
    "N": "normal rhythm",
    "A": "atrial fibrillation",
    "O": "other rhythm",
    "~": "too noisy",
}
STEP_SAMPLES = 5 * SAMPLE_RATE_HZ
MIN_RR_TOTAL_SAMPLES = 5 * SAMPLE_RATE_HZ
TIE_CONFIDENCE = 50


@dataclass(frozen=True)
class Rhythm:
    """The fields of C's bf_rhythm."""

    label: str
    confidence: int
    features: tuple[int, ...]
    votes: tuple[int, ...]


def judge(model: Voter, windows: Sequence[Mapping[str, int]]) -> list[Rhythm]:
    """The rhythm of each window. One with too few beats gets no votes, and the label ~."""
    rows = [tuple(map(window.__getitem__, model.features)) for window in windows]
    rhythms = []
    for window, row, votes in zip(windows, rows, model.votes(np.array(rows)).tolist(), strict=True):
        if window["rr_total"] < MIN_RR_TOTAL_SAMPLES:
            rhythms.append(Rhythm("~", 0, row, (0,) * len(votes)))
        else:
            second, first = sorted(votes)[-2:]
            confidence = min(TIE_CONFIDENCE + first - second, 100)
            rhythms.append(Rhythm(model.classes[votes.index(first)], confidence, row, tuple(votes)))
    return rhythms
