"""Byte streams and radio ports."""

__all__: list[str] = []
