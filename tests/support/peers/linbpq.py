"""One or two real LinBPQ nodes, each with a mailbox and a chat, on a simulated frequency.

    with linbpq(tmp_path, count=2) as network:
        ...  # Use network.url as the device, and call DB0AAA.

| Node            | Mailbox          | Chat              | Who hears it       |
|-----------------|------------------|-------------------|--------------------|
| DB0AAA (AAANOD) | DB0AAA-8, AAABBS | DB0AAA-11, AAACHT | the users, DB0BBB  |
| DB0BBB (BBBNOD) | DB0BBB-8, BBBBBS | DB0BBB-11, BBBCHT | DB0AAA only        |

The environment variable PACKETGUI_LINBPQ holds the program's path. Mark a test that uses this
module with `@pytest.mark.peer("PACKETGUI_LINBPQ")`.
"""

import os
import select
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from packetgui.wire.kiss import KissCommand, KissDecoder, KissPacket
from tests.support.processes import free_port, is_isolated

USER = "user"
_IN_RANGE = {USER: {USER, "DB0AAA"}, "DB0AAA": {USER, "DB0BBB"}, "DB0BBB": {"DB0AAA"}}
_TELNET_USERS = {"sysop": "{call},,SYSOP", "anna": "DL1AAA,,", "bob": "DL2BOB,,"}
PASSWORD = "Geheim42"


class Hub:
    """Passes KISS frames at once between the stations that are in range of each other.

    A test may set `drop` to a function of the sender (USER or a node's callsign) and the frame's
    bytes. A frame for which it returns true is lost. It is called on the hub's thread.
    `frames` lists (sender, bytes) for every frame that was sent, lost or not.
    """

    def __init__(self):
        self.drop = lambda sender, frame: False
        self.frames = []
        self._listeners = {socket.create_server(("127.0.0.1", 0)): name for name in _IN_RANGE}
        self.ports = {name: listener.getsockname()[1] for listener, name in self._listeners.items()}
        self._clients = {}
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        for connection in (*self._listeners, *self._clients):
            connection.close()

    def has_client(self, name):
        return any(client == name for client, _ in list(self._clients.values()))

    def _run(self):
        while not self._stop.is_set():
            for ready in select.select([*self._listeners, *self._clients], [], [], 0.05)[0]:
                if ready in self._listeners:
                    connection = ready.accept()[0]
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._clients[connection] = (self._listeners[ready], KissDecoder())
                else:
                    self._read(ready)

    def _read(self, connection):
        sender, decoder = self._clients[connection]
        data = b""
        with suppress(ConnectionError):
            data = connection.recv(4096)
        if not data:
            del self._clients[connection]
            connection.close()
        for packet in decoder.feed(data):
            if packet.command == KissCommand.DATA:
                self.frames.append((sender, packet.payload))
                if not self.drop(sender, packet.payload):
                    self._deliver(connection, sender, packet.payload)

    def _deliver(self, origin, sender, frame):
        for connection, (name, _) in self._clients.items():
            if connection is not origin and name in _IN_RANGE[sender]:
                with suppress(ConnectionError):  # The next read removes a client that has left.
                    connection.sendall(KissPacket(KissCommand.DATA, frame).encode())


class Telnet:
    """A session at a node's command line, which uses no air time."""

    def __init__(self, port, user):
        self._connection = socket.create_connection(("127.0.0.1", port), timeout=20)
        self.read_until(b"user:")
        self.ask(user, b"password:")
        self.ask(PASSWORD, b"Logged in")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._connection.close()

    def send(self, line):
        self._connection.sendall((line if isinstance(line, bytes) else line.encode()) + b"\r\n")

    def read_until(self, *texts):
        """Return what arrives, up to the read that holds one of the texts."""
        data = b""
        while not any(text in data for text in texts):
            more = self._connection.recv(4096)
            assert more, f"LinBPQ closed the session after {data!r}"
            data += more
        return data

    def ask(self, line, *texts):
        self.send(line)
        return self.read_until(*texts)


