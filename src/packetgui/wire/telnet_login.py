"""This module logs in to a node or a mailbox on a TCP port. It has no I/O.

The caller repeats these steps until the login `is_over`:

- If it `wants_password`, call `give_password`.
- If it `has_answer`, write what `take_answer` returns.
- Otherwise give `feed` what arrives, call `expire` at the `deadline`, and `hang_up` if the host closes.

Afterwards the link's bytes still pass through `feed` and `take_text`, but nothing is answered any more.

No host marks the end of its login. So a prompt counts only when a pause follows it, and the login is over at
a mailbox's SID, or at a pause that follows no prompt. A prompt that comes again means a refusal. The user
and the password are each sent once at most.

Limits: each step waits for 30 seconds and for 16 kB at most. Only the last 80 bytes of a line are a prompt.
"""

import re
from enum import Enum, auto

from packetgui.wire.telnet import HostKind, TelnetDecoder

MASK = b"********"
MAX_STEP_TEXT = 16_384
_MAX_PROMPT = 80
_MIN_MASKED_PASSWORD = 4
"""A shorter password would be found inside ordinary words, so only its echo is masked."""

_PROMPT_PAUSE = 0.2
_SHORT_PAUSE = 1.0
_BANNER_PAUSE = 3.0
_SILENCE = 5.0
"""A host that says nothing for so long has nothing to ask. A Unix login takes three seconds to refuse."""
_LONGEST_TEXT = 15.0
"""A host that talks for so long without a pause has nothing to ask either."""
_PROMPT_TIMEOUT = 30.0

_USER_PROMPT = re.compile(
    rb"(?i)(?<!last )\b(?:log ?in|user ?(?:name|id)?|call ?(?:sign)?|rufzeichen|indicatif|znak)"
    rb"(?: name| please| \([^()]*\))? *[:>?]\Z"
)
_PASSWORD_PROMPT = re.compile(
    rb"(?i)(?:pass ?(?:word|wort|wd)|kennwort|has.{1,2}o|mot de passe)"
    rb"(?: \[\w*\]| for \S+| please)? *[:>?]\Z"  # JNOS may put a challenge in brackets.
)
_REFUSAL = re.compile(rb"(?i)\b(?:incorrect|invalid|error|denied|failed|wrong|bad|sorry|unknown|too many)\b")
_SID = re.compile(rb"\[[^\[\]\r]{1,80}\$\]\r")


class LoginFailure(Enum):
    """A LoginFailure says why a login has not succeeded."""

    WRONG_USER = auto()
    WRONG_PASSWORD = auto()
    WRONG_KIND = auto()
    """The host does not behave like a port of the chosen kind."""
    HUNG_UP = auto()


