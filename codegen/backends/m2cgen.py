"""m2cgen's trees, made exact.

m2cgen would scale each leaf's votes to fractions. So each tree is given to it as a regressor
whose value is the leaf's vote word, a whole number that a double holds exactly.
"""

import numpy as np

from ...host.model import Model
from ..leaves import vote_word
from ..rendering import render
from .estimators import sklearn_tree

BYTES_PER_SPLIT = 27


def forest_source(model: Model, prefix: str) -> str:
    import m2cgen
    from sklearn.tree import DecisionTreeRegressor

    functions = []
    for index, tree in enumerate(model.trees):
        words = np.array([[vote_word(votes)] for votes in tree.votes], float)
        estimator = DecisionTreeRegressor()
        estimator.tree_ = sklearn_tree(tree, len(model.features), words)
        functions.append(m2cgen.export_to_c(estimator, function_name=f"{prefix}_tree_{index}"))
    return render("m2cgen.c", model=model, prefix=prefix, functions=functions)


def flash_bytes(model: Model) -> int:
    """An estimate, since the trees are code. It errs low, so as not to refuse what fits."""
    return BYTES_PER_SPLIT * sum(len(tree.feature) for tree in model.trees)
