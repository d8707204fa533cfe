"""The beatforest command."""
