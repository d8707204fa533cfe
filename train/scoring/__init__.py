"""How good a model is: EC57's matching, scores and their intervals, and cross-validation."""
