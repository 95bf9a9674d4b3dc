"""This package holds the byte streams: serial lines, TCP, UDP and pseudo-terminals."""
