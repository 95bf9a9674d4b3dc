"""Codecs for the line to a modem. No I/O."""

__all__: list[str] = []
