"""This feature sends and receives files on a channel."""