class Login:
    """A Login answers a host's prompts, and keeps what else the host says for the operator."""

    def __init__(self, kind: HostKind, user: bytes, now: float) -> None:
        self.is_over = kind is HostKind.RAW
        self.failure: LoginFailure | None = None
        self.wants_password = False
        self._kind = kind
        self._user = user
        self._password = b""
        self._decoder = TelnetDecoder()
        self._answer = b""
        self._last_answer = b""
        self._user_prompt = b""
        self._do_prompts_end_lines = kind is HostKind.WINLINK
        self._step_began = now
        self._last_heard = now
        self._step_bytes = b""
        """The host has sent these bytes since our last answer."""
        self._step_text = b""
        """These are the same bytes without telnet commands, and with CR for each line end."""
        self._output = b""
        self._is_echo_due = False
        self._possible_echo = b""

    @property
    def has_answer(self) -> bool:
        return bool(self._answer)

    @property
    def deadline(self) -> float:
        """Return the time at which `expire` is to be called."""
        if len(self._step_bytes) > MAX_STEP_TEXT:
            return self._last_heard
        if self._needs_prompt and not self._ends_in_login_prompt:
            return self._step_began + _PROMPT_TIMEOUT
        if not self._reply:
            return self._step_began + _SILENCE
        longest = _PROMPT_TIMEOUT if self._needs_prompt else _LONGEST_TEXT
        return min(self._last_heard + self._pause(), self._step_began + longest)

    @property
    def last_words(self) -> bytes:
        """Return what the host has said since our last answer, without a login prompt or the password."""
        return self._masked(self._before_prompt() if self._ends_in_login_prompt else self._step_text).strip()

    def give_password(self, password: bytes) -> None:
        """Answer the host's request for the password, which must not be empty."""
        self.wants_password = False
        self._password = password
        self._is_echo_due = True
        self._say(password)

    def take_answer(self, now: float) -> bytes:
        """Return the bytes to write, in one piece."""
        answer = self._answer
        self._answer = b""
        self._step_began = now
        return answer

    def take_text(self) -> bytes:
        """Return what the operator is to see of the bytes that were fed since the last call."""
        text = self._output
        self._output = b""
        return text

    def feed(self, data: bytes, now: float) -> None:
        if self.is_over:
            self._output += self._mask_echo(self._decoder.feed(data) if self._is_telnet else data)
            return
        self._last_heard = now
        self._step_bytes += data
        self._step_text += self._decoder.feed(data)
        if self._last_answer and _SID.search(self._step_text):
            self._succeed()

    def expire(self) -> None:
        """Act on what the host has said before its pause."""
        if self._asks_for_password and self._password:
            self._fail(LoginFailure.WRONG_PASSWORD)
        elif self._asks_for_password:
            self._end_step()
            self.wants_password = True
        elif self._asks_for_user and self._last_answer:
            self._refuse_last_answer()
        elif self._asks_for_user:
            self._user_prompt = self._last_line
            self._do_prompts_end_lines |= self._step_text.endswith(b"\r")
            self._end_step()
            # With a dot before the callsign, FBB passes every byte unchanged after the login.
            self._say(b"." + self._user if self._kind is HostKind.FBB else self._user)
        elif self._needs_prompt:
            self._fail(LoginFailure.WRONG_KIND)
        else:
            self._succeed()

    def hang_up(self) -> None:
        """End the login, since the host has closed the connection."""
        if self._last_answer and _REFUSAL.search(self._reply):
            self._refuse_last_answer()
        elif self._reply and not (self._needs_prompt or self._ends_in_login_prompt):
            self._succeed()  # It was a short session, and the operator should read it.
        else:
            self._fail(LoginFailure.HUNG_UP)

    @property
    def _is_telnet(self) -> bool:
        return self._kind is HostKind.TELNET

    @property
    def _needs_prompt(self) -> bool:
        if self._kind is HostKind.WINLINK:
            return not self._password
        return self._kind is HostKind.FBB and not self._last_answer

    @property
    def _reply(self) -> bytes:
        """Return the text of this step. It is empty while that may be only the echo of our answer."""
        text = self._step_text.strip()
        return b"" if self._last_answer.startswith(text) else text

    @property
    def _last_line(self) -> bytes:
        return self._reply.rpartition(b"\r")[2][-_MAX_PROMPT:]

    @property
    def _may_be_prompt(self) -> bool:
        """Tell whether the last line looks like the first prompt, which may have had a line end or not."""
        return self._do_prompts_end_lines or not self._step_text.rstrip(b" ").endswith(b"\r")

    @property
    def _asks_for_user(self) -> bool:
        if self._user_prompt:
            return self._may_be_prompt and self._last_line.endswith(self._user_prompt)
        return not self._last_answer and bool(_USER_PROMPT.search(self._last_line))

    @property
    def _asks_for_password(self) -> bool:
        return self._may_be_prompt and bool(_PASSWORD_PROMPT.search(self._last_line))

    @property
    def _ends_in_login_prompt(self) -> bool:
        return self._asks_for_user or self._asks_for_password

    def _pause(self) -> float:
        """Return how long the host must be quiet before its text counts as complete."""
        if self._ends_in_login_prompt:
            return _PROMPT_PAUSE if self._may_be_prompt else _SHORT_PAUSE
        if self._last_answer and _REFUSAL.search(self._reply):
            return _SILENCE
        return _SHORT_PAUSE if self._password or self._reply.endswith((b">", b"?")) else _BANNER_PAUSE

    def _before_prompt(self) -> bytes:
        text = self._step_text.rstrip()
        return text[: text.rfind(b"\r") + 1]

    def _end_step(self) -> None:
        """Keep the banner. The prompt is left out, or a mail run would answer it once more."""
        self._output += self._before_prompt().lstrip(b"\r")
        self._step_bytes = b""
        self._step_text = b""

    def _say(self, line: bytes) -> None:
        self._last_answer = line
        self._answer += line + (b"\r\n" if self._is_telnet else b"\r")

    def _refuse_last_answer(self) -> None:
        self._fail(LoginFailure.WRONG_PASSWORD if self._password else LoginFailure.WRONG_USER)

    def _fail(self, failure: LoginFailure) -> None:
        self.is_over = True
        self.failure = failure

    def _succeed(self) -> None:
        self.is_over = True
        text = self._mask_echo(self._step_text if self._is_telnet else self._step_bytes)
        end_of_login = sid.start() if (sid := _SID.search(text)) else len(text)
        self._output += self._masked(text[:end_of_login]) + text[end_of_login:]

    def _masked(self, text: bytes) -> bytes:
        """Return the text without the password, which FBB quotes in capitals."""
        if len(self._password) < _MIN_MASKED_PASSWORD:
            return text.replace(self._password + b"\r", MASK + b"\r", 1) if self._password else text
        return re.sub(re.escape(self._password), MASK, text, flags=re.IGNORECASE)

    def _mask_echo(self, data: bytes) -> bytes:
        """Mask the password if it is the first thing that the host says after it, however late that is."""
        if not self._is_echo_due:
            return data
        data = self._possible_echo + data
        words = data.lstrip()
        blanks = data.removesuffix(words)
        if len(words) < len(self._password) and self._password.startswith(words):
            self._possible_echo = words
            return blanks
        self._is_echo_due = False
        if words.startswith(self._password):
            return blanks + MASK + words.removeprefix(self._password)
        return data


