"""This package defines what a station and its transports say to each other."""
