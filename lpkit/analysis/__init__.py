"""Questions about a model beyond its optimum."""
