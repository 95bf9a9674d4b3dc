"""The client for mailboxes. It talks through a `Line`, and keeps what it gets through `store`."""

__all__: list[str] = []
