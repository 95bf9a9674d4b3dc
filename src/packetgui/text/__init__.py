"""This package turns received bytes into text that is safe to show. It does no I/O."""

__all__: list[str] = []
