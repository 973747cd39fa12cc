"""Models written as algebra, with suffixes that carry values to and from the solvers."""
