"""This feature gives a sound and a desktop notification for callers and watched stations."""
