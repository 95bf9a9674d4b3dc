"""This package holds AX.25 addresses, frames and the link state machine. It does no I/O."""

__all__: list[str] = []
