"""This feature imports the configuration of GP and SP."""
