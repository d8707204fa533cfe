"""Whether there is a heart in the signal at all. Twin: bf_presence.c.

The detector finds "beats" in anything. True ones tower over the signal between them, look like a
beat just before, and come steadily. Each detection adds to the evidence or takes from it.
"""

from typing import NamedTuple

from ..detector import Detection
from ..sampling import RR_MAX_SAMPLES, SAMPLE_INDEX_MODULUS
from ..verdict import Quality
from .outline import QRS_REACH_SAMPLES, Outline

CLARITY_READABLE = 10
CLARITY_IF_FAST = 16
CLARITY_NEUTRAL = 24
CLARITY_PROMISING = 32
CLARITY_SURE = 64
CLARITY_SURE_IN_FLUTTER = 160
USUAL_CLARITY_CAP = 48
USUAL_CLARITY_FIRST = 8
USUAL_CLARITY_OF_NOISE = 13

CHANGE_STEADY = 28
CHANGE_NEUTRAL = 32
CHANGE_ALIKE = 64

SCORE_MAX = 48
SCORE_STEADY = 14
SCORE_STEP = -8
EVIDENCE_PRESENT = 28
EVIDENCE_MAX = 160

FASTEST_SURE_SAMPLES = 46
FAST_SAMPLES = 60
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
    has_interval: bool  # not if it starts afresh, or the detection before was a phantom


class Presence:
    def __init__(self) -> None:
        self.is_present = False
        self._last_was_promising = False
        self._evidence = 0
        self._phantoms = 0  # a bit for each of the last detections, the newest lowest
        self._last_rr = 0
        self._usual_clarity_q4 = USUAL_CLARITY_FIRST << 4
        self._last_seen = -FORGOTTEN_SAMPLES - 1  # the sample of the last beat that was believed
        self._watched_since = 0  # that, or the start of this run if it is later

    def restart(self, now: int) -> None:
        """Begin a new run of samples at `now`."""
        self.is_present = False
        self._watched_since = now

    def is_lost(self, next_sample: int) -> bool:
        """Whether the signal has shown no heart for four seconds."""
        return (next_sample - self._watched_since) % SAMPLE_INDEX_MODULUS > LOST_SAMPLES

    def judge(self, outline: Outline, found: Detection, sample: int, is_cut: bool) -> Standing:
        """Weigh a detection with its R peak at `sample`. It `is_cut` if the signal ends in it."""
        rr, clarity = found.rr, outline.clarity
        unseen = (sample - self._last_seen) % SAMPLE_INDEX_MODULUS
        was_absent = unseen > ABSENT_SAMPLES
        is_steady = (
            outline.change < CHANGE_STEADY
            and not found.has_rival
            and 10 * abs(rr - self._last_rr) < rr
        )
        is_second = is_steady or (self._last_was_promising and not found.retracts)
        score = _score(outline, is_steady)
        self._weigh(score, rr, is_second or not was_absent)
        self._last_rr, self._last_was_promising = rr, clarity > CLARITY_PROMISING
        capped_q4 = min(clarity, USUAL_CLARITY_CAP) << 4
        self._usual_clarity_q4 += (capped_q4 - self._usual_clarity_q4) >> 2

        is_wave = found.quality == Quality.FLUTTER
        is_sure = clarity >= (CLARITY_SURE_IN_FLUTTER if is_wave else CLARITY_SURE) or (
            self.is_present and _is_ordinary(clarity, rr, is_steady and score > 0, is_wave)
        )
        is_flutter = is_wave and not is_sure
        is_readable = (
            not is_cut
            and (sample - self._watched_since) % SAMPLE_INDEX_MODULUS >= QRS_REACH_SAMPLES
            and not outline.is_adrift
            and (clarity >= CLARITY_READABLE if self.is_present else clarity > CLARITY_PROMISING)
        )
        quality = Quality.CLEAR if is_wave else found.quality
        if is_flutter or not is_readable:
            quality = Quality.FLUTTER if is_flutter else Quality.UNREADABLE
        is_noise = not self._evidence and self._usual_clarity_q4 < USUAL_CLARITY_OF_NOISE << 4
        is_unconfirmed = not (self.is_present or is_flutter)
        if not is_unconfirmed:
            self._last_seen = self._watched_since = sample
        is_phantom = was_absent and is_noise and not is_wave
        starts_afresh = is_unconfirmed and unseen > FORGOTTEN_SAMPLES
        phantoms = self._phantoms >> found.retracts
        self._phantoms = (phantoms << 1 | is_phantom) & 0xFF
        return Standing(
            quality=quality,
            is_phantom=is_phantom,
            is_unconfirmed=is_unconfirmed,
            is_sure=is_sure,
            ends_absence=was_absent and self.is_present,
            starts_afresh=starts_afresh,
            has_interval=not (starts_afresh or phantoms & 1),
        )

    def _weigh(self, score: int, rr: int, may_appear: bool) -> None:
        if rr in (0, RR_MAX_SAMPLES):
            self._evidence, self.is_present = 0, False
        self._evidence = min(max(self._evidence + score, 0), EVIDENCE_MAX)
        if self.is_present:
            self.is_present = self._evidence > 0
        else:
            self.is_present = may_appear and self._evidence >= EVIDENCE_PRESENT


def _score(outline: Outline, is_steady: bool) -> int:
    """Clarity alone earns little, so that a row of unlike spikes never passes for a heart."""
    score = min(outline.clarity - CLARITY_NEUTRAL, SCORE_MAX >> (outline.change >= CHANGE_ALIKE))
    score += ((CHANGE_NEUTRAL - outline.change) >> 1) + SCORE_STEADY * is_steady
    return min(score, SCORE_STEP) if outline.is_step else score


def _is_ordinary(clarity: int, rr: int, keeps_time: bool, is_wave: bool) -> bool:
    """Fast broad waves keep time too, so the faster the beats, the clearer they must be."""
    if keeps_time and rr >= FAST_SAMPLES:
        return clarity >= CLARITY_READABLE
    if keeps_time:
        return not is_wave and rr >= FASTEST_SURE_SAMPLES and clarity >= CLARITY_IF_FAST
    return not is_wave and rr >= UNHURRIED_SAMPLES and clarity > CLARITY_PROMISING
