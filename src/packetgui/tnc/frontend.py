"""The TNC as one line shows it. The seat's mode says which language that line speaks."""

from collections.abc import Callable, Mapping

from packetgui.tnc.client import Mode, Seat
from packetgui.tnc.engine import Tnc
from packetgui.tnc.frontends.agwpe import AgwpeGuise
from packetgui.tnc.frontends.base import Guise
from packetgui.tnc.frontends.hayes import HayesGuise
from packetgui.tnc.frontends.host import HostGuise
from packetgui.tnc.frontends.kiss import KissGuise
from packetgui.tnc.frontends.slip import SlipGuise
from packetgui.tnc.frontends.terminal import TerminalGuise

_PIECE = 4096


class Face:
    guises: Mapping[Mode, type[Guise]] = {
        Mode.TERMINAL: TerminalGuise,
        Mode.HOST: HostGuise,
        Mode.EVENTS: HostGuise,
        Mode.KISS: KissGuise,
        Mode.HAYES: HayesGuise,
        Mode.SLIP: SlipGuise,
        Mode.AGWPE: AgwpeGuise,
    }

    def __init__(
        self,
        tnc: Tnc,
        seat: Seat,
        write: Callable[[bytes], None],
        has_room: Callable[[], bool] = lambda: True,
        only: Mode | None = None,
    ) -> None:
        """The line begins in terminal mode, unless it speaks `only` one language."""
        self._tnc, self._seat, self._write, self._has_room, self._only = tnc, seat, write, has_room, only
        self._output = bytearray()
        seat.mode, seat.selected, seat.is_taken = only or Mode.TERMINAL, 0, True
        self._guise = self._new_guise()
        tnc.observers.append(self._push)
        tnc.alarms.append(self._deadline)

    def close(self) -> None:
        tnc, seat = self._tnc, self._seat
        tnc.observers.remove(self._push)
        tnc.alarms.remove(self._deadline)
        self._stop_guise()
        seat.mode, seat.is_taken, seat.has_host = self._only or Mode.TERMINAL, False, False

    @property
    def wants_input(self) -> bool:
        return self._guise.wants_input

    def feed(self, data: bytes, now: float) -> None:
        self._tnc.now, seat, waiting = now, self._seat, bytearray(data)
        self._guise.push()  # What was due by now comes before the new bytes.
        while waiting:
            seat.has_host = seat.has_had_host = True
            self._guise.take(waiting)
            seat.mode = self._only or seat.mode
            if type(self._guise) is not self.guises[seat.mode] or seat.has_restarted:
                self._stop_guise()
                self._guise = self._new_guise()
        self._tnc.settle()

    def _stop_guise(self) -> None:
        self._guise.stop()
        foreign = self._tnc.foreign_links.items()
        self._tnc.foreign_links = {key: user for key, user in foreign if user is not self._seat}

    def _new_guise(self) -> Guise:
        return self.guises[self._seat.mode](self._tnc, self._seat, self._collect, self._has_room)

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
