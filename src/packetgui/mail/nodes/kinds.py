"""This module holds the messages of the common kinds of node, and classifies one line from a node."""

import re
from enum import Enum, auto
from functools import cache

from msgspec import Struct

from packetgui.ax25.address import without_zero_ssid
from packetgui.text.stream import frame_text

MAX_LINE = 300
"""Only so many bytes of a line are looked at."""
_MAX_TERSE_WORDS = 6
"""A line of at most this many words may be a node's own, even without a node's name or `***` before it."""


class NodeKind(Struct, frozen=True):
    """A NodeKind describes what one node program sends. Each pattern is in upper case, or is empty.

    A node often does not say what it is, so a line is tried against every kind.
    """

    name: str
    greeting: str = ""
    """This is found in a line with which the program introduces itself."""
    prompt: str = ""
    calling: str = ""
    """This and the following patterns match the start of a line, after the node's name, `***` or `###`."""
    connected: str = "CONNECTED TO"
    refused: str = ""
    returned: str = ""
    """The link beyond the node has ended, and the node takes commands again."""
    accepted: str = ""
    """A command that does not connect anywhere has worked."""
    drops_first_line: bool = False
    """The node may greet only when it has received a line, and then does not obey that line."""


BPQ_TELNET_RETURN = "DISCONNECTED FROM NODE - TELNET SESSION KEPT"
"""With these words, a BPQ node that we have reached by telnet takes the link back."""
NODE_KINDS = (
    NodeKind(
        "BPQ",
        greeting=r"\b(?:LIN)?BPQ(?:32)? (?:PACKET |NETWORK )?(?:NODE|SWITCH)",
        refused=r"FAILURE WITH|BUSY FROM|DOWNLINK CONNECT NEEDS|INVALID|SORRY|ERROR|NOT FOUND",
        returned=rf"RETURNED TO NODE|{BPQ_TELNET_RETURN}",
        accepted=r"OK$",
    ),
    NodeKind(
        "TheNet and X-Net",
        greeting=r"\bTHENET|\(X\)NET",
        prompt=r"[#\w]{1,6}:\w{3,6}(?:-\d\d?)?>",
        calling=r"(?:INTER|DOWN)?LINK SETUP",
        refused=r"FAILURE WITH|BUSY FROM|INVALID|NODE BUSY|(?:LINK|CIRCUIT) TABLE FULL|PORT NOT IN USE",
        returned=r"RECONNECTED TO",
    ),
    NodeKind(
        "FlexNet",
        greeting=r"(?:PC|RMNC)/FLEXNET",
        prompt=r"=>",
        calling=r"LINK SETUP",
        refused=r"FAILURE WITH|BUSY FROM|INVALID|NO ROUTE|(?:\S+ )?(?:CAN.T (?:ROUTE|CONNECT)|LOOP DETECTED)",
        returned=r"RECONNECTED TO",
    ),
    NodeKind(
        "URONode",
        greeting=r"\bURONODE",
        prompt=r"\S{0,40}-=>",
        calling=r"LINK SETUP|TRYING",
        connected=r"CONNECTED TO|SOCKET ESTABLISHED TO",
        refused=r"FAILURE WITH|HUH\?|ABORTED|PERMISSION DENIED|UNKNOWN (?:HOST|COMMAND)|USAGE:|NOT A USER INT"
        r"|LOOP DETECTED|DUPLICATE CONNECTION|\S+ IS NOT CONNECTABLE",
        returned=r"RECONNECTED TO|WELCOME BACK\.$|RETURNING YOU TO THE SHELL",
    ),
    NodeKind(
        "KA-Node",
        greeting=r"^CONNECTED TO (?:WILD )?NODE \S+ ?\(",
        prompt=r"ENTER COMMAND:? [A-Z, ]{1,30}HELP ?\?",
        connected=r"LINK MADE",
        refused=r"RETRIED OUT|(?:\S+ )?BUSY\b|EH\?",
        returned=r"DISCONNECTED BY \S+ AT NODE",
    ),
    NodeKind(
        "JNOS",
        greeting=r"^\[JNOS-",
        prompt=r"\?,[A-Z,]{1,200} >|(?:\S+ )?(?:AREA: \S+ )?\(#\d+\) >",
        calling=r"TRYING",
        refused=r"FAILURE WITH|BUSY FROM|TIMEOUT WITH|HUH\?|PERMISSION DENIED|UNKNOWN PORT|USAGE:",
        returned=r"RECONNECTED TO",
        drops_first_line=True,
    ),
)


