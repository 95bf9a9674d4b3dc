"""This package is the autorouter feature's part of the window."""
