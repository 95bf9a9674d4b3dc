"""This package is the logbook feature's part of the window."""
