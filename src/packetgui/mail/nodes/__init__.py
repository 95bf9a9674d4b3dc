"""This package follows a link through nodes. It does no I/O."""
