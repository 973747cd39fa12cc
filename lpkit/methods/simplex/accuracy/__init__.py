"""How a claim of the simplex becomes a verdict, and what is tried if it does not hold up."""
