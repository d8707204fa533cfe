"""Whether there is a heart in the signal at all. Twin: bf_presence.c.

The detector finds "beats" in anything. True ones tower over the signal between them, look like a
beat just before, and come steadily. Each detection adds to the evidence or takes from it.
"""

from collections import deque
from operator import sub
from typing import NamedTuple

from .detector import Detection
from .integers import INT16_MAX, INT16_MIN
from .sampling import RR_MAX_SAMPLES, SAMPLE_INDEX_MODULUS, WINDOW_BEFORE
from .verdict import Quality

SHAPES = 4
POINTS = 8

# The signal between beats is looked at from this far before and after the R peak.
QRS_REACH_SAMPLES = 14
BEFORE_SAMPLES = 46
AFTER_SAMPLES = 34
DRIFT_STRIDE_SAMPLES = 16

CLARITY_MAX = 1023
CLARITY_READABLE = 10
CLARITY_NEUTRAL = 24
CLARITY_PROMISING = 32
CLARITY_SURE = 64
CLARITY_SURE_IN_FLUTTER = 160
USUAL_CLARITY_CAP = 48
USUAL_CLARITY_FIRST = 8
USUAL_CLARITY_OF_NOISE = 13

# The difference from the nearest recent shape, in 128ths of the beat's own size.
CHANGE_STEADY = 28
CHANGE_NEUTRAL = 32
CHANGE_ALIKE = 64
CHANGE_MAX = 80

SCORE_MAX = 48
SCORE_STEADY = 14
SCORE_STEP = -8
EVIDENCE_PRESENT = 28
EVIDENCE_MAX = 160

FASTEST_SURE_SAMPLES = 46
FASTEST_SURE_IN_FLUTTER_SAMPLES = 60
UNHURRIED_SAMPLES = 75
LOST_SAMPLES = 600
ABSENT_SAMPLES = 750
FORGOTTEN_SAMPLES = 1500


class Standing(NamedTuple):
    """What a detection is worth."""

    quality: Quality
    is_phantom: bool  # one of a long row in plain noise: not a beat at all
    is_unconfirmed: bool  # readable only if the next beat shows that there is a heart
    is_sure: bool  # an ordinary beat beyond doubt, which rules out flutter
    ends_absence: bool  # the first interval of a heart that was not there before
    starts_afresh: bool  # nothing that was learned before it is worth keeping
    clarity: int  # about 10 in noise, and 100 in a clean ECG


