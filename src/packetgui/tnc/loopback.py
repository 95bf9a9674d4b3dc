"""This module provides port 0, which leads back into the TNC and so to the personal mailbox (PMS)."""

from collections import deque

from packetgui.ports.radio import Radio

LOCAL_PORT = 0


class Loopback(Radio):
    """A Loopback is a radio that hears its own frames, without any airtime."""

    def __init__(self) -> None:
        super().__init__()
        self.frames: deque[bytes] = deque()

    def transmit(self, frame: bytes, now: float) -> None:
        self.frames.append(frame)

    def deliver(self, now: float) -> None:
        while self.frames:
            self.on_frame(self.frames.popleft(), now)
