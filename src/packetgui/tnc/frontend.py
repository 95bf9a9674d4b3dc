"""The TNC as one line shows it. The seat's mode says which language that line speaks."""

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

_PIECE = 4096


class Frontend:
    guises: Mapping[Mode, type[LineProtocol]] = {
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
        """The line begins in terminal mode, unless it speaks `only` one language."""
        self._tnc, self._client, self._write, self._has_room, self._only = tnc, client, write, has_room, only
        self._output = bytearray()
        client.mode, client.selected, client.is_taken = only or Mode.TERMINAL, 0, True
        self._guise = self._new_guise()
        tnc.observers.append(self._push)
        tnc.alarms.append(self._deadline)

    def close(self) -> None:
        tnc, client = self._tnc, self._client
        tnc.observers.remove(self._push)
        tnc.alarms.remove(self._deadline)
        self._stop_guise()
        client.mode, client.is_taken, client.has_host = self._only or Mode.TERMINAL, False, False

    @property
    def wants_input(self) -> bool:
        return self._guise.wants_input

    def feed(self, data: bytes, now: float) -> None:
        self._tnc.now, client, waiting = now, self._client, bytearray(data)
        self._guise.push()  # What was due by now comes before the new bytes.
        while waiting:
            client.has_host = client.has_had_host = True
            self._guise.take(waiting)
            client.mode = self._only or client.mode
            if type(self._guise) is not self.guises[client.mode] or client.has_restarted:
                self._stop_guise()
                self._guise = self._new_guise()
        self._tnc.settle()

    def _stop_guise(self) -> None:
        self._guise.stop()
        foreign = self._tnc.foreign_links.items()
        self._tnc.foreign_links = {key: user for key, user in foreign if user is not self._client}

    def _new_guise(self) -> LineProtocol:
        return self.guises[self._client.mode](self._tnc, self._client, self._collect, self._has_room)

    def _collect(self, data: bytes) -> None:
        self._output += data
        if len(self._output) >= _PIECE:
            self._flush()

    def _deadline(self) -> float | None:
        return self._guise.deadline

    def _push(self) -> None:
        self._guise.push()
        self._flush()

    def _flush(self) -> None:
        if self._output:
            output, self._output = bytes(self._output), bytearray()
            self._write(output)
