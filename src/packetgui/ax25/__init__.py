"""AX.25 addresses, frames and the link state machine. No I/O."""

__all__: list[str] = []
