"""This feature fetches, sends and shows mail."""
