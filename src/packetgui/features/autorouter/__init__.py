"""This feature leads a call through nodes."""
