"""Rebuilds scikit-learn's trees from a model's, since those are what emlearn and m2cgen read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...host.errors import BeatforestError
from ...host.pipeline.forest import Tree

MAX_DEPTH = 60  # both libraries nest an `if` for each level, and C99 promises only 127 blocks


def sklearn_tree(
    tree: Tree, feature_count: int, leaf_values: NDArray[np.float64], threshold_offset: int = 0
) -> Any:
    """An estimator's `tree_`, in which leaf i holds the row leaf_values[i]."""
    from sklearn.tree import _tree

    split_count, leaf_count = len(tree.feature), len(tree.votes)
    nodes = np.zeros(split_count + leaf_count, _tree.NODE_DTYPE)
    splits, leaves = nodes[:split_count], nodes[split_count:]
    splits["feature"] = tree.feature
    splits["threshold"] = np.array(tree.threshold) + threshold_offset
    for side, children in (("left_child", tree.left), ("right_child", tree.right)):
        splits[side] = [child if child >= 0 else split_count + ~child for child in children]
        leaves[side] = _tree.TREE_LEAF
    values = np.pad(leaf_values, ((split_count, 0), (0, 0)))[:, np.newaxis, :]

    rebuilt = _tree.Tree(feature_count, np.array([values.shape[2]], np.intp), 1)
    rebuilt.__setstate__(
        {"max_depth": _depth(tree), "node_count": len(nodes), "nodes": nodes, "values": values}
    )
    return rebuilt


def _depth(tree: Tree) -> int:
    depths = {0: 0}
    for split, children in enumerate(zip(tree.left, tree.right, strict=True)):
        depths |= dict.fromkeys(children, depths[split] + 1)
    depth = max(depths.values())
    if depth > MAX_DEPTH:
        raise BeatforestError(
            f"a tree is {depth} levels deep, and this back end nests at most {MAX_DEPTH}. "
            "Use --backend packed."
        )
    return depth
