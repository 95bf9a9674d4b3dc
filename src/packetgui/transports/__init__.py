"""Each subpackage is one kind of device that carries links."""
