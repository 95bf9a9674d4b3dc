"""This feature greets callers, runs their remote commands and sends the beacon."""
