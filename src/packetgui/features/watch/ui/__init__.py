"""This package is the watch feature's part of the window."""