class Presence:
    def __init__(self) -> None:
        self.is_present = False
        self._last_was_promising = False
        self._evidence = 0
        self._last_rr = 0
        self._usual_clarity_q4 = USUAL_CLARITY_FIRST << 4
        self._last_seen = -FORGOTTEN_SAMPLES - 1  # the sample of the last beat that was believed
        self._watched_since = 0  # that, or the start of this run if it is later
        self._shapes = deque([[0] * POINTS] * SHAPES, SHAPES)

    def restart(self, now: int) -> None:
        """Begin a new run of samples at `now`."""
        self.is_present = False
        self._watched_since = now

    def is_lost(self, next_sample: int) -> bool:
        """Whether the signal has shown no heart for four seconds."""
        return (next_sample - self._watched_since) % SAMPLE_INDEX_MODULUS > LOST_SAMPLES

    def judge(self, window: list[int], found: Detection, sample: int, is_cut: bool) -> Standing:
        """Weigh a detection with its R peak at `sample`. It `is_cut` if the signal ends in it."""
        clarity = measure_clarity(window, found.height, found.rr)
        change, is_step, is_adrift = self._measure_shape(window)
        is_steady = (
            change < CHANGE_STEADY
            and not found.has_rival
            and 10 * abs(found.rr - self._last_rr) < found.rr
        )
        score = _score(clarity, change, is_steady, is_step)
        self._weigh(score, found.rr)
        self._last_rr = found.rr
        capped_q4 = min(clarity, USUAL_CLARITY_CAP) << 4
        self._usual_clarity_q4 += (capped_q4 - self._usual_clarity_q4) >> 2

        is_wave = found.quality == Quality.FLUTTER
        fastest = FASTEST_SURE_IN_FLUTTER_SAMPLES if is_wave else FASTEST_SURE_SAMPLES
        is_promising = clarity > CLARITY_PROMISING
        is_sure = (
            clarity >= (CLARITY_SURE_IN_FLUTTER if is_wave else CLARITY_SURE)
            or (self.is_present and is_steady and score > 0 and found.rr >= fastest)
            or (self.is_present and is_promising and not is_wave and found.rr >= UNHURRIED_SAMPLES)
        )
        is_flutter = is_wave and not is_sure
        watched = (sample - self._watched_since) % SAMPLE_INDEX_MODULUS
        is_whole = not is_cut and watched >= QRS_REACH_SAMPLES
        is_readable = (
            is_whole
            and not is_adrift
            and ((is_steady or clarity >= CLARITY_READABLE) if self.is_present else is_promising)
        )
        quality = Quality.CLEAR if is_wave else found.quality
        if is_flutter or not is_readable:
            quality = Quality.FLUTTER if is_flutter else Quality.UNREADABLE

        unseen = (sample - self._last_seen) % SAMPLE_INDEX_MODULUS
        confirms = self.is_present and self._last_was_promising and not found.retracts
        is_noise = not self._evidence and self._usual_clarity_q4 < USUAL_CLARITY_OF_NOISE << 4
        self._last_was_promising = is_promising
        if self.is_present or is_flutter:
            self._last_seen = self._watched_since = sample
        return Standing(
            quality=quality,
            is_phantom=unseen > ABSENT_SAMPLES and is_noise and not is_wave,
            is_unconfirmed=not (self.is_present or is_flutter),
            is_sure=is_sure,
            ends_absence=unseen > ABSENT_SAMPLES and confirms,
            starts_afresh=unseen > FORGOTTEN_SAMPLES and not (confirms or is_flutter),
            clarity=clarity,
        )

    def _measure_shape(self, x: list[int]) -> tuple[int, bool, bool]:
        """How far the beat's slopes are from the last few beats', and if it is a step or adrift."""
        shape = [_slope(x, offset) for offset in range(-POINTS, POINTS, 2)]
        size = sum(map(abs, shape))
        if size > INT16_MAX:
            shape = [min(max(slope, INT16_MIN), INT16_MAX) for slope in shape]
            size = sum(map(abs, shape))
        least = min(sum(map(abs, map(sub, shape, other))) for other in self._shapes)
        self._shapes.append(shape)
        change, rise = min((least << 7) // (size + 1), CHANGE_MAX), sum(shape)
        return change, 8 * abs(rise) > 5 * size, _is_adrift(x, size, rise > 0)

    def _weigh(self, score: int, rr: int) -> None:
        if rr in (0, RR_MAX_SAMPLES):
            self._evidence, self.is_present = 0, False
        self._evidence = min(max(self._evidence + score, 0), EVIDENCE_MAX)
        self.is_present = self._evidence >= (1 if self.is_present else EVIDENCE_PRESENT)


def measure_clarity(x: list[int], height: int, rr: int) -> int:
    """A peak's height over the mean curvature in its window, short of the neighbouring beats."""
    reach = rr - QRS_REACH_SAMPLES if rr else BEFORE_SAMPLES
    reach = min(max(reach, QRS_REACH_SAMPLES + 2), BEFORE_SAMPLES)
    r = WINDOW_BEFORE
    before = range(r - QRS_REACH_SAMPLES, r - reach - 1, -2)
    after = range(r + QRS_REACH_SAMPLES, r + min(reach, AFTER_SAMPLES) + 1, 2)
    between = [abs(x[i + 4] - x[i + 1] - x[i - 1] + x[i - 4]) for i in (*before, *after)]
    return min(height * len(between) // (2 * (sum(between) + len(between))), CLARITY_MAX)


def _slope(x: list[int], offset: int) -> int:
    i = WINDOW_BEFORE + offset
    return x[i + 4] + x[i + 3] + x[i + 2] - x[i - 1] - x[i - 2] - x[i - 3]


def _is_adrift(x: list[int], size: int, rises: bool) -> bool:
    """Whether the baseline runs one way on both sides, at a third of the beat's own mean slope."""
    return all(
        3 * POINTS * _slope(x, offset) * (1 if rises else -1) > size
        for offset in range(-BEFORE_SAMPLES, AFTER_SAMPLES + 1, DRIFT_STRIDE_SAMPLES)
        if abs(offset) >= QRS_REACH_SAMPLES
    )


def _score(clarity: int, change: int, is_steady: bool, is_step: bool) -> int:
    """Clarity alone earns little, so that a row of unlike spikes never passes for a heart."""
    score = min(clarity - CLARITY_NEUTRAL, SCORE_MAX >> (change >= CHANGE_ALIKE))
    score += ((CHANGE_NEUTRAL - change) >> 1) + SCORE_STEADY * is_steady
    return min(score, SCORE_STEP) if is_step else score
