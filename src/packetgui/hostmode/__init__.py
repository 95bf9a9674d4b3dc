"""WA8DED hostmode framing and texts: one codec for both ends. No I/O."""

__all__: list[str] = []
