"""This module runs radio ports on streams whose other end is the test."""

from pathlib import Path

from packetgui.ports.streams.base import Stream
from packetgui.ports.url import parse_devices
from packetgui.store.profile import Profile
from packetgui.transports.hostmode import build


class Recorder(Stream):
    """A Recorder keeps what is written to it, and answers with what `respond` returns."""

    written = b""

    def __init__(self, respond):
        super().__init__("the TNC")
        self._respond = respond

    def write(self, data):
        self.written += data
        if answer := self._respond(data):
            self._loop.call_later(0.01, self.arrived, answer)

    def close(self):
        pass

    def take(self):
        written = self.written
        self.written = b""
        return written


class Lines:
    """Lines builds the bundled TNC from URLs, and collects in lists what its radio ports report."""

    def __init__(self, loop, monkeypatch, folder: Path, *urls, respond=lambda data: b""):
        self.loop = loop
        self.streams = []
        self.opened = []
        self.frames = []
        self.statuses = []
        self.busy = []

        async def open_stream(url):
            self.opened.append(url)
            self.streams.append(Recorder(respond))
            return self.streams[-1]

        def on_event(port, event):
            self.statuses.append(event)

        async def build_tnc():
            return build.build_tnc(parse_devices(urls), Profile.at(folder), on_event)

        monkeypatch.setattr(build, "open_stream", open_stream)
        runner = loop.run_until_complete(build_tnc())
        self.radios = runner.tnc.radios
        for port, radio in self.radios.items():
            radio.on_frame = lambda data, now, port=port: self.frames.append((port, data))
            radio.on_busy = lambda busy, now: self.busy.append((busy, round(now)))
        self.running = loop.create_task(runner.run())
        loop.wait(0.1)

    @property
    def stream(self):
        return self.streams[-1]

    def transmit(self, frame, port=1):
        self.loop.call_soon(self.radios[port].transmit, frame, self.loop.time())
        self.loop.wait(0.1)

    def receive(self, data):
        self.stream.arrived(data)
        self.loop.wait(0.1)

    def stop(self):
        self.running.cancel()
        self.loop.wait(0.1)
