"""This module transfers a file at the end of a message by AutoBIN, as OpenBCM does.

The file's last byte ends the message.
"""

from collections.abc import Callable

from msgspec.structs import replace

from packetgui.pms.state import Refused
from packetgui.pms.user_session import UserSession
from packetgui.transfer.autobin_header import ACCEPT, REFUSE, Header, is_abort
from packetgui.transfer.autobin_in_mail import is_intact
from packetgui.transfer.common import crc

_LONGEST_NAME = 100


def receive_file(session: UserSession, header: Header, text: bytes, finish: Callable[[bytes], None]) -> bool:
    """Start to receive a file, and return False if it is refused.

    Once it has arrived intact, `finish` gets the whole message: `text`, the header and the file.
    """
    header = replace(header, name=header.name[-_LONGEST_NAME:])
    data = bytearray()

    def store() -> None:
        file = bytes(data)
        if not is_intact(header, file):
            raise Refused("Not stored: CRC error.")
        session.say(f"BIN-RX OK #{crc(file)}")
        finish(text + replace(header, crc=crc(file)).encode() + b"\r" + file)

    def take(frame: bytes) -> bytes:
        if is_abort(frame):
            session.end_transfer(lambda: session.say("Not stored: aborted."))
            return b""
        wanted = header.size - len(data)
        data.extend(frame[:wanted])
        if len(data) == header.size:
            session.end_transfer(store)
        return frame[wanted:]

    try:
        session.pms.check_room(len(text) + len(replace(header, crc=0xFFFF).encode()) + 1 + header.size)
    except Refused as refusal:
        session.say(REFUSE + str(refusal).encode())
        session.say("Go on with the text, or end it with ***END.")
        return False
    session.say(ACCEPT)
    session.frame_handler = take
    return True


def offer_file(session: UserSession, header: Header, data: bytes, on_done: Callable[[bool], None]) -> None:
    """Offer a file to the caller, and tell `on_done` whether it was accepted."""

    def take(line: bytes) -> None:
        if not line.strip():
            session.line_handler = take
            return
        if was_taken := line.startswith(ACCEPT):
            session.connection.send(data + b"\r")
        session.say(f"BIN-TX OK #{crc(data)}" if was_taken else "BIN-TX aborted")
        on_done(was_taken)

    session.say(header.encode())
    session.line_handler = take
