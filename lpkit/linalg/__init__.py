"""Sparse linear algebra in compiled kernels."""
