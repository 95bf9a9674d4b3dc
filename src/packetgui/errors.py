"""Errors whose text is fit to show to the operator."""


class PacketError(Exception):
    """Something failed. The text names the cause."""


class InputError(PacketError, ValueError):
    """What was typed or stored cannot be used."""


class DeviceError(PacketError):
    """A device cannot be opened, has gone, or does not answer."""
