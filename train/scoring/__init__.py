"""How good a model is: EC57's matching, and scores with their intervals."""
