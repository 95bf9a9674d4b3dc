"""This package is the setup feature's part of the window."""
