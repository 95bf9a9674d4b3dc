"""This package holds the protocols that a client can speak. `tnc.frontend` switches between them."""

__all__: list[str] = []
