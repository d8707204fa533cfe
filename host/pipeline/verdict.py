"""From votes to a label. Twin: bf_verdict.c."""

from enum import IntEnum

import numpy as np

from .integers import Ints

NORMAL = 0
UNREADABLE = 3
SURE_PERCENT = 75


class Quality(IntEnum):
    """What the detector made of the signal around a beat."""

    CLEAR = 0
    NOISY = 1
    UNREADABLE = 2


def decide(votes: Ints, quality: Ints) -> tuple[Ints, Ints]:
    """Each beat's class and confidence. In noise, an ectopic label needs a clear majority."""
    winners = votes.argmax(axis=1)
    confidence = 100 * votes.max(axis=1) // np.maximum(votes.sum(axis=1), 1)
    is_doubtful = (quality == Quality.NOISY) & (winners != NORMAL) & (confidence < SURE_PERCENT)
    return np.where(is_doubtful | (quality == Quality.UNREADABLE), UNREADABLE, winners), confidence
