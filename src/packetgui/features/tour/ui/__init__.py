"""This package is the tour feature's part of the window."""
