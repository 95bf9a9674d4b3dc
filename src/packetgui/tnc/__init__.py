"""This package is the bundled software TNC.

`engine.Tnc` is its core and does no I/O. Each program that uses it has a `client.Client`, which holds its
channels and settings, and a `frontend.Frontend`, which speaks its protocol. `runner.Runner` supplies the
clock and the streams.
"""

__all__: list[str] = []
