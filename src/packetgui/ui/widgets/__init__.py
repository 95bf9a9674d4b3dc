"""This package holds the small widgets that the window and the features share."""
