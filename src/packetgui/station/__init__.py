"""This package holds the operator's station: channels, heard list and settings. It needs no window."""

__all__: list[str] = []
