"""This package turns audio samples into frames, and frames into samples.

It does no I/O. Only `modes` can be imported without numpy.
"""

__all__: list[str] = []
