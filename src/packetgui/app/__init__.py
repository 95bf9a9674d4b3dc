"""This package starts the station, its features and the window."""
