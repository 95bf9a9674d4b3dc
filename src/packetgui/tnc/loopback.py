"""Port 0: it leads back into the TNC, to the personal mailbox, and takes no airtime."""

from collections import deque

from packetgui.ports.radio import Radio

LOCAL_PORT = 0


class Loopback(Radio):
    def __init__(self) -> None:
        super().__init__()
        self.frames: deque[bytes] = deque()

    def transmit(self, frame: bytes, now: float) -> None:
        self.frames.append(frame)

    def deliver(self, now: float) -> None:
        while self.frames:
            self.on_frame(self.frames.popleft(), now)
