"""The operator's station, without a screen."""

__all__: list[str] = []
