"""This package is the 7plus feature's part of the window."""
