"""These model BBSes keep their mail between calls, and answer as LinBPQ 6.0.25, FBB 7.0.11 and JNOS 2.0o
do.
"""

import re
from collections import deque
from dataclasses import dataclass

from packetgui.mail.expect import MailError


@dataclass
class Post:
    number: int
    text: bytes
    subject: bytes = b"Subject"
    hidden: bytes = b""
    """The listed size counts these bytes, though the BBS does not show them."""
    is_read: bool = False


class Model:
    """`posts` is the mail for DL1AAA. `taken` lists (command, subject, text) for what was written."""

    title_question = b"Subject:\r"
    text_question = b"Enter message.  End with /EX\r"
    first_number = 1

    def __init__(self, *texts):
        self.posts = [Post(number, text) for number, text in enumerate(texts, self.first_number)]
        self.taken = []
        self.commands = []
        self.protected = set()
        self.remark = b""
        self._draft = None

    def connect(self):
        self._draft = None
        return self.greeting() + self.prompt()

    def respond(self, data):
        return b"".join(map(self._take_line, data.split(b"\r")[:-1]))

    def _take_line(self, line):
        if self._draft is None:
            return self._command(line)
        if len(self._draft) == 1:
            self._draft.append(line)
            return self.text_question
        if line != b"/EX":
            self._draft.append(line + b"\r")
            return b""
        command, subject, *text = self._draft
        self.taken.append((command, subject, b"".join(text)))
        self._draft = None
        return self.receipt() + self.remark + self.prompt()

    def _command(self, line):
        self.commands.append(line)
        word, *arguments = line.split() or [b""]
        if word in (b"SP", b"SB", b"ST"):
            self._draft = [line]
            return self.title_question
        if word == b"B":
            return b""
        if word == self.list_command:
            answer = self.listing()
        elif word == self.read_command:
            answer = b"".join(self._read(int(number)) for number in arguments)
        elif word == b"K":
            answer = b"".join(self._kill(int(number)) for number in arguments)
        else:
            answer = self.other(line)
        return answer + self.prompt()

    def _read(self, number):
        post = next((each for each in self.posts if each.number == number), None)
        if not post:
            return self.not_found % number
        post.is_read = True
        return self.show(post)

    def _kill(self, number):
        if number in self.protected:
            return b"Not your message\r"
        self.posts = [each for each in self.posts if each.number != number]
        return self.killed % number

    def other(self, line):
        return b""


class BpqModel(Model):
    list_command = b"LM"
    read_command = b"R"
    not_found = b"Message %d not found\r"
    killed = b"Message #%d Killed\r"
    home = b"DB0TST"

    def greeting(self):
        request = b"" if self.home else b"Please enter your Home BBS using the Home command.\r"
        return b"[BPQ-6.0.25.23-B2FWIHJM$]\rHello Anna. Latest Message is 9, Last listed is 1\r" + request

    def prompt(self):
        return b"de DB0TST>\r"

    def listing(self):
        return b"".join(
            b"%-6d 21-Dec PN   %5d DL1AAA         DL2BBB %s\r"
            % (post.number, len((post.hidden + post.text).replace(b"\r", b"\r\n")), post.subject)
            for post in reversed(self.posts)
        )

    def header(self, post):
        return (
            b"From: DL2BBB\rTo: DL1AAA\rType/Status: PN\rDate/Time: 21-Dec 03:36Z\r"
            b"Bid: %d_DB0TST\rTitle: %s\r\r" % (post.number, post.subject)
        )

    def end_mark(self, number):
        return b"\r\r[End of Message #%d from DL2BBB]\r" % number

    def show(self, post):
        return self.header(post) + post.text + self.end_mark(post.number)

    def receipt(self):
        return b"Message: 77 Bid:  77_DB0TST Size: 6\r"

    def other(self, line):
        if line.startswith(b"HOME "):
            self.home = line[5:]
            return b"HomeBBS is %s\r" % self.home
        return b"Page Length is 0\r" if line == b"OP 0" else b""


class FbbModel(Model):
    """Its texts have the layout of FBB's French ones: no empty line between header and body."""

    list_command = b"LM"
    read_command = b"V"
    not_found = b"*** Virhe : #%d?\r"
    killed = b"Viesti %d poistettu.\r"
    first_number = 101

    def greeting(self):
        return b"[FBB-7.0.11-AB1FHMRX$]\rTerve Anna.\r"

    def prompt(self):
        return b"\r1:DB0TST>\r"

    def listing(self):
        return b"".join(
            b"%-6d PN   %5d DL1AAA        DL2BBB 1221/0336 %s\r" % (post.number, len(post.text), post.subject)
            for post in reversed(self.posts)
        )

    def header(self, post):
        values = (b"DL2BBB", b"DL1AAA", b"PN", b"21-Jou 03:36", b"%d_DB0TST" % post.number, b"0")
        labels = (b"Kenelta", b"Kenelle", b"Tyyppi", b"Aika", b"Tunnus", b"Luettu", b"Numero", b"Aihe")
        fields = zip(labels, (*values, b"%d" % post.number, post.subject), strict=True)
        return b"\r" + b"".join(b"%-12s: %s\r" % field for field in fields)

    def end_mark(self, number):
        return b"\r    ===== Loppu #%d =====\r\r" % number

    def show(self, post):
        return self.header(post) + post.text + self.end_mark(post.number)

    def receipt(self):
        return b"Mid: 177_DB0TST  Koko: 5\r"


