"""What a heard frame means: NET/ROM, FlexNet, IP, ARP and APRS. No I/O, and no input raises."""

__all__: list[str] = []
