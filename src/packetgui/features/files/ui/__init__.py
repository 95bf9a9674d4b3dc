"""This package is the files feature's part of the window."""
