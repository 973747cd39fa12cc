"""The crossover: from an interior solution to an optimal basis."""
