"""Samples to frames and back. No I/O. Only `modes` loads without numpy."""

__all__: list[str] = []
