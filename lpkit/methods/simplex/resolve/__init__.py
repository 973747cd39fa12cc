"""Solving again after the model has changed, from the last basis and its factors."""
