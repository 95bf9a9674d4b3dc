"""These fuzz targets run on an event loop: the hostmode driver, radio devices, and a called station."""

import asyncio
import atexit
import shutil
import tempfile
from collections import deque
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

from packetgui.app.features import Services
from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.ax25.fcs import fcs
from packetgui.errors import DeviceError
from packetgui.features.remote.commands import COMMANDS
from packetgui.host.crc_line import CrcLine
from packetgui.host.driver import HostDriver
from packetgui.host.events import Offline
from packetgui.host.line import HostmodeLine
from packetgui.host.parameters import changed_by, commands_to_restore, is_readable, value_in
from packetgui.hostmode.framing import MAX_DATA, Code, Reply, take_request
from packetgui.ports.agwpe import AgwpeDevice, AgwpePort
from packetgui.ports.axudp import AxudpDevice, AxudpPort
from packetgui.ports.streams.base import Stream
from packetgui.session.events import Data, Opened, Origin, Phase, Progress
from packetgui.session.setup import StationSetup
from packetgui.station.settings import Settings
from packetgui.store import tnc_originals
from packetgui.store.contacts import REMOTE_FILES
from packetgui.store.files import StoreError
from packetgui.store.profile import Profile
from packetgui.wire import agwpe, crc_hostmode, kiss
from tests.fuzz.files import AUTOBIN, YAPP
from tests.fuzz.target import BREAK, PEER, US, from_peer, joined, loop, pieces, setting
from tests.fuzz.wires import TNC_TEXTS
from tests.support.pair import ON_CHANNELS


class _ScriptedTnc(Stream):
    """A piece is a channel, a request's first letter, and the reply to that without its channel."""

    def __init__(self, script, has_crc):
        super().__init__("the script")
        self.script = deque(script)
        self._has_crc = has_crc

    def write(self, data):
        request = take_request(bytearray((self._has_crc and crc_hostmode.unwrap(data)) or data))
        if request is None:
            return
        if self.script and self.script[0].startswith(bytes([request.channel]) + request.body[:1]):
            reply = bytes([request.channel]) + self.script.popleft()[2:].ljust(1, b"\0")
        elif request.channel not in (0, 1):
            reply = Reply(request.channel, Code.REFUSED, b"INVALID CHANNEL NUMBER").encode()
        elif request.body == b"L":
            reply = Reply(request.channel, Code.TEXT, b"0 0 0 0 0 4").encode()
        else:
            reply = Reply(request.channel, Code.DONE).encode()
        self.arrived(crc_hostmode.wrap(reply) if self._has_crc else reply)

    def close(self):
        pass


DRIVER = [
    choice + script
    for choice in (b"\0", b"\1")
    for script in (
        joined(b"\0#\1TURBO-FIRMWARE 120\0", b"\0#\x011200\0", b"\0G\5%s\0" % TNC_TEXTS[0], b"\0G\6\1Hi"),
        joined(b"\0V\1TF2.7b\0", b"\1L\x011 1 0 1 0 4\0", b"\1G\3%s\0" % TNC_TEXTS[4], b"\1G\7\1Hi"),
        joined(b"\1G\3%s\0" % TNC_TEXTS[4], b"\1G\3%s\0" % TNC_TEXTS[5], b"\1G\3(1) BUSY fm DB0XYZ\0"),
        joined(b"\0#\1TURBO-FIRMWARE 182 packetgui 1\0", b"\0G\4%s\0" % TNC_TEXTS[3]),
    )
]


def driver(data):
    choice, data = setting(data)
    events = []

    async def drive():
        async def find():
            return (CrcLine if choice & 1 else HostmodeLine)(_ScriptedTnc(pieces(data), choice & 1))

        host = HostDriver(SimpleNamespace(find=find), StationSetup(US), events.append)
        await asyncio.sleep(0.35)
        host._task.cancel()
        await asyncio.wait([host._task])

    loop().run_until_complete(drive())
    # The driver catches whatever it did not expect, and goes offline with these words.
    assert not [each for each in events if isinstance(each, Offline) and "Internal error" in str(each)]


ORIGINALS = [
    b'{"version": 1, "tncs": [{"address": "a", "firmware": "f", "ours": {"Y": "4"}, "channels": '
    b'{"0": {"M": "N + A", "U": "1 Hi^M", "T 2:": "30", "C": "CQ"}, "3": {"I": "DL1AAA-3"}}}]}'
]


def originals(data):
    """Whatever the file holds, only a setting is put back, with a command that fits into one frame."""
    with suppress(StoreError):
        for _, record in tnc_originals.parse(data.decode("latin-1"), Path("file")):
            for values in record.channels.values():
                for name, value in values.items():
                    _check_restoring(name, value)


SETTING_ANSWERS = [joined(b"t 2:30", b"1:250 2:80"), joined(b"M N", b"IU - DB0XYZ"), joined(b"U0", b"1 Hi^M")]


