"""The bundled software TNC."""

__all__: list[str] = []
