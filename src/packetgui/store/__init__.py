"""This package reads and writes the operator's profile, and other files on disk."""

__all__: list[str] = []
