"""The integer forest. Its twins in C come from the back ends in codegen/."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .features.parts import CorePart
from .integers import Ints

CLASS_COUNT = 4
MAX_VOTE = 15
VOTES_PER_DOUBLING = 16
WINNER_DOUBLINGS = 10

SHARES_PART = CorePart("shares", ("bf_shares.c", "bf_shares.h"))


@dataclass(frozen=True)
class Tree:
    """Split i sends a row to left[i] if row[feature[i]] <= threshold[i], else to right[i].

    A child of 0 or more is a later split, and a negative child c is the leaf votes[~c].
    The root is split 0, or leaf 0 in a tree with no splits.
    """

    feature: tuple[int, ...]
    threshold: tuple[int, ...]
    left: tuple[int, ...]
    right: tuple[int, ...]
    votes: tuple[tuple[int, ...], ...]

    def leaves(self, rows: Ints) -> Ints:
        """The index of the leaf that each row of features reaches."""
        if not self.feature:
            return np.zeros(len(rows), np.int64)
        feature, threshold = np.array(self.feature), np.array(self.threshold)
        children = np.array([self.left, self.right])
        node = np.zeros(len(rows), np.int64)
        walking = np.arange(len(rows))
        while len(walking):
            split = node[walking]
            goes_right = rows[walking, feature[split]] > threshold[split]
            node[walking] = children[goes_right.astype(np.int64), split]
            walking = walking[node[walking] >= 0]
        return ~node


class Voter(Protocol):
    """What the pipeline asks of a model. It knows nothing of model files."""

    @property
    def features(self) -> tuple[str, ...]: ...

    @property
    def classes(self) -> str: ...

    def votes(self, rows: Ints) -> Ints: ...


def count_votes(trees: tuple[Tree, ...], rows: Ints) -> Ints:
    """Each class's votes for each row of features. The first class with the most votes wins."""
    votes = np.zeros((len(rows), CLASS_COUNT), np.int64)
    if len(rows):
        for tree in trees:
            votes += np.array(tree.votes)[tree.leaves(rows)]
    return votes


def shares_from_log_odds(votes: Ints) -> Ints:
    """A boosted forest's sums as votes that can be compared as a plain forest's are.

    The winner gets 1024, and each other class half as many for every 16 that it was behind.
    Twin: bf_shares.c.
    """
    halvings, rest = np.divmod(votes.max(axis=1, keepdims=True) - votes, VOTES_PER_DOUBLING)
    step = (1 << WINNER_DOUBLINGS) // (2 * VOTES_PER_DOUBLING)
    shares: Ints = step * (2 * VOTES_PER_DOUBLING - rest) >> halvings.clip(max=WINNER_DOUBLINGS + 1)
    return shares
