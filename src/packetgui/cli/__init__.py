"""This package holds the command line. `main` reads the arguments, and `dispatch` runs the command."""

__all__: list[str] = []
