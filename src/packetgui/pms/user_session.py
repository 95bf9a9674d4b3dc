"""This module handles one caller of the PMS.

Each line goes to a command, to a text that is being entered, or to an onward link.
"""

import re
from collections import deque
from collections.abc import Callable

from packetgui import __version__
from packetgui.ax25.service import Connection, ServiceContext
from packetgui.errors import PacketError
from packetgui.pms import layout
from packetgui.pms.state import MAX_MESSAGE, PmsState, Refused
from packetgui.store.pms import StoredMessage
from packetgui.transfer.autobin_header import Header

MAX_COMMAND_LINE = 80
_LINE_END = re.compile(rb"\r\n?|\n")


class UserSession:
    """A UserSession is the ConnectionHandler for one caller, and what the command handlers work on."""

    def __init__(
        self,
        pms: PmsState,
        sessions: list["UserSession"],
        connection: Connection,
        context: ServiceContext,
        run_command: Callable[["UserSession", bytes], None],
    ) -> None:
        self.pms = pms
        self.store = pms.store
        self.sessions = sessions
        """All sessions share this list of the callers that are connected."""
        self.connection = connection
        self.context = context
        self._run_command = run_command
        self.call = re.sub(r"[^A-Z0-9]", "_", connection.peer.base.upper()) or "_"
        self.owner = connection.local.base
        """This is the PMS's own callsign, without SSID."""
        self.board = self.call
        self.is_sysop = False
        self.last_read: StoredMessage | None = None
        self.line_handler: Callable[[bytes], None] | None = None
        """A command that asks something sets this. It gets the next line, and only that."""
        self.frame_handler: Callable[[bytes], bytes] | None = None
        """This gets the raw data while a file comes in, and returns what follows the file."""
        self.onward: Connection | None = None
        self._partial = b""
        self._after_cr = False
        self._commands: deque[bytes] = deque()
        self._notices: deque[tuple[bytes, Callable[[], object] | None]] = deque(maxlen=20)

    @property
    def is_local(self) -> bool:
        return self.connection.port == 0

    @property
    def wants_data(self) -> bool:
        return not (self.connection.is_congested or (self.onward and self.onward.is_congested))

    def say(self, text: str | bytes) -> None:
        """Send one line to the caller."""
        self.connection.send((text.encode("latin-1", "replace") if isinstance(text, str) else text) + b"\r")

    def notify(self, notice: bytes, if_missed: Callable[[], object] | None = None) -> None:
        """Queue a notice from another session.

        It is sent before the next prompt, since after one it would confuse a mail program. `if_missed` is
        called if the caller leaves before that.
        """
        self._notices.append((notice, if_missed))

    def store_message(self, board: str, subject: bytes, body: bytes) -> int:
        """Store a message from this caller, and return its number. Raise Refused if there is no room."""
        self.pms.check_room(len(body))
        number = self.store.add_message(board, self.call, self.context.now.timestamp(), subject, body)
        for other in self.sessions:
            if other is not self and board in (other.call, "ALL", "ALLE"):
                other.notify(b"*** Mail arrived from %s for %s" % (self.call.encode(), board.encode()))
        self.pms.on_mail()
        return number

    def show_file(self, name: str) -> bool:
        """Send one of the PMS's texts with its macros expanded. Return False if there is no such text."""
        files = self.store.files()
        if name not in files:
            return False
        user = self.store.user(self.call)
        now = self.context.now
        texts = {
            "C": self.call,
            "c": self.connection.peer,
            "Y": self.owner,
            "y": self.connection.local,
            "P": self.connection.port,
            "V": __version__,
            "D": f"{now:%d.%m.%y}",
            "T": f"{now:%H:%M}",
        }
        macros = {key.encode(): str(value).encode() for key, value in texts.items()}
        macros[b"N"] = (user.name if user else b"") or self.call.encode()
        self.connection.send(layout.expand(files[name][1], macros, files))
        return True

    def collect_text(
        self, finish: Callable[[bytes], None], receive_file: Callable[[Header, bytes], bool] | None = None
    ) -> None:
        """Read lines up to Ctrl-Z or ***END, and pass the text to `finish`.

        If `receive_file` is given, an AutoBIN header hands over to it, with the text so far. It returns False
        to refuse the file.
        """
        lines = bytearray()

        def take(line: bytes) -> None:
            if receive_file and (header := Header.parse(line)):
                # After a refusal the text goes on, or what follows would run as commands.
                if not receive_file(header, bytes(lines)):
                    self.line_handler = take
                return
            text, ctrl_z, _ = line.partition(b"\x1a")
            is_end = line.strip().upper() == b"***END"
            # Past the limit the rest is still swallowed, or it would run as commands.
            if not is_end and (text or not ctrl_z) and len(lines) <= MAX_MESSAGE:
                lines.extend(text + b"\r")
            if is_end or ctrl_z:
                finish(bytes(lines))
            else:
                self.line_handler = take

        self.say("Enter the text. End it with Ctrl-Z or a line ***END:")
        self.line_handler = take

    def connected(self) -> None:
        self.sessions.append(self)
        self.say(f"TNC3BOX (packetgui {__version__}) at {self.owner}")
        if self._try(self._greet):
            self.prompt()
        else:
            self.connection.hang_up()

    def ended(self) -> None:
        self.sessions.remove(self)
        for _, if_missed in self._notices:
            if if_missed:
                self._try(if_missed)
        if self.onward:
            self.onward.hang_up()

    def received(self, data: bytes) -> None:
        if self.onward:
            self.onward.send(data)
            return
        skip_lf = self._after_cr
        self._after_cr = data.endswith(b"\r")
        rest = self._partial + (data.removeprefix(b"\n") if skip_lf and not self.frame_handler else data)
        while True:
            if self.frame_handler:
                rest = self.frame_handler(rest)
                self._after_cr = rest.endswith(b"\r")
            if not (end := _LINE_END.search(rest)):
                break
            line = rest[: end.start()]
            rest = rest[end.end() :]
            self._take_line(line)
        self._partial = rest[: MAX_MESSAGE + 1]
        if b"\x1a" in rest[MAX_MESSAGE + 1 :]:  # A line that is cut must keep the Ctrl-Z that ends the text.
            self._partial += b"\x1a"

    def end_transfer(self, action: Callable[[], object]) -> None:
        """Stop receiving a file, run `action`, and go on with the commands that wait."""
        self.frame_handler = None
        self._try(action)
        self._run_commands()

    def send_notices(self) -> None:
        while self._notices:
            self.say(self._notices.popleft()[0])

    def prompt(self) -> None:
        self.send_notices()
        self.say(f"({self.board}) {self.call} de {self.owner}>")

    def _take_line(self, line: bytes) -> None:
        if self.onward:
            self.onward.send(line + b"\r")
            return
        if handler := self.line_handler:
            self.line_handler = None
            self._try(lambda: handler(line))
        elif len(line) > MAX_COMMAND_LINE:
            self.say(f"Error: a command line has at most {MAX_COMMAND_LINE} characters.")
        else:
            self._commands += line.split(b";")
        self._run_commands()

    def _run_commands(self) -> None:
        while self._commands and not (self.line_handler or self.frame_handler or self.onward):
            self._try(lambda: self._run_command(self, self._commands.popleft()))
        if self.onward:
            self._commands.clear()
        elif not (self.line_handler or self.frame_handler):
            self.prompt()

    def _try(self, action: Callable[[], object]) -> bool:
        """Run `action` and return whether it worked. The caller is told of a refusal or a storage error."""
        try:
            action()
        except Refused as refusal:
            self.say(str(refusal))
        except PacketError as error:
            self.say("Error: the box cannot use its storage.")
            self.pms.on_storage_error(str(error))
        else:
            return True
        return False

    def _greet(self) -> None:
        user = self.store.log_in(self.call, self.context.now.timestamp())
        self.connection.packet_length = int(self.store.option("packet length", "256"))
        self.connection.window = int(self.store.option("window", "0"))
        if user.logins == 1:
            self.pms.on_first_login(self.call)
        if not self.show_file("CTEXT.TXT"):
            self.say(b"Hello %s. H shows the commands." % (user.name or self.call.encode()))
        if news := self.store.files().get("NEWS.TXT"):
            if news[0] > user.news:
                self.show_file("NEWS.TXT")
                self.store.update_user(self.call, news=news[0])
            else:
                self.say(f"News from {layout.stamp(news[0])}. Read with NE)ws")
        if unread := self.pms.unread_for(self.call):
            self.say(f"You have {unread} new message{'s' if unread > 1 else ''}. Read with R.")
