"""The proofs of optimality, infeasibility and unboundedness, written out."""
