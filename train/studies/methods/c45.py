"""C4.5 (Quinlan, 1993) on numeric features, with the rules and tolerances of Weka's J48.

A consolidated tree (Perez et al., 2007) is one tree whose every split is voted for by many
class-balanced samples. Plain C4.5 is then the case of a single sample that holds every row.
"""

from dataclasses import dataclass
from math import ceil, log, log2, sqrt
from statistics import NormalDist, median_high, mode

import numpy as np

from .arrays import Floats, Indices
from .cuts import entropy_bits, find_cuts

RESOLUTION = 1e-5
TIE_BITS = 1e-6
SLACK = 1e-3
PRUNING_CONFIDENCE = 0.25
PRUNING_SLACK_ERRORS = 0.1
COVERAGE = 0.99
MIN_CLASS_SHARE = 0.02


@dataclass(frozen=True)
class Split:
    feature: int
    threshold: float
    below: "Tree"
    """For values up to and including the threshold."""
    above: "Tree"


Tree = Split | Floats
"""A leaf is its class counts."""


def fit_tree(rows: Floats, classes: Indices, min_leaf: int) -> Tree:
    return _fit(rows, classes, [np.arange(len(rows))], min_leaf)


def fit_consolidated_tree(rows: Floats, classes: Indices, min_leaf: int) -> Tree:
    return _fit(rows, classes, balanced_samples(classes), min_leaf)


def balanced_samples(classes: Indices) -> list[Indices]:
    """Samples with equal classes, enough of them to draw 99 % of the largest class's rows.

    Each class is as large as the rarest, but at least 2 % of the rows; rarer ones are repeated.
    """
    random = np.random.default_rng(0)
    members = [np.flatnonzero(classes == index) for index in np.unique(classes)]
    size = max(min(map(len, members)), ceil(MIN_CLASS_SHARE * len(classes)))
    undrawn = 1 - size / max(map(len, members))
    count = ceil(log(1 - COVERAGE) / log(undrawn)) if undrawn > 0 else 1
    return [
        np.concatenate([np.resize(random.permutation(member), size) for member in members])
        for _ in range(count)
    ]


def tree_probabilities(tree: Tree, rows: Floats) -> Floats:
    if not isinstance(tree, Split):
        return np.tile(tree / tree.sum(), (len(rows), 1))
    low = rows[:, tree.feature] <= tree.threshold
    below = tree_probabilities(tree.below, rows[low])
    probabilities = np.empty((len(rows), below.shape[1]))
    probabilities[low], probabilities[~low] = below, tree_probabilities(tree.above, rows[~low])
    return probabilities


def _fit(rows: Floats, classes: Indices, samples: list[Indices], min_leaf: int) -> Tree:
    class_count = int(classes.max()) + 1
    draws = np.bincount(np.concatenate(samples), minlength=len(rows)) / len(samples)
    weights = np.eye(class_count)[classes] * draws[:, np.newaxis]

    def grow(parts: list[Indices]) -> Tree:
        leaf = np.bincount(classes[np.concatenate(parts)], minlength=class_count) / len(parts)
        offers = [_best_split(rows[part], classes[part], min_leaf, class_count) for part in parts]
        proposals = [offer for offer in offers if offer is not None]
        if 2 * len(proposals) <= len(parts):
            return leaf
        feature = mode(feature for feature, _ in proposals)
        middle = median_high(threshold for chosen, threshold in proposals if chosen == feature)
        column = rows[:, feature]
        threshold = float(column[column <= middle + TIE_BITS].max())  # A value that was seen.
        below = grow([part[column[part] <= threshold] for part in parts])
        above = grow([part[column[part] > threshold] for part in parts])
        split = Split(feature, threshold, below, above)
        return split if _errors(split) < _errors(leaf) - SLACK else leaf

    return _prune(grow(samples), rows, weights)


def _best_split(
    rows: Floats, classes: Indices, min_leaf: int, class_count: int
) -> tuple[int, float] | None:
    """The feature and threshold of best gain ratio, among those of at least average gain."""
    if len(rows) < 2 * min_leaf or (classes == classes[0]).all():
        return None
    # J48 caps this at 25 once it passes the minimum, even where the minimum is larger.
    min_side = 0.1 * len(rows) / class_count
    min_side = min_leaf if min_side <= min_leaf else min(min_side, 25)
    candidates = []
    for feature, values in enumerate(rows.T):
        cuts = find_cuts(values, classes, min_side, RESOLUTION)
        if not len(cuts.thresholds):
            continue
        best = np.argmax(cuts.gains_bits >= cuts.gains_bits.max() - TIE_BITS)
        # The MDL correction charges for having had a choice of thresholds.
        gain = cuts.gains_bits[best] - log2(len(cuts.thresholds)) / len(rows)
        if gain > TIE_BITS:
            sides = np.array([cuts.below[best].sum(), cuts.above[best].sum()])
            candidates.append((gain, gain / entropy_bits(sides), feature, cuts.thresholds[best]))
    choice, best_ratio = None, 0.0
    for gain, ratio, feature, threshold in candidates:
        enough = gain >= np.mean([candidate[0] for candidate in candidates]) - SLACK
        if enough and ratio > best_ratio + TIE_BITS:
            choice, best_ratio = (feature, float(threshold)), ratio
    return choice


def _prune(tree: Tree, rows: Floats, weights: Floats) -> Tree:
    """Replace a subtree by a leaf, or by its larger branch, where that should err no more."""
    leaf: Floats = weights.sum(axis=0)
    if not isinstance(tree, Split):
        return leaf
    low = rows[:, tree.feature] <= tree.threshold
    below = _prune(tree.below, rows[low], weights[low])
    above = _prune(tree.above, rows[~low], weights[~low])
    kept = Split(tree.feature, tree.threshold, below, above)
    branch = below if weights[low].sum() >= weights[~low].sum() else above
    kept_errors, branch_errors, leaf_errors = (
        _expected_errors(option, rows, weights) for option in (kept, branch, leaf)
    )
    if leaf_errors <= min(kept_errors, branch_errors) + PRUNING_SLACK_ERRORS:
        return leaf
    if branch_errors <= kept_errors + PRUNING_SLACK_ERRORS:
        return _prune(branch, rows, weights)
    return kept


def _errors(tree: Tree) -> float:
    if isinstance(tree, Split):
        return _errors(tree.below) + _errors(tree.above)
    return float(tree.sum() - tree.max())


def _expected_errors(tree: Tree, rows: Floats, weights: Floats) -> float:
    if not isinstance(tree, Split):
        total = float(weights.sum())
        return _error_limit(total, _errors(weights.sum(axis=0))) if total else 0.0
    low = rows[:, tree.feature] <= tree.threshold
    below = _expected_errors(tree.below, rows[low], weights[low])
    return below + _expected_errors(tree.above, rows[~low], weights[~low])


def _error_limit(total: float, errors: float) -> float:
    """The upper confidence limit of a leaf's errors: exact for none, Wilson's from one up."""
    if errors < 1:
        flawless: float = total * (1 - PRUNING_CONFIDENCE ** (1 / total))
        return flawless + errors * (_error_limit(total, 1) - flawless)
    if errors + 0.5 >= total:
        return max(total, errors)
    z = NormalDist().inv_cdf(1 - PRUNING_CONFIDENCE)
    seen = errors + 0.5
    spread = z * sqrt(seen * (1 - seen / total) + z * z / 4)
    return (seen + z * z / 2 + spread) / (1 + z * z / total)
