"""Errors, wording, files that are written whole, and the loading of a user's own source files.

May import: nothing.
"""