@cache
def _any_kind(field: str) -> re.Pattern[str]:
    """Return the pattern that matches what any kind of node says in this field of its NodeKind."""
    return re.compile("|".join(filter(None, (getattr(kind, field) for kind in NODE_KINDS))))


# These serve nodes that are not in the table.
_ANY_CALLING = re.compile(
    r"(?:\.\.\.|…)$|\b(?:TRYING|CALLING|CONNECTING|ATTEMPTING|PLEASE WAIT|STAND ?BY|IN PROGRESS|SETTING UP"
    r"|MOMENT|RUFE|VERBINDE|\w*AUFBAU|WARTEN|PATIENTEZ|CZEKAJ)\b"
)
_ANY_CONNECTED = re.compile(r"(?:YOU ARE (?:NOW )?|NOW |(?!NOT |NEVER |ALREADY )[\w#-]+ )CONNECTED TO")
_ANY_REFUSAL = re.compile(r"BUSY FROM|FAILURE WITH|CAN.T ROUTE|NO ROUTE|NOT FOUND|INVALID|DISCONNECTED")
_ANY_PROMPT = re.compile(
    r">$|[a-z] ?:$|[A-Za-z] ?\?$|^[\w@:~.-]{2,20} ?[$#]$|^(?:CMD|COMMAND|\w{1,3}\d[A-Z]+(?:-\d+)?) ?:$"
)
# These decide only when it is not clear whether the node or the far end has sent a line.
_NEGATIVE = re.compile(
    r"\b(?:NO|NOT|CANNOT|\w+N'T|SORRY|UNABLE|UNKNOWN|UNREACHABLE|UNAVAILABLE|FAIL\w*|REFUSED|REJECTED|DENIED"
    r"|BUSY|ERROR|BAD|ALREADY|TIME(?:D )?OUT|KEINE?N?|NICHT|FEHL\w+|UNBEKANNT\w*|BESETZT|PAS|AUCUNE?|ECHEC"
    r"|ERREUR|IMPOSSIBLE|NIE|BRAK|GEEN|NIET)\b|^(?:WHAT|WAS|QUOI)? ?\?+$"
)
_POSITIVE = re.compile(
    r"\b(?:CONNECTED|LINKED|ESTABLISHED|(?:LINK|CIRCUIT) (?:IS )?(?:UP|OPEN)|VERBUNDEN|HERGESTELLT"
    r"|CONNECT[EÉ]|[EÉ]TABLIE?|PO[LŁ][AĄ]CZON[OY]|VERBONDEN)\b"
)
_WELCOME = re.compile(
    r"\b(?:WELCOME|HELLO|HI|WILLKOMMEN|HALLO|BIENVEN\w+|BONJOUR|WITA[JM]\w*|WELKOM|CIAO|HOLA|MOIN|SERVUS"
    r"|GOOD (?:MORNING|AFTERNOON|EVENING)|GUTEN (?:MORGEN|TAG|ABEND))\b|^(?:THIS IS|HIER IST) "
)
_SYSTEM_ID = re.compile(r"\[[A-Z][^\]-]*-[^\]]*\]$")

