"""Turns trees into the tables that firmware/core/bf_forest.c walks. Its header has the format."""

import struct
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ..host.errors import BeatforestError
from ..host.pipeline.forest import Tree
from .leaves import distinct_vote_words, vote_word

FIRST_SHARED_LEAF = 80
OWN_LEAF = 254
LONG_SPLIT = 255
LENGTH_BYTES = 2
MAX_TREE_BYTES = 0xFFFF

BAND_WIDTH = 255
MAX_BANDS = 32  # each takes two bytes of stack
MIN_SPLITS_IN_BAND = 3  # fewer save less flash than is worth computing the band at each beat


@dataclass(frozen=True, order=True)
class Band:
    """The thresholds of one feature from `floor` up to, but without, `floor + BAND_WIDTH`."""

    feature: int
    floor: int


@dataclass(frozen=True)
class PackedForest:
    bands: tuple[Band, ...]
    shared_leaves: tuple[int, ...]
    trees: tuple[bytes, ...]

    @property
    def table_bytes(self) -> int:
        tree_bytes = sum(map(len, self.trees)) + LENGTH_BYTES  # a length of 0 ends them
        return 4 * len(self.bands) + 2 * len(self.shared_leaves) + tree_bytes


def pack_forest(trees: Sequence[Tree]) -> PackedForest:
    bands = _choose_bands(trees)
    shared_leaves = distinct_vote_words(trees)[: OWN_LEAF - FIRST_SHARED_LEAF]
    leaf_codes = {word: code for code, word in enumerate(shared_leaves, FIRST_SHARED_LEAF)}
    limits = {
        (band.feature, band.floor + limit): (index, limit)
        for index, band in enumerate(bands)
        for limit in range(BAND_WIDTH)
    }
    packed = tuple(_pack_tree(tree, limits, leaf_codes) for tree in trees)
    return PackedForest(tuple(bands), tuple(shared_leaves), packed)


def _choose_bands(trees: Sequence[Tree]) -> list[Band]:
    """Again and again, the band with the most splits that no band has yet."""
    uncovered: dict[int, list[int]] = defaultdict(list)
    splits = (split for tree in trees for split in zip(tree.feature, tree.threshold, strict=True))
    for feature, threshold in sorted(splits):
        uncovered[feature].append(threshold)

    fullest = {feature: _fullest_span(thresholds) for feature, thresholds in uncovered.items()}
    bands: list[Band] = []
    while fullest and len(bands) < MAX_BANDS:
        feature, span = max(fullest.items(), key=lambda item: len(item[1]))
        if len(span) < MIN_SPLITS_IN_BAND:
            break
        bands.append(Band(feature, uncovered[feature][span.start]))
        del uncovered[feature][span.start : span.stop]
        fullest[feature] = _fullest_span(uncovered[feature])
    return sorted(bands)


def _fullest_span(thresholds: list[int]) -> range:
    """The indices of the longest run of sorted thresholds that one band can hold."""
    spans = (
        range(bisect_left(thresholds, floor), bisect_left(thresholds, floor + BAND_WIDTH))
        for floor in dict.fromkeys(thresholds)
    )
    return max(spans, key=len, default=range(0))


def _pack_tree(
    tree: Tree, limits: dict[tuple[int, int], tuple[int, int]], leaf_codes: dict[int, int]
) -> bytes:
    nodes = {
        ~leaf: bytes([leaf_codes[word]]) if word in leaf_codes else _own_leaf(word)
        for leaf, word in enumerate(map(vote_word, tree.votes))
    }
    for split in reversed(range(len(tree.feature))):  # children come after their parent
        test = tree.feature[split], tree.threshold[split]
        low, high = nodes.pop(tree.left[split]), nodes.pop(tree.right[split])
        if low == high:
            nodes[split] = low
        else:
            short = _short_split(*limits[test], low, high) if test in limits else None
            nodes[split] = short or _long_split(*test, low, high)
        if LENGTH_BYTES + len(nodes[split]) > MAX_TREE_BYTES:
            raise BeatforestError(
                f"a tree of {len(tree.votes):,} leaves packs to more than the {MAX_TREE_BYTES:,} "
                "bytes that one tree may take. Train with fewer leaves."
            )
    root = nodes[0 if tree.feature else ~0]
    return struct.pack("<H", LENGTH_BYTES + len(root)) + root


def _own_leaf(word: int) -> bytes:
    return struct.pack("<BH", OWN_LEAF, word)


def _long_split(feature: int, threshold: int, low: bytes, high: bytes) -> bytes:
    return struct.pack("<BBhH", LONG_SPLIT, feature, threshold, len(low)) + low + high


def _short_split(band: int, limit: int, low: bytes, high: bytes) -> bytes | None:
    """The split in three bytes, or None if both children are too long to skip."""
    rising = bytes([2 * band, limit]), high, low
    falling = bytes([2 * band + 1, BAND_WIDTH - 1 - limit]), low, high
    for test, target, following in (rising, falling):
        if len(target) == 1:  # a shared leaf
            return test + target + following
    for test, target, following in (rising, falling):
        if len(following) < FIRST_SHARED_LEAF:
            return test + bytes([len(following)]) + following + target
    return None
