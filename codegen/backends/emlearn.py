"""emlearn's inline trees, made exact.

emlearn keeps only each leaf's winning class. So each distinct set of votes is given to it as a
class of its own, and a table turns the class that a tree returns back into votes.
"""

import numpy as np

from ...host.model import Model
from ..leaves import distinct_vote_words, vote_word
from ..rendering import render
from .estimators import sklearn_tree

BYTES_PER_SPLIT = 10


def forest_source(model: Model, prefix: str) -> str:
    with np.errstate(**np.geterr()):  # importing it would make NumPy raise on every underflow
        import emlearn
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.tree import DecisionTreeClassifier

    words = distinct_vote_words(model.trees)
    forest = RandomForestClassifier()
    forest.estimators_ = []
    for tree in model.trees:
        one_hot = np.equal.outer([vote_word(votes) for votes in tree.votes], words).astype(float)
        estimator = DecisionTreeClassifier()
        estimator.n_features_in_ = len(model.features)
        estimator.n_classes_ = len(words)
        # emlearn writes `x < t` where the model means `x <= t`.
        estimator.tree_ = sklearn_tree(tree, len(model.features), one_hot, threshold_offset=1)
        forest.estimators_.append(estimator)

    converted = emlearn.convert(forest, method="inline", dtype="int16_t")
    code = converted.save(name=prefix, include_proba=False)
    return render("emlearn.c", model=model, prefix=prefix, code=code, words=words)


def flash_bytes(model: Model) -> int:
    """An estimate, since the trees are code. It errs low, so as not to refuse what fits."""
    return BYTES_PER_SPLIT * sum(len(tree.feature) for tree in model.trees)
