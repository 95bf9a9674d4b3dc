"""This module defines the base class of a feature's service, which is the part that needs no window."""


class Service:
    """A Service is made before the station opens any device, so that it misses nothing that a TNC has stored.

    Its constructor takes the station, and then the services that its feature uses. Each of those is None if
    that feature is left out.
    """

    def start(self) -> None:
        """Begin the work that nobody asks for, such as timers. A command that does one job skips this."""

    async def interrupt(self) -> None:
        """Stop the work that uses links. This is called before the station hangs up."""

    async def close(self) -> None:
        """Save what is left. This is called after the station has ended its links."""
