"""A study's findings in words and tables, as plain text and as a page."""
