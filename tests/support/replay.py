"""Plays the device's side of a trace (docs/traces.md) to the program, with the recorded delays.

What the device sent follows the write that stood before it in the trace. Hostmode's polls come in another
order and number each time, so each kind of poll gets its own recorded answers in turn, as far as the trace
had come before the next command or data.
"""

import json
import re
from collections import defaultdict, deque
from dataclasses import dataclass, field

from packetgui.errors import DeviceError
from packetgui.ports.streams.base import Stream
from packetgui.ports.streams.trace import FORMAT, VERSION

_POLL = re.compile(rb".\x01(?:\x00[GL]|\x01@B)", re.DOTALL)
_SETS_THE_CLOCK = re.compile(rb"\x00\x01.K [0-9./:]{8}", re.DOTALL)


def read_trace(path):
    header, *records = map(json.loads, path.read_text().splitlines())
    assert header["format"] == FORMAT
    assert header["version"] <= VERSION
    return [{**record, "data": bytes.fromhex(record.get("hex", ""))} for record in records]


def bytes_in(records, event):
    return b"".join(record["data"] for record in records if record["event"] == event)


def _nothing(poll):
    """Return the answer to a G when nothing waits."""
    return b"\xff\x01\x00" if poll[0] == 0xFF else poll[:1] + b"\x00"


@dataclass
class Exchange:
    """One write, and the records that followed it on its line."""

    sent: bytes
    time: float
    answers: list = field(default_factory=list)

    @property
    def fetches_something(self):
        return self.sent.endswith(b"G") and bytes_in(self.answers, "received") != _nothing(self.sent)

    def matches(self, data):
        if _SETS_THE_CLOCK.fullmatch(self.sent) and _SETS_THE_CLOCK.fullmatch(data):
            return True
        # An asterisk may stand for a byte of a password.
        return len(data) == len(self.sent) and all(
            recorded in (written, ord("*")) for recorded, written in zip(self.sent, data, strict=True)
        )


class ReplayedLine(Stream):
    def __init__(self, records, unexpected):
        super().__init__("the trace")
        self._unexpected = unexpected
        exchanges = [Exchange(b"", records[0]["time"])]
        for record in records:
            if record["event"] == "sent":
                exchanges.append(Exchange(record["data"], record["time"]))
            elif record["event"] in ("received", "lost"):
                exchanges[-1].answers.append(record)
        self._waiting = deque(exchanges)
        self._polls = defaultdict(deque)
        self._latest_polls = {}
        self._due = deque()
        self.write(b"")

    def write(self, data):
        if _POLL.fullmatch(data):
            self._answer_poll(data)
        elif exchange := next((each for each in self._waiting if each.matches(data)), None):
            self._move_past(exchange)
            self._play(exchange)
        else:
            self._unexpected.append(data)

    def close(self):
        pass

    def _move_past(self, exchange):
        """Make the polls up to the next other write available, and drop older ones that brought nothing."""
        while self._take_next() is not exchange:
            pass
        for request, polls in self._polls.items():
            if polls:
                self._latest_polls[request] = polls[-1]
            self._polls[request] = deque(each for each in polls if each.fetches_something)
        while self._waiting and _POLL.fullmatch(self._waiting[0].sent):
            self._take_next()

    def _take_next(self):
        exchange = self._waiting.popleft()
        if _POLL.fullmatch(exchange.sent):
            self._polls[exchange.sent].append(exchange)
        return exchange

    def _answer_poll(self, request):
        if self._polls[request] and not self._is_too_early(request):
            self._latest_polls[request] = self._polls[request].popleft()
            if self._latest_polls[request].fetches_something:
                self._skip_older_counts(self._latest_polls[request])
            self._play(self._latest_polls[request])
        elif request.endswith(b"G"):
            self._play(
                Exchange(request, 0, [{"time": 0.001, "event": "received", "data": _nothing(request)}])
            )
        elif request in self._latest_polls:
            self._play(self._latest_polls[request])
        else:
            self._unexpected.append(request)

    def _is_too_early(self, request):
        """Return whether this L would show the state from after something that is still to be fetched."""
        if not request.endswith(b"L") or request not in self._latest_polls:
            return False
        fetches = [each for each in self._polls[request[:3] + b"G"] if each.fetches_something]
        return bool(fetches) and fetches[0].time < self._polls[request][0].time

    def _skip_older_counts(self, fetch):
        """Nor may an L show the state from before what has been fetched."""
        counts = self._polls[fetch.sent[:3] + b"L"]
        while counts and counts[0].time < fetch.time:
            counts.popleft()

    def _play(self, exchange):
        for record in exchange.answers:
            # Through a queue, so that bytes keep their order when the program is quicker than it was.
            self._due.append(record)
            self._loop.call_later(record["time"] - exchange.time, self._deliver)

    def _deliver(self):
        record = self._due.popleft()
        if record["event"] == "lost":
            self.fail(record["cause"])
        else:
            self.arrived(record["data"])


class Replay:
    """Its `open` stands in for `open_stream`. Each call gives the next recorded line of that kind."""

    def __init__(self, path):
        self.records = read_trace(path)
        self.unexpected = []
        """What the program wrote that the trace has no answer to."""
        self._openings = [record for record in self.records if record["event"] == "opened"]

    async def open(self, url, baud=None):
        opening = next((each for each in self._openings if each["device"].startswith(f"{url.scheme}:")), None)
        if not opening:
            raise DeviceError("The trace has ended.")
        self._openings.remove(opening)
        return ReplayedLine(
            [each for each in self.records if each["line"] == opening["line"]], self.unexpected
        )
