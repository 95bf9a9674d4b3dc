"""This package drives any hostmode TNC over a byte stream, and reports what happens as events.

`driver` holds the main loop, `sync` brings a TNC into hostmode, and `firmware` tells the kinds of TNC
apart.
"""

__all__: list[str] = []
