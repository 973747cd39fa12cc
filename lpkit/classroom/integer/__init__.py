"""Gomory's cuts by hand, and the tree of branch and bound."""
