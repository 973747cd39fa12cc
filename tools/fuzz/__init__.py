"""Looks for wrong answers before a user finds them. CONTRIBUTING.md says how to run it."""
