"""The host side against every byte that TheFirmware 2.7b sent in its recordings."""

import pytest

from packetgui.host.context import HostContext
from packetgui.host.firmware import THE_FIRMWARE, TncInfo, identify
from packetgui.host.line import HostmodeLine
from packetgui.host.link_channel import LinkChannel
from packetgui.host.monitor_channel import MonitorChannel
from packetgui.host.sync import SyncOutcome, resync
from packetgui.hostmode.framing import ENTRY, Code
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import ChannelStatus
from packetgui.ports.streams.base import Stream
from packetgui.session.events import CallerRefused, Closed, Data, LinkFault, Opened, TncMessage
from tests.support.shared import recordings


class Player(Stream):
    """Answers each write with `script(bytes)`, one byte at a time."""

    def __init__(self, script):
        super().__init__("a recording")
        self.script = script

    def write(self, data):
        for index, byte in enumerate(self.script(data)):
            self._loop.call_later(0.001 * (index + 1), self.arrived, bytes([byte]))

    def close(self):
        pass


def answers():
    """Each recorded answer with what was sent before it: hostmode replies, and terminal text."""
    hostmode, terminal = [], []
    for name, lines in recordings().items():
        asked = b""
        for line in lines:
            if line["dir"] == "host>tnc":
                asked = line["data"]
            elif line["dir"] == "tnc>host":
                is_text = line["note"].startswith("text") and line["data"] != b"\0\0"
                (terminal if is_text else hostmode).append((name, asked, line["data"]))
    return hostmode, terminal


def test_every_hostmode_reply_is_understood(loop):
    hostmode, _ = answers()
    # One line holds the replies to two commands that were written at once.
    both = next(each for each in hostmode if each[2] == b"\0\x0130\0\0\x0110\0")
    hostmode.remove(both)
    hostmode += [(both[0], b"", both[2][:5]), (both[0], b"", both[2][5:])]
    events, codes = [], []

    async def replay():
        channels = {}
        for name, asked, recorded in hostmode:
            line = HostmodeLine(Player(lambda _, recorded=recorded: recorded))
            line.overruns_monitor = True
            reply = await line.command(recorded[0], "G" if recorded[1] > Code.REFUSED else "L")
            assert reply.body in recorded and len(recorded) - len(reply.body) in (2, 3), name
            codes.append(reply.code)
            if asked[1:] == b"\1\0L" and reply.code is Code.TEXT:
                assert ChannelStatus.parse(reply.text, reply.channel).format(reply.channel) == reply.text
            elif reply.code > Code.REFUSED:
                fresh = (
                    LinkChannel(reply.channel, events.append)
                    if reply.channel
                    else MonitorChannel(events.append)
                )
                channel = channels.setdefault((name, reply.channel), fresh)
                await channel.handle_fetched(HostContext(line, TncInfo(THE_FIRMWARE)), reply)

    loop.run_until_complete(replay())

    def count(*kinds):
        return sum(isinstance(event, kinds) for event in events)

    assert len(codes) > 1600 and count(TncMessage) == 0
    assert count(Data) == codes.count(Code.DATA)
    assert count(Monitored) == codes.count(Code.HEADER) + codes.count(Code.HEADER_WITH_DATA)
    assert count(Opened, Closed, LinkFault, CallerRefused) == codes.count(Code.STATUS)
    assert any(isinstance(event, Monitored) and len(event.frame.info) == 257 for event in events)


@pytest.mark.parametrize("echo", [b".", b""])
def test_no_terminal_text_keeps_the_host_from_entering(loop, echo):
    async def enter(text):
        written = bytearray()

        def script(data):
            was_first, was_inside = not written, ENTRY in written
            written.extend(data)
            if was_inside:
                return b"\1\2INVALID COMMAND: ^A\0" * (data == b"\1" * 5)
            return text if data == ENTRY else text * was_first + echo * len(data)

        return await resync(HostmodeLine(Player(script)))

    texts = {text for _, _, text in answers()[1]}
    assert len(texts) > 20
    assert {loop.run_until_complete(enter(text)) for text in texts} == {SyncOutcome.ENTERED}


def test_the_recorded_firmware_is_identified(loop):
    table = {asked: reply for name, asked, reply in reversed(answers()[0]) if name in ("version", "xhost")}
    table[b"\0\1\1%B"] = table[b"\0\1\1%V"]

    async def ask():
        return await identify(HostmodeLine(Player(table.__getitem__)), allow_events=True)

    assert loop.run_until_complete(ask()) == TncInfo(THE_FIRMWARE, "2.7b", has_extended_poll=True)