class JnosModel(Model):
    """It greets only after a line. When the user has left, it renumbers and marks what was read."""

    list_command = b"LA"
    read_command = b"V"
    not_found = b"Invalid Message number %d\r"
    killed = b"Msg %d Killed.\r"

    def __init__(self, *texts):
        super().__init__(*texts)
        for post in self.posts:
            post.hidden = b"Message-Id: <%d@db0tst.example>\r" % post.number

    def connect(self):
        self._draft = None
        self._has_greeted = False
        self._is_asking = False
        for number, post in enumerate(self.posts, 1):
            post.number = number
            if post.is_read and b"Status" not in post.hidden:
                post.hidden += b"Status: R\r"
        return b""

    def _take_line(self, line):
        if not self._has_greeted:
            self._has_greeted = True
            return b"[JNOS-2.0o.2-B1FHIM$]\r\rYou have %d messages.\r\r" % len(self.posts) + self.prompt()
        if self._is_asking:
            self._is_asking = False
            return super()._take_line(b"/EX")
        if line == b"/EX":
            self._is_asking = True
            return b"Send(N=no)?"
        return super()._take_line(line)

    def prompt(self):
        return b"Area: dl1aaa Current msg# 1.\r?,A,B,C,CONV,D,E,F,H,I,J,K,L,M,N,O,P,R,S,T,U,V,W,X,Z >\r"

    def listing(self):
        if not self.posts:
            return b"No messages\r"
        rows = (
            b"  %s %3d dl1aaa        dl2bbb   Dec 21 %4d %-35.35s\r"
            % (b"Y" if post.is_read else b"N", post.number, len(self._stored(post)), post.subject)
            for post in self.posts
        )
        count = b"%d messages  -  %d new\r" % (len(self.posts), sum(not each.is_read for each in self.posts))
        heading = b"St.  #  TO            FROM     DATE   SIZE SUBJECT\r"
        return b"Mail area: dl1aaa\r" + count + b"\r" + heading + b"".join(rows)

    def _stored(self, post):
        return (
            b"From dl2bbb@db0tst.example Mon Dec 21 03:42:05 2026\rReceived: from db0tst.example\r\tid AA4\r"
            b"Date: Mon, 21 Dec 2026 03:42:00 UTC\rFrom: dl2bbb@db0tst.example (Bert)\rTo: dl1aaa\r"
            b"Subject: %s\r%s\r%s\r" % (post.subject, post.hidden, post.text)
        )

    def header(self, post):
        return b"Message #%d \r" % post.number

    def end_mark(self, number):
        return b"\r"

    def show(self, post):
        return self.header(post) + self._stored(post)

    def receipt(self):
        return b"Msg queued\r"


class ModelLine:
    """One call to a model. Its output comes in pieces that end at every prompt, real or imitated.

    The link ends after `limit` bytes, both ways together. `stall` is the silence, in seconds,
    after an imitated prompt. `waits` lists the silences that the run has waited out.
    """

    def __init__(self, model, limit=None, stall=0.0, first_silence=0.0):
        self.model = model
        self.written = []
        self.waits = []
        self.moved = 0
        self._limit = limit
        self._stall = stall
        self._pieces = deque()
        self._silence = first_silence
        self._queue(model.connect())

    def _queue(self, output):
        self._pieces += filter(None, re.split(rb"(?<=>\r)", output))

    def _move(self, data):
        """Return as much of the data as passes before the link ends."""
        if self._limit is not None:
            if self.moved >= self._limit:
                raise MailError("The link has ended.")
            data = data[: self._limit - self.moved]
        self.moved += len(data)
        return data

    async def read(self, timeout):
        self._move(b"")
        if not self._pieces or self._silence > timeout:
            self._silence -= timeout
            self.waits.append(timeout)
            return b""
        piece = self._pieces.popleft()
        self._silence = self._stall if self._pieces else 0.0
        return self._move(piece)

    def write(self, data):
        self.written.append(data)
        self._queue(self.model.respond(self._move(data)))

    async def drain(self):
        return await self.read(0) if self._pieces else self._move(b"")
