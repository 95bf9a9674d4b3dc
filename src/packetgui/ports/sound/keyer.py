"""This module keys the transmitter, through the guard process in `ptt_guard`."""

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
    # Windows has no sessions, and ends every process on a console when that is closed.
    _OWN_CONSOLE = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _OWN_CONSOLE = 0


class Keyer:
    """A Keyer starts a guard process and sends it commands. A failure of the PTT raises DeviceError."""

    def __init__(self, choice: PttChoice) -> None:
        self._choice = choice
        self._traced = TracedLine(f"ptt:{choice}")
        self._guard: subprocess.Popen[bytes] | None = None
        # One thread, so that an unkey can never overtake the key before it.
        self._thread = ThreadPoolExecutor(1, "PTT")
        self._is_closed = False
        self._may_be_keyed = False

    async def open(self) -> None:
        """Open the PTT without keying it."""
        await self._request(None)

    async def key(self, timeout: float) -> None:
        """Key the transmitter. The guard unkeys by itself after `timeout` seconds."""
        await self._request(timeout)

    async def unkey(self) -> None:
        await self._request(0)

    def close(self) -> None:
        """Unkey and end the guard.

        This does not wait, since the guard may have to keep trying for a while.
        """
        if not self._is_closed:
            self._is_closed = True
            self._thread.submit(self._finish)
            self._thread.shutdown(wait=False)

    async def _request(self, seconds: float | None) -> None:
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
        self._release_guard()

    def _exchange(self, seconds: float | None) -> str:
        """Send one request to the guard. Return the cause of a failure, or an empty string."""
        if seconds:
            self._may_be_keyed = True
        # If someone has killed the guard, a new one must be able to unkey.
        for _ in range(2):
            with suppress(OSError):
                if (answer := self._send_to_guard(seconds)).endswith(b"\n"):
                    if seconds == 0 and answer == b"\n":
                        self._may_be_keyed = False
                    return answer.decode(errors="replace").strip()
            self._release_guard()
        return tr("its guard process does not start")

    def _send_to_guard(self, seconds: float | None) -> bytes:
        is_new = self._guard is None
        # In a session of its own, so that what kills our process group leaves it to unkey.
        guard = self._guard or subprocess.Popen(
            [*own_command(), AS_PTT_GUARD, str(self._choice)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=_OWN_CONSOLE,
        )
        self._guard = guard
        assert guard.stdin and guard.stdout
        answer = guard.stdout.readline() if is_new else b"\n"
        if seconds is not None:
            command = b"%f\n" % seconds
            self._traced.record(Event.SENT, command)
            guard.stdin.write(command)
            answer = guard.stdout.readline()
        self._traced.record(Event.RECEIVED, answer)
        return answer

    def _release_guard(self) -> None:
        guard = self._guard
        self._guard = None
        if guard and guard.stdin and guard.stdout:
            guard.stdin.close()
            guard.stdout.close()
            threading.Thread(target=guard.wait, name="PTT reaper", daemon=True).start()
