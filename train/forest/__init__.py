"""From rows of features to integer trees: selection, bagging and boosting."""
