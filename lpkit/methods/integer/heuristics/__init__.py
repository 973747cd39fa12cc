"""Ways to find an integer solution without searching the tree."""
