"""A radio that records what is sent, and a TNC on it that a test asks directly or through its line."""

from datetime import datetime

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.hostmode.framing import Code, Request
from packetgui.hostmode.monitor import Monitored
from packetgui.ports.radio import Radio
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TURBO
from packetgui.tnc.frontend import Frontend


class RecordingRadio(Radio):
    def __init__(self):
        super().__init__()
        self.sent = []

    def transmit(self, frame, now):
        self.sent.append(Frame.decode(frame))


def frame(header, info=b""):
    """Return the frame that a monitor header describes."""
    return Monitored.parse(header).with_info(info).frame


def ui(source, info, destination="CQ", **fields):
    return Frame(
        Callsign.parse(destination),
        Callsign.parse(source),
        Kind.UI,
        Role.COMMAND,
        pid=0xF0,
        info=info,
        **fields,
    )


class TncHarness:
    def __init__(self, ports=1, channels=10, call="DL1AAA", firmware=TURBO):
        self.radios = [RecordingRadio() for _ in range(ports)]
        self.tnc = Tnc(self.radios, datetime(2026, 1, 2, 3, 4, 5), firmware)
        self.client = self.tnc.add_client(channels, call and Callsign.parse(call))

    def ask(self, text, channel=0, client=None):
        """Send a command (str) or data (bytes). Return the reply's text or data, with `!` if refused."""
        is_command = isinstance(text, str)
        body = text.encode("latin-1") if is_command else text
        reply = answer(self.tnc, client or self.client, Request(channel, is_command, body))
        if reply.code in (Code.DATA, Code.MONITOR_DATA):
            return reply.body
        if reply.code is Code.REFUSED:
            return "!" + reply.text
        return None if reply.code is Code.DONE else reply.text

    def drain(self, channel, client=None):
        return list(iter(lambda: self.ask("G", channel, client), None))

    def hear(self, header, info=b"", port=1):
        self.radios[port - 1].on_frame(frame(header, info).encode(), self.tnc.now)

    def sent(self, port=1):
        return [Monitored(each).header() for each in self.frames(port)]

    def frames(self, port=1):
        frames = self.radios[port - 1].sent
        self.radios[port - 1].sent = []
        return frames

    def wait(self, seconds):
        end = self.tnc.now + seconds
        while (due := self.tnc.deadline) is not None and due <= end + 1e-6:
            self.tnc.expire(max(due, self.tnc.now))
        self.tnc.now = end


class Terminal(TncHarness):
    def __init__(self, only=None, **options):
        super().__init__(**options)
        self.output = bytearray()
        self.has_room = True
        self.frontend = Frontend(self.tnc, self.client, self.output.extend, lambda: self.has_room, only)

    def type(self, data=b""):
        """Send these bytes, and return what the TNC has written since the last call."""
        self.frontend.feed(data, self.tnc.now)
        output = bytes(self.output)
        self.output[:] = b""
        return output

    def command(self, text, channel=0):
        return self.type(Request(channel, True, text).encode())
