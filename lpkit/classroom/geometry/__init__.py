"""Pictures of a feasible region of two or three variables, and of the paths through it."""
