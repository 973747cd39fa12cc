"""The models of a study: the public collections, the built-in one, and the user's own."""
