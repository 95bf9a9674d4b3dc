"""One caller in the box: lines come in, and go to a command, a text being entered, or an onward link."""

import re
from collections import deque
from collections.abc import Callable

from packetgui import __version__
from packetgui.ax25.service import Connection, ServiceContext
from packetgui.errors import PacketError
from packetgui.pms import layout
from packetgui.pms.mailbox import MAX_MESSAGE, Pms, Refused
from packetgui.store.pms import StoredMessage
from packetgui.transfer.autobin_header import Header

MAX_COMMAND_LINE = 80
_LINE_END = re.compile(rb"\r\n?|\n")


class UserSession:
    def __init__(self, box: Pms, connection: Connection, exchange: ServiceContext) -> None:
        self.box, self.store, self.connection, self.exchange = box, box.store, connection, exchange
        self.call, self.owner = (
            re.sub(r"[^A-Z0-9]", "_", connection.peer.base.upper()) or "_",
            connection.local.base,
        )
        self.board = self.call
        self.is_sysop = False
        self.last_read: StoredMessage | None = None
        self.takes_line: Callable[[bytes], None] | None = None
        """Set by a command that asks something."""
        self.takes_frame: Callable[[bytes], bytes] | None = None
        """Set while a file comes in. It returns what follows the file."""
        self.onward: Connection | None = None
        self._partial, self._after_cr = b"", False
        self._commands: deque[bytes] = deque()
        self._notes: deque[tuple[bytes, Callable[[], object] | None]] = deque(maxlen=20)

    @property
    def is_local(self) -> bool:
        return self.connection.port == 0

    @property
    def wants_data(self) -> bool:
        return not (self.connection.is_congested or (self.onward and self.onward.is_congested))

    def say(self, text: str | bytes) -> None:
        self.connection.send((text.encode("latin-1", "replace") if isinstance(text, str) else text) + b"\r")

    def tell(self, note: bytes, if_missed: Callable[[], object] | None = None) -> None:
        """From someone else. It comes before the next prompt: after a prompt it would confuse a mail
        program.
        """
        self._notes.append((note, if_missed))

    def show_file(self, name: str) -> bool:
        files, user, now, link = (
            self.store.files(),
            self.store.user(self.call),
            self.exchange.now,
            self.connection,
        )
        if name not in files:
            return False
        texts = {
            "C": self.call,
            "c": link.peer,
            "Y": self.owner,
            "y": link.local,
            "P": link.port,
            "V": __version__,
        }
        texts |= {"D": f"{now:%d.%m.%y}", "T": f"{now:%H:%M}"}
        macros = {key.encode(): str(value).encode() for key, value in texts.items()}
        macros[b"N"] = (user.name if user else b"") or self.call.encode()
        self.connection.send(layout.expand(files[name][1], macros, files))
        return True

    def collect_text(self, finish: Callable[[bytes], None], may_end_in_file: bool = False) -> None:
        from packetgui.pms.autobin import receive_file

        lines = bytearray()

        def take(line: bytes) -> None:
            if may_end_in_file and (header := Header.parse(line)):
                # After a refusal the text goes on, or what follows would run as commands.
                if not receive_file(self, header, bytes(lines), finish):
                    self.takes_line = take
                return
            text, ctrl_z, _ = line.partition(b"\x1a")
            is_end = line.strip().upper() == b"***END"
            # Past the limit the rest is still swallowed, or it would run as commands.
            if not is_end and (text or not ctrl_z) and len(lines) <= MAX_MESSAGE:
                lines.extend(text + b"\r")
            if is_end or ctrl_z:
                finish(bytes(lines))
            else:
                self.takes_line = take

        self.say("Enter the text. End it with Ctrl-Z or a line ***END:")
        self.takes_line = take

    def connected(self) -> None:
        self.box.visits.append(self)
        self.say(f"TNC3BOX (packetgui {__version__}) at {self.owner}")
        if self._guarded(self._greet):
            self.prompt()
        else:
            self.connection.hang_up()

    def ended(self) -> None:
        self.box.visits.remove(self)
        for _, if_missed in self._notes:
            if if_missed:
                self._guarded(if_missed)
        if self.onward:
            self.onward.hang_up()

    def received(self, data: bytes) -> None:
        if self.onward:
            self.onward.send(data)
            return
        skip, self._after_cr = self._after_cr, data.endswith(b"\r")
        rest = self._partial + (data.removeprefix(b"\n") if skip and not self.takes_frame else data)
        while True:
            if self.takes_frame:
                rest = self.takes_frame(rest)
                self._after_cr = rest.endswith(b"\r")
            if not (end := _LINE_END.search(rest)):
                break
            line, rest = rest[: end.start()], rest[end.end() :]
            self._take(line)
        self._partial = rest[: MAX_MESSAGE + 1] + b"\x1a" * (b"\x1a" in rest[MAX_MESSAGE + 1 :])

    def conclude(self, work: Callable[[], object]) -> None:
        """The last step of a command that has taken frames."""
        self.takes_frame = None
        self._guarded(work)
        self._go_on()

    def say_notes(self) -> None:
        while self._notes:
            self.say(self._notes.popleft()[0])

    def prompt(self) -> None:
        self.say_notes()
        self.say(f"({self.board}) {self.call} de {self.owner}>")

    def _take(self, line: bytes) -> None:
        if self.onward:
            self.onward.send(line + b"\r")
            return
        if asker := self.takes_line:
            self.takes_line = None
            self._guarded(lambda: asker(line))
        elif len(line) > MAX_COMMAND_LINE:
            self.say(f"Error: a command line has at most {MAX_COMMAND_LINE} characters.")
        else:
            self._commands += line.split(b";")
        self._go_on()

    def _go_on(self) -> None:
        from packetgui.pms.commands import run_command

        while self._commands and not (self.takes_line or self.takes_frame or self.onward):
            self._guarded(lambda: run_command(self, self._commands.popleft()))
        if self.onward:
            self._commands.clear()
        elif not (self.takes_line or self.takes_frame):
            self.prompt()

    def _guarded(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except Refused as refusal:
            self.say(str(refusal))
        except PacketError as error:
            self.say("Error: the box cannot use its storage.")
            self.box.on_trouble(str(error))
        else:
            return True
        return False

    def _greet(self) -> None:
        user = self.store.log_in(self.call, self.exchange.now.timestamp())
        self.connection.packet_length = int(self.store.option("packet length", "256"))
        self.connection.window = int(self.store.option("window", "0"))
        if user.logins == 1:
            self.box.on_first_login(self.call)
        if not self.show_file("CTEXT.TXT"):
            self.say(b"Hello %s. H shows the commands." % (user.name or self.call.encode()))
        if news := self.store.files().get("NEWS.TXT"):
            if news[0] > user.news:
                self.show_file("NEWS.TXT")
                self.store.update_user(self.call, news=news[0])
            else:
                self.say(f"News from {layout.stamp(news[0])}. Read with NE)ws")
        if unread := self.box.unread_for(self.call):
            self.say(f"You have {unread} new message{'s' * (unread > 1)}. Read with R.")