_NAME = r"[A-Z0-9#_]{1,6}(?:-\d\d?)?"
_SPEAKER = re.compile(
    # BPQ and TheNet end their name with }, TheNetNode with >, and JNOS with a blank.
    rf"(?:{_NAME}:)?{_NAME}(?=\}})|{_NAME}:{_NAME}(?=>| [A-Z]+ (?:TO|FROM|WITH) )"
)
_MARK = re.compile(r"[}>]? *(?:\*\*\*|###)? *")
_COLOUR_OR_BELL = re.compile(rb"\x1b\[[0-9;]*m|[\x00\x07]")
_WORD = re.compile(r"[A-Z0-9#]+(?:-[0-9]+)?")
_CALLSIGN = re.compile(r"(?=[A-Z0-9]{3,6}(?:-|$))[A-Z0-9]{1,3}[0-9][A-Z0-9]*[A-Z](?:-(?:1[0-5]|[0-9]))?")
_PORT_NAME = re.compile(r"(?i)[A-Z]{1,5}[0-9]|[0-9]+C?M?|[VU]?HF|RADIO|AXIP|AXUDP")
"""JNOS and URONode give their ports names, such as ax0, 70cm or vhf."""
_CONNECT_COMMAND = re.compile(
    r"(?i)(?:[NX]?C(?:ONNECT|ONNEC|ONNE|ONN|ON|O)?|X) +(?:(?:[0-9]{1,2} +|[0-9]{1,2}: *)?"
    r"([A-Z0-9#]{2,6}(?:-[0-9]{1,2})?))(?: [ -~]*)?"
)


class NodeAnswer(Enum):
    """A NodeAnswer is what a line from a node says about a command."""

    CALLING = auto()
    CONNECTED = auto()
    ACCEPTED = auto()
    REFUSED = auto()
    RECONNECTED = auto()
    """The link beyond a node has ended."""


