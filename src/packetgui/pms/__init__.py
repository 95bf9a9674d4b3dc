"""This package is the personal mailbox (PMS), modelled on the TNC3BOX.

Its texts go to callers and their programs, and are not translated.
"""

__all__: list[str] = []
