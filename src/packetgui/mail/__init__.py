"""This package is the client for BBS mail. It talks to a BBS over a `ByteStream`, and stores what it gets.

`session` holds the whole run, `dialects` the kinds of BBS, and `nodes` follows a link through nodes.
"""

__all__: list[str] = []
