"""This feature edits, captures and prints texts."""
