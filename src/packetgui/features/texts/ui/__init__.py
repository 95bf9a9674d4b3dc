"""This package is the texts feature's part of the window."""
