"""The `lpkit` command. Each subcommand imports its heavy libraries only when it runs."""

from lpkit.cli.program import main

__all__ = ["main"]