class BpqLogin(Login):
    """A BpqLogin logs in on BPQ's FBBPORT. That asks nothing, and shows a prompt only to refuse."""

    def __init__(self, user: bytes, now: float, round_trip: float, mode: bytes = b"") -> None:
        """`mode` is a third line, which must arrive in one packet with the other two."""
        super().__init__(HostKind.BPQ, user, now)
        self.wants_password = True
        self._mode = mode
        self._silence = _PROMPT_TIMEOUT if mode else _SHORT_PAUSE + 2 * round_trip

    @property
    def deadline(self) -> float:
        if self._step_bytes:
            is_endless = len(self._step_bytes) > MAX_STEP_TEXT
            latest = self._step_began + _PROMPT_TIMEOUT
            return min(self._last_heard + (0 if is_endless else _PROMPT_PAUSE), latest)
        return self._step_began + self._silence

    def give_password(self, password: bytes) -> None:
        self._say(self._user)
        super().give_password(password)
        if self._mode:
            self._answer += self._mode + b"\r"

    def expire(self) -> None:
        if self._step_bytes.startswith(b"\xff") or (self._mode and not self._step_bytes):
            self._fail(LoginFailure.WRONG_KIND)  # The user port begins with a telnet command.
        elif _USER_PROMPT.search(self._last_line):
            self._fail(LoginFailure.WRONG_USER)
        elif _PASSWORD_PROMPT.search(self._last_line) or (self._reply and b"\r" not in self._step_text):
            # The sysop words the prompts. Whatever else the node says has a line end.
            self._fail(LoginFailure.WRONG_PASSWORD)
        else:
            self._succeed()
