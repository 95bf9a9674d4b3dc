"""A file at the end of a message, as OpenBCM takes and gives it: the file's last byte ends the message."""

from collections.abc import Callable
from dataclasses import replace

from packetgui.pms.mailbox import Refused
from packetgui.pms.user_session import UserSession
from packetgui.transfer.autobin_header import ACCEPT, REFUSE, Header, is_abort
from packetgui.transfer.autobin_in_mail import is_intact
from packetgui.transfer.common import crc

_LONGEST_NAME = 100


def receive_file(visit: UserSession, header: Header, text: bytes, finish: Callable[[bytes], None]) -> bool:
    """False if it is refused."""
    header, data = replace(header, name=header.name[-_LONGEST_NAME:]), bytearray()

    def store() -> None:
        if not is_intact(header, file := bytes(data)):
            raise Refused("Not stored: CRC error.")
        visit.say(f"BIN-RX OK #{crc(file)}")
        finish(text + replace(header, crc=crc(file)).encode() + b"\r" + file)

    def take(frame: bytes) -> bytes:
        if is_abort(frame):
            visit.conclude(lambda: visit.say("Not stored: aborted."))
            return b""
        wanted = header.size - len(data)
        data.extend(frame[:wanted])
        if len(data) == header.size:
            visit.conclude(store)
        return frame[wanted:]

    try:
        visit.box.check_room(len(text) + len(replace(header, crc=0xFFFF).encode()) + 1 + header.size)
    except Refused as refusal:
        visit.say(REFUSE + str(refusal).encode())
        visit.say("Go on with the text, or end it with ***END.")
        return False
    visit.say(ACCEPT)
    visit.takes_frame = take
    return True


def offer_file(visit: UserSession, header: Header, data: bytes, then: Callable[[bool], None]) -> None:
    """`then` is told whether the caller took it."""

    def take(line: bytes) -> None:
        if not line.strip():
            visit.takes_line = take
            return
        if was_taken := line.startswith(ACCEPT):
            visit.connection.send(data + b"\r")
        visit.say(f"BIN-TX OK #{crc(data)}" if was_taken else "BIN-TX aborted")
        then(was_taken)

    visit.say(header.encode())
    visit.takes_line = take
