"""This feature keeps the log of all links."""
