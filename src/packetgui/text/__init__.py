"""A stranger's bytes as characters that are safe to show. No I/O."""

__all__: list[str] = []