class Node:
    """One LinBPQ process. Its logs and its mail are in `folder`."""

    def __init__(self, folder, letters):
        self.letters = letters
        self.call = f"DB0{letters}"
        self.folder = folder / self.call
        self.prompt = f"de {self.call}>".encode()
        self.telnet_port = free_port()
        self.fbb_port = free_port()

    def url(self, user, kind):
        """Return the URL of the user port, or with the kind `bpq` that of the FBBPORT."""
        return f"telnet://{user}@127.0.0.1:{self.fbb_port if kind == 'bpq' else self.telnet_port}?kind={kind}"

    def telnet(self, user="sysop"):
        """Log in as sysop, as anna (DL1AAA) or as bob (DL2BOB)."""
        return Telnet(self.telnet_port, user)

    @contextmanager
    def mailbox(self, user="bob"):
        """Yield a telnet session that stands at the mailbox's prompt."""
        with self.telnet(user) as session:
            if self.prompt not in session.ask("BBS", self.prompt, b"enter your Name"):
                session.ask(user.title(), self.prompt)
            yield session
            session.ask("B", b"Disconnected", b"Returned to Node")

    def post(self, *messages, user="bob"):
        """Leave messages in the mailbox, each as (command, subject, text): ("SP DL1AAA", "Hi", "73")."""
        with self.mailbox(user) as session:
            for command, subject, text in messages:
                session.ask(command, b"Enter Title")
                session.ask(subject, b"Enter Message")
                for line in text.splitlines():
                    session.send(line)
                session.ask("/EX", self.prompt)

    def knows(self, alias):
        with self.telnet() as session:
            return b"Routes to" in session.ask(f"N {alias}", b"Routes to", b"Not found")

    def has_mailbox(self):
        with suppress(ConnectionRefusedError), self.telnet() as session:
            return b"[BPQ-" in session.ask("BBS", b"[BPQ-", b"Sorry")
        return False

    def configuration(self, kiss_port):
        """Return the text of each file that LinBPQ reads, by its name."""
        call = self.call
        users = [f"USER={name},{PASSWORD},{rest.format(call=call)}" for name, rest in _TELNET_USERS.items()]
        node = [
            *("SIMPLE", f"NODECALL={call}", f"NODEALIAS={self.letters}NOD", "LINMAIL", "LINCHAT"),
            *("LOCATOR=NONE", "EnableM0LTEMap=0", "ENABLEOARCAPI=0"),  # It reports to no map.
            *("NODESINTERVAL=1", "MINQUAL=10", "IDINTERVAL=0", "BTINTERVAL=0", "AUTOSAVE=0"),
            *("FULL_CTEXT=1", "CTEXT:", f"Welcome to {call}. Type ? for help.", "***"),
            *("INFOMSG:", f"Test node {call}", "***"),
            *("PORT", "PORTNUM=1", "ID=Radio", "TYPE=ASYNC", "PROTOCOL=KISS", "CHANNEL=A"),
            *("IPADDR=127.0.0.1", f"TCPPORT={kiss_port}", "QUALITY=192", "MINQUAL=10"),
            *("MAXFRAME=4", "FRACK=4000", "RESPTIME=300", "RETRIES=10", "PACLEN=200", "TXDELAY=300"),
            *("MHEARD=Y", "DIGIFLAG=1", "UNPROTO=ID", "ENDPORT"),
            *("PORT", "PORTNUM=2", "ID=Telnet", "DRIVER=Telnet", "CONFIG", "CMS=0", "MAXSESSIONS=10"),
            *(f"TCPPORT={self.telnet_port}", f"FBBPORT={self.fbb_port}", "LOCALECHO=NO"),
            *("LOGINPROMPT=user:", "PASSWORDPROMPT=password:", "CTEXT=Logged in\\n", *users, "ENDPORT"),
            f"APPLICATION 1,BBS,,{call}-8,{self.letters}BBS,255",
            f"APPLICATION 2,CHAT,,{call}-11,{self.letters}CHT,255",
        ]
        mail = (
            f'main: {{ BBSName = "{call}"; SYSOPCall = "{call}"; H-Route = "#NDS.DEU.EU"; BBSApplNum = 1;\n'
            "  Streams = 10; DontHoldNewUsers = 1; MaxTXSize = 99999; MaxRXSize = 99999; Log_BBS = 1;\n"
            "  SMTPPort = 0; POP3Port = 0; NNTPPort = 0; SMTPGatewayEnabled = 0; };\n"
        )
        chat = (
            f'Chat: {{ ApplNum = 2; MaxStreams = 10; ChatWelcomeMsg = "This is the chat of {call}.$W";\n'
            '  OtherChatNodes = ""; MapPosition = ""; MapPopup = ""; PopupMode = 0; };\n'
        )
        return {"bpq32.cfg": "\n".join(node) + "\n", "linmail.cfg": mail, "chatconfig.cfg": chat}


@dataclass
class Network:
    hub: Hub
    nodes: list[Node]

    @property
    def url(self):
        """The device URL of a user's radio. Any number of users may open it."""
        return f"kiss+tcp://127.0.0.1:{self.hub.ports[USER]}?air=76800"


def _wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"Timed out waiting for {what}"
        time.sleep(1)  # LinBPQ may drop a telnet login that follows another sooner.


@contextmanager
def _running(node, files):
    (node.folder / "Files").mkdir(parents=True)
    for name, text in files.items():
        (node.folder / name).write_text(text)
    with (node.folder / "output.txt").open("wb") as output:
        process = subprocess.Popen(
            [Path(os.environ["PACKETGUI_LINBPQ"]).resolve()],
            cwd=node.folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        yield
    finally:
        process.kill()  # SIGTERM takes seconds, only to save what the test throws away.
        process.wait()


def _exchange_nodes_broadcasts(first, second):
    for node in (first, second):
        with node.telnet() as session:
            session.ask("PASSWORD", b"}")  # The sysop's login needs none, but has to ask.
            session.ask("SENDNODES", b"}")
    return first.knows(f"{second.letters}CHT") and second.knows(f"{first.letters}NOD")


@contextmanager
def linbpq(folder, count=1, configure=None):
    """Start the nodes, and yield the Network once the mailboxes answer and the nodes know each other.

    `configure(node, files)` may change the texts of a node's configuration files before it starts.
    """
    if not is_isolated():
        raise RuntimeError(
            "LinBPQ listens on every interface and looks up its makers' servers. "
            "Run this test in a network namespace that has only loopback."
        )
    with Hub() as hub, ExitStack() as stack:
        nodes = [Node(folder, letters) for letters in ("AAA", "BBB")[:count]]
        for node in nodes:
            files = node.configuration(hub.ports[node.call])
            if configure:
                configure(node, files)
            stack.enter_context(_running(node, files))
        for node in nodes:
            _wait_for(node.has_mailbox, f"the mailbox of {node.call}")
            _wait_for(lambda call=node.call: hub.has_client(call), f"the radio port of {node.call}")
        if count == 2:
            _wait_for(lambda: _exchange_nodes_broadcasts(*nodes), "the NODES broadcasts")
        yield Network(hub, nodes)
