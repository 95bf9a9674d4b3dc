"""Our end of the PTT guard process."""

import asyncio
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from packetgui.assets import AS_PTT_GUARD, own_command
from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.sound_options import VOX, PttChoice
from packetgui.ports.streams.trace import Event, TracedLine

if sys.platform == "win32":
    # It has no sessions, and ends every process on a console when that is closed.
    _OWN_CONSOLE = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _OWN_CONSOLE = 0


class Keyer:
    def __init__(self, choice: PttChoice) -> None:
        self._choice = choice
        self._traced = TracedLine(f"ptt:{choice}")
        self._guard: subprocess.Popen[bytes] | None = None
        # One thread, so that an unkey can never overtake the key before it.
        self._thread = ThreadPoolExecutor(1, "PTT")
        self._is_closed = self._may_be_keyed = False

    async def open(self) -> None:
        await self._ask(None)

    async def key(self, at_most: float) -> None:
        """The guard unkeys by itself after so many seconds."""
        await self._ask(at_most)

    async def unkey(self) -> None:
        await self._ask(0)

    def close(self) -> None:
        """Unkeys too. It does not wait: the guard may have to keep trying for a while."""
        if not self._is_closed:
            self._is_closed = True
            self._thread.submit(self._finish)
            self._thread.shutdown(wait=False)

    async def _ask(self, seconds: float | None) -> None:
        if self._choice.kind == VOX:
            return
        if cause := await asyncio.wrap_future(self._thread.submit(self._exchange, seconds)):
            raise DeviceError(
                tr("PTT by {way} does not work: {cause}", way=self._choice, cause=cause.rstrip(".") + ".")
            )

    def _finish(self) -> None:
        if self._may_be_keyed:
            self._exchange(0)
        if self._guard:
            self._traced.record(Event.CLOSED)
        self._dismiss_guard()

    def _exchange(self, seconds: float | None) -> str:
        self._may_be_keyed |= bool(seconds)
        # If someone has killed the guard, a new one must be able to unkey.
        for _ in range(2):
            with suppress(OSError):
                if (answer := self._talk(seconds)).endswith(b"\n"):
                    self._may_be_keyed &= not (seconds == 0 and answer == b"\n")
                    return answer.decode(errors="replace").strip()
            self._dismiss_guard()
        return tr("its guard process does not start")

    def _talk(self, seconds: float | None) -> bytes:
        is_new = self._guard is None
        # In a session of its own, so that what kills our process group leaves it to unkey.
        guard = self._guard = self._guard or subprocess.Popen(
            [*own_command(), AS_PTT_GUARD, str(self._choice)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=_OWN_CONSOLE,
        )
        assert guard.stdin and guard.stdout
        answer = guard.stdout.readline() if is_new else b"\n"
        if seconds is not None:
            order = b"%f\n" % seconds
            self._traced.record(Event.SENT, order)
            guard.stdin.write(order)
            answer = guard.stdout.readline()
        self._traced.record(Event.RECEIVED, answer)
        return answer

    def _dismiss_guard(self) -> None:
        guard, self._guard = self._guard, None
        if guard and guard.stdin and guard.stdout:
            guard.stdin.close()
            guard.stdout.close()
            threading.Thread(target=guard.wait, name="PTT reaper", daemon=True).start()
