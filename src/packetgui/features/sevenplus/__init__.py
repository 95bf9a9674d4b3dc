"""This feature collects and sends 7plus."""
