"""The command line."""

from manypeaks._cli.dispatch import COMMANDS, main

__all__ = ["COMMANDS", "main"]
