import asyncio
import os
from contextlib import closing

import pytest

from packetgui.errors import DeviceError
from packetgui.ports.streams.pty import PtyStream
from packetgui.ports.streams.serial import open_serial

termios = pytest.importorskip("termios", reason="these tests need pseudo-terminals")


def test_8n1_is_set_all_bytes_pass_and_a_vanished_port_is_reported(tmp_path):
    async def run():
        link = str(tmp_path / "tnc")
        device = PtyStream(link)
        handle = os.open(link, os.O_RDWR | os.O_NOCTTY)
        left_behind = termios.tcgetattr(handle)
        left_behind[0] |= termios.IXON
        left_behind[2] |= termios.CSTOPB
        termios.tcsetattr(handle, termios.TCSANOW, left_behind)
        with closing(await open_serial(link, 19200)) as line:
            flags = termios.tcgetattr(handle)[2]
            os.close(handle)
            assert flags & (termios.CSIZE | termios.CSTOPB | termios.PARENB) == termios.CS8
            with pytest.raises(DeviceError, match="another program is using it"):
                await open_serial(link, 19200)
            for sender, receiver in ((line, device), (device, line)):
                sender.write(bytes(range(256)))
                data = b""
                while len(data) < 256:
                    data += await receiver.read()
                assert data == bytes(range(256))
            device.close()
            with pytest.raises(DeviceError, match="unplugged"):
                await line.read()
        with pytest.raises(DeviceError, match="no such port"):
            await open_serial(link, 19200)

    asyncio.run(run())


def test_a_pty_link_never_replaces_a_file(tmp_path):
    async def run():
        PtyStream(str(tmp_path / "notes"))

    (tmp_path / "notes").write_text("mine")
    with pytest.raises(DeviceError, match="exists"):
        asyncio.run(run())
    assert (tmp_path / "notes").read_text() == "mine"


def test_a_pty_link_replaces_a_dead_one_but_not_a_live_one(tmp_path):
    async def run():
        link = tmp_path / "tnc"
        link.symlink_to("/dev/pts/99999")
        with closing(PtyStream(str(link))), pytest.raises(DeviceError, match="exists"):
            PtyStream(str(link))

    asyncio.run(run())
