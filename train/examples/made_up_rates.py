"""Made-up changes of a healthy heart's rate, in which no beat becomes ectopic.

The training records are of patients at rest. A forest that has met nothing else takes the first
faster beats after a deep breath, or after standing up, for S.
"""

import numpy as np

from ...host.pipeline.integers import Flags, Ints, Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.recording import Floats
from .reference import Reference
from .splicing import MIN_CUT_RR_SAMPLES, ROOM_FOR_P_WAVE_SAMPLES, Pace, at_new_pace

EPISODE_BEATS = 120
FADE_BEATS = 10
RESTING_RR_SAMPLES = (115, 180)
BREATH_S = (3.5, 12)
MAX_SWING = 0.24
SWING_PER_S_OF_BREATH = 0.035  # a slow breath swings the rate further than a quick one
REST_AND_EFFORT = (1.15, 0.7)
HOLD_S = (8, 25)
RAMP_S = (4, 12)
RAMPS = 20
DROPPED_SHARES = (0.05, 0.15, 0.4)


def with_rates(samples: Samples, reference: Reference, seed: int) -> tuple[Samples, Reference]:
    """The record at a new pace, with the labels that it had, on the 150 Hz grid."""
    return at_new_pace(samples, reference, seed, EPISODE_BEATS, _rates)


def _rates(rr: Ints, _: Flags, random: np.random.Generator) -> Pace:
    kind = random.integers(4)
    if kind == 0:
        stretch = 1.0 + (random.random(len(rr)) < random.choice(DROPPED_SHARES))
    else:
        resting = random.uniform(*RESTING_RR_SAMPLES) / float(np.median(rr))
        times_s = np.cumsum(rr) * resting / SAMPLE_RATE_HZ
        wanted = resting * (_efforts if kind == 1 else _breaths)(times_s, random)
        beats_from_edge = np.minimum(np.arange(len(rr)), np.arange(len(rr))[::-1])
        stretch = 1 + (wanted - 1) * np.minimum(beats_from_edge / FADE_BEATS, 1)
    shortest = np.minimum(rr, ROOM_FOR_P_WAVE_SAMPLES)
    new_rr = np.maximum(np.rint(rr * stretch).astype(np.int64), shortest)
    none = np.zeros(len(rr), bool)
    return Pace(np.where(rr >= MIN_CUT_RR_SAMPLES, new_rr, rr), none, none)


def _breaths(times_s: Floats, random: np.random.Generator) -> Floats:
    period_s = random.uniform(*BREATH_S)
    swing = random.uniform(0.5, 1) * min(MAX_SWING, SWING_PER_S_OF_BREATH * period_s)
    return np.asarray(1 / (1 + swing * np.sin(2 * np.pi * times_s / period_s)))


def _efforts(times_s: Floats, random: np.random.Generator) -> Floats:
    """Rest and effort in turn, with a ramp between."""
    spans_s = np.column_stack([random.uniform(*each, RAMPS) for each in (HOLD_S, RAMP_S)])
    levels = np.resize(REST_AND_EFFORT, RAMPS + 1) * random.uniform(0.9, 1.1, RAMPS + 1)
    return np.asarray(np.interp(times_s, np.cumsum(spans_s), np.repeat(levels, 2)[1:-1]))
