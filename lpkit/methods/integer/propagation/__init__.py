"""Bounds that follow from the rows, without solving a linear program."""
