"""The registry of candidate features. Twin: bf_features.h."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..heart.outline import measure_clarity
from ..integers import Flags, Ints
from ..paper import PAPER_FEATURES
from ..peaks import heights_near_r
from . import cadence, families, neighbours, p_wave, patterns, timing, usual_beat
from .batch import BeatBatch, Feature, Stage
from .parts import CorePart


def _own(
    part: CorePart, function: Callable[[BeatBatch], Ints], description: str, late: bool = False
) -> Feature:
    return Feature(function.__name__, description, function, uses=(part,), late=late)


_timing = partial(_own, timing.TIMING_PART)
_p_wave = partial(_own, p_wave.P_WAVE_PART)
_cadence = partial(_own, cadence.CADENCE_PART)
_families = partial(_own, families.FAMILIES_PART)
_usual_beat = partial(_own, usual_beat.USUAL_BEAT_PART)
_neighbours = partial(_own, neighbours.NEIGHBOURS_PART)


def clarity(beats: BeatBatch) -> Ints:
    if beats.clarity is not None:
        return beats.clarity
    columns = (beats.windows, heights_near_r(beats.windows), beats.rr)
    return np.array(list(map(measure_clarity, *(column.tolist() for column in columns))))


OWN_FEATURES = (
    _timing(timing.earliness, "RR over the sinus interval and, less so, over the RR before"),
    _timing(timing.next_rr_over_sinus, "the next RR over the sinus interval", late=True),
    _timing(timing.rr_jitter, "how much RR usually changes from beat to beat"),
    _p_wave(p_wave.p_wave_distance, "how unlike the usual P wave this one is"),
    _p_wave(
        p_wave.rhythm_disorder, "high if RR jitters and P waves vary, as in atrial fibrillation"
    ),
    _families(families.shape_novelty, "how unlike the patient's normal beat, beyond what is usual"),
    _families(families.qrs_breadth, "the QRS complex's area over its curvature"),
    _families(families.qrs_broadening, "the QRS breadth, times how much broader than normal it is"),
    _families(families.family_pace, "how early beats of this shape usually come"),
)

CADENCE_FEATURES = (
    _cadence(cadence.rr_over_expected, "RR over what the last intervals led to expect"),
    _cadence(
        cadence.punctuality,
        "the same, lowered by an odd P wave and a long next RR, and raised if the rate sways",
        late=True,
    ),
)

# These say little about the kind of a beat, and much about whether to believe it.
TRUST_FEATURES = (
    _cadence(cadence.rr_length, "RR in samples"),
    _cadence(cadence.rr_pair_over_usual, "this RR and the one before, over the usual RR"),
    _cadence(cadence.early_share, "the share of recent beats that were early"),
    _cadence(cadence.intervals_seen, "how many intervals this patient has shown, up to 32"),
    _cadence(cadence.recent_disorder, "like rhythm_disorder, but known within a few beats"),
    _families(families.family_weight, "how many recent beats had this shape"),
    _families(families.previous_family_weight, "how many had the shape of the beat before"),
    _families(families.shape_unrest, "how unlike any known shape the last few beats were"),
    _families(families.detail_distance, "how unlike the normal beat, in its sharp detail alone"),
    _families(families.baseline_tilt, "how far the baseline moves during an unusual beat"),
    Feature("clarity", "the beat's curvature over that of the signal around it", clarity),
)

# These remember more of the patient, and need about 2 KB of RAM.
DETAIL_FEATURES = (
    _usual_beat(usual_beat.qrs_deviation, "how unlike the normal QRS, over how much that varies"),
    _usual_beat(usual_beat.late_qrs_deviation, "the same, after the R peak alone"),
    _usual_beat(usual_beat.st_discordance, "how far the ST segment runs against an unusual QRS"),
    _usual_beat(usual_beat.noise_before, "fast noise before the QRS, over the normal beat's size"),
    _usual_beat(usual_beat.previous_novelty, "the shape_novelty of the beat before"),
    _neighbours(
        neighbours.recent_strangeness, "how unlike all the last 32 the last few beats were"
    ),
    _neighbours(neighbours.previous_distance, "how unlike the beat before"),
    _neighbours(neighbours.kindred_novelty, "how unlike the normal QRS such beats are, size aside"),
    _neighbours(
        neighbours.kindred_pause,
        "the RR on both sides of such beats, over the usual RR",
        late=True,
    ),
    _own(patterns.PATTERNS_PART, patterns.pattern_disorder, "high if no run of three RR recurs"),
)

FEATURES = {
    feature.name: feature
    for group in (OWN_FEATURES, CADENCE_FEATURES, TRUST_FEATURES, DETAIL_FEATURES, PAPER_FEATURES)
    for feature in group
}
FEATURE_GROUPS = {
    "own": tuple(feature.name for feature in OWN_FEATURES),
    "cadence": tuple(feature.name for feature in CADENCE_FEATURES),
    "trust": tuple(feature.name for feature in TRUST_FEATURES),
    "detail": tuple(feature.name for feature in DETAIL_FEATURES),
    "paper": tuple(feature.name for feature in PAPER_FEATURES),
}


class FeatureExtractor:
    """Computes named features for one patient's beats, which may come in batches of any size."""

    def __init__(self, names: Sequence[str]) -> None:
        self._features = [FEATURES[name] for name in names]
        self._stages: dict[object, Stage[Any]] = {}

    def forget(self) -> None:
        """Take the next beats for those of a new patient."""
        self._stages.clear()

    def extract(
        self,
        windows: Ints,
        rr: Ints,
        next_rr: Ints,
        clarity: Ints | None = None,
        teaches: Flags | None = None,
    ) -> Ints:
        """One row for each beat, one column for each feature."""
        rows = np.zeros((len(rr), len(self._features)), np.int64)
        if len(rows):
            teaches = np.ones(len(rr), bool) if teaches is None else teaches
            beats = BeatBatch(windows, rr, next_rr, clarity, teaches, self._stages)
            for column, feature in enumerate(self._features):
                rows[:, column] = feature.function(beats, *feature.arguments)
        return rows
