"""From features to a rhythm. Twin: bf_rhythm.c."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ..forest import Voter
from ..integers import Ints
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
    rows = _rows(model, windows)
    verdicts = zip(rows.tolist(), window_votes(model, windows).tolist(), windows, strict=True)
    rhythms = []
    for row, votes, window in verdicts:
        second, first = sorted(votes)[-2:]
        label = model.classes[votes.index(first)]
        confidence = min(TIE_CONFIDENCE + first - second, 100)
        if not _has_enough_beats(window):
            label, confidence = "~", 0
        rhythms.append(Rhythm(label, confidence, tuple(row), tuple(votes)))
    return rhythms


def window_votes(model: Voter, windows: Sequence[Mapping[str, int]]) -> Ints:
    """Only the votes of `judge`, in a row for each window."""
    is_enough = np.array([_has_enough_beats(window) for window in windows], bool)
    return np.where(is_enough[:, None], model.votes(_rows(model, windows)), 0)


def _rows(model: Voter, windows: Sequence[Mapping[str, int]]) -> Ints:
    values = list(map(itemgetter(*model.features), windows))
    return np.array(values, np.int64).reshape(-1, len(model.features))


def _has_enough_beats(window: Mapping[str, int]) -> bool:
    return window["rr_total"] >= MIN_RR_TOTAL_SAMPLES
