"""Recipes, feature selection, fitting and scoring."""
