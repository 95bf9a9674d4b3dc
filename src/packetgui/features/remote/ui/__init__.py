"""This package is the remote feature's part of the window."""
