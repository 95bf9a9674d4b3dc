"""A simulated frequency whose stations are real TNC instances. No I/O."""

__all__: list[str] = []
