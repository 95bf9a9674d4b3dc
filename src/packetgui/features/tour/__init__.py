"""This feature guides a newcomer on the practice frequency."""
