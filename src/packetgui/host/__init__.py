"""Drives any hostmode TNC over a byte stream, and yields typed events."""

__all__: list[str] = []
