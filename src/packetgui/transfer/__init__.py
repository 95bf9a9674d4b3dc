"""This package holds the file transfer protocols and //COMP compression. It does no I/O."""

__all__: list[str] = []
