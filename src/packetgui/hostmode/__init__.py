"""This package holds the framing and the texts of WA8DED hostmode, for both host and TNC. It does no I/O."""

__all__: list[str] = []
