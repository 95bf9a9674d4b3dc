"""This package holds the main window and its widgets. It imports no feature."""

__all__: list[str] = []
