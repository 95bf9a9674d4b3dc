"""This package is the main window: menus, keys, docks, and the interface that features use."""