def setting_answer(data):
    """Take a command of the operator's, and what the TNC says when that setting is read."""
    command, _, answer = data.decode("latin-1").partition(BREAK.decode("latin-1"))
    for name in changed_by(command):
        assert is_readable(name)
        if (value := value_in(answer, name)) is not None:
            _check_restoring(name, value)


def _check_restoring(name, value):
    for command in commands_to_restore(name, value, None):
        assert command.startswith(name)
        assert len(command.encode("latin-1")) <= MAX_DATA


class _Recording(Stream):
    def __init__(self, script):
        super().__init__("the recording")
        self._script = deque(script)

    async def read(self, timeout=None):
        if not self._script:
            raise DeviceError("It has ended.")
        return self._script.popleft()

    def write(self, data):
        pass

    def close(self):
        pass


def _heard(device, port, script):
    frames = []
    port.on_frame = lambda frame, now: frames.append(frame)

    async def serve():
        with suppress(DeviceError):
            await device._serve(_Recording(script))

    loop().run_until_complete(serve())
    return frames


_FRAME = from_peer().encode()
DATAGRAMS = [joined(_FRAME + fcs(_FRAME), b"Keepalive")]


def axudp(data):
    device = AxudpDevice(None)
    datagrams = pieces(data)
    heard = _heard(device, AxudpPort(device), [kiss.KissPacket(0, each).encode() for each in datagrams])
    assert all(frame + fcs(frame) in datagrams for frame in heard)


AGWPE_SERVERS = [
    joined(
        agwpe.AgwpeMessage("G", payload=b"2;Port1 first;Port2 INVALID;\0").encode(),
        agwpe.AgwpeMessage("K", payload=b"\0" + _FRAME).encode(),
    )
]


def agwpe_server(data):
    device = AgwpeDevice(None)
    heard = _heard(device, AgwpePort(device, 0, 1200), pieces(data))
    assert all(frame in b"".join(pieces(data)) for frame in heard)


REMOTE = [
    *(b"//%s\r//%s a.txt\r" % ((each.names.split()[0].encode(),) * 2) for each in COMMANDS),
    joined(b"//comp on\r", b"\xff//loc JO50AA\r", b"\xff//echo //rtt 1A\r//comp off\r"),
    joined(b"//write b.txt\r", b"text\r//END\r"),
    joined(b"//wprg\r", AUTOBIN[0]),
    joined(b"//wyapp\r", b"\5\1", YAPP[0]),
    joined(b"//rprg a.txt\r", b"#OK#\r"),
]


_SHARED_TEXT = b"//quit\n"
_IDLE_HOST = SimpleNamespace(
    **dict.fromkeys(("send", "withdraw", "disconnect"), lambda *_: None),
    binary_obstacle="",
    keeps_frames=True,
)


@cache
def _folder():
    folder = Path(tempfile.mkdtemp(prefix="packetgui-fuzz-"))
    atexit.register(shutil.rmtree, folder)
    return folder


def _names(folder):
    return {path.name for path in folder.iterdir()}


def _fresh_folder():
    """Few inputs change it, and looking is much faster than making it anew."""
    folder = _folder()
    shared = folder / "shared"
    text = folder / "shared/a.txt"
    if _names(folder) != {"shared"} or _names(shared) != {"a.txt"} or text.read_bytes() != _SHARED_TEXT:
        shutil.rmtree(folder)
        shared.mkdir(parents=True)
        text.write_bytes(_SHARED_TEXT)
    return folder


def remote(data):
    """Feed a fresh station without a TNC, whose caller may use files."""
    loop().run_until_complete(_serve_caller(_fresh_folder(), pieces(data)))
    errors = loop()._errors
    loop()._errors = []
    assert not errors


async def _serve_caller(folder, frames):
    settings = Settings(call=str(US), channels=2, remote_folder=f"{folder}/shared", info_text="%c %n %i")
    station = new_station(Profile.at(folder / "profile"), settings)
    station.ready_transport = lambda route: _IDLE_HOST
    station.check_may_transmit = lambda: None
    Services(station, ON_CHANNELS)
    channel = station.channels[1]
    channel.transport = _IDLE_HOST
    station.contacts.update(str(PEER), remote=REMOTE_FILES)
    channel.handle(Progress(1, Phase.CONNECTED, Route(PEER)))
    channel.handle(Opened(1, Route(PEER), Origin.INCOMING))
    for frame in frames:
        channel.handle(Data(1, frame[:256]))
        await asyncio.sleep(0.01)
    cancel = asyncio.all_tasks() - {asyncio.current_task()}
    for task in cancel:
        task.cancel()
    await asyncio.gather(*cancel, return_exceptions=True)
    assert _names(folder) <= {"shared", "profile"}
