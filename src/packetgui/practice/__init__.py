"""This package simulates the practice frequency, whose stations are real TNC instances. It does no I/O."""

__all__: list[str] = []
