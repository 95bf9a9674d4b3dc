"""Each subpackage is one feature: a service without Qt, and a `ui` folder with its part of the window."""
