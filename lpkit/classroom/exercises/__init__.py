"""Seeded problems for students, each with its worked solution."""
