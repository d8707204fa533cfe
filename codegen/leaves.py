"""A leaf's votes as one number, which is how every back end carries them."""

from collections import Counter
from collections.abc import Sequence

from ..host.pipeline.forest import Tree

VOTE_BITS = 4


def vote_word(votes: Sequence[int]) -> int:
    """Four bits a class, the first class lowest."""
    return sum(vote << (VOTE_BITS * column) for column, vote in enumerate(votes))


def distinct_vote_words(trees: Sequence[Tree]) -> list[int]:
    """The forest's vote words, the commonest first."""
    counts = Counter(vote_word(votes) for tree in trees for votes in tree.votes)
    return [word for word, _ in counts.most_common()]
