"""This module joins one program's byte stream to the TNC, in whichever protocol that program speaks."""

from collections.abc import Callable, Mapping

from packetgui.tnc.client import Client, Mode
from packetgui.tnc.engine import Tnc
from packetgui.tnc.frontends.agwpe import AgwpeProtocol
from packetgui.tnc.frontends.base import LineProtocol
from packetgui.tnc.frontends.hayes import HayesProtocol
from packetgui.tnc.frontends.host import HostmodeProtocol
from packetgui.tnc.frontends.kiss import KissProtocol
from packetgui.tnc.frontends.slip import SlipProtocol
from packetgui.tnc.frontends.terminal import TerminalProtocol

_FLUSH_SIZE = 4096


class Frontend:
    """A Frontend serves one client connection, and switches protocol when the client's mode changes."""

    protocols: Mapping[Mode, type[LineProtocol]] = {
        Mode.TERMINAL: TerminalProtocol,
        Mode.HOST: HostmodeProtocol,
        Mode.EVENTS: HostmodeProtocol,
        Mode.KISS: KissProtocol,
        Mode.HAYES: HayesProtocol,
        Mode.SLIP: SlipProtocol,
        Mode.AGWPE: AgwpeProtocol,
    }

    def __init__(
        self,
        tnc: Tnc,
        client: Client,
        write: Callable[[bytes], None],
        has_room: Callable[[], bool] = lambda: True,
        only: Mode | None = None,
    ) -> None:
        """Begin in the client's first mode, or stay in the mode `only` if that is given.

        `write` sends bytes to the program, and `has_room` tells whether its stream can take more.
        """
        self._tnc = tnc
        self._client = client
        self._write = write
        self._has_room = has_room
        self._only = only
        self._output = bytearray()
        client.mode = only or client.first_mode
        client.selected = 0
        client.is_in_use = True
        self._protocol = self._new_protocol()
        tnc.observers.append(self._push)
        tnc.observer_deadlines.append(self._deadline)

    def close(self) -> None:
        tnc = self._tnc
        client = self._client
        tnc.observers.remove(self._push)
        tnc.observer_deadlines.remove(self._deadline)
        self._stop_protocol()
        client.mode = self._only or Mode.TERMINAL
        client.is_in_use = False
        client.has_host = False

    @property
    def wants_input(self) -> bool:
        """Return False while the caller should hold back further input."""
        return self._protocol.wants_input

    def feed(self, data: bytes, now: float) -> None:
        """Act on bytes from the program, and write the answers."""
        self._tnc.now = now
        client = self._client
        unread = bytearray(data)
        self._protocol.push()  # What was due by now comes before the new bytes.
        while unread:
            client.has_host = True
            client.has_had_host = True
            self._protocol.take(unread)
            client.mode = self._only or client.mode
            if type(self._protocol) is not self.protocols[client.mode] or client.has_restarted:
                self._stop_protocol()
                self._protocol = self._new_protocol()
        self._tnc.notify_observers()

    def _stop_protocol(self) -> None:
        self._protocol.stop()
        foreign = self._tnc.foreign_links.items()
        self._tnc.foreign_links = {key: user for key, user in foreign if user is not self._client}

    def _new_protocol(self) -> LineProtocol:
        return self.protocols[self._client.mode](self._tnc, self._client, self._collect, self._has_room)

    def _collect(self, data: bytes) -> None:
        self._output += data
        if len(self._output) >= _FLUSH_SIZE:
            self._flush()

    def _deadline(self) -> float | None:
        return self._protocol.deadline

    def _push(self) -> None:
        self._protocol.push()
        self._flush()

    def _flush(self) -> None:
        if self._output:
            output = bytes(self._output)
            self._output.clear()
            self._write(output)
