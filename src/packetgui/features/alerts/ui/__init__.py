"""This package is the alerts feature's part of the window."""
