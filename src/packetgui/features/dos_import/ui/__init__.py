"""This package is the DOS import feature's part of the window."""
