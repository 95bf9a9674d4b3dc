"""This module imitates two BPQ nodes, in the words that LinBPQ 6.0.25 used. `linbpq.py` runs real ones."""

from tests.support.pair import Pair

_CHAT = b"[BPQChatServer-6.0.25.23]\r1 Station(s) connected:\r\x1b\x17DL1AAA at BBBCHT    Anna [General]\r"
_ROW = b"2      24-Dec PN       4 DL1AAA         DL2BOB Hello\r"
_MESSAGE = (
    b"From: DL2BOB\rTo: DL1AAA\rType/Status: PN\rDate/Time: 24-Dec 17:49Z\rBid: 2_DB0AAA\rTitle: Hello\r\r"
    b"73\r\r\r[End of Message #2 from DL2BOB]\r"
)
_APPLICATIONS = {"BBS": ("BBS", 8), "CHAT": ("CHT", 11)}


class Session:
    """A Session is one user's connection. It begins at the node DB0AAA, which knows DB0BBB."""

    def __init__(self):
        self._node = "AAA"
        self._application = None

    def greeting(self):
        if self._application == "BBS":
            return b"[BPQ-6.0.25.23-B2FWIHJM$]\rHello Anna. Latest Message is 2\r" + self._prompt()
        if self._application == "CHAT":
            return _CHAT
        return f"Welcome to DB0{self._node}. Type ? for help. \r".encode()

    def answer(self, data):
        """Return the frames that answer one line."""
        words = data.decode().upper().split()
        if words in (["B"], ["/B"]):
            self._node = self._node if self._application else "AAA"
            self._application = None
            return [f"Returned to Node {self._node}NOD:DB0{self._node}\r".encode()]
        if self._application == "BBS":
            return [{"LM": _ROW, "R": _MESSAGE}.get(words[0], b"") + self._prompt()]
        return [] if self._application else self._obey(words)

    def _prompt(self):
        return f"de DB0{self._node}>\r".encode()

    def _obey(self, words):
        speaker = f"{self._node}NOD:DB0{self._node}}} "
        target = next((word for word in words[1:] if not word.isdigit()), "")
        for node in ("AAA", "BBB"):
            places = {None: (f"{node}NOD", f"DB0{node}")}
            places |= {name: (node + end, f"DB0{node}-{ssid}") for name, (end, ssid) in _APPLICATIONS.items()}
            for application, names in places.items():
                is_here = node == self._node
                if target in names or (is_here and words[0] == application):
                    self._node = node
                    self._application = application
                    whom = application if is_here else ":".join(names)
                    return [f"{speaker}Connected to {whom}\r".encode(), self.greeting()]
        refusal = "Downlink connect needs port number - C P CALLSIGN" if target else "Invalid command"
        return [f"{speaker}{refusal}\r".encode()]


def scripted_nodes(bench):
    """Return a Pair whose other station is the node DB0AAA."""
    pair = Pair(bench, theirs={"call": "DB0AAA", "connect_text": ""})
    for channel in pair.them.channels[1:]:
        channel.opened.connect(lambda event, channel=channel: _serve(channel))
    return pair


def _serve(channel):
    session = Session()
    channel.claim("", lambda data: [channel.send(frame) for frame in session.answer(data)])
    channel.send(session.greeting())
