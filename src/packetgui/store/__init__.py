"""What is kept in the operator's profile."""

__all__: list[str] = []
