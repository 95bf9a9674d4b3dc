"""This package says what a NET/ROM, FlexNet, IP, ARP or APRS frame means.

It does no I/O, and no input makes it raise an exception.
"""

__all__: list[str] = []
