"""Permutations of the variables that leave a model as it is, and their use in the search."""