class NodeLine(Struct, frozen=True):
    """A NodeLine is one received line, split into the sender's prefix and the rest."""

    text: str
    """This is the line as it can be quoted to the operator."""
    speaker: tuple[str, ...]
    """These are the alias and the callsign with which a node has begun the line."""
    is_marked: bool
    """The line begins with a node's name, `***` or `###`."""
    body: str
    """This is what follows the node's name, `***` or `###`, in upper case."""

    @classmethod
    def parse(cls, line: bytes) -> "NodeLine":
        text = frame_text(_COLOUR_OR_BELL.sub(b"", line[:MAX_LINE])).strip()
        rest = text.upper()
        # A prompt has no line end, so the next line follows straight after it.
        if (
            not _SPEAKER.match(rest)
            and (prompt := _any_kind("prompt").match(rest))
            and prompt.end() < len(rest)
        ):
            text = text[prompt.end() :].strip()
            rest = text.upper()
        speaker = _SPEAKER.match(rest)
        mark = _MARK.match(rest, speaker.end()) if speaker else re.match(r"(?:\*\*\*|###) *", rest)
        names = tuple(names_in(speaker[0])) if speaker else ()
        return cls(text, names, bool(mark), rest[mark.end() :] if mark else rest)

    @property
    def is_prompt(self) -> bool:
        return self.is_node_prompt or bool(_ANY_PROMPT.search(self.text))

    @property
    def is_node_prompt(self) -> bool:
        return bool(_any_kind("prompt").fullmatch(self.text.upper()))

    @property
    def normalised(self) -> str:
        """Return the text without the counts and times that change from one prompt to the next."""
        return re.sub(r"(?<![\w-])\d+\b", "0", self.text)

    @property
    def is_system_id(self) -> bool:
        """Return whether it is the SID, the line in square brackets with which a BBS or a chat begins."""
        return bool(_SYSTEM_ID.match(self.body))

    @property
    def is_return(self) -> bool:
        """Return whether a node says that the link beyond it has ended."""
        return self.answer(None) is NodeAnswer.RECONNECTED

    @property
    def is_welcome(self) -> bool:
        return bool(_WELCOME.search(self.body) or self.greeting_kind)

    @property
    def sounds_negative(self) -> bool:
        return bool(_NEGATIVE.search(self.body)) and not self.is_welcome

    @property
    def sounds_positive(self) -> bool:
        return bool(_POSITIVE.search(self.body)) and not _NEGATIVE.search(self.body)

    @property
    def greeting_kind(self) -> NodeKind | None:
        """Return the kind of node that greets in these words, if any."""
        return next((kind for kind in NODE_KINDS if re.search(kind.greeting, self.body)), None)

    @property
    def prompt_kind(self) -> NodeKind | None:
        """Return the kind of node whose prompt this is, if any."""
        text = self.text.upper()
        return next((kind for kind in NODE_KINDS if kind.prompt and re.fullmatch(kind.prompt, text)), None)

    @property
    def peer_names(self) -> list[str]:
        """Return the names after "Connected to" or "Returned to Node": an alias, a callsign, or both."""
        found = (
            _any_kind("connected").match(self.body)
            or _ANY_CONNECTED.match(self.body)
            or _any_kind("returned").match(self.body)
        )
        words = self.body[found.end() :].split() if found else []
        return names_in(words[0]) if words else []

    def mentions(self, name: str | None) -> bool:
        """Return whether a word of the line is this name. A name without an SSID matches any SSID."""
        return any(name in (word, base_of(word)) for word in names_in(self.body))

    def answer(self, target: str | None) -> NodeAnswer | None:
        """Return what the line says about a call to the target, if its words are known.

        A greeting or a chat may hold the same words. A node puts them first, and it is terse, marks its
        line, or names the target.
        """
        body = self.body
        is_like_node = self.is_marked or len(body.split()) <= _MAX_TERSE_WORDS
        if _any_kind("returned").match(body):
            return NodeAnswer.RECONNECTED if is_like_node or body == BPQ_TELNET_RETURN else None
        if _any_kind("refused").match(body) or _ANY_REFUSAL.search(body):
            return NodeAnswer.REFUSED if is_like_node or self.mentions(target) else None
        if _any_kind("connected").match(body) or _ANY_CONNECTED.match(body):
            return NodeAnswer.CONNECTED if self._confirms(target) else None
        if _any_kind("calling").match(body) or (
            _ANY_CALLING.search(body) and not (self.is_welcome or self.sounds_negative)
        ):
            return NodeAnswer.CALLING
        return NodeAnswer.ACCEPTED if self.is_marked and _any_kind("accepted").match(body) else None

    def _confirms(self, target: str | None) -> bool:
        if self.mentions(target):
            return True
        if self.greeting_kind or not _any_kind("connected").match(self.body):
            return False
        if self.is_marked:
            return True  # BPQ names its application, whatever was called: "Connected to BBS".
        # Asked for an alias, a node may answer with the callsign.
        is_terse = len(_any_kind("connected").sub("", self.body).split()) == 1
        return is_terse and not is_callsign(target or "") and any(map(is_callsign, self.peer_names))


def step_target(step: str) -> str | None:
    """Return the station that a connect command calls, or None. A node's port may stand before it."""
    words = step.split()
    if len(words) > 2 and _PORT_NAME.fullmatch(words[1]) and is_callsign(words[2].upper()):
        del words[1]
    found = _CONNECT_COMMAND.fullmatch(" ".join(words))
    return without_zero_ssid(found[1].upper()) if found else None


def names_in(text: str) -> list[str]:
    """Return the words of an upper-case text that could be names of stations, without an SSID of 0."""
    return [word.removesuffix("-0") for word in _WORD.findall(text)]


def base_of(name: str) -> str:
    """Return the name without its SSID."""
    return name.partition("-")[0]


def is_callsign(name: str) -> bool:
    """Return whether a name has the form of an amateur callsign, and not that of an alias."""
    return bool(_CALLSIGN.fullmatch(name))
