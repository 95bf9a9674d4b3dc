"""This package is the sound modem feature's part of the window."""
