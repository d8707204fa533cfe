"""From rows of features to integer trees: selection, bagging, boosting and flash budgets."""
