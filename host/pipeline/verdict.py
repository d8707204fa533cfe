"""From votes to a label. Twin: bf_verdict.c."""

from enum import IntEnum

import numpy as np

from .integers import Flags, Ints

NORMAL = 0
SUPRAVENTRICULAR = 1
VENTRICULAR = 2
UNREADABLE = 3
SURE_PERCENT = 75


class Quality(IntEnum):
    """What the detector made of the signal around a beat."""

    CLEAR = 0
    NOISY = 1
    UNREADABLE = 2
    FLUTTER = 3


def decide(votes: Ints, quality: Ints) -> tuple[Ints, Ints]:
    """Each beat's class and confidence. In noise, an ectopic label needs a clear majority.

    A wave of flutter is never N or S. It is no artefact, so the votes for one count towards V.
    Its timing means nothing and costs votes, so a third of them is enough.
    """
    winners = votes.argmax(axis=1)
    confidence = 100 * votes.max(axis=1) // np.maximum(votes.sum(axis=1), 1)
    is_doubtful = (quality == Quality.NOISY) & (winners != NORMAL) & (confidence < SURE_PERCENT)
    classes = np.where(is_doubtful | (quality == Quality.UNREADABLE), UNREADABLE, winners)
    narrow, odd = votes[:, :VENTRICULAR].sum(axis=1), votes[:, VENTRICULAR:].sum(axis=1)
    waves = np.where((votes[:, VENTRICULAR] > 0) & (2 * odd > narrow), VENTRICULAR, UNREADABLE)
    return np.where(quality == Quality.FLUTTER, waves, classes), confidence


def needs_gate(classes: Ints, quality: Ints) -> Flags:
    is_ectopic = (classes == SUPRAVENTRICULAR) | (classes == VENTRICULAR)
    needs: Flags = is_ectopic & (quality != Quality.FLUTTER)
    return needs


def confirm(classes: Ints, gate_votes: Ints) -> Ints:
    """An ectopic label stands only if the gate's votes give the same one."""
    return np.where(gate_votes.argmax(axis=1) == classes, classes, UNREADABLE)
