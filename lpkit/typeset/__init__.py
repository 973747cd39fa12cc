"""Formulas, tables and documents, written as text, LaTeX, Markdown or HTML.

May import: nothing.
"""
