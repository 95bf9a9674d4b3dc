"""This package opens devices: it holds the byte streams, and the radio ports that run on them."""

__all__: list[str] = []
