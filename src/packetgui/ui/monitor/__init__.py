"""This package shows the monitor and the heard list."""
