"""The shape of the tree: which variable to branch on, and which node to take next."""
