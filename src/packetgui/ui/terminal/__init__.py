"""This package shows the channels, each with its text and its input line."""
