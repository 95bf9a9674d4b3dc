"""This transport carries AX.25 links through a hostmode TNC, either a real one or the bundled one."""
