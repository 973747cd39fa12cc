"""Changes to a model before an algorithm sees it, each with its undoing."""
