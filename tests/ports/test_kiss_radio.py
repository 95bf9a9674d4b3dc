from packetgui.ports.kiss import KissRadio
from packetgui.ports.stream import Stream


class Recorder(Stream):
    written = b""

    def write(self, data):
        self.written += data

    def close(self):
        pass


def test_it_sets_the_tnc_up_ignores_what_is_not_its_own_and_reconnects(loop):
    streams, frames, panels = [], [], []

    async def opener():
        streams.append(Recorder("the TNC"))
        return streams[-1]

    radio = KissRadio(opener, 1200)
    radio.on_frame, radio.on_panel = lambda data, now: frames.append(data), panels.append
    loop.create_task(radio.run())
    loop.wait(1)
    streams[0].arrived(b"rest of a frame\xc0\x06unknown\xc0\x10other port\xc0\x00ours\xc0\x00cut")
    streams[0].fail()
    loop.until(lambda: len(streams) == 2)
    streams[1].arrived(b"off\xc0\x00again\xc0")
    radio.transmit(b"\xc0", 0)
    loop.wait(1)
    assert frames == [b"ours", b"again"]
    assert [panel.trouble for panel in panels] == ["", "Lost the TNC: the other end closed the line.", ""]
    assert (
        streams[1].written.hex()
        == "c00119c0" + "c00240c0" + "c0030ac0" + "c00403c0" + "c00500c0" + "c000dbdcc0"
    )
