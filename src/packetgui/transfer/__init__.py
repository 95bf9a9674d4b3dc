"""File transfers and compression. No I/O."""

__all__: list[str] = []
