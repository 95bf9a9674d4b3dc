"""This package encodes and decodes 7plus. It does no I/O."""
