"""The reductions that only an integer program has."""
