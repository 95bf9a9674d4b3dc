"""The personal mailbox, after the TNC3BOX. Its texts go to callers and their programs, and are not
translated.
"""

__all__: list[str] = []
