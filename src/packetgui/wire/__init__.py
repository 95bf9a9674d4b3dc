"""This package encodes and decodes the protocols on the line to a modem, and capture files.

It does no I/O.
"""

__all__: list[str] = []
