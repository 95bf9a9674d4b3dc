"""What the TNC's line can speak, one file for each. `tnc.face` switches between them."""

__all__: list[str] = []
