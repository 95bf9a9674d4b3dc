"""This package is the mail feature's part of the window."""
